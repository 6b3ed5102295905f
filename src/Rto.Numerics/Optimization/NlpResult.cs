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
internal sealed record NlpPoint(double[] X, double[] Multipliers, double[] BoundMultipliers)
{
    /// <summary>A copy of x, with all multipliers zero.</summary>
    public static NlpPoint At(ReadOnlySpan<double> x, int rows) => new([.. x], new double[rows], new double[x.Length]);

    public void RequireFits(INonlinearProgram program)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(X.Length, program.Lower.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(BoundMultipliers.Length, program.Lower.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(Multipliers.Length, program.ConstraintLower.Length);
    }
}

/// <param name="Status">Why the solver stopped.</param>
/// <param name="Point">The last iterate; when infeasible, the locally least-violating point.</param>
/// <param name="Objective">f at the point.</param>
/// <param name="Constraints">c at the point.</param>
/// <param name="Violation">The largest distance of a constraint or a variable from its range, in its own units.</param>
/// <param name="Iterations">All Newton steps, those of restoration and of a failed warm start included.</param>
internal sealed record NlpResult(
    NlpStatus Status, NlpPoint Point, double Objective, double[] Constraints, double Violation, int Iterations)
{
    public static NlpResult Of(INonlinearProgram program, NlpStatus status, NlpPoint final, int iterations)
    {
        double[] constraints = new double[program.ConstraintLower.Length];
        return Of(program, status, final, iterations, program.Evaluate(final.X, constraints), constraints);
    }

    /// <summary>For a caller that has f and c at the point.</summary>
    public static NlpResult Of(INonlinearProgram program, NlpStatus status, NlpPoint final, int iterations, double objective, double[] constraints)
    {
        double violation = Math.Max(
            Excess(constraints, program.ConstraintLower, program.ConstraintUpper), Excess(final.X, program.Lower, program.Upper));
        return new NlpResult(status, final, objective, constraints, violation, iterations);
    }

    private static double Excess(double[] values, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        double largest = 0;
        for (int k = 0; k < values.Length; k++)
        {
            if (!(values[k] > lower[k] && values[k] < upper[k]) && (double.IsFinite(lower[k]) || double.IsFinite(upper[k])))
                largest = Math.Max(largest, Math.Max(lower[k] - values[k], values[k] - upper[k]));
        }
        return largest;
    }
}
