using System.Numerics;
using System.Runtime.CompilerServices;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Dense;

/// <summary>Gaussian elimination with scaled partial pivoting, in a row-major array whose diagonal holds 1 / pivot.</summary>
internal sealed class DenseLu<T>(SparsePattern pattern, double cancellation) : LuFactors<T>(pattern.Rows, cancellation)
    where T : struct, INumberBase<T>
{
    private readonly T[] factors = new T[pattern.Rows * pattern.Rows];
    private readonly int[] swappedWith = new int[pattern.Rows];

    public override bool Factor(ReadOnlySpan<T> values)
    {
        int[] rowOf = pattern.RowOf, columnOf = pattern.ColumnOf;
        if (!Equilibrate(rowOf, columnOf, values))
            return false;

        int n = swappedWith.Length;
        Span<T> a = factors;
        Span<double> weight = RowWeight;
        a.Clear();
        for (int p = 0; p < rowOf.Length; p++)
            a[rowOf[p] * n + columnOf[p]] += values[p];

        for (int k = 0; k < n; k++)
        {
            int best = k;
            double largest = 0;
            for (int i = k; i < n; i++)
            {
                double candidate = Magnitude(a[i * n + k]) * weight[i];
                if (candidate > largest)
                    (best, largest) = (i, candidate);
            }

            swappedWith[k] = best;
            Span<T> pivotRow = a.Slice(k * n, n);
            if (best != k)
            {
                weight[best] = weight[k];
                Span<T> other = a.Slice(best * n, n);
                for (int j = 0; j < n; j++)
                    (pivotRow[j], other[j]) = (other[j], pivotRow[j]);
            }

            double terms = 0, pivot = Magnitude(pivotRow[k]);
            for (int j = 0; Cancellation > 0 && j < k; j++)
                terms += Magnitude(pivotRow[j]) * Magnitude(a[j * n + k]);
            if (!double.IsNormal(pivot) || pivot <= Cancellation * terms)
                return false;

            T inverse = pivotRow[k] = T.One / pivotRow[k];
            for (int i = k + 1; i < n; i++)
            {
                Span<T> row = a.Slice(i * n, n);
                if (row[k] == T.Zero)
                    continue;
                T multiplier = row[k] *= inverse;
                Subtract(multiplier, pivotRow[(k + 1)..], row[(k + 1)..], Cancellation);
            }
        }

        return true;
    }

    public override void Solve(Span<T> rhs)
    {
        int n = swappedWith.Length;
        for (int i = 0; i < n; i++)
        {
            ReadOnlySpan<T> row = factors.AsSpan(i * n, i);
            T sum = rhs[swappedWith[i]];
            rhs[swappedWith[i]] = rhs[i];
            for (int j = 0; j < row.Length; j++)
                sum -= row[j] * rhs[j];
            rhs[i] = sum;
        }

        for (int i = n - 1; i >= 0; i--)
        {
            ReadOnlySpan<T> row = factors.AsSpan(i * n, n);
            T sum = rhs[i];
            for (int j = n - 1; j > i; j--)
                sum -= row[j] * rhs[j];
            rhs[i] = sum * row[i];
        }
    }

    /// <summary>An entry that cancels becomes zero, or it would return as a multiplier and make a pivot that looks sound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(T multiplier, ReadOnlySpan<T> pivotRow, Span<T> row, double cancellation)
    {
        for (int j = 0; j < row.Length; j++)
        {
            T difference = row[j] - multiplier * pivotRow[j];
            row[j] = cancellation > 0 && Magnitude(difference) < cancellation * Magnitude(row[j]) ? T.Zero : difference;
        }
    }
}
