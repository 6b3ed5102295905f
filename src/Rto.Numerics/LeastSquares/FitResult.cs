namespace Rto.Numerics.LeastSquares;

internal enum FitStatus
{
    Converged,
    IterationLimit,

    /// <summary>The model has no solution at the start, or none along the way down from the point returned.</summary>
    ModelFailed,
}

/// <param name="StandardErrors">Infinite for a parameter that the data cannot determine, and 0 for one with equal bounds.</param>
/// <param name="Covariance">(JᵀJ)⁻¹ by rows. Below full rank, the pseudo-inverse taken in relative parameters.</param>
/// <param name="Rank">The number of combinations of the parameters that the data determine.</param>
/// <param name="Iterations">The number of steps tried.</param>
internal sealed record FitResult(
    FitStatus Status, double[] Parameters, double[] StandardErrors, double[] Covariance, double SumOfSquares, int Rank, int Iterations);
