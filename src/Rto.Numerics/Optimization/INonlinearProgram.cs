using Rto.Numerics.Sparse;

namespace Rto.Numerics.Optimization;

/// <summary>
/// Minimize f(x) subject to cL ≤ c(x) ≤ cU and xL ≤ x ≤ xU. An absent bound is infinite, and equal bounds fix a variable
/// or make an equality. Bounds may change between solves; patterns may not.
/// Outside its domain it gives NaN or infinity; it does not throw.
/// </summary>
internal interface INonlinearProgram
{
    ReadOnlySpan<double> Lower { get; }

    ReadOnlySpan<double> Upper { get; }

    ReadOnlySpan<double> ConstraintLower { get; }

    ReadOnlySpan<double> ConstraintUpper { get; }

    /// <summary>∂c/∂x, constraints by variables.</summary>
    SparsePattern JacobianPattern { get; }

    /// <summary>The lower triangle (row ≥ column) of the Lagrangian's Hessian.</summary>
    SparsePattern HessianPattern { get; }

    /// <summary>Fills c(x) and returns f(x).</summary>
    double Evaluate(ReadOnlySpan<double> x, Span<double> constraints);

    /// <summary>Fills ∇f, dense, and the entries of ∂c/∂x.</summary>
    void Derivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian);

    /// <summary>Fills the entries of σ ∇²f + Σ λᵢ ∇²cᵢ.</summary>
    void Hessian(ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> values);
}
