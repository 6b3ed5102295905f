using System.Numerics;
using System.Runtime.CompilerServices;
using Rto.Numerics.Dense;

namespace Rto.Numerics.Sparse;

/// <summary>P A Q = L U for a real or complex matrix of a fixed pattern. Pivots are chosen afresh by each factorization.</summary>
/// <param name="cancellation">A pivot counts as zero when it is at most this fraction of the terms that it was summed from.</param>
internal abstract class LuFactors<T>(int size, double cancellation)
    where T : struct, INumberBase<T>
{
    private readonly double[] columnLargest = new double[size];

    /// <summary>What each row would be multiplied by to equilibrate the matrix. Only the choice of pivots uses it.</summary>
    protected double[] RowWeight { get; } = new double[size];

    protected double Cancellation => cancellation;

    /// <summary>Dense factors if there is no ordering.</summary>
    public static LuFactors<T> For(SparsePattern pattern, LuOrdering? ordering, double cancellation) =>
        ordering is null ? new DenseLu<T>(pattern, cancellation) : new SparseLu<T>(ordering, cancellation);

    /// <summary>False if the matrix is singular or not finite.</summary>
    public abstract bool Factor(ReadOnlySpan<T> values);

    public abstract void Solve(Span<T> rhs);

    /// <summary>|re| + |im|, which ranks pivots as well as the modulus and needs no square root.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static double Magnitude(T value)
    {
        if (typeof(T) == typeof(double))
            return Math.Abs(Unsafe.BitCast<T, double>(value));
        var complex = Unsafe.BitCast<T, Complex>(value);
        return Math.Abs(complex.Real) + Math.Abs(complex.Imaginary);
    }

    /// <summary>
    /// Scales rows, then columns, then rows again. Rows go by their sums, which keeps a dense row from being an early pivot.
    /// False if a row is zero or not finite.
    /// </summary>
    protected bool Equilibrate(ReadOnlySpan<int> rowOf, ReadOnlySpan<int> columnOf, ReadOnlySpan<T> values)
    {
        Span<double> weight = RowWeight, largest = columnLargest;
        weight.Clear();
        for (int p = 0; p < rowOf.Length; p++)
            weight[rowOf[p]] += Magnitude(values[p]);
        if (!Invert(weight))
            return false;

        largest.Fill(1e-300);
        for (int p = 0; p < rowOf.Length; p++)
            largest[columnOf[p]] = double.MaxNative(largest[columnOf[p]], Magnitude(values[p]) * weight[rowOf[p]]);
        weight.Clear();
        for (int p = 0; p < rowOf.Length; p++)
            weight[rowOf[p]] += Magnitude(values[p]) / largest[columnOf[p]];
        return Invert(weight);
    }

    private static bool Invert(Span<double> sums)
    {
        foreach (ref double sum in sums)
        {
            if (!double.IsNormal(sum))
                return false;
            sum = 1 / sum;
        }

        return true;
    }
}
