using CSparse;
using CSparse.Double;
using CSparse.Ordering;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Optimization.Ldl;

/// <summary>An index into the caller's values, and that value's place in its front if no row is delayed.</summary>
internal readonly record struct FrontEntry(int Value, int Row, int Column);

/// <summary>
/// All that a multifrontal factorization knows from the pattern alone: a fill-reducing order, cut into fronts, children
/// before parents. A front owns a run of consecutive positions in that order; its border is the later ones that they touch.
/// </summary>
/// <remarks>Approximate minimum degree: Amestoy, Davis and Duff (1996). Elimination trees: Liu (1990).</remarks>
internal sealed class AssemblyTree
{
    /// <summary>Subtrees up to this size become one front: it costs less, and gives a zero diagonal partners to pair with.</summary>
    private const int SmallFront = 12;

    /// <param name="pattern">One triangle of a symmetric matrix.</param>
    public AssemblyTree(SparsePattern pattern)
    {
        int size = pattern.Rows;
        int[] order = MinimumDegreeOrder(pattern);
        int[] unsortedParent = Parents(pattern, Inverse(order)), postorder = Postorder(unsortedParent), renamed = Inverse(postorder);
        Order = Array.ConvertAll(postorder, k => order[k]);
        int[] parent = Array.ConvertAll(postorder, k => unsortedParent[k] < 0 ? -1 : renamed[unsortedParent[k]]);

        var (rowOf, columnOf) = LowerTriangle(pattern, Inverse(Order));
        (EntryStart, int[] entries) = Group(size, columnOf);
        int[] entryRows = Array.ConvertAll(entries, e => rowOf[e]);

        var (belowStart, below) = FactorColumns(parent, entryRows);
        FrontStart = CutIntoFronts(parent, belowStart);
        int[] frontOf = new int[size];
        for (int front = 0; front < Fronts; front++)
            frontOf.AsSpan(FrontStart[front]..FrontStart[front + 1]).Fill(front);

        Parent = new int[Fronts];
        BorderStart = new int[Fronts + 1];
        Entries = new FrontEntry[entries.Length];
        List<int> border = [];
        int[] place = new int[size];
        for (int front = 0; front < Fronts; front++)
        {
            int first = FrontStart[front], last = FrontStart[front + 1] - 1;
            Parent[front] = parent[last] < 0 ? -1 : frontOf[parent[last]];
            border.AddRange(below.AsSpan(belowStart[last]..belowStart[last + 1]));
            BorderStart[front + 1] = border.Count;
            for (int k = belowStart[last]; k < belowStart[last + 1]; k++)
                place[below[k]] = last + 1 - first + k - belowStart[last];
            for (int k = EntryStart[first]; k < EntryStart[last + 1]; k++)
                Entries[k] = new(entries[k], entryRows[k] <= last ? entryRows[k] - first : place[entryRows[k]], columnOf[entries[k]] - first);
        }
        Border = [.. border];
    }

    /// <summary>The matrix's row at each position.</summary>
    public int[] Order { get; }

    public int Fronts => FrontStart.Length - 1;

    public int[] FrontStart { get; }

    /// <summary>The front that receives each front's Schur complement, or −1.</summary>
    public int[] Parent { get; }

    public int[] BorderStart { get; }

    public int[] Border { get; }

    /// <summary>Where each column of the reordered lower triangle starts in <see cref="Entries"/>.</summary>
    public int[] EntryStart { get; }

    public FrontEntry[] Entries { get; }

    /// <summary>Each entry's place once the rows have these positions.</summary>
    private static (int[] RowOf, int[] ColumnOf) LowerTriangle(SparsePattern pattern, int[] position)
    {
        int[] rowOf = new int[pattern.Count], columnOf = new int[pattern.Count];
        for (int e = 0; e < rowOf.Length; e++)
        {
            var (i, j) = (position[pattern.RowOf[e]], position[pattern.ColumnOf[e]]);
            (rowOf[e], columnOf[e]) = i > j ? (i, j) : (j, i);
        }
        return (rowOf, columnOf);
    }

    private static int[] MinimumDegreeOrder(SparsePattern pattern)
    {
        int size = pattern.Rows;
        int[] given = [.. Enumerable.Range(0, size)];
        if (size <= SmallFront)
            return given;

        var (rowOf, columnOf) = LowerTriangle(pattern, given);
        var (start, entries) = Group(size, columnOf);
        int[] columnStart = new int[size + 1];
        List<int> rows = new(pattern.Count + size);
        int[] seenIn = new int[size];
        for (int column = 0; column < size; column++)
        {
            rows.Add(column);
            seenIn[column] = column + 1;
            for (int k = start[column]; k < start[column + 1]; k++)
            {
                int row = rowOf[entries[k]];
                if (seenIn[row] != column + 1)
                    rows.Add(row);
                seenIn[row] = column + 1;
            }
            columnStart[column + 1] = rows.Count;
        }
        var triangle = new SparseMatrix(size, size, new double[rows.Count], [.. rows], columnStart);
        return AMD.Generate(triangle, ColumnOrdering.MinimumDegreeAtPlusA)[..size];
    }

    private static int[] Parents(SparsePattern pattern, int[] position)
    {
        int size = pattern.Rows;
        var (rowOf, columnOf) = LowerTriangle(pattern, position);
        var (start, entries) = Group(size, rowOf);
        int[] parent = new int[size];
        int[] shortcut = new int[size];
        for (int row = 0; row < size; row++)
        {
            parent[row] = shortcut[row] = -1;
            for (int k = start[row]; k < start[row + 1]; k++)
            {
                int node = columnOf[entries[k]];
                while (node >= 0 && node < row)
                {
                    int above = shortcut[node];
                    shortcut[node] = row;
                    if (above < 0)
                        parent[node] = row;
                    node = above;
                }
            }
        }
        return parent;
    }

    private static int[] SubtreeSizes(int[] parent)
    {
        int[] sizes = new int[parent.Length];
        for (int node = 0; node < parent.Length; node++)
        {
            sizes[node]++;
            if (parent[node] >= 0)
                sizes[parent[node]] += sizes[node];
        }
        return sizes;
    }

    /// <summary>Gives each subtree a run of positions that ends in its root. Parents outnumber children, so one sweep does it.</summary>
    private static int[] Postorder(int[] parent)
    {
        int[] sizes = SubtreeSizes(parent);
        int[] order = new int[parent.Length];
        int[] freeEnd = new int[parent.Length];
        int rootsEnd = parent.Length;
        for (int node = parent.Length - 1; node >= 0; node--)
        {
            ref int end = ref parent[node] < 0 ? ref rootsEnd : ref freeEnd[parent[node]];
            order[end - 1] = node;
            freeEnd[node] = end - 1;
            end -= sizes[node];
        }
        return order;
    }

    /// <summary>The rows below the diagonal in each column of L: the matrix's own, and those of the column's children.</summary>
    private (int[] Start, int[] Rows) FactorColumns(int[] parent, int[] entryRows)
    {
        int size = parent.Length;
        var (childStart, children) = Group(size + 1, Array.ConvertAll(parent, above => above < 0 ? size : above));
        int[] start = new int[size + 1];
        int[] seenIn = new int[size];
        List<int> rows = [];
        for (int column = 0; column < size; column++)
        {
            for (int k = EntryStart[column]; k < EntryStart[column + 1]; k++)
                Add(entryRows[k], column);
            foreach (int child in children.AsSpan(childStart[column]..childStart[column + 1]))
            {
                for (int k = start[child]; k < start[child + 1]; k++)
                    Add(rows[k], column);
            }
            start[column + 1] = rows.Count;
        }
        return (start, [.. rows]);

        void Add(int row, int column)
        {
            if (row > column && seenIn[row] != column + 1)
                rows.Add(row);
            seenIn[row] = column + 1;
        }
    }

    private static int[] CutIntoFronts(int[] parent, int[] belowStart)
    {
        int[] sizes = SubtreeSizes(parent);
        List<int> starts = [parent.Length];
        for (int last = parent.Length - 1; last >= 0; last = starts[^1] - 1)
        {
            int first = last;
            if (sizes[last] <= SmallFront)
            {
                first = last + 1 - sizes[last];
            }
            else
            {
                while (first > 0 && parent[first - 1] == first && (last - first + 1 < SmallFront / 2 || Below(first - 1) > Below(first)))
                    first--;
            }
            starts.Add(first);
        }
        starts.Reverse();
        return [.. starts];

        int Below(int column) => belowStart[column + 1] - belowStart[column];
    }

    private static int[] Inverse(int[] order)
    {
        int[] position = new int[order.Length];
        for (int k = 0; k < order.Length; k++)
            position[order[k]] = k;
        return position;
    }

    /// <summary>A stable counting sort of the items 0, 1, 2 … by their groups.</summary>
    private static (int[] Start, int[] Items) Group(int groups, int[] groupOf)
    {
        int[] start = new int[groups + 1];
        foreach (int group in groupOf)
            start[group + 1]++;
        for (int group = 0; group < groups; group++)
            start[group + 1] += start[group];
        int[] next = [.. start];
        int[] items = new int[groupOf.Length];
        for (int item = 0; item < items.Length; item++)
            items[next[groupOf[item]]++] = item;
        return (start, items);
    }
}
