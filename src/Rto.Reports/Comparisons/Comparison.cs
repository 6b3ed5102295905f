using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Rto.Actors.Batches;
using Rto.Actors.Histories;
using Rto.Actors.Wire;

namespace Rto.Reports.Comparisons;

/// <summary>A sample's mean and standard deviation, and the 95% interval of the mean: mean ± t(0.975, n − 1) sd / √n. NaN where there are too few.</summary>
internal readonly record struct Spread(int Count, double Mean, double Deviation, double Low, double High)
{
    public static Spread Of(IEnumerable<double> sample)
    {
        double[] values = [.. sample];
        (double mean, double deviation) = values.Length > 1 && values.All(values[0].Equals) ? (values[0], 0) : (values.Mean(), values.StandardDeviation());
        double half = values.Length < 2 ? double.NaN : StudentT.InvCDF(0, 1, values.Length - 1, 0.975) * deviation / Math.Sqrt(values.Length);
        return new(values.Length, mean, deviation, mean - half, mean + half);
    }

    public string Interval => Count < 2 ? Words.None : $"{Words.Number(Low)} to {Words.Number(High)}";
}

/// <summary>One strategy over all seeds. A run that failed is counted, and is in none of the figures.</summary>
internal sealed class StrategyFigures
{
    public StrategyFigures(string name, IEnumerable<(long Seed, TrialFinished Result)> runs)
    {
        Name = name;
        Failed = [.. runs.Where(run => run.Result.Error != "")];
        Sound = [.. runs.Where(run => run.Result.Error == "")];
        Loss = Spread.Of(Sound.Select(run => run.Result.ProfitLoss));
        Optimizations = Spread.Of(Sound.Select(run => (double)run.Result.Optimizations));
        FailedOptimizations = Sound.Sum(run => run.Result.FailedOptimizations);
        Violations =
        [
            .. Sound.SelectMany(run => run.Result.Violations).GroupBy(violation => violation.Name)
                .Select(all => KeyValuePair.Create(all.Key, new ViolationShare(all.Sum(v => v.Share) / Sound.Length, all.Max(v => v.Worst))))
                .OrderByDescending(violation => violation.Value.Share),
        ];
    }

    public string Name { get; }

    public ImmutableArray<(long Seed, TrialFinished Result)> Sound { get; }

    public ImmutableArray<(long Seed, TrialFinished Result)> Failed { get; }

    public int Runs => Sound.Length + Failed.Length;

    public Spread Loss { get; }

    public Spread Optimizations { get; }

    /// <summary>In all runs together.</summary>
    public int FailedOptimizations { get; }

    /// <summary>Each limit that was broken, with the mean share of the time and the worst amount; the most often broken first.</summary>
    public ImmutableArray<KeyValuePair<string, ViolationShare>> Violations { get; }

    public string Limits => Violations.IsEmpty ? "none" : Words.List(Violations.Select(v => $"{v.Key} ({Words.Percent(v.Value.Share)})"), 2);
}

/// <summary>How much more one strategy loses than another that met the same noise, over the seeds at which neither failed.</summary>
internal sealed record PairedDifference(string Strategy, string Against, Spread Extra);

/// <summary>The strategies at one point of a batch.</summary>
internal sealed class Comparison
{
    public Comparison(BatchHistory history, int point)
    {
        Values = history.Batch.ValuesAt(point);
        Strategies = [.. history.Batch.Started.Order.Strategies.Select(name => new StrategyFigures(name, history.Of(point, name)))];
        Ranked = [.. Strategies.OrderBy(strategy => strategy.Sound.IsEmpty).ThenBy(strategy => strategy.Loss.Mean)];
        Differences =
        [
            .. from better in Ranked.Index()
               from worse in Ranked.Skip(better.Index + 1)
               let extra = worse.Sound.Join(better.Item.Sound, run => run.Seed, run => run.Seed, (a, b) => a.Result.ProfitLoss - b.Result.ProfitLoss)
               where extra.Any()
               select new PairedDifference(worse.Name, better.Item.Name, Spread.Of(extra)),
        ];
    }

    /// <summary>Each axis's value here.</summary>
    public string[] Values { get; }

    public ImmutableArray<StrategyFigures> Strategies { get; }

    /// <summary>The least mean loss first.</summary>
    public ImmutableArray<StrategyFigures> Ranked { get; }

    /// <summary>Every pair, the better one as the base.</summary>
    public ImmutableArray<PairedDifference> Differences { get; }

    /// <summary>Why this point has no figures at all, or null.</summary>
    public string? Error => Strategies.All(strategy => strategy.Sound.IsEmpty) ? Strategies.SelectMany(strategy => strategy.Failed).Select(run => run.Result.Error).FirstOrDefault() : null;

    public static ImmutableArray<Comparison> AllOf(BatchHistory history) => [.. Enumerable.Range(0, history.Batch.Points).Select(point => new Comparison(history, point))];

    /// <summary>Who lost least and where, whether that stands out from the noise, and what limits it broke.</summary>
    public static string VerdictOf(BatchHistory history, ImmutableArray<Comparison> points)
    {
        if (points.Where(point => !point.Ranked[0].Sound.IsEmpty).MinBy(point => point.Ranked[0].Loss.Mean) is not { } best)
            return $"There is no verdict: {(history.Results.IsEmpty ? "no run has ended" : "every run failed")}.";
        StrategyFigures winner = best.Ranked[0];
        string where = history.IsSweep ? $" at {string.Join(", ", history.Batch.ChangesAt(points.IndexOf(best)))}" : "";
        List<string> sentences = [$"{winner.Name} lost least{where}: {Words.Number(winner.Loss.Mean)} on average over {Words.Count(winner.Sound.Length, "seed")}."];
        if (best.Differences is [{ Extra.Count: > 1 } next, ..])
        {
            sentences.Add($"{next.Strategy} lost {Words.Number(next.Extra.Mean)} more (95% interval {next.Extra.Interval}), "
                + (next.Extra.Low > 0 ? "which stands out from the noise." : "which does not stand out from the noise."));
        }
        sentences.Add(winner.Violations.IsEmpty ? $"{winner.Name} broke no limit." : $"{winner.Name} broke {winner.Limits}.");
        if (history.Results.Count(trial => trial.Result.Error != "") is > 0 and int failed)
            sentences.Add($"{Words.Count(failed, "run")} failed, and no figure includes {(failed == 1 ? "it" : "them")}.");
        if (!history.IsFinished)
            sentences.Add($"Only {Words.Number(history.Results.Length)} of {Words.Count(history.Batch.Trials, "run")} have ended.");
        return string.Join(' ', sentences);
    }
}
