namespace Rto.Numerics.Sparse;

/// <summary>Solves A x = b for square matrices of one pattern, by dense LU when they are small and sparse LU otherwise.</summary>
internal sealed class LinearSolver(SparsePattern pattern)
{
    /// <summary>A pivot that cancelled to this fraction of its terms is rounding error, and the matrix singular.</summary>
    private const double Cancellation = 1e-14;

    private const int LargestDense = 16;

    private LuFactors<double>? factors;

    /// <summary>The ordering for a sparse factorization, or null where a dense one is faster.</summary>
    public static LuOrdering? OrderingFor(SparsePattern pattern) => pattern.Rows > LargestDense ? new LuOrdering(pattern) : null;

    /// <summary>False if the matrix is singular or not finite. The first call analyses the pattern.</summary>
    public bool Factor(ReadOnlySpan<double> values) =>
        (factors ??= LuFactors<double>.For(pattern, OrderingFor(pattern), Cancellation)).Factor(values);

    /// <summary>Overwrites b with x. The last factorization must have succeeded.</summary>
    public void Solve(Span<double> rhs) => (factors ?? throw new InvalidOperationException("Nothing has been factored.")).Solve(rhs);
}
