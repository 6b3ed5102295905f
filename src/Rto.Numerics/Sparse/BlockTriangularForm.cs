namespace Rto.Numerics.Sparse;

/// <summary>
/// A square system split into the smallest blocks that can be solved in turn: the strong components (Tarjan 1972) of the
/// graph in which a row points to the rows matched to its columns. A block uses only its own columns and earlier blocks'.
/// </summary>
/// <param name="ColumnOfRow">A permutation: a maximum matching, with the rows and columns left over paired in order.</param>
/// <param name="LevelOfBlock">The length of the longest chain of blocks before each. Blocks of one level are independent.</param>
/// <param name="FullRank">Whether the matching left nothing over.</param>
internal sealed record BlockTriangularForm(int[] ColumnOfRow, int[] RowOfColumn, int[] BlockOfRow, int[] LevelOfBlock, bool FullRank)
{
    public int Blocks => LevelOfBlock.Length;

    public static BlockTriangularForm Of(SparsePattern pattern) => Of(CompressedRows.Of(pattern));

    public static BlockTriangularForm Of(CompressedRows rows)
    {
        int size = rows.Rows;
        int[] columnOfRow = Matching.ColumnOfRow(rows, size);
        var rowOfColumn = new int[size];
        Array.Fill(rowOfColumn, -1);
        for (int row = 0; row < size; row++)
        {
            if (columnOfRow[row] >= 0)
                rowOfColumn[columnOfRow[row]] = row;
        }

        bool fullRank = true;
        for (int row = 0, spare = 0; row < size; row++)
        {
            if (columnOfRow[row] >= 0)
                continue;
            spare = Array.IndexOf(rowOfColumn, -1, spare);
            (columnOfRow[row], rowOfColumn[spare], fullRank) = (spare, row, false);
        }

        int[] blockOfRow = StrongComponents(rows, rowOfColumn, out int blocks);
        var level = new int[blocks];
        foreach (int row in CompressedRows.SortedBy(blockOfRow, blocks, CompressedRows.Identity(size)))
        {
            for (int p = rows.Start[row]; p < rows.Start[row + 1]; p++)
            {
                int used = blockOfRow[rowOfColumn[rows.Column[p]]];
                if (used != blockOfRow[row])
                    level[blockOfRow[row]] = Math.Max(level[blockOfRow[row]], level[used] + 1);
            }
        }

        return new(columnOfRow, rowOfColumn, blockOfRow, level, fullRank);
    }

    private static int[] StrongComponents(CompressedRows rows, int[] rowOfColumn, out int blocks)
    {
        int size = rows.Rows, visits = 0, waitingCount = 0;
        int[] blockOf = new int[size], visit = new int[size], lowest = new int[size], path = new int[size], waiting = new int[size];
        int[] next = rows.Start[..^1];
        Array.Fill(blockOf, -1);
        blocks = 0;
        for (int root = 0; root < size; root++)
        {
            path[0] = root;
            for (int depth = visit[root] == 0 ? 0 : -1; depth >= 0;)
            {
                int row = path[depth];
                if (visit[row] == 0)
                {
                    visit[row] = lowest[row] = ++visits;
                    waiting[waitingCount++] = row;
                }

                if (next[row] < rows.Start[row + 1])
                {
                    int used = rowOfColumn[rows.Column[next[row]]];
                    if (visit[used] == 0)
                    {
                        // The same edge is read again on the way back, which passes the lowest visit up.
                        path[++depth] = used;
                        continue;
                    }

                    if (blockOf[used] < 0)
                        lowest[row] = Math.Min(lowest[row], lowest[used]);
                    next[row]++;
                    continue;
                }

                depth--;
                if (lowest[row] != visit[row])
                    continue;
                while (blockOf[row] < 0)
                    blockOf[waiting[--waitingCount]] = blocks;
                blocks++;
            }
        }

        return blockOf;
    }
}
