using Rto.Numerics.Sparse;

namespace Rto.Numerics.Roots;

/// <summary>A square system f(x) = 0. Outside its domain it gives NaN or infinity; it does not throw.</summary>
internal interface INonlinearSystem
{
    /// <summary>∂f/∂x. Its size is the system's.</summary>
    SparsePattern JacobianPattern { get; }

    /// <summary>The first so many equations are the time derivatives of the first so many unknowns.</summary>
    int Differential { get; }

    void Residuals(ReadOnlySpan<double> x, Span<double> residuals);

    void Jacobian(ReadOnlySpan<double> x, Span<double> values);
}
