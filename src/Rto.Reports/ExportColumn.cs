using Rto.Actors.Histories;
using Rto.Actors.Wire;

namespace Rto.Reports;

/// <summary>One column of a run's CSV file. <paramref name="At"/> gives its value at a sample from 0 on, or NaN.</summary>
internal sealed record ExportColumn(string Name, string Unit, string Description, Func<int, double> At)
{
    public static IEnumerable<ExportColumn> Of(History history, RunHistory run)
    {
        GroupTrace[] groups = [.. history.Job.Groups.Select((_, k) => run.Group(k))];
        return [
            new("time", history.Job.TimeUnit, "", history.TimeOf),
            .. history.Record is null ? Score(history, run) : Prediction(history, run),
            .. Decisions(history, run),
            .. groups.SelectMany(group => Columns("command", group.Layout.Commands, group.Commands)),
            .. groups.SelectMany(group => Columns("measured", group.Layout.Sensors, group.Readings, group.Layout.Delays)),
            .. groups.SelectMany(group => Columns("true", group.Layout.Truth, group.Truth)),
            .. run.Beliefs().SelectMany(Beliefs),
        ];
    }

    private static ExportColumn Named(string kind, Quantity quantity, Func<int, double> at) => new($"{kind}:{quantity.Name}", quantity.Unit, quantity.Description, at);

    /// <summary>A delayed reading is stored at its arrival, and moves back here to the sample at which it was taken.</summary>
    private static IEnumerable<ExportColumn> Columns(string kind, IEnumerable<Quantity> quantities, Table table, IList<int>? delays = null) =>
        quantities.Select((quantity, k) =>
        {
            int delay = delays?.ElementAtOrDefault(k) ?? 0;
            return Named(kind, quantity, sample => sample + delay is > 0 and int row && row <= table.Samples ? table[row, k] : double.NaN);
        });

    private static IEnumerable<ExportColumn> Beliefs(BeliefTrace belief)
    {
        // A section may go on estimating a parameter that the coordinator fits too.
        string kind = belief.Owner == RunHistory.WholePlant ? "plant_" : "";
        ExportColumn[] columns = [.. Columns(kind + "estimate", belief.Quantities, belief.Estimates), .. Columns(kind + "sd", belief.Quantities, belief.Deviations)];
        return belief.Steady is not { } steady
            ? columns
            : [.. columns, new(kind == "" ? $"steady:{belief.Owner}" : "plant_steady", "", "1 while the detector says steady", k => k == 0 ? double.NaN : steady[k - 1] ? 1 : 0)];
    }

    private static IEnumerable<ExportColumn> Decisions(History history, RunHistory run)
    {
        JobStarted job = history.Job;
        OptimizationRecord?[] latest = new OptimizationRecord?[run.Samples + 1];
        foreach (OptimizationRecord optimization in run.Optimizations)
            latest[optimization.Sample] = optimization;
        for (int sample = 1; sample < latest.Length; sample++)
            latest[sample] ??= latest[sample - 1];
        List<double>[]? best = history.Best?.Columns([.. Enumerable.Range(0, job.Decisions.Count)]);
        foreach ((int k, Quantity decision) in job.Decisions.Index())
        {
            IList<double>? recorded = history.Record is null ? null : history.RecordedDecision(k);
            yield return Named("decision", decision, sample => recorded?[sample] ?? (latest[sample]?.Decisions ?? job.StartingDecisions)[k]);
            yield return Named("advised", decision, sample => latest[sample] is { Succeeded: true } o && o.Sample == sample ? o.Optimum[k] : double.NaN);
            if (best is not null)
                yield return Named("best", decision, Scored(run, best[k]));
        }
    }

    private static IEnumerable<ExportColumn> Score(History history, RunHistory run)
    {
        if (history.Best is { } best)
            yield return new("best_objective", "", $"The true plant's best {Words.Objective(history)}", Scored(run, best.Objectives));
        if (run.Score is not { } score)
            yield break;
        Func<int, double> objective = Scored(run, score.Objectives);
        yield return new("objective", "", $"The true plant's {Words.Objective(history)} at the decisions in force", objective);
        double[] total = Losses.Cumulative(run);
        yield return new("cumulative_loss", $"objective × {history.Job.TimeUnit}", "The loss up to this time", sample => total[sample]);
        foreach (ViolationRecord violation in score.Violations)
        {
            Dictionary<int, double> amounts = violation.Samples.Zip(violation.Amounts).ToDictionary();
            yield return new(
                $"violation:{violation.Name}", "", "By how much the true limit is broken", k => amounts.GetValueOrDefault(k, double.IsNaN(objective(k)) ? double.NaN : 0));
        }
    }

    private static IEnumerable<ExportColumn> Prediction(History history, RunHistory run)
    {
        Dictionary<int, OptimizationRecord> made = run.Optimizations.Where(o => o.HasObjectiveInForce).ToDictionary(o => o.Sample);
        double[] total = Gains.Cumulative(run);
        return made.Count == 0 ? [] :
        [
            new("model_best_objective", "", "The model's steady objective at its optimum", k => made.GetValueOrDefault(k)?.Objective ?? double.NaN),
            new("model_objective", "", "The model's steady objective at the recorded decisions", k => made.GetValueOrDefault(k)?.ObjectiveInForce ?? double.NaN),
            new("cumulative_predicted_gain", $"objective × {history.Job.TimeUnit}", "The predicted gain up to this time", k => total[k]),
        ];
    }

    /// <summary>A column that has a value for each scored sample.</summary>
    private static Func<int, double> Scored(RunHistory run, IReadOnlyList<double> cells)
    {
        int every = run.Job.ScoreEvery;
        return sample => sample % every == 0 && sample / every is int cell && cell < cells.Count ? cells[cell] : double.NaN;
    }
}
