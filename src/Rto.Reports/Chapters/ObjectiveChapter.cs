using Rto.Actors.Histories;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>The objective against the best attainable, and the loss as it mounts.</summary>
internal static class ObjectiveChapter
{
    public static Html Draw(JobView view)
    {
        RunView[] scored = [.. view.Runs.Where(run => run.History.Score is not null && run.History.Samples > 0)];
        if (view.History.Best is not { } best || scored.Length == 0)
            return default;
        Curve[] objectives =
        [
            .. scored.Select(run => view.Scored(run.Key, run.History.Score!.Objectives, run.End)),
            view.Scored(new("best attainable", Palette.Ink, Mark.Dashed), best.Objectives, view.Time.Max),
        ];
        Curve[] losses = [.. scored.Where(run => run.Summary.ProfitLoss is not null).Select(run => new Curve(run.Key, [0, .. run.Times], Losses.Cumulative(run.History)))];
        Html left = new LineChart($"{(view.Job.Maximize ? "Profit" : "Cost")} against the best attainable", view.Time, Words.Objective(view.History), objectives)
        {
            Size = ChartSize.Half,
            Detail = view.Job.Maximize ? "higher is better" : "lower is better",
        }.Draw();
        Html right = new LineChart("Cumulative loss", view.Time, $"loss ({view.LossUnit})", losses) { Size = ChartSize.Half, FromZero = true }.Draw();
        Html caveat = scored.Any(run => Verdict.Broken(run.Summary).Any())
            ? Blocks.Remark("Where a line beats the best attainable, the strategy is breaking a limit, and no loss is counted.")
            : default;
        return left.IsEmpty && right.IsEmpty ? default : Html.Join(Blocks.Pair(left, right), caveat);
    }
}
