namespace Rto.Numerics.Optimization;

internal enum NlpStatus
{
    /// <summary>The point is feasible and meets the first-order conditions.</summary>
    Optimal,

    /// <summary>The constraints are violated, and no small move lessens the violation.</summary>
    Infeasible,

    /// <summary>The constraints can be met, and the objective keeps falling as the variables run away.</summary>
    Unbounded,

    IterationLimit,

    /// <summary>The functions or their derivatives are not finite at the start, nor near it.</summary>
    NotANumber,

    /// <summary>No step makes progress, though the point is neither optimal nor shown to be infeasible.</summary>
    Stalled,
}

/// <summary>
/// A point with its multipliers, in the program's own units: ∇f + Jᵀ Multipliers + BoundMultipliers = 0. Both are positive
/// at an active upper bound and negative at an active lower one. At an optimum they are exactly zero where clearly inactive.
/// </summary>
internal sealed record NlpPoint(double[] X, double[] Multipliers, double[] BoundMultipliers);

/// <param name="Status">Why the solver stopped.</param>
/// <param name="Point">The last iterate; when infeasible, the locally least-violating point.</param>
/// <param name="Objective">f at the point.</param>
/// <param name="Constraints">c at the point.</param>
/// <param name="Violation">The largest distance of a constraint or a variable from its range, in its own units.</param>
/// <param name="Iterations">All Newton steps, those of restoration and of a failed warm start included.</param>
internal sealed record NlpResult(
    NlpStatus Status, NlpPoint Point, double Objective, double[] Constraints, double Violation, int Iterations);
