using System.Runtime.CompilerServices;

namespace Rto.Numerics.Optimization.Ldl;

/// <summary>How many eigenvalues of a symmetric matrix are positive, negative and zero.</summary>
internal readonly record struct Inertia(int Positive, int Negative, int Zero);

/// <summary>The columns of L and the blocks of D⁻¹, in the order in which the pivots were taken.</summary>
internal sealed class LdlFactors(int size)
{
    private readonly Column[] columns = new Column[size];
    private int[] rows = new int[4 * size + 1];
    private double[] values = new double[4 * size + 1];
    private int count;
    private int entries;

    public int Entries => entries;

    public void Clear() => count = entries = 0;

    /// <summary>Adds an entry of L to the column that the next <see cref="EndColumn"/> closes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, double value)
    {
        if (value == 0)
            return;
        if (entries == rows.Length)
            Grow();
        rows[entries] = row;
        values[entries++] = value;
    }

    /// <param name="pivot">The pivot's row.</param>
    /// <param name="inverse">The diagonal entry of D⁻¹.</param>
    /// <param name="coupling">In the first column of a 2×2 block, the off-diagonal entry of D⁻¹.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndColumn(int pivot, double inverse, double coupling = 0) => columns[count++] = new(pivot, entries, inverse, coupling);

    /// <summary>x ← L⁻ᵀ D⁻¹ L⁻¹ x.</summary>
    public void Solve(Span<double> x)
    {
        var (rowOf, valueOf, all) = (rows, values, columns);
        int k = 0;
        double earlier = 0;
        for (int c = 0; c < all.Length; c++)
        {
            ref readonly Column column = ref all[c];
            double known = x[column.Pivot];
            for (int end = column.End; k < end; k++)
                x[rowOf[k]] -= valueOf[k] * known;
            x[column.Pivot] = known * column.Inverse;
            if (c > 0 && all[c - 1].Coupling is var coupling and not 0)
            {
                x[all[c - 1].Pivot] += known * coupling;
                x[column.Pivot] += earlier * coupling;
            }
            earlier = known;
        }
        for (int c = all.Length - 1; c >= 0; c--)
        {
            double sum = 0;
            for (int start = c == 0 ? 0 : all[c - 1].End; k > start; k--)
                sum += valueOf[k - 1] * x[rowOf[k - 1]];
            x[all[c].Pivot] -= sum;
        }
    }

    private void Grow()
    {
        Array.Resize(ref rows, 2 * entries);
        Array.Resize(ref values, 2 * entries);
    }

    private readonly record struct Column(int Pivot, int End, double Inverse, double Coupling);
}
