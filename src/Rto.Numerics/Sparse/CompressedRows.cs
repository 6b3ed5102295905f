namespace Rto.Numerics.Sparse;

/// <summary>A pattern by rows, each place once: row i has the columns Column[Start[i]] to Column[Start[i + 1] − 1].</summary>
/// <param name="PlaceOf">For each entry of the original pattern, its index in <paramref name="Column"/>.</param>
internal sealed record CompressedRows(int[] Start, int[] Column, int[] PlaceOf)
{
    public int Rows => Start.Length - 1;

    public static CompressedRows Of(SparsePattern pattern)
    {
        int[] entries = SortedBy(pattern.RowOf, pattern.Rows, SortedBy(pattern.ColumnOf, pattern.Columns, Identity(pattern.Count)));
        var start = new int[pattern.Rows + 1];
        var column = new int[pattern.Count];
        var placeOf = new int[pattern.Count];
        int places = 0, previousRow = -1;
        foreach (int entry in entries)
        {
            int row = pattern.RowOf[entry];
            if (row != previousRow || pattern.ColumnOf[entry] != column[places - 1])
            {
                column[places++] = pattern.ColumnOf[entry];
                start[row + 1]++;
            }

            placeOf[entry] = places - 1;
            previousRow = row;
        }

        for (int row = 0; row < pattern.Rows; row++)
            start[row + 1] += start[row];
        return new(start, column[..places], placeOf);
    }

    /// <summary>A stable counting sort of items by key[item], which lies in [0, keys).</summary>
    public static int[] SortedBy(int[] key, int keys, int[] items)
    {
        var next = new int[keys + 1];
        foreach (int item in items)
            next[key[item] + 1]++;
        for (int k = 0; k < keys; k++)
            next[k + 1] += next[k];
        var sorted = new int[items.Length];
        foreach (int item in items)
            sorted[next[key[item]]++] = item;
        return sorted;
    }

    public static int[] Identity(int length)
    {
        var items = new int[length];
        for (int i = 0; i < length; i++)
            items[i] = i;
        return items;
    }
}
