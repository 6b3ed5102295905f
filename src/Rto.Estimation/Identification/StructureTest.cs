using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using MathNet.Numerics.Statistics;

namespace Rto.Estimation.Identification;

/// <summary>
/// If the equations are right and only the parameters were wrong, the weighted sum of squares T of the best fit is χ²-distributed.
/// A larger T rejects the structure (the P-invalidity of Bunin, François and Bonvin 2013, for Gaussian noise).
/// </summary>
internal sealed record StructureTest(double Statistic, int DegreesOfFreedom)
{
    public const double Significance = 0.05;

    public double PValue => Tail(Statistic);

    public double Critical => Bisection.FindRoot(t => Tail(t) - Significance, DegreesOfFreedom, (2.0 * DegreesOfFreedom) + 10, 1e-6, 200);

    public bool IsRejected => PValue < Significance;

    /// <summary>
    /// The test where noisy inputs add a sum of squares E of their own, of which these are <paramref name="draws"/>. T then has mean
    /// μ = k + mean E and variance v = 2k + 4 mean E + var E, and 2μT/v is near χ² with 2μ²/v degrees of freedom (Satterthwaite 1946).
    /// </summary>
    public StructureTest Allowing(double[] draws)
    {
        if (draws.Length < 2)
            return this;
        double mean = DegreesOfFreedom + draws.Mean(), variance = (2.0 * DegreesOfFreedom) + (4 * draws.Mean()) + draws.Variance();
        int freedom = Math.Max(1, (int)Math.Round(2 * mean * mean / variance));
        return new(Statistic * freedom / mean, freedom);
    }

    private double Tail(double statistic) => SpecialFunctions.GammaUpperRegularized(DegreesOfFreedom / 2.0, statistic / 2);
}
