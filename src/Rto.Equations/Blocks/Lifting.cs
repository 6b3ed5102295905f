using Rto.Equations.Code;
using Rto.Equations.Graphs;

namespace Rto.Equations.Blocks;

/// <summary>
/// A curved function of a total of n variables, such as its square or a ratio of two totals, has n² second derivatives.
/// With the total as a variable of its own, tied to its terms by an equation, it has a few. This finds such totals and cuts them out.
/// </summary>
/// <remarks>Lifting: Albersmeyer and Diehl (2010).</remarks>
/// <param name="kernels">Where the new code is kept.</param>
/// <param name="variables">The slots that count.</param>
/// <param name="firstSlot">The length of the value vector. The totals take the slots from there on.</param>
internal sealed class Lifting(KernelCache kernels, int[] variables, int firstSlot)
{
    /// <summary>A dense block of up to so many variables costs little.</summary>
    public const int Wide = 200;

    private readonly BlockFunctionBuilder totals = new(kernels), definitions = new(kernels);
    private HashSet<int>? isVariable;

    public int Count { get; private set; }

    /// <summary>A row for each total: its value, from the variables alone.</summary>
    public BlockFunction Totals => totals.Build(Count);

    /// <summary>A row for each total: its terms, less its slot's value.</summary>
    public BlockFunction Definitions => definitions.Build(Count);

    /// <summary>The function, reading each of its totals from a slot.</summary>
    public BlockFunction Cut(BlockFunction function) => function.Replacing(block => block.Slots.Length > Wide ? Cut(function, block) : block);

    /// <summary>The variables of both, or null if they are too many.</summary>
    private static int[]? Union(int[]? a, int[]? b) =>
        a is null || b is null ? null
        : b.Length == 0 ? a
        : a.Length == 0 ? b
        : a.Union(b).ToArray() is { Length: <= Wide } both ? both : null;

    private static bool HasSlope(Op op, int operand) => op is not (Op.Sign or Op.Not or (>= Op.Less and <= Op.Or)) && (op != Op.Select || operand > 0);

    /// <summary>Whether an operand takes part in a second derivative of the step. A corner has none.</summary>
    private static bool IsCurved(Node step, int operand, int[]?[] reads) => step.Op switch
    {
        Op.Add or Op.Subtract or Op.Negate or Op.Abs or Op.Min or Op.Max or Op.Select => false,
        Op.Multiply => reads[step[1 - operand]] is not [],
        Op.Divide => reads[step.B] is not [],
        _ => HasSlope(step.Op, operand),
    };

    /// <summary>The steps to cut out.</summary>
    private List<int> FindTotals(Block block)
    {
        isVariable ??= [.. variables];
        ReadOnlySpan<Node> steps = block.Kernel.Values.Steps;
        int[]?[] reads = new int[steps.Length][];
        List<int> found = [];
        for (int k = 0; k < steps.Length; k++)
        {
            Node step = steps[k];
            reads[k] = step.Op == Op.Input && isVariable.Contains(block.Slots[step.A]) ? [k] : [];
            for (int i = 0; i < step.Op.Arity(); i++)
            {
                if (reads[step[i]] is null && IsCurved(step, i, reads))
                {
                    found.Add(step[i]);
                    reads[step[i]] = [step[i]];
                }
                if (HasSlope(step.Op, i))
                    reads[k] = Union(reads[k], reads[step[i]]);
            }
        }
        return found;
    }

    private Block Cut(BlockFunction function, Block block)
    {
        if (FindTotals(block) is not { Count: > 0 } found)
            return block;
        Tape tape = block.Kernel.Values;
        int[] rows = [.. Enumerable.Range(Count, found.Count)];
        Count += found.Count;
        Graph graph = new();
        int[] whole = Copy([]), cut = Copy(found.Zip(rows).ToDictionary());
        totals.Add(kernels.Call(graph, [.. found.Select(step => whole[step])], passLiterals: false), slot => slot, rows);
        KernelCall rest = kernels.Call(graph, Array.ConvertAll(tape.Outputs, step => cut[step]), passLiterals: false);
        return block with { Kernel = rest.Kernel, Slots = Array.ConvertAll(rest.Arguments, argument => argument.Input!.Value) };

        // The tape as nodes whose inputs are slots.
        int[] Copy(Dictionary<int, int> rowOfStep)
        {
            int[] nodes = new int[tape.Steps.Length];
            Func<int, int> nodeOf = step => nodes[step];
            for (int k = 0; k < nodes.Length; k++)
            {
                Node step = tape.Steps[k].With(nodeOf);
                nodes[k] = step.Op switch
                {
                    Op.Constant => graph.Constant(step.Value),
                    Op.Input => block.Slots[step.A] is var slot && slot < 0 ? graph.Constant(function.Read([], slot)) : graph.Input(slot),
                    _ => graph.Make(step.Op, step.A, step.B, step.C),
                };
                if (!rowOfStep.TryGetValue(k, out int row))
                    continue;
                int terms = nodes[k];
                nodes[k] = graph.Input(firstSlot + row);
                definitions.Add(graph, graph.Subtract(terms, nodes[k]), (term, slot) => term.Input(slot), row);
            }
            return nodes;
        }
    }
}
