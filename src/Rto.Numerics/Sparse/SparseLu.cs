using System.Numerics;

namespace Rto.Numerics.Sparse;

/// <summary>
/// Left-looking LU of each diagonal block, in time proportional to the arithmetic (Gilbert and Peierls 1988), with threshold
/// pivoting that prefers the diagonal. Entries below the blocks are used as they are, and cause no fill.
/// Rows keep their numbers from the ordering throughout; a "step" is the index of a column and of its pivot.
/// </summary>
internal sealed class SparseLu<T> : LuFactors<T>
    where T : struct, INumberBase<T>
{
    /// <summary>The diagonal stays the pivot while it is at least this fraction of the best candidate.</summary>
    private const double Threshold = 0.1;

    private readonly LuOrdering ordering;
    private readonly T[] matrix, inversePivot, work;
    private readonly Columns lower, upper;
    private readonly int[] columnOf, belowBlock, reachedIn, reach, path, nextEdge;

    // Inverse permutations. Before step k is taken, they hold for k and beyond the row that each column would prefer.
    private readonly int[] rowOfStep, stepOfRow;

    public SparseLu(LuOrdering ordering, double cancellation)
        : base(ordering.RowAt.Length, cancellation)
    {
        int n = ordering.RowAt.Length, count = ordering.Row.Length;
        this.ordering = ordering;
        (matrix, inversePivot, work) = (new T[count], new T[n], new T[n]);
        (lower, upper) = (new Columns(n, count), new Columns(n, count));
        (columnOf, belowBlock, rowOfStep, stepOfRow) = (new int[count], new int[n], new int[n], new int[n]);
        (reachedIn, reach, path, nextEdge) = (new int[n], new int[n], new int[n], new int[n]);
        for (int k = 0, block = 0; k < n; k++)
        {
            if (k == ordering.BlockStart[block])
                block++;
            belowBlock[k] = ordering.ColumnStart[k];
            for (int p = ordering.ColumnStart[k]; p < ordering.ColumnStart[k + 1]; p++)
            {
                columnOf[p] = k;
                if (ordering.Row[p] < ordering.BlockStart[block])
                    belowBlock[k]++;
            }
        }
    }

    /// <summary>The number of entries in L and U, the diagonal included.</summary>
    public int Entries => lower.Count + upper.Count + work.Length;

    public override bool Factor(ReadOnlySpan<T> values)
    {
        int[] placeOf = ordering.PlaceOf;
        Array.Clear(matrix);
        for (int entry = 0; entry < placeOf.Length; entry++)
            matrix[placeOf[entry]] += values[entry];
        if (!ordering.FullRank || !Equilibrate(ordering.Row, columnOf, matrix))
            return false;

        lower.Count = upper.Count = 0;
        for (int k = 0; k < work.Length; k++)
            (rowOfStep[k], stepOfRow[k], reachedIn[k], work[k]) = (k, k, -1, T.Zero);
        for (int k = 0; k < work.Length; k++)
        {
            ReadOnlySpan<int> rows = Reach(k);
            Eliminate(k, rows);
            if (!Pivot(k, rows))
                return false;
        }

        return true;
    }

    public override void Solve(Span<T> rhs)
    {
        T[] b = work, lowerValue = lower.Value, upperValue = upper.Value;
        int[] rowAt = ordering.RowAt, columnAt = ordering.ColumnAt, blockStart = ordering.BlockStart, row = ordering.Row;
        int[] columnStart = ordering.ColumnStart, lowerStart = lower.Start, lowerRow = lower.Row;
        int[] upperStart = upper.Start, upperRow = upper.Row;
        for (int i = 0; i < b.Length; i++)
            b[i] = rhs[rowAt[i]];
        for (int block = 1; block < blockStart.Length; block++)
        {
            int first = blockStart[block - 1], last = blockStart[block] - 1;
            for (int k = first; k < last; k++)
            {
                T value = b[rowOfStep[k]];
                for (int p = lowerStart[k], end = lowerStart[k + 1]; p < end; p++)
                    b[lowerRow[p]] -= lowerValue[p] * value;
            }

            for (int k = last; k >= first; k--)
            {
                T value = rhs[columnAt[k]] = b[rowOfStep[k]] * inversePivot[k];
                for (int p = upperStart[k], end = upperStart[k + 1]; p < end; p++)
                    b[upperRow[p]] -= upperValue[p] * value;
                for (int p = belowBlock[k], end = columnStart[k + 1]; p < end; p++)
                    b[row[p]] -= matrix[p] * value;
            }
        }
    }

    /// <summary>The rows in which L⁻¹ A(:, k) has entries, each before those that it updates.</summary>
    private ReadOnlySpan<int> Reach(int k)
    {
        int top = reach.Length;
        for (int p = ordering.ColumnStart[k]; p < belowBlock[k]; p++)
        {
            path[0] = ordering.Row[p];
            for (int depth = reachedIn[path[0]] == k ? -1 : 0; depth >= 0;)
            {
                int row = path[depth], step = stepOfRow[row];
                int edge = reachedIn[row] == k ? nextEdge[depth] : lower.Start[Math.Min(step, k)];
                int end = step < k ? lower.Start[step + 1] : 0;
                reachedIn[row] = k;
                while (edge < end && reachedIn[lower.Row[edge]] == k)
                    edge++;
                if (edge < end)
                {
                    nextEdge[depth] = edge + 1;
                    path[++depth] = lower.Row[edge];
                }
                else
                {
                    reach[--top] = row;
                    depth--;
                }
            }
        }

        return reach.AsSpan(top);
    }

    /// <summary>Forms column k of U, and leaves the candidates for its pivot in the work vector.</summary>
    private void Eliminate(int k, ReadOnlySpan<int> rows)
    {
        for (int p = ordering.ColumnStart[k]; p < belowBlock[k]; p++)
            work[ordering.Row[p]] = matrix[p];
        foreach (int row in rows)
        {
            int step = stepOfRow[row];
            T value = work[row];
            if (step >= k || value == T.Zero)
                continue;
            work[row] = T.Zero;
            upper.Add(row, value);
            for (int p = lower.Start[step], end = lower.Start[step + 1]; p < end; p++)
                work[lower.Row[p]] -= lower.Value[p] * value;
        }

        upper.Start[k + 1] = upper.Count;
    }

    private bool Pivot(int k, ReadOnlySpan<int> rows)
    {
        int preferred = rowOfStep[k], best = preferred;
        double largest = 0;
        foreach (int row in rows)
        {
            double candidate = Magnitude(work[row]) * RowWeight[row];
            if (candidate > largest)
                (best, largest) = (row, candidate);
        }

        if (Magnitude(work[preferred]) * RowWeight[preferred] >= Threshold * largest)
            best = preferred;
        double pivot = Magnitude(work[best]);
        if (!double.IsNormal(pivot) || (Cancellation > 0 && largest < 1e-6 && pivot <= Cancellation * TermsOf(best, k)))
            return false;

        int robbed = stepOfRow[best];
        (rowOfStep[robbed], stepOfRow[preferred]) = (preferred, robbed);
        (rowOfStep[k], stepOfRow[best]) = (best, k);
        T inverse = inversePivot[k] = T.One / work[best];
        work[best] = T.Zero;
        foreach (int row in rows)
        {
            if (work[row] != T.Zero)
                lower.Add(row, work[row] * inverse);
            work[row] = T.Zero;
        }

        lower.Start[k + 1] = lower.Count;
        return true;
    }

    /// <summary>Σⱼ |L(row, j)| |U(j, k)|. It costs as much as the elimination, so only small pivots are checked.</summary>
    private double TermsOf(int row, int k)
    {
        double terms = 0;
        for (int q = upper.Start[k]; q < upper.Start[k + 1]; q++)
        {
            int step = stepOfRow[upper.Row[q]];
            int p = Array.IndexOf(lower.Row, row, lower.Start[step], lower.Start[step + 1] - lower.Start[step]);
            if (p >= 0)
                terms += Magnitude(lower.Value[p]) * Magnitude(upper.Value[q]);
        }

        return terms;
    }

    /// <summary>A triangular factor without its diagonal, growing by columns.</summary>
    private sealed class Columns(int size, int capacity)
    {
        public readonly int[] Start = new int[size + 1];
        public int[] Row = new int[capacity / 2 + 1];
        public T[] Value = new T[capacity / 2 + 1];
        public int Count;

        public void Add(int row, T value)
        {
            if (Count == Row.Length)
            {
                Array.Resize(ref Row, 2 * Count);
                Array.Resize(ref Value, 2 * Count);
            }

            Row[Count] = row;
            Value[Count++] = value;
        }
    }
}
