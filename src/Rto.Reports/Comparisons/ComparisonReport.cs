using MathNet.Numerics.Statistics;
using Rto.Actors.Batches;
using Rto.Actors.Wire;
using Rto.Reports.Chapters;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Comparisons;

/// <summary>Draws the report of a comparison or a sweep.</summary>
internal sealed class ComparisonReport(BatchHistory history)
{
    private const int MostCharts = 24, MostRows = 2000;

    private readonly ImmutableArray<Comparison> points = Comparison.AllOf(history);

    private BatchStarted Started => history.Batch.Started;

    private string LossTitle => $"loss (objective × {Started.TimeUnit})";

    public static void Write(BatchHistory history, TextWriter html) => new ComparisonReport(history).Write(html);

    private static Html Table((string[] Headings, IEnumerable<string[]> Rows) table) => Blocks.Table(table, MostRows);

    private void Write(TextWriter html)
    {
        string seeds = Started.Seeds == 1 ? $"seed {Started.Order.Seed}" : $"seeds {Started.Order.Seed} to {Started.Order.Seed + Started.Seeds - 1}";
        string facts = $"{(history.IsSweep ? $"Sweep over {Words.Count(points.Length, "point")}" : "Comparison of strategies")} · {seeds} · {Words.Count(history.Batch.Trials, "run")}";
        Page.Write(html, Started.Name, Started.Description, facts, [
            new("Verdict", Html.Join(Blocks.Lead(Comparison.VerdictOf(history, points)), history.IsSweep ? Trends() : Overview(points[0]), Table(ComparisonTables.Losses(history, points)))),
            new("Paired differences", history.IsSweep || points[0].Differences.IsEmpty ? default : Html.Join(
                Table(ComparisonTables.Differences(points[0])),
                Blocks.Remark("Both strategies of a pair met the same noise. An interval that is clear of zero is a difference that noise does not explain."))),
            new("Decisions", Blocks.Grid(Bands(points[0], CurveKind.Decision, "", ChartSize.Small))),
            new("Estimates", Blocks.Grid(Bands(points[0], CurveKind.EstimateError, "estimate less truth: ", ChartSize.Small))),
            new("Failures", Table(ComparisonTables.Failures(history))),
            new("Study", Html.Join(
                StudyChapter.Files(Started.Order.Study),
                Blocks.Remark("Only summaries are stored. 'rto run' with the same study, --set flags, --strategy and --seed repeats any one run in full, with the same digest."))),
        ]);
    }

    private Key KeyOf(string strategy, Mark mark = Mark.Line) => new(strategy, Palette.Of(Started.Order.Strategies.IndexOf(strategy)), mark);

    private Bar BarOf(StrategyFigures strategy, string label) =>
        new(label, KeyOf(strategy.Name).Colour, strategy.Loss.Mean, strategy.Loss.Low, strategy.Loss.High, strategy.Violations.IsEmpty ? "" : "broke limits");

    private Html Overview(Comparison point) => Blocks.Pair(
        new BarChart("Mean loss", LossTitle, [.. point.Ranked.Select(strategy => BarOf(strategy, strategy.Name))]) { Size = ChartSize.Half, Detail = "with its 95% interval" }.Draw(),
        Html.Join(Bands(point, CurveKind.Loss, "Cumulative ", ChartSize.Half)));

    /// <summary>One chart for each quantity: each strategy's median over the seeds, in a band from the 5th to the 95th percentile.</summary>
    private IEnumerable<Html> Bands(Comparison point, CurveKind kind, string prefix, ChartSize size) =>
        from strategy in point.Strategies
        from run in strategy.Sound
        from curve in run.Result.Curves
        where curve.Kind == kind
        group (Strategy: strategy.Name, run.Result.Times, curve.Values) by curve.Quantity into quantity
        let curves = quantity.GroupBy(run => run.Strategy, (name, runs) => Band(KeyOf(name), runs.First().Times, [.. runs.Select(run => run.Values)])).ToArray()
        select new LineChart(prefix + quantity.Key.Name, new($"time ({Started.TimeUnit})", 0, curves[0].X[^1]), kind == CurveKind.Loss ? LossTitle : quantity.Key.Unit, curves)
        {
            Size = size,
            Detail = "median, 5th to 95th percentile",
        }.Draw();

    private static Curve Band(Key key, IList<float> times, IList<float>[] runs)
    {
        double[] Quantile(double share) => [.. times.Select((_, k) => runs.Select(run => (double)run[k]).Where(double.IsFinite).QuantileCustom(share, QuantileDefinition.R7))];
        return new(key, [.. times.Select(time => (double)time)], Quantile(0.5)) { Band = (Quantile(0.05), Quantile(0.95)) };
    }

    /// <summary>The loss along the axis with the most values, for each setting of the others.</summary>
    private Html Trends()
    {
        int across = Started.Axes.Index().MaxBy(axis => axis.Item.Values.Count).Index;
        IGrouping<string, Comparison>[] slices =
            [.. points.GroupBy(point => string.Join(", ", Started.Axes.Zip(point.Values, (axis, value) => $"{axis.Key}={value}").Where((_, k) => k != across)))];
        return Html.Join(Blocks.Grid(slices.Take(MostCharts).SelectMany(slice => Trend([.. slice], across, slice.Key))), Blocks.CutOff(MostCharts, slices.Length, "settings of the other axes"));
    }

    /// <summary>A chart for each strategy, since their losses may differ by far more than any of them varies. Values that are no numbers get bars.</summary>
    private IEnumerable<Html> Trend(Comparison[] slice, int across, string others)
    {
        string key = Started.Axes[across].Key;
        (double X, Comparison Point)[] placed = [.. slice.Select(point => (double.TryParse(point.Values[across], out double x) ? x : double.NaN, point)).OrderBy(p => p.Item1)];
        foreach ((int k, string name) in Started.Order.Strategies.Index())
        {
            double[] Along(Func<Spread, double> figure) => [.. placed.Select(p => figure(p.Point.Strategies[k].Loss))];
            double[] xs = [.. placed.Select(p => p.X)];
            Curve line = new(KeyOf(name), xs, Along(loss => loss.Mean)) { Band = Started.Seeds > 1 ? (Along(loss => loss.Low), Along(loss => loss.High)) : null };
            yield return xs.All(Chart.CanDraw) && xs[^1] > xs[0]
                ? new LineChart($"Mean loss of {name}", Scale.Around(key, xs[0], xs[^1]), LossTitle, [line, new(KeyOf(name, Mark.Dot) with { Label = "points run" }, xs, line.Y)]) { Detail = others, FromZero = true }.Draw()
                : new BarChart($"Mean loss of {name} by {key}", LossTitle, [.. slice.Select(point => BarOf(point.Strategies[k], point.Values[across]))]) { Detail = others }.Draw();
        }
    }
}
