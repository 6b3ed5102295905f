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
    public void Add(int row, double value)
    {
        if (value == 0)
            return;
        if (entries == rows.Length)
        {
            Array.Resize(ref rows, 2 * entries);
            Array.Resize(ref values, 2 * entries);
        }
        rows[entries] = row;
        values[entries++] = value;
    }

    /// <param name="pivot">The pivot's row.</param>
    /// <param name="inverse">The diagonal entry of D⁻¹.</param>
    /// <param name="coupling">In the first column of a 2×2 block, the off-diagonal entry of D⁻¹.</param>
    public void EndColumn(int pivot, double inverse, double coupling = 0) => columns[count++] = new(pivot, entries, inverse, coupling);

    /// <summary>x ← L⁻ᵀ D⁻¹ L⁻¹ x.</summary>
    public void Solve(Span<double> x)
    {
        int[] rowOf = rows;
        double[] valueOf = values;
        int k = 0;
        foreach (ref readonly Column column in columns.AsSpan())
        {
            double known = x[column.Pivot];
            for (; k < column.End; k++)
                x[rowOf[k]] -= valueOf[k] * known;
        }
        for (int c = 0; c < columns.Length; c++)
        {
            ref readonly Column column = ref columns[c];
            double first = x[column.Pivot];
            x[column.Pivot] = first * column.Inverse;
            if (column.Coupling == 0)
                continue;
            ref readonly Column partner = ref columns[++c];
            double second = x[partner.Pivot];
            x[column.Pivot] += second * column.Coupling;
            x[partner.Pivot] = first * column.Coupling + second * partner.Inverse;
        }
        for (int c = columns.Length - 1; c >= 0; c--)
        {
            double sum = 0;
            for (int start = c == 0 ? 0 : columns[c - 1].End; k > start; k--)
                sum += valueOf[k - 1] * x[rowOf[k - 1]];
            x[columns[c].Pivot] -= sum;
        }
    }

    private readonly record struct Column(int Pivot, int End, double Inverse, double Coupling);
}
