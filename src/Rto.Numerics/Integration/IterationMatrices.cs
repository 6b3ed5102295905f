using System.Numerics;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Integration;

/// <summary>The factors of γM/h − J and μM/h − J, into which the Newton matrix of a Radau step splits.</summary>
internal sealed class IterationMatrices
{
    private readonly double[] realValues;
    private readonly Complex[] complexValues;
    private readonly SparsePattern pattern;
    private readonly int entries, differential;

    public IterationMatrices(SparsePattern jacobian, int differential)
    {
        int[] diagonal = CompressedRows.Identity(differential);
        this.differential = differential;
        pattern = jacobian with { RowOf = [.. jacobian.RowOf, .. diagonal], ColumnOf = [.. jacobian.ColumnOf, .. diagonal] };
        LuOrdering? ordering = LinearSolver.OrderingFor(pattern);

        // A pivot of few digits still serves an iteration, whose convergence is tested anyway.
        Real = LuFactors<double>.For(pattern, ordering, cancellation: 0);
        Complex = LuFactors<Complex>.For(pattern, ordering, cancellation: 0);
        (realValues, complexValues, entries) = (new double[pattern.Count], new Complex[pattern.Count], jacobian.Count);
    }

    public LuFactors<double> Real { get; }

    public LuFactors<Complex> Complex { get; }

    /// <summary>Sets J. An infinite slope, as of √x at 0, counts as none: the iteration needs only an approximation.</summary>
    public void Load(ReadOnlySpan<double> jacobian)
    {
        for (int p = 0; p < entries; p++)
            complexValues[p] = realValues[p] = double.IsFinite(jacobian[p]) ? -jacobian[p] : 0;
    }

    /// <summary>
    /// Estimates how far rounding in the algebraic equations, ε Σ |∂gᵢ/∂yⱼ yⱼ|, moves each unknown. The rows get irregular weights
    /// so that their effects do not cancel.
    /// </summary>
    public void RoundingError(ReadOnlySpan<double> y, Span<double> error)
    {
        error.Clear();
        for (int p = 0; p < entries; p++)
        {
            int row = pattern.RowOf[p];
            if (row >= differential)
                error[row] += Math.Abs(realValues[p] * y[pattern.ColumnOf[p]]) * 4e-16 * (1 + row * 0.6180339887498949 % 1);
        }

        Real.Solve(error);
    }

    public bool Factor(double realShift, Complex complexShift)
    {
        realValues.AsSpan(entries).Fill(realShift);
        complexValues.AsSpan(entries).Fill(complexShift);
        return Real.Factor(realValues) && Complex.Factor(complexValues);
    }
}
