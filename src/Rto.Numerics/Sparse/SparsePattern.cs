namespace Rto.Numerics.Sparse;

/// <summary>
/// Where a sparse matrix has entries, as (row, column) pairs in any order. Values travel apart, in the same order,
/// and entries that share a place add up. That lets a caller assemble a matrix from blocks without sorting.
/// </summary>
internal sealed record SparsePattern(int Rows, int Columns, int[] RowOf, int[] ColumnOf)
{
    public int Count => RowOf.Length;

    /// <summary>A x, for the symmetric A of which this is one triangle.</summary>
    public double[] SymmetricTimes(ReadOnlySpan<double> values, ReadOnlySpan<double> x)
    {
        double[] product = new double[Rows];
        for (int k = 0; k < Count; k++)
        {
            (int i, int j) = (RowOf[k], ColumnOf[k]);
            product[i] += values[k] * x[j];
            product[j] += i == j ? 0 : values[k] * x[i];
        }
        return product;
    }
}
