using System.Runtime.InteropServices;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Optimization.Ldl;

/// <summary>
/// P A Pᵀ = L D Lᵀ for a sparse symmetric indefinite A, with 1×1 and 2×2 blocks in D, whose signs give A's inertia.
/// Pivots are chosen afresh in each factorization; a row with no stable pivot in its own front is delayed to the parent.
/// </summary>
/// <remarks>The multifrontal method of Duff and Reid (1983).</remarks>
internal sealed class SparseLdl
{
    private const double StableThreshold = 1e-3;

    // Thousands of blocks under one coupling row could each delay a row, and make that front dense and huge. So the
    // threshold is relaxed once a front has received many, and past the limit a row without any pivot counts as singular.
    private const int ManyDelays = 40;
    private const double RelaxedThreshold = 1e-9;
    private const int DelayLimit = 400;

    private readonly AssemblyTree tree;
    private readonly LdlFactors factors;
    private readonly Front front;
    private readonly int[] placeInFront;
    private readonly int[] delayedInto;
    private readonly double[] reordered;

    // Schur complements that wait for their parent, as a stack. In each, the delayed rows come first.
    private readonly List<Complement> waiting = [];
    private readonly List<int> waitingLabels = [];
    private readonly List<double> waitingValues = [];

    /// <param name="pattern">Each off-diagonal entry in one triangle or the other, not in both.</param>
    public SparseLdl(SparsePattern pattern)
    {
        tree = new AssemblyTree(pattern);
        factors = new LdlFactors(pattern.Rows);
        front = new Front(factors);
        placeInFront = new int[pattern.Rows];
        delayedInto = new int[tree.Fronts];
        reordered = new double[pattern.Rows];
    }

    /// <summary>The number of nonzeros below the diagonal of L.</summary>
    public int FactorEntries => factors.Entries;

    public Inertia Factor(ReadOnlySpan<double> values)
    {
        factors.Clear();
        front.ClearInertia();
        Array.Clear(delayedInto);
        for (int node = 0; node < tree.Fronts; node++)
        {
            Assemble(node, values);
            int parent = tree.Parent[node];
            int crowd = parent < 0 ? 0 : delayedInto[parent];
            int delayed = front.Eliminate(StableThreshold);
            if (delayed > 0 && crowd >= ManyDelays)
                delayed = front.Eliminate(crowd >= DelayLimit ? 0 : RelaxedThreshold);
            if (delayed > 0 && (parent < 0 || crowd >= DelayLimit))
            {
                front.DropRest();
                delayed = 0;
            }
            if (parent < 0)
                continue;
            var (labelStart, valueStart) = (waitingLabels.Count, waitingValues.Count);
            front.AppendRest(waitingLabels, waitingValues);
            waiting.Add(new(parent, labelStart, waitingLabels.Count - labelStart, delayed, valueStart));
            delayedInto[parent] += delayed;
        }
        return front.Inertia;
    }

    /// <summary>x ← A⁻¹ x. Components that belong to zero pivots come out as zero.</summary>
    public void Solve(Span<double> x)
    {
        var (order, work) = (tree.Order, reordered);
        for (int k = 0; k < order.Length; k++)
            work[k] = x[order[k]];
        factors.Solve(work);
        for (int k = 0; k < order.Length; k++)
            x[order[k]] = work[k];
    }

    private void Assemble(int node, ReadOnlySpan<double> values)
    {
        int firstChild = waiting.Count;
        while (firstChild > 0 && waiting[firstChild - 1].Parent == node)
            firstChild--;
        ReadOnlySpan<Complement> children = CollectionsMarshal.AsSpan(waiting)[firstChild..];
        Span<int> childLabels = CollectionsMarshal.AsSpan(waitingLabels);
        ReadOnlySpan<double> childValues = CollectionsMarshal.AsSpan(waitingValues);
        ReadOnlySpan<int> border = tree.Border.AsSpan(tree.BorderStart[node]..tree.BorderStart[node + 1]);
        var (first, end) = (tree.FrontStart[node], tree.FrontStart[node + 1]);

        int summed = delayedInto[node] + end - first;
        Span<int> labels = front.Reset(summed + border.Length, summed);
        int count = 0;
        foreach (Complement child in children)
        {
            for (int i = 0; i < child.Delayed; i++)
                labels[count++] = childLabels[child.LabelStart + i];
        }
        for (int column = first; column < end; column++)
            labels[count++] = column;
        foreach (int row in border)
            labels[count++] = row;
        front.Add(tree.Entries.AsSpan(tree.EntryStart[first]..tree.EntryStart[end]), delayedInto[node], values);
        if (children.IsEmpty)
            return;

        for (int i = 0; i < labels.Length; i++)
            placeInFront[labels[i]] = i;
        foreach (Complement child in children)
        {
            Span<int> rows = childLabels.Slice(child.LabelStart, child.Rows);
            foreach (ref int row in rows)
                row = placeInFront[row];
            front.Add(rows, childValues[child.ValueStart..]);
        }
        CollectionsMarshal.SetCount(waitingLabels, children[0].LabelStart);
        CollectionsMarshal.SetCount(waitingValues, children[0].ValueStart);
        CollectionsMarshal.SetCount(waiting, firstChild);
    }

    private readonly record struct Complement(int Parent, int LabelStart, int Rows, int Delayed, int ValueStart);
}
