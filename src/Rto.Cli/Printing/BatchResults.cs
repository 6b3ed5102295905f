using System.Text.Json.Nodes;
using Rto.Actors.Batches;
using Rto.Actors.Wire;
using Rto.Reports.Comparisons;

namespace Rto.Cli.Printing;

/// <summary>The outcome of a comparison or a sweep.</summary>
internal static class BatchResults
{
    public static JsonObject AsJson(BatchHistory history)
    {
        ImmutableArray<Comparison> points = Comparison.AllOf(history);
        JsonObject result = new() { ["study"] = history.Batch.Started.Name, ["finished"] = history.IsFinished, ["verdict"] = Comparison.VerdictOf(history, points) };
        if (!history.IsSweep)
            return Add(result, points[0]);
        result["points"] = Json.List(points, point => Add(
            new()
            {
                ["values"] = Json.Map(history.Batch.Started.Axes.Zip(point.Values, (axis, value) => KeyValuePair.Create(axis.Key, value)), Value),
                ["failed"] = point.Error is not null,
                ["error"] = point.Error,
            },
            point));
        return result;
    }

    public static void Print(BatchHistory history)
    {
        ImmutableArray<Comparison> points = Comparison.AllOf(history);
        Print(ComparisonTables.Losses(history, points));
        if (!history.IsSweep)
            Print(ComparisonTables.Differences(points[0]));
        Print(ComparisonTables.Failures(history));
        Console.WriteLine(Comparison.VerdictOf(history, points));
    }

    private static void Print((string[] Headings, IEnumerable<string[]> Rows) table) => TextTable.Print(table.Headings, table.Rows);

    private static JsonNode? Value(string text) => double.TryParse(text, out double number) && double.IsFinite(number) ? number : text;

    private static JsonObject Add(JsonObject result, Comparison point)
    {
        result["strategies"] = Json.List(point.Strategies, strategy => new JsonObject
        {
            ["strategy"] = strategy.Name,
            ["runs"] = strategy.Runs,
            ["failed"] = strategy.Failed.Length,
            ["profit_loss"] = AsJson(strategy.Loss),
            ["optimizations"] = AsJson(strategy.Optimizations),
            ["failed_optimizations"] = strategy.FailedOptimizations,
            ["violations"] = RunResults.AsJson(strategy.Violations),
            ["seeds"] = Json.List(strategy.Sound.Concat(strategy.Failed).OrderBy(run => run.Seed), run => AsJson(run.Seed, run.Result)),
        });
        result["differences"] = Json.List(point.Differences, difference => new JsonObject
        {
            ["strategy"] = difference.Strategy,
            ["against"] = difference.Against,
            ["pairs"] = difference.Extra.Count,
            ["profit_loss"] = AsJson(difference.Extra),
        });
        return result;
    }

    private static JsonObject AsJson(long seed, TrialFinished run) => run.Error == ""
        ? new() { ["seed"] = seed, ["profit_loss"] = Json.Number(run.ProfitLoss), ["digest"] = run.Digest }
        : new() { ["seed"] = seed, ["error"] = run.Error };

    private static JsonObject AsJson(Spread spread) =>
        new() { ["mean"] = Json.Number(spread.Mean), ["sd"] = Json.Number(spread.Deviation), ["low"] = Json.Number(spread.Low), ["high"] = Json.Number(spread.High) };
}
