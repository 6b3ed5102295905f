using Rto.Numerics.Sparse;

namespace Rto.Numerics.Integration;

/// <summary>x' = f(x, p), with no algebraic unknown and no time in it.</summary>
internal interface IOdeSystem
{
    /// <summary>∂f/∂(x, p): a row for each state, and a column for each state and then for each parameter.</summary>
    CompressedRows Pattern { get; }

    int Columns { get; }

    void Evaluate(ReadOnlySpan<double> x, Span<double> rates);

    /// <summary>Fills f, and its slopes in the order of <see cref="Pattern"/>.</summary>
    void Linearize(ReadOnlySpan<double> x, Span<double> rates, Span<double> slopes);
}
