namespace Rto.Numerics.Sparse;

/// <summary>Some rows and columns of a matrix, in order.</summary>
internal sealed record MatrixPart(int[] Rows, int[] Columns);

/// <summary>
/// The parts of a system with more rows than columns and with fewer (Dulmage and Mendelsohn 1958). Each is what alternating paths
/// reach from the rows, or the columns, that a maximum matching leaves over. Neither depends on which matching that is.
/// </summary>
internal sealed record DulmageMendelsohn(MatrixPart Over, MatrixPart Under)
{
    public bool IsSquare => Over.Rows.Length == 0 && Under.Columns.Length == 0;

    public static DulmageMendelsohn Of(SparsePattern pattern)
    {
        var rows = CompressedRows.Of(pattern);
        int[] columnOfRow = Matching.ColumnOfRow(rows, pattern.Columns);
        if (pattern.Rows == pattern.Columns && !columnOfRow.Contains(-1))
            return new(new([], []), new([], []));
        var rowOfColumn = new int[pattern.Columns];
        Array.Fill(rowOfColumn, -1);
        for (int row = 0; row < columnOfRow.Length; row++)
        {
            if (columnOfRow[row] >= 0)
                rowOfColumn[columnOfRow[row]] = row;
        }

        MatrixPart under = Reached(CompressedRows.Of(new(pattern.Columns, pattern.Rows, pattern.ColumnOf, pattern.RowOf)), rowOfColumn, columnOfRow);
        return new(Reached(rows, columnOfRow, rowOfColumn), new(under.Columns, under.Rows));
    }

    private static MatrixPart Reached(CompressedRows rows, int[] columnOfRow, int[] rowOfColumn)
    {
        List<int> reached = [.. Enumerable.Range(0, rows.Rows).Where(row => columnOfRow[row] < 0)];
        HashSet<int> columns = [];
        for (int k = 0; k < reached.Count; k++)
        {
            foreach (int column in rows.Column.AsSpan(rows.Start[reached[k]]..rows.Start[reached[k] + 1]))
            {
                if (columns.Add(column))
                    reached.Add(rowOfColumn[column]);
            }
        }

        return new([.. reached.Order()], [.. columns.Order()]);
    }
}
