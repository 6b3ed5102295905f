using Rto.Actors.Wire;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>Each decision against the true optimum, or the advice against the record, and the inputs that were commanded without being decisions.</summary>
internal static class InputsChapter
{
    private const int MostCharts = 12;

    public static Html Draw(JobView view)
    {
        JobStarted job = view.Job;
        if (view.Runs.All(run => run.History.Samples == 0))
            return default;
        IEnumerable<int> order = Enumerable.Range(0, job.Decisions.Count);
        double[]? distances = job.Decisions.Count > MostCharts ? Distances(view) : null;
        if (distances is not null)
            order = order.OrderByDescending(k => distances[k]);
        int[] shown = [.. order.Take(MostCharts)];
        List<double>[]? best = view.History.Best?.Columns(shown);
        HashSet<string> decided = [.. job.Decisions.Select(decision => decision.Name)];
        (int Group, int Column, Quantity Quantity)[] others = [.. job.Groups
            .SelectMany((layout, group) => layout.Commands.Select((quantity, column) => (group, column, quantity)))
            .Where(command => !decided.Contains(command.quantity.Name))];
        return Html.Join(
            view.History.Record is null || job.Decisions.Count == 0 ? default
                : Blocks.Remark("Each strategy's line is its advice: the move from the recorded value toward its optimum that its input filter allows."),
            Blocks.CutOff(MostCharts, job.Decisions.Count, distances is null ? "decisions" : $"decisions, those that {view.Runs[0].Name} kept furthest from the optimum"),
            Blocks.Grid(shown.Select((decision, k) => view.Plot(job.Decisions[decision], Curves(view, decision, best?[k])))),
            Blocks.Titled("Inputs moved by controllers", Html.Join(
                Blocks.CutOff(MostCharts, others.Length, "inputs"),
                Blocks.Grid(others.Take(MostCharts).Select(command => view.Plot(command.Quantity, view.Runs.Select(run => Curve.Steps(
                    run.Key, run.Group(command.Group).Commands.Column(command.Column).Select((value, k) => (view.History.TimeOf(k), value)), run.End))))))));
    }

    private static IEnumerable<Curve> Curves(JobView view, int decision, List<double>? best)
    {
        foreach (RunView run in view.Runs)
        {
            IEnumerable<(double, double)> moves = run.History.Optimizations.Select(o => (view.History.TimeOf(o.Sample), o.Decisions[decision]));
            yield return Curve.Steps(run.Key, view.History.Record is null ? moves.Prepend((0, view.Job.StartingDecisions[decision])) : moves, run.End);
        }
        if (view.History.Record is not null)
        {
            IEnumerable<(double, double)> recorded = view.History.RecordedDecision(decision).Select((value, sample) => (view.History.TimeOf(sample), value));
            yield return Curve.Steps(new("as recorded", Palette.Ink, Mark.Thin), recorded, view.Time.Max);
        }
        OptimizationRecord[] held = [.. view.Runs.SelectMany(run => run.Held[Names.Section(view.Job.Decisions[decision].Name)]).OrderBy(o => o.Sample)];
        yield return new(new("held: estimate too old", Palette.Alarm, Mark.Dot), [.. held.Select(o => view.History.TimeOf(o.Sample))], [.. held.Select(o => o.Decisions[decision])]);
        if (best is not null)
            yield return view.Scored(new("true optimum", Palette.Ink, Mark.Dashed), best, view.Time.Max);
    }

    /// <summary>For each decision u of the leading run, Σ|u − u*| / Σ(|u| + |u*|) over the scored samples. Null without an optimum u*.</summary>
    private static double[]? Distances(JobView view)
    {
        if (view.History.Best is not { } best)
            return null;
        (int count, ImmutableArray<OptimizationRecord> moves) = (view.Job.Decisions.Count, view.Runs[0].History.Optimizations);
        (double[] gaps, double[] sizes, IList<double> inForce) = (new double[count], new double[count], view.Job.StartingDecisions);
        int next = 0;
        foreach ((int row, double[] optima) in best.Decisions().Index().TakeWhile(row => row.Index * view.Job.ScoreEvery < view.Runs[0].History.Samples))
        {
            for (; next < moves.Length && moves[next].Sample <= row * view.Job.ScoreEvery; next++)
                inForce = moves[next].Decisions;
            for (int k = 0; k < count; k++)
            {
                if (optima[k] is var optimum && double.IsFinite(optimum))
                    (gaps[k], sizes[k]) = (gaps[k] + Math.Abs(inForce[k] - optimum), sizes[k] + Math.Abs(inForce[k]) + Math.Abs(optimum));
            }
        }
        return [.. gaps.Zip(sizes, (gap, size) => size > 0 ? gap / size : 0)];
    }
}
