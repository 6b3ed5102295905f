namespace Rto.Numerics.Sparse;

/// <summary>
/// Where a sparse matrix has entries, as (row, column) pairs in any order. Values travel apart, in the same order,
/// and entries that share a place add up. That lets a caller assemble a matrix from blocks without sorting.
/// </summary>
internal sealed record SparsePattern(int Rows, int Columns, int[] RowOf, int[] ColumnOf)
{
    public int Count => RowOf.Length;
}
