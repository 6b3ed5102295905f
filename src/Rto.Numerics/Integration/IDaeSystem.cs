using Rto.Numerics.Sparse;

namespace Rto.Numerics.Integration;

/// <summary>
/// A semi-explicit index-1 system x' = f(t, x, z, p), 0 = g(t, x, z, p), with y = [x; z] and F = [f; g], evaluated at four points at once:
/// one in each lane. The system holds p itself. Outside its domain it gives NaN or infinity; it does not throw.
/// </summary>
internal interface IDaeSystem
{
    /// <summary>The length of x.</summary>
    int Differential { get; }

    /// <summary>∂F/∂y. Its size is the system's.</summary>
    SparsePattern JacobianPattern { get; }

    /// <summary>∂F/∂p, with a column for each parameter whose sensitivity is wanted.</summary>
    SparsePattern ParameterPattern { get; }

    void Evaluate(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> result);

    void Jacobian(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> values);

    void ParameterJacobian(Lanes times, ReadOnlySpan<Lanes> y, Span<Lanes> values);
}
