using Rto.Actors.Wire;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>The limits that held the optimizer back and what they cost, and those that the true plant broke.</summary>
internal static class ConstraintsChapter
{
    private const int MostCharts = 6, MostRows = 20;

    public static Html Draw(JobView view)
    {
        Prices[] runs = [.. view.Runs.Select(run => new Prices(run)).Where(prices => prices.Optima.Length > 0)];
        Dictionary<string, double> weights = [];
        foreach (Price price in runs.SelectMany(run => run.Optima).SelectMany(optimum => optimum.Active))
            weights[price.Name] = weights.GetValueOrDefault(price.Name) + (double.IsFinite(price.ShadowPrice) ? Math.Abs(price.ShadowPrice) : 0);
        // The study's own constraints go before bounds, and of an array's members the dearest goes before the others of any array.
        HashSet<string> named = [.. view.Job.Constraints];
        string[] active = [.. weights.Keys.OrderByDescending(name => weights[name]).GroupBy(name => (Names.Family(Names.Section(name)), named.Contains(name) ? "" : Names.Local(name)))
            .SelectMany(family => family.Index()).OrderBy(member => member.Index).ThenBy(member => !named.Contains(member.Item)).Select(member => member.Item)];
        Html prices = active.Length == 0 ? runs.Length == 0 ? default : Blocks.Remark("No constraint or bound was active at any optimization.") : Html.Join(
            Blocks.Remark("A shadow price is what the objective would gain, by the model, for each unit by which a limit is relaxed. "
                + "It is zero in an optimization at which the limit is not active."),
            Blocks.Table(
                ["Active limit", .. runs.SelectMany(run => (Column[])[Column.Number(Html.Of($"{run.Run.Badge} active in")), Column.Number("Mean price"), Column.Number("Last price")])],
                active.Take(MostRows).Select(name => (Html[])[name, .. runs.SelectMany(run => run.Cells(name))])),
            Blocks.CutOff(MostRows, active.Length, "active limits, the dearest of each array first"),
            Blocks.Grid(active.Take(MostCharts).Select(name =>
                new LineChart(name, view.Time, "objective per unit", [.. runs.Select(run => run.Curve(view, name))]) { Detail = "shadow price", FromZero = true }.Draw())));
        return Html.Join(prices, Blocks.Titled("Limits that no decisions could keep", Misses(view)), Blocks.Titled("Limits broken on the true plant", Violations(view)));
    }

    private static Html Misses(JobView view)
    {
        Html[][] rows =
        [
            .. from run in view.Runs
               from misses in run.History.Optimizations.SelectMany(optimization => optimization.Missed).GroupBy(miss => miss.Name, miss => miss.Amount)
               orderby misses.Count() descending
               select (Html[])[misses.Key, run.Badge, Words.Number(misses.Count()), Words.Number(misses.Max())],
        ];
        return rows.Length == 0 ? default : Html.Join(
            Blocks.Remark("By the model these optimizations were infeasible. They count as failed, and gave the least-violating point."),
            Blocks.Table(["Limit", "Strategy", Column.Number("Optimizations"), Column.Number("Largest miss")], rows.Take(MostRows)),
            Blocks.CutOff(MostRows, rows.Length, "limits, the most often missed first"));
    }

    private static Html Violations(JobView view)
    {
        var broken = view.Runs.SelectMany(run => Verdict.Broken(run.Summary).Select(v => (Run: run, Name: v.Key, v.Value.Share, v.Value.Worst))).OrderByDescending(v => v.Share).ToList();
        return Html.Join(
            Blocks.Table(
                ["Limit", "Strategy", Column.Number("Share of the time"), Column.Number("Largest excess")],
                broken.Take(MostRows).Select(v => (Html[])[v.Name, v.Run.Badge, Words.Percent(v.Share), Words.Number(v.Worst)])),
            Blocks.CutOff(MostRows, broken.Count, "broken limits, the longest broken first"));
    }

    private sealed class Prices(RunView run)
    {
        public RunView Run => run;

        public OptimizationRecord[] Optima { get; } = [.. run.History.Optimizations.Where(o => o.Succeeded)];

        public Html[] Cells(string name) =>
        [
            $"{Words.Number(Optima.Count(optimum => Find(optimum, name) is not null))} of {Words.Number(Optima.Length)}",
            Words.Number(Optima.Average(optimum => Find(optimum, name)?.ShadowPrice ?? 0)),
            Find(Optima[^1], name) is { } last ? Words.Number(last.ShadowPrice) : "not active",
        ];

        public Curve Curve(JobView view, string name) =>
            Charts.Curve.Steps(run.Key, Optima.Select(optimum => (view.History.TimeOf(optimum.Sample), Find(optimum, name)?.ShadowPrice ?? 0)), run.End);

        private static Price? Find(OptimizationRecord optimum, string name) => optimum.Active.FirstOrDefault(price => price.Name == name);
    }
}
