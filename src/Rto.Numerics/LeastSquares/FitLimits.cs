namespace Rto.Numerics.LeastSquares;

/// <summary>
/// A fit ends when a step promises less than the share <paramref name="Gain"/> of the sum of squares, or after so many steps.
/// </summary>
internal sealed record FitLimits(double Gain, int Iterations)
{
    /// <summary>For residuals that are exact to rounding.</summary>
    public static FitLimits Exact { get; } = new(1e-20, 1000);
}
