namespace Rto.Numerics.Sparse;

/// <summary>
/// Pairs as many rows as possible with columns in which they have an entry. Augmenting paths are found depth first, in
/// phases that visit each column once (Pothen and Fan 1990), with the scan direction alternating (Duff, Kaya and Uçar 2011).
/// </summary>
internal static class Matching
{
    /// <summary>A maximum matching, with −1 for an unmatched row. It starts from the diagonal.</summary>
    public static int[] ColumnOfRow(SparsePattern pattern) => ColumnOfRow(CompressedRows.Of(pattern), pattern.Columns);

    public static int[] ColumnOfRow(CompressedRows rows, int columns)
    {
        var search = new Search(rows, columns);
        bool grew = true;
        for (int phase = 1; grew; phase++)
        {
            grew = false;
            for (int row = 0; row < rows.Rows; row++)
                grew |= search.ColumnOf[row] < 0 && search.Augment(row, phase);
        }

        return search.ColumnOf;
    }

    private sealed class Search
    {
        private readonly int[] start, column, rowOf, visitedIn, lookahead, scanned, path;

        public Search(CompressedRows rows, int columns)
        {
            (start, column) = (rows.Start, rows.Column);
            (ColumnOf, scanned, path) = (new int[rows.Rows], new int[rows.Rows], new int[rows.Rows]);
            (rowOf, visitedIn) = (new int[columns], new int[columns]);
            lookahead = start[..^1];
            Array.Fill(ColumnOf, -1);
            Array.Fill(rowOf, -1);
            for (int row = 0; row < rows.Rows; row++)
            {
                if (column.AsSpan(start[row]..start[row + 1]).Contains(row))
                    ColumnOf[row] = rowOf[row] = row;
            }
        }

        public int[] ColumnOf { get; }

        public bool Augment(int root, int phase)
        {
            path[0] = root;
            scanned[root] = 0;
            for (int depth = 0; depth >= 0;)
            {
                int row = path[depth];
                for (; lookahead[row] < start[row + 1]; lookahead[row]++)
                {
                    int free = column[lookahead[row]];
                    if (rowOf[free] >= 0)
                        continue;
                    for (; depth >= 0; depth--)
                    {
                        rowOf[free] = path[depth];
                        (ColumnOf[path[depth]], free) = (free, ColumnOf[path[depth]]);
                    }

                    return true;
                }

                if (scanned[row] == start[row + 1] - start[row])
                {
                    depth--;
                    continue;
                }

                int offset = scanned[row]++;
                int next = column[phase % 2 == 1 ? start[row] + offset : start[row + 1] - 1 - offset];
                if (visitedIn[next] == phase)
                    continue;
                visitedIn[next] = phase;
                path[++depth] = rowOf[next];
                scanned[rowOf[next]] = 0;
            }

            return false;
        }
    }
}
