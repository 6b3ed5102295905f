using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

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

    private double Tail(double statistic) => SpecialFunctions.GammaUpperRegularized(DegreesOfFreedom / 2.0, statistic / 2);
}
