namespace Rto.Numerics.Sparse;

/// <summary>Element Target loses the product of element Source and the matrix entry at place Factor.</summary>
internal readonly record struct Update(int Target, int Source, int Factor);

/// <summary>
/// Every operation of an LU factorization that pivots on the diagonal, and of a solve with it, worked out from the pattern alone.
/// Each row is divided by its pivot once it is eliminated, so a solve is one scaling and then a list of like updates.
/// </summary>
internal sealed class EliminationPlan
{
    /// <summary>A list longer than this many updates for each entry, and than a million, takes more memory than it is worth.</summary>
    private const long MostUpdates = 30;

    /// <summary>The rows in the order of their elimination.</summary>
    public required int[] RowAt { get; init; }

    /// <summary>The k-th row has the places from PlaceStart[k] to PlaceStart[k + 1] − 1, its pivot first.</summary>
    public required int[] PlaceStart { get; init; }

    /// <summary>The place of each entry of the pattern.</summary>
    public required int[] PlaceOf { get; init; }

    /// <summary>The updates of places that eliminate the k-th row are those from UpdateStart[k] to UpdateStart[k + 1] − 1.</summary>
    public required int[] UpdateStart { get; init; }

    public required Update[] Elimination { get; init; }

    /// <summary>The updates of a right-hand side.</summary>
    public required Update[] Substitution { get; init; }

    /// <summary>Null if the factors would fill too far. The pattern must have its whole diagonal.</summary>
    public static EliminationPlan? For(SparsePattern pattern)
    {
        int size = pattern.Rows;
        var (ordering, rows) = (new LuOrdering(pattern), CompressedRows.Of(pattern));
        int[] blockOf = new int[size], position = new int[size], placeOfColumn = new int[size], placeOf = new int[rows.Column.Length];
        for (int block = 0; block + 1 < ordering.BlockStart.Length; block++)
        {
            for (int k = ordering.BlockStart[block]; k < ordering.BlockStart[block + 1]; k++)
                blockOf[ordering.RowAt[k]] = block;
        }

        int[] rowAt = CompressedRows.SortedBy(blockOf, size, ChainsHalved(rows, blockOf, ordering.RowAt));
        for (int k = 0; k < size; k++)
            (position[rowAt[k]], placeOfColumn[k]) = (k, -1);

        int[] placeStart = new int[size + 1], updateStart = new int[size + 1];
        List<int> columnAt = [];
        List<Update> updates = [];
        PriorityQueue<int, int> pending = new();
        for (int k = 0; k < size; k++)
        {
            Place(k, k);
            for (int p = rows.Start[rowAt[k]]; p < rows.Start[rowAt[k] + 1]; p++)
                placeOf[p] = Place(k, position[rows.Column[p]]);
            while (pending.TryDequeue(out int earlier, out _))
            {
                for (int q = placeStart[earlier]; q < placeStart[earlier + 1]; q++)
                {
                    if (columnAt[q] > earlier)
                        updates.Add(new(Place(k, columnAt[q]), placeOfColumn[earlier], q));
                }
            }

            (placeStart[k + 1], updateStart[k + 1]) = (columnAt.Count, updates.Count);
            if (updates.Count > Math.Max(1_000_000, MostUpdates * pattern.Count))
                return null;
        }

        return new()
        {
            RowAt = rowAt,
            PlaceStart = placeStart,
            PlaceOf = Array.ConvertAll(rows.PlaceOf, p => placeOf[p]),
            UpdateStart = updateStart,
            Elimination = [.. updates],
            Substitution = Interleaved(Substitutions(ordering.BlockStart, rowAt, placeStart, columnAt), size),
        };

        // An entry below the diagonal blocks is used as it is, and causes no fill.
        int Place(int row, int column)
        {
            if (placeOfColumn[column] >= placeStart[row])
                return placeOfColumn[column];
            if (column < row && blockOf[rowAt[column]] == blockOf[rowAt[row]])
                pending.Enqueue(column, column);
            columnAt.Add(column);
            return placeOfColumn[column] = columnAt.Count - 1;
        }
    }

    /// <summary>
    /// Eliminated from one end, a chain is one long wait for the last result. So rows with at most two neighbours in their block go first,
    /// in rounds within which none is next to another: cyclic reduction (Hockney 1965). The other rows keep their order.
    /// </summary>
    private static int[] ChainsHalved(CompressedRows rows, int[] blockOf, int[] order)
    {
        HashSet<int>[] neighbours = Array.ConvertAll(order, _ => new HashSet<int>());
        for (int row = 0; row < order.Length; row++)
        {
            foreach (int other in rows.Column.AsSpan(rows.Start[row]..rows.Start[row + 1]))
            {
                if (other != row && blockOf[other] == blockOf[row] && neighbours[row].Add(other))
                    neighbours[other].Add(row);
            }
        }

        const int Gone = int.MaxValue;
        List<int> sorted = new(order.Length), candidates = [.. order];
        int[] waitsOut = new int[order.Length];
        for (int round = 1; candidates.Count > 0; round++)
        {
            List<int> touched = [];
            for (int most = 1; most <= 2; most++)
            {
                foreach (int row in candidates)
                {
                    if (waitsOut[row] >= round || neighbours[row].Count > most)
                        continue;
                    sorted.Add(row);
                    waitsOut[row] = Gone;
                    foreach (int other in neighbours[row])
                    {
                        neighbours[other].UnionWith(neighbours[row]);
                        neighbours[other].Remove(other);
                        neighbours[other].Remove(row);
                        waitsOut[other] = round;
                        touched.Add(other);
                    }
                }
            }

            candidates = touched;
        }

        return [.. sorted, .. Array.FindAll(order, row => waitsOut[row] != Gone)];
    }

    private static List<Update> Substitutions(int[] blockStart, int[] rowAt, int[] placeStart, List<int> columnAt)
    {
        List<Update> updates = new(columnAt.Count);
        for (int block = 1; block < blockStart.Length; block++)
        {
            for (int k = blockStart[block - 1]; k < blockStart[block]; k++)
                Add(k, forwards: true);
            for (int k = blockStart[block] - 1; k >= blockStart[block - 1]; k--)
                Add(k, forwards: false);
        }

        return updates;

        void Add(int k, bool forwards)
        {
            for (int q = placeStart[k] + 1; q < placeStart[k + 1]; q++)
            {
                if (columnAt[q] < k == forwards)
                    updates.Add(new(rowAt[k], rowAt[columnAt[q]], q));
            }
        }
    }

    /// <summary>Moves each update as early as it can go, so that the processor has independent ones to overlap.</summary>
    private static Update[] Interleaved(List<Update> updates, int size)
    {
        int[] written = new int[size], read = new int[size], turn = new int[updates.Count];
        for (int u = 0; u < turn.Length; u++)
        {
            (int target, int source, _) = updates[u];
            turn[u] = written[target] = 1 + Math.Max(written[source], Math.Max(written[target], read[target] - 1));
            read[source] = Math.Max(read[source], turn[u]);
        }

        return Array.ConvertAll(CompressedRows.SortedBy(turn, turn.Length + 1, CompressedRows.Identity(turn.Length)), u => updates[u]);
    }
}
