using Rto.Actors.Histories;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>What each strategy lost, beside the limits that it broke to get there.</summary>
internal static class VerdictChapter
{
    public static Html Draw(JobView view)
    {
        Html bars = new BarChart("Loss by strategy", $"loss ({view.LossUnit})", [.. view.Runs.Select(Bar)]) { Size = ChartSize.Half, Detail = "less is better" }.Draw();
        Html table = Blocks.Table(
            ["Strategy", Column.Number("Loss"), "Limits broken", Column.Number("Optimizations"), Column.Number("Failures")],
            view.Runs.Select(run => Row(view, run)));
        Html meaning = Blocks.Remark(
            $"Loss is the gap between the best {Words.Objective(view.History)} that the true plant allows and the one at a strategy's decisions, summed over time. "
            + "Beating the optimum by breaking a limit earns nothing.");
        return Html.Join(Blocks.Lead(Verdict.Of(view.History)), bars.IsEmpty ? table : Blocks.Pair(bars, Html.Join(table, meaning)));
    }

    public static Html Optimizations(RunView run) => Html.Join(
        Words.Number(run.Summary.Optimizations),
        OfWhich(run.Summary.FailedOptimizations, "failed"),
        OfWhich(run.Summary.LeastViolatingMoves, "to the least-violating point"),
        OfWhich(Verdict.Holds(run.History), "with decisions held"));

    private static Bar Bar(RunView run) =>
        new(run.Name, run.Key.Colour, run.Summary.ProfitLoss ?? double.NaN, Flag: Verdict.Broken(run.Summary).Any() ? "broke limits" : "");

    private static Html[] Row(JobView view, RunView run)
    {
        RunSummary summary = run.Summary;
        string method = run.History.Layout.Method == run.Name ? "" : run.History.Layout.Method;
        string caveat = run.History.Samples < view.Job.Samples ? $"up to {view.When(run.History.Samples)}"
            : summary.UnscoredSamples > 0 ? $"{Words.Count(summary.UnscoredSamples, "sample")} not scored" : "";
        string broken = Words.List(Verdict.Broken(summary).Select(v => $"{v.Key} ({Words.Percent(v.Value.Share)} of the time)"), 2);
        return
        [
            Html.Of($"{run.Badge}<small> {method}</small>"),
            Html.Of($"<b>{(summary.ProfitLoss is null ? "not scored" : Words.Number(summary.ProfitLoss))}</b><small style=\"display:block\">{caveat}</small>"),
            summary.ProfitLoss is null ? Words.None : broken == "" ? "none" : Blocks.Alarm(broken),
            Optimizations(run),
            Blocks.Faults(summary.Failures),
        ];
    }

    private static Html OfWhich(int count, string what) => count > 0 ? Blocks.Alarm($" ({Words.Number(count)} {what})") : default;
}
