namespace Rto.Numerics.Roots;

internal enum RootStatus
{
    Converged,

    /// <summary>No root was found, and the Jacobian is singular at the best point.</summary>
    Singular,

    /// <summary>No point was found at which every equation has a value.</summary>
    NotANumber,

    NoConvergence,
}

/// <param name="WorstEquation">The first row that is not finite, else the one with the largest scaled residual; −1 at a root.</param>
/// <param name="WorstResidual">That row's residual, in its own units.</param>
internal readonly record struct RootResult(RootStatus Status, int Iterations, int WorstEquation, double WorstResidual);
