using MathNet.Numerics.Distributions;
using Rto.Units;

namespace Rto.Estimation.Reconciliation;

/// <summary>A reading that is off by <paramref name="Bias"/>. A bias in any of <paramref name="Alike"/> would explain the data as well.</summary>
internal sealed record Suspect(int Reading, double Bias, double Statistic, int[] Alike);

/// <summary>
/// The outcome of the search for biased sensors. <paramref name="Before"/> uses every reading and <paramref name="After"/> leaves out the
/// suspects; each has an entry for each observation, which is null where the model has no solution.
/// </summary>
internal sealed record Findings(Balance?[] Before, Balance?[] After, ImmutableArray<Suspect> Suspects);

/// <summary>
/// The likelihood-ratio test for a constant bias (Narasimhan and Mah, 1987), with serial elimination. Over the observations k, with w = 1/σ,
/// residuals r and their covariance W:
/// <code>
/// dᵢ = Σₖ wᵢ rᵢ      Cᵢⱼ = Σₖ wᵢ wⱼ Wᵢⱼ      bias = dᵢ / Cᵢᵢ      zᵢ = dᵢ / √Cᵢᵢ
/// </code>
/// </summary>
internal static class GrossErrors
{
    /// <summary>The chance that sound sensors raise any alarm.</summary>
    public const double Significance = 0.05;

    private const double LeastRedundancy = 1e-6, Indistinct = 0.999;

    public static Findings Find(Reconciler reconciler, IReadOnlyList<Observation> observations, CancellationToken cancel)
    {
        List<Suspect> suspects = [];
        Balance?[] Solve() => [.. observations.Select(observation => reconciler.Solve(observation, [.. suspects.Select(suspect => suspect.Reading)], cancel))];
        Balance?[] before = Solve(), after = before;
        while (Worst(observations, after) is { } suspect)
        {
            suspects.Add(suspect);
            after = Solve();
        }
        // The first estimate of a bias is smeared by those found after it.
        double Bias(Suspect suspect) => Solved(observations, after).Where(pair => pair.Readings[suspect.Reading].Count > 0)
            .Select(pair => pair.Readings[suspect.Reading].Mean - pair.Balance.Reconciled[suspect.Reading]).DefaultIfEmpty(suspect.Bias).Average();
        return new(before, after, [.. suspects.Select(suspect => suspect with { Bias = Bias(suspect) })]);
    }

    /// <summary>The likeliest biased reading, if its z passes Šidák's (1967) limit. A bias within one reading's noise is not gross, however certain it is.</summary>
    public static Suspect? Worst(IReadOnlyList<Observation> observations, IReadOnlyList<Balance?> balances)
    {
        (Reading[] Readings, Balance Balance)[] solved = Solved(observations, balances);
        double Overlap(int i, int j) => solved.Sum(pair => pair.Readings[i].Weight * pair.Readings[j].Weight * pair.Balance.Redundancy[i, j]);
        double Pull(int i) => solved.Sum(pair => pair.Readings[i].Weight * pair.Balance.Residuals[i]);
        int[] tested = [.. Enumerable.Range(0, solved.FirstOrDefault().Readings?.Length ?? 0).Where(i => solved.Any(pair => IsChecked(pair.Balance, i)))];
        if (tested.Length == 0)
            return null;
        int worst = tested.MaxBy(i => Math.Abs(Pull(i)) / Math.Sqrt(Overlap(i, i)));
        double own = Overlap(worst, worst), bias = Pull(worst) / own, statistic = bias * Math.Sqrt(own);
        double limit = Normal.InvCDF(0, 1, 0.5 + (0.5 * Math.Pow(1 - Significance, 1.0 / tested.Length)));
        return Math.Abs(statistic) > limit && Math.Abs(bias) > solved.Select(pair => pair.Readings[worst]).Where(reading => reading.Count > 0).Average(reading => reading.Noise)
            ? new(worst, bias, statistic, [.. tested.Where(i => i != worst && Math.Abs(Overlap(i, worst)) > Indistinct * Math.Sqrt(own * Overlap(i, i)))])
            : null;
    }

    public static bool IsChecked(Balance balance, int reading) => balance.Redundancy[reading, reading] > LeastRedundancy;

    /// <summary>The global test: the chance of so large a sum of squares from noise alone. NaN without redundancy.</summary>
    public static (double ChiSquare, int Freedom, double Chance) GlobalTest(IEnumerable<Balance?> balances)
    {
        Balance[] solved = [.. balances.OfType<Balance>()];
        (double sum, int freedom) = (solved.Sum(balance => balance.ChiSquare), solved.Sum(balance => balance.Freedom));
        return (sum, freedom, freedom > 0 ? 1 - ChiSquared.CDF(freedom, sum) : double.NaN);
    }

    public static string Describe(Suspect suspect, Reconciler reconciler, Flowsheet model)
    {
        string Name(int reading) => model.NameOf(reconciler.Measured[reading]);
        return $"{Name(suspect.Reading)} reads {Math.Abs(suspect.Bias):G3} too {(suspect.Bias > 0 ? "high" : "low")}"
            + (suspect.Alike.Length == 0 ? "." : $", or else the fault is in {string.Join(" or ", suspect.Alike.Select(Name))}: the balances cannot tell them apart.");
    }

    private static (Reading[] Readings, Balance Balance)[] Solved(IReadOnlyList<Observation> observations, IReadOnlyList<Balance?> balances) =>
        [.. observations.Zip(balances).Where(pair => pair.Second is not null).Select(pair => (pair.First.Readings, pair.Second!))];
}
