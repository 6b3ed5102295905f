using Rto.Actors.Histories;
using Rto.Actors.Wire;
using Rto.Estimation;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>When each part of the plant was steady, was fitted, optimized, failed or fell behind.</summary>
internal static class TimelineChapter
{
    private const int MostRows = 15;

    public static Html Draw(JobView view)
    {
        RunView[] runs = [.. view.Runs.Where(run => run.History.Samples > 0)];
        LaneChart[] charts = [.. runs.Select(run => new LaneChart(run.Name, view.Time, [.. Lanes(view, run)]) { Size = ChartSize.Wide, Detail = Counts(run) })];
        Html lanes = LaneChart.Stack(charts);
        return Html.Join(lanes, lanes.IsEmpty ? default : view.SectionCutOff, view.IsCut ? SteadyShare(view) : default, Blocks.Titled("Sections that fell behind", Lags(view)));
    }

    private static string Counts(RunView run)
    {
        int fits = Sections(run).Sum(section => section.SamplesOf(Note.Fit).Count());
        string steady = run.Coordinator.Steady is { } flags ? $", whole plant steady for {Words.Percent((double)flags.Count(flag => flag) / flags.Length)} of the time" : "";
        return $"{Words.Count(run.Summary.Optimizations, "optimization")}{(fits > 0 ? $", {Words.Count(fits, "section fit")}" : "")}{steady}";
    }

    private static IEnumerable<Activity> Sections(RunView run) => run.Activities.Values.Where(activity => activity.Owner != RunHistory.WholePlant);

    private static IEnumerable<LagRecord> LagsOf(RunView run) => run.History.Stretches.SelectMany(stretch => stretch.Lags).Where(lag => lag.Sample <= run.History.Samples);

    private static IEnumerable<Lane> Lanes(JobView view, RunView run)
    {
        Key steady = new("steady", run.Key.Colour.Faint(0.3), Mark.Block), fit = new("parameters fitted", Palette.Ink, Mark.ShortTick), failure = new("failure", Palette.Alarm, Mark.Cross);
        Key held = new("decisions held: estimate too old", Palette.Alarm, Mark.Tick), updated = new("estimate updated online", Palette.Ink);
        Periods At(Key key, IEnumerable<int> samples) => Periods.Moments(key, samples.Select(view.History.TimeOf));
        ImmutableArray<OptimizationRecord> optimizations = run.History.Optimizations;
        int[] failed = [.. optimizations.Where(o => !o.Succeeded).Select(o => o.Sample)];
        Activity plant = run.Activities[RunHistory.WholePlant];
        Activity[] hidden = [.. Sections(run).Where(section => !view.Shown.Contains(section.Owner))];
        Lane[] lanes =
        [
            new("optimizer", [At(new("optimization", run.Key.Colour, Mark.Tick), optimizations.Where(o => o.Succeeded).Select(o => o.Sample)), At(failure, failed)]),
            new("sections held", [At(held, optimizations.Where(o => o.Held.Count > 0).Select(o => o.Sample))]),
            new("sections behind", [At(new("went on without a section", Palette.Soft, Mark.Tick), LagsOf(run).Select(lag => lag.Sample))]),
            new(plant.Owner, [new(steady, Spans(view, plant.Steady)), At(fit, run.JointFits), At(failure, plant.SamplesOf(Note.Failure).Except(failed))]),
            .. view.Shown.Select(run.Activities.GetValueOrDefault).OfType<Activity>().Select(section => new Lane(section.Owner, [
                new(steady, Spans(view, section.Steady)),
                new(updated, Spans(view, Updates(run, section))),
                At(fit, section.SamplesOf(Note.Fit)),
                At(held, run.Held[section.Owner].Select(o => o.Sample)),
                At(failure, section.SamplesOf(Note.Failure))])),
            new("other sections", [At(fit, hidden.SelectMany(s => s.SamplesOf(Note.Fit))), At(failure, hidden.SelectMany(s => s.SamplesOf(Note.Failure)))]),
        ];
        // A detector that never said steady keeps its lane: that is why nothing happened.
        return lanes.Where(lane => lane.Layers.Any(layer => layer.Spans.Count > 0) || run.Activities.GetValueOrDefault(lane.Label)?.Steady is not null);
    }

    /// <summary>A filter leaves no note of its steps. They show as the samples at which its estimate moved.</summary>
    private static bool[]? Updates(RunView run, Activity section)
    {
        if (section.SamplesOf(Note.Fit).Any() || run.Section(section.Owner)?.Estimates is not { } estimates)
            return null;
        ReadOnlySpan<double> Row(int k) => estimates.Cells.AsSpan(k * estimates.Width, estimates.Width);
        bool[] moved = new bool[estimates.Samples];
        for (int k = 1; k < moved.Length; k++)
            moved[k] = !Row(k).SequenceEqual(Row(k - 1));
        return moved;
    }

    private static List<(double From, double To)> Spans(JobView view, bool[]? flags)
    {
        List<(double From, double To)> spans = [];
        for (int k = 0; k < flags?.Length; k++)
        {
            if (flags[k] && k > 0 && flags[k - 1])
                spans[^1] = (spans[^1].From, view.History.TimeOf(k + 1));
            else if (flags[k])
                spans.Add((view.History.TimeOf(k), view.History.TimeOf(k + 1)));
        }
        return spans;
    }

    private static Html SteadyShare(JobView view)
    {
        List<Curve> curves = [];
        foreach (RunView run in view.Runs)
        {
            bool[][] detectors = [.. Sections(run).Select(section => section.Steady).OfType<bool[]>()];
            double[] share = new double[run.Times.Length];
            foreach (bool[] flags in detectors)
            {
                for (int k = 0; k < flags.Length; k++)
                    share[k] += flags[k] ? 100.0 / detectors.Length : 0;
            }
            if (detectors.Length > 0)
                curves.Add(new(run.Key, run.Times, share));
        }
        return new LineChart("Steady sections", view.Time, "share (%)", curves) { Size = ChartSize.Wide, FromZero = true, Detail = "of all that have a detector" }.Draw();
    }

    private static Html Lags(JobView view)
    {
        List<(RunView Run, string Section, int Times, int Longest, int Held)> rows = [];
        foreach (RunView run in view.Runs)
        {
            ILookup<string, int> lags = LagsOf(run).ToLookup(lag => run.History.Layout.Sections[lag.Section].Name, lag => lag.Sample - lag.Reached);
            rows.AddRange(lags.Select(section => section.Key).Union(run.Held.Select(section => section.Key))
                .Select(section => (run, section, lags[section].Count(), lags[section].DefaultIfEmpty().Max(), run.Held[section].Count())));
        }
        return Html.Join(
            Blocks.Table(
                ["Section", "Strategy", Column.Number("Times behind"), Column.Number("Longest lag"), Column.Number("Optimizations that held its decisions")],
                rows.OrderByDescending(row => row.Held).ThenByDescending(row => row.Longest).Take(MostRows).Select(row => (Html[])[
                    row.Section, row.Run.Badge, Words.Number(row.Times), row.Times == 0 ? Words.None : view.When(row.Longest), Words.Number(row.Held)])),
            Blocks.CutOff(MostRows, rows.Count, "sections, those held most often"));
    }
}
