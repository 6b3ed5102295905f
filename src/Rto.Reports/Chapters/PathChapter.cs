using System.Globalization;
using OxyPlot;
using Rto.Actors.Wire;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>Where there are two decisions: the path of each strategy over the contours of the true plant's objective.</summary>
internal static class PathChapter
{
    /// <summary>The share of the grid that is better than each contour line, so that they lie closer near the optimum.</summary>
    private static readonly double[] Shares = [0.02, 0.06, 0.14, 0.26, 0.42, 0.6, 0.8];

    public static Html Draw(JobView view)
    {
        JobStarted job = view.Job;
        if (view.History.Best is not { Landscape: { } land } best || land.Objectives.Where(Chart.CanDraw).Order().ToArray() is not [var least, .., var most] sorted || !(most > least))
            return default;
        double unit = Math.Pow(10, Math.Floor(Math.Log10((most - least) / 200)));
        double[] levels = [.. Shares.Select(share => unit * Math.Round(sorted[(int)((job.Maximize ? 1 - share : share) * sorted.Length)] / unit)).Distinct().Order()];
        Contours[] contours =
        [
            new(new(job.Maximize ? "true profit" : "true cost", Palette.Soft, Mark.Thin), land.Objectives, levels),
            .. land.Limits.Where(limit => limit.Excess.Any(excess => excess > 0) && limit.Excess.Any(excess => excess < 0))
                .Select((limit, k) => new Contours(new($"limit: {limit.Name}", k % 2 == 0 ? Palette.Alarm : Palette.Ink, Mark.Dashed), limit.Excess, [0])),
        ];
        List<(Key, DataPoint[])> paths = [.. view.Runs.Select(run => (run.Key, Path([job.StartingDecisions, .. run.History.Optimizations.Select(o => o.Decisions)])))];
        if (best.Decisions().LastOrDefault() is [var x, var y] && double.IsFinite(x + y))
            paths.Add((new("true optimum", Palette.Ink, Mark.Cross), [new(x, y)]));
        (string, double[]) Axis(int k, IEnumerable<double> grid) => (job.Decisions[k].Name + (job.Decisions[k].Unit == "" ? "" : $" ({job.Decisions[k].Unit})"), [.. grid]);
        return Html.Join(
            new PathChart("Path of the decisions", Axis(0, land.Across), Axis(1, land.Up), contours, paths) { Size = ChartSize.Wide, Detail = "over the true plant at the end of the run" }.Draw(),
            Blocks.Remark($"From the best outward, the thin lines are at {string.Join("; ", (job.Maximize ? levels.OrderDescending() : levels.Order()).Select(level => level.ToString("G8", CultureInfo.InvariantCulture)))}."));
    }

    /// <summary>Without the steps that go nowhere.</summary>
    private static DataPoint[] Path(IList<double>[] moves) => [.. moves.Where((move, k) => move.All(Chart.CanDraw) && (k == 0 || !move.SequenceEqual(moves[k - 1]))).Select(move => new DataPoint(move[0], move[1]))];
}
