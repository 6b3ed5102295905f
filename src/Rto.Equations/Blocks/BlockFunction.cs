using System.Runtime.CompilerServices;
using Rto.Equations.Code;
using Rto.Equations.Graphs;

namespace Rto.Equations.Blocks;

/// <summary>
/// One use of a kernel: it reads the given slots of a value vector (a negative slot ~k reads literal k),
/// and adds its outputs, times the factor, to the given rows.
/// </summary>
internal sealed record Block(Kernel Kernel, int[] Slots, int[] Rows, double Factor = 1)
{
    public string Roles(Func<int, char> roleOfSlot) => string.Create(Slots.Length, (Slots, roleOfSlot), static (roles, state) =>
    {
        for (int i = 0; i < roles.Length; i++)
            roles[i] = state.Slots[i] < 0 ? Role.Fixed : state.roleOfSlot(state.Slots[i]);
    });
}

/// <summary>A vector function of a value vector, assembled from blocks. It is immutable, so threads may share it.</summary>
internal sealed class BlockFunction(int rows, Block[] blocks, double[] literals)
{
    public int Rows => rows;

    public IReadOnlyList<Block> Blocks => blocks;

    public bool HasKinks => blocks.Any(block => block.Kernel.HasKinks);

    private double[] Literals => literals;

    /// <summary>This function with the corners of abs, min and max rounded off over a relative width.</summary>
    public BlockFunction Rounded(double width) => new(
        rows,
        Array.ConvertAll(blocks, block => block.Kernel.HasKinks ? block with { Kernel = block.Kernel.Rounded(), Slots = [.. block.Slots, ~literals.Length] } : block),
        [.. literals, width]);

    public BlockFunction Replacing(Converter<Block, Block> replace) => new(rows, Array.ConvertAll(blocks, replace), literals);

    /// <summary>The rows of this function, and then those of another.</summary>
    public BlockFunction Append(BlockFunction other) => new(
        rows + other.Rows,
        [
            .. blocks,
            .. other.Blocks.Select(block => block with
            {
                Slots = Array.ConvertAll(block.Slots, slot => slot < 0 ? slot - literals.Length : slot),
                Rows = Array.ConvertAll(block.Rows, row => rows + row),
            }),
        ],
        [.. literals, .. other.Literals]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Read(ReadOnlySpan<double> values, int slot) => slot >= 0 ? values[slot] : literals[~slot];

    public void Evaluate(ReadOnlySpan<double> values, Span<double> result)
    {
        result[..rows].Clear();
        foreach (Block block in blocks)
        {
            Tape tape = block.Kernel.Values;
            Span<double> registers = tape.Registers();
            int[] inputs = tape.Inputs, outputs = tape.Outputs, slots = block.Slots, sums = block.Rows;
            for (int i = 0; i < inputs.Length; i++)
                registers[i] = Read(values, slots[inputs[i]]);
            tape.Run(registers);
            for (int i = 0; i < outputs.Length; i++)
                result[sums[i]] += block.Factor * registers[outputs[i]];
        }
    }

    public double[] Evaluate(ReadOnlySpan<double> values)
    {
        double[] result = new double[rows];
        Evaluate(values, result);
        return result;
    }
}

/// <summary>Collects the blocks of a <see cref="BlockFunction"/>.</summary>
internal sealed class BlockFunctionBuilder(KernelCache kernels)
{
    /// <summary>A sum with more nodes than this is split, so that its terms share code and stay sparse.</summary>
    private const int LargestWholeSum = 48;

    private readonly List<Block> blocks = [];
    private readonly List<double> literals = [];
    private readonly Graph term = new();
    private readonly Dictionary<int, double> weights = [];
    private readonly PriorityQueue<int, int> pending = new();

    /// <summary>Adds a kernel whose graph's inputs lie at the slots that <paramref name="slotOf"/> gives.</summary>
    public void Add(KernelCall call, Func<int, int> slotOf, int[] rows, double factor = 1)
    {
        int[] slots = new int[call.Arguments.Length];
        for (int i = 0; i < slots.Length; i++)
        {
            (int? input, double literal) = call.Arguments[i];
            slots[i] = input is { } number ? slotOf(number) : ~literals.Count;
            if (input is null)
                literals.Add(literal);
        }
        blocks.Add(new(call.Kernel, slots, rows, factor));
    }

    /// <summary>
    /// Adds an expression to a row. <paramref name="expand"/> says what each of its inputs stands for,
    /// as a node of the graph it is handed, whose inputs are slots.
    /// </summary>
    public void Add(Graph graph, int node, Func<Graph, int, int> expand, int row, double factor = 1)
    {
        // Users come after their operands, so taking the last node first gathers a shared part's whole weight before it is split.
        weights[node] = factor;
        pending.Enqueue(node, -node);
        Func<int, int> expandInput = input => expand(term, input);
        while (pending.TryDequeue(out int next, out _))
        {
            weights.Remove(next, out double weight);
            int budget = LargestWholeSum;
            if (!Fits(graph, next, ref budget) && Split(graph, graph[next]) is { } parts)
            {
                foreach ((int part, double share) in parts)
                {
                    if (!weights.ContainsKey(part))
                        pending.Enqueue(part, -part);
                    weights[part] = weights.GetValueOrDefault(part) + (weight * share);
                }
                continue;
            }
            term.Clear();
            Add(kernels.Call(term, term.Import(graph, [next], expandInput), passLiterals: true), slot => slot, [row], weight);
        }
    }

    public BlockFunction Build(int rows) => new(rows, [.. blocks], [.. literals]);

    private static (int Node, double Weight)[]? Split(Graph graph, Node top) => top.Op switch
    {
        Op.Add => [(top.A, 1), (top.B, 1)],
        Op.Subtract => [(top.A, 1), (top.B, -1)],
        Op.Negate => [(top.A, -1)],
        Op.Multiply when graph[top.A].Op == Op.Constant => [(top.B, graph[top.A].Value)],
        Op.Multiply when graph[top.B].Op == Op.Constant => [(top.A, graph[top.B].Value)],
        Op.Divide when graph[top.B].Op == Op.Constant => [(top.A, 1 / graph[top.B].Value)],
        _ => null,
    };

    private static bool Fits(Graph graph, int node, ref int budget)
    {
        if (--budget < 0)
            return false;
        for (int i = 0; i < graph[node].Op.Arity(); i++)
        {
            if (!Fits(graph, graph[node][i], ref budget))
                return false;
        }
        return true;
    }
}
