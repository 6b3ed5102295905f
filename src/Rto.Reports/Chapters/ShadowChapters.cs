using Rto.Actors.Histories;
using Rto.Actors.Wire;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>The verdict and the objective of a run on recorded data, where there is no truth and the model alone judges the advice.</summary>
internal static class ShadowChapters
{
    public static Html Outcome(JobView view, RecordedData record) => Html.Join(
        Blocks.Lead(Verdict.Of(view.History)),
        Blocks.Table(
            ["Strategy", .. ((string[])[$"Predicted gain ({view.LossUnit})", "Share of the objective", "Optimizations", "Failures"]).Select(heading => Column.Number(heading))],
            view.Runs.Select(run => (Html[])[
                run.Badge,
                Words.Number(run.Summary.PredictedGain?.Amount),
                Words.Percent(run.Summary.PredictedGain?.Share ?? double.NaN),
                VerdictChapter.Optimizations(run),
                Blocks.Faults(run.Summary.Failures)])),
        Blocks.Remark($"The data are those of {record.File}, with time counted from {record.Start}."),
        Html.Join(record.Notes.Select(Blocks.Remark)));

    public static Html Objective(JobView view)
    {
        RunView[] runs = [.. view.Runs.Where(run => run.Summary.PredictedGain is not null)];
        if (runs.Length == 0)
            return default;
        Curve Steps(RunView run, Key key, Func<OptimizationRecord, double> value) =>
            Curve.Steps(key, run.History.Optimizations.Select(o => (view.History.TimeOf(o.Sample), o.HasObjectiveInForce ? value(o) : double.NaN)), run.End);
        Curve[] objectives =
        [
            .. runs.Select(run => Steps(run, run.Key with { Label = $"{run.Name}: optimum" }, o => o.Objective)),
            .. runs.Select(run => Steps(run, new($"{run.Name}: as recorded", run.Key.Colour, Mark.Thin), o => o.ObjectiveInForce)),
        ];
        Curve[] gains = [.. runs.Select(run => new Curve(run.Key, [0, .. run.Times], Gains.Cumulative(run.History)))];
        return Html.Join(
            Blocks.Pair(
                new LineChart($"{(view.Job.Maximize ? "Profit" : "Cost")} by the model", view.Time, "steady objective", objectives) { Size = ChartSize.Half }.Draw(),
                new LineChart("Cumulative predicted gain", view.Time, $"gain ({view.LossUnit})", gains) { Size = ChartSize.Half }.Draw()),
            Blocks.Remark("The predicted gain is the gap between the model's steady objective at its optimum and at the recorded decisions, summed over time. "
                + "It is only as good as the model, and is negative where the plant gained by breaking one of the model's limits."));
    }
}
