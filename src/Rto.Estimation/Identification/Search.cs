using Rto.Numerics.LeastSquares;
using Rto.Units.Simulation;

namespace Rto.Estimation.Identification;

/// <summary>Looks for the least sum of squares within bounds, from a first guess that may be poor.</summary>
internal sealed class Search(double[] guess, double[] lower, double[] upper)
{
    private const int Candidates = 40, Followed = 2, MostOnPlateaus = 8;

    private static readonly int[] Decades = [-6, -4, -3, -2, -1, 1, 2, 3, 4, 6];

    /// <summary>The integrator's error hides smaller gains than these.</summary>
    private static readonly FitLimits Fine = new(1e-9, 300), Rough = new(1e-4, 30);

    public FitResult From(OutputError problem, double[] start) =>
        BoundedLeastSquares.Solve(problem, start, lower, upper, Fine, problem.Cancel);

    /// <summary>
    /// Tries other ways down, and keeps the best. One fits ever longer heads of the records, which leads an oscillating or unstable model
    /// past false minima. The others start from the best of some scattered points.
    /// </summary>
    public FitResult Improve(OutputError problem, FitResult best)
    {
        double[] grown = guess;
        for (double horizon = 1.0 / 32; horizon < 1; horizon *= 2)
        {
            if (horizon * problem.Residuals >= 4 * guess.Length)
                grown = Roughly(problem with { Horizon = horizon }, grown).Parameters;
        }
        IEnumerable<double[]> scattered = Enumerable.Range(0, Candidates).Select(k => Scattered(k, problem.Shared))
            .Concat(OffPlateaus(best, problem.Shared)).OrderBy(problem.Cost).Take(Followed);
        foreach (double[] start in scattered.Prepend(grown))
        {
            FitResult found = Roughly(problem, start);
            if (double.IsFinite(found.SumOfSquares) && !(found.SumOfSquares > 0.999 * best.SumOfSquares))
                best = From(problem, found.Parameters);
        }
        return best;
    }

    private FitResult Roughly(OutputError problem, double[] start) =>
        BoundedLeastSquares.Solve(problem, start, lower, upper, Rough, problem.Cancel);

    /// <summary>A parameter that hardly matters where it stands, as a lag far shorter than a sample, is tried some decades away.</summary>
    private IEnumerable<double[]> OffPlateaus(FitResult best, int parameters) =>
        from j in Enumerable.Range(0, parameters).Where(j => best.StandardErrors[j] > Math.Abs(best.Parameters[j])).Take(MostOnPlateaus)
        from decades in Decades
        let value = Math.Clamp(best.Parameters[j] * Math.Pow(10, decades), lower[j], upper[j])
        select (double[])[.. best.Parameters[..j], value, .. best.Parameters[(j + 1)..]];

    /// <summary>
    /// Each parameter times a log-normal factor, which grows from one point to the next. The points are the same in every run.
    /// </summary>
    private double[] Scattered(int number, int parameters) => [.. guess.Select((value, j) =>
    {
        double z = new Noise(number, "start").At(j), width = upper[j] - lower[j];
        double moved = value == 0 ? z * Math.Min(width, 1) : value * Math.Exp(z * (0.3 + (4.0 * number / Candidates)));
        return j >= parameters ? value
            : moved >= lower[j] && moved <= upper[j] ? moved
            : double.IsFinite(width) ? lower[j] + (width * (Math.Abs(10 * z) % 1)) : value;
    })];
}
