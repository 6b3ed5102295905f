using Rto.Actors.Batches;

namespace Rto.Reports.Comparisons;

/// <summary>A batch's tables as text, the same on the terminal and in the report. A heading that starts with '>' is that of numbers.</summary>
internal static class ComparisonTables
{
    public static (string[] Headings, IEnumerable<string[]> Rows) Losses(BatchHistory history, ImmutableArray<Comparison> points) => (
        [.. history.Batch.Started.Axes.Select(axis => axis.Key), "strategy", ">runs", ">failed", ">mean loss", ">std. dev.", ">95% interval", ">optimizations", "limits broken"],
        from point in points
        from strategy in history.IsSweep ? point.Strategies : point.Ranked
        select (string[])
        [
            .. point.Values,
            strategy.Name,
            Words.Number(strategy.Runs),
            Words.Number(strategy.Failed.Length),
            Words.Number(strategy.Loss.Mean),
            history.Batch.Started.Seeds == 1 ? "" : Words.Number(strategy.Loss.Deviation),
            history.Batch.Started.Seeds == 1 ? "" : strategy.Loss.Interval,
            Words.Number(strategy.Optimizations.Mean),
            strategy.Sound.IsEmpty ? Words.None : strategy.Limits,
        ]);

    public static (string[] Headings, IEnumerable<string[]> Rows) Differences(Comparison point) => (
        ["strategy", "against", ">pairs", ">extra loss", ">95% interval"],
        point.Differences.Select(d => (string[])[d.Strategy, d.Against, Words.Number(d.Extra.Count), Words.Number(d.Extra.Mean), d.Extra.Interval]));

    /// <summary>Each cause once, with the first run that it ended.</summary>
    public static (string[] Headings, IEnumerable<string[]> Rows) Failures(BatchHistory history) => (
        [">failed runs", "first of them", "cause"],
        from trial in history.Results
        where trial.Result.Error != ""
        group trial.Trial by trial.Result.Error into alike
        let first = alike.First()
        select (string[])[Words.Number(alike.Count()), string.Join(", ", [.. history.Batch.ChangesAt(first.Point), first.Strategy, $"seed {first.Seed}"]), alike.Key]);

    /// <summary>Writes one row for each run, with all digits, and gives the file's path.</summary>
    public static string Export(BatchHistory history, string folder)
    {
        string file = Path.Combine(folder, "runs.csv");
        Directory.CreateDirectory(folder);
        using StreamWriter writer = new(file) { NewLine = "\n" };
        using CsvTable table = new(
            writer,
            [.. history.Batch.Started.Axes.Select(axis => axis.Key), "strategy", "seed", "profit_loss", "optimizations", "failed_optimizations", "largest_violation_share", "digest", "error"]);
        foreach ((Trial trial, Actors.Wire.TrialFinished result) in history.Results)
        {
            string[] figures = [$"{result.ProfitLoss:R}", $"{result.Optimizations}", $"{result.FailedOptimizations}", $"{result.Violations.Select(v => v.Share).DefaultIfEmpty().Max():R}"];
            table.Row([.. history.Batch.ValuesAt(trial.Point), trial.Strategy, $"{trial.Seed}", .. figures.Select(text => result.Error == "" ? text : ""), result.Digest, result.Error]);
        }
        return file;
    }
}
