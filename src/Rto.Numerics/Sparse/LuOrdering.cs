using CSparse;
using CSparse.Double;
using CSparse.Ordering;

namespace Rto.Numerics.Sparse;

/// <summary>
/// All that a sparse LU can know from the pattern alone: the matrix permuted to block lower triangular form with a full
/// diagonal, each block in minimum degree order (Amestoy, Davis and Duff 1996), and stored by columns.
/// </summary>
internal sealed class LuOrdering
{
    /// <summary>Blocks up to this size cannot fill enough to repay an ordering.</summary>
    private const int SmallBlock = 12;

    public LuOrdering(SparsePattern pattern)
    {
        int size = pattern.Rows;
        var rows = CompressedRows.Of(pattern);
        var form = BlockTriangularForm.Of(rows);
        FullRank = form.FullRank;
        BlockStart = new int[form.Blocks + 1];
        foreach (int block in form.BlockOfRow)
            BlockStart[block + 1]++;
        int largest = 0;
        for (int block = 0; block < form.Blocks; block++)
        {
            largest = Math.Max(largest, BlockStart[block + 1]);
            BlockStart[block + 1] += BlockStart[block];
        }

        int[] order = FullRank && largest > SmallBlock ? MinimumDegree(rows, form) : CompressedRows.Identity(size);
        RowAt = CompressedRows.SortedBy(form.BlockOfRow, form.Blocks, order);
        ColumnAt = new int[size];
        var position = new int[size];
        for (int k = 0; k < size; k++)
            (position[RowAt[k]], ColumnAt[k]) = (k, form.ColumnOfRow[RowAt[k]]);

        int[] newRow = new int[pattern.Count], newColumn = new int[pattern.Count];
        for (int entry = 0; entry < pattern.Count; entry++)
            (newRow[entry], newColumn[entry]) = (position[pattern.RowOf[entry]], position[form.RowOfColumn[pattern.ColumnOf[entry]]]);
        (ColumnStart, Row, PlaceOf) = CompressedRows.Of(new SparsePattern(size, size, newColumn, newRow));
    }

    public bool FullRank { get; }

    /// <summary>The original row at each position.</summary>
    public int[] RowAt { get; }

    /// <summary>The original column at each position.</summary>
    public int[] ColumnAt { get; }

    public int[] BlockStart { get; }

    public int[] ColumnStart { get; }

    /// <summary>The permuted rows of each column, ascending, so that those of its own block come first.</summary>
    public int[] Row { get; }

    /// <summary>For each entry of the pattern, its index in <see cref="Row"/>.</summary>
    public int[] PlaceOf { get; }

    private static int[] MinimumDegree(CompressedRows rows, BlockTriangularForm form)
    {
        int size = rows.Rows, count = 0;
        int[] start = new int[size + 1], neighbour = new int[rows.Column.Length];
        for (int row = 0; row < size; row++)
        {
            for (int p = rows.Start[row]; p < rows.Start[row + 1]; p++)
            {
                int used = form.RowOfColumn[rows.Column[p]];
                if (form.BlockOfRow[used] == form.BlockOfRow[row])
                    neighbour[count++] = used;
            }

            start[row + 1] = count;
        }

        var graph = new SparseMatrix(size, size, new double[count], neighbour[..count], start);
        return AMD.Generate(graph, ColumnOrdering.MinimumDegreeAtPlusA)[..size];
    }
}
