using System.Collections.Concurrent;
using Rto.Equations.Graphs;

namespace Rto.Equations.Code;

/// <summary>Code for the entries of a derivative, with the place of each.</summary>
internal sealed record DerivativeCode(Tape Tape, int[] Rows, int[] Columns);

/// <summary>
/// The code of one unit, or of one shape of expression, as a function of numbered arguments.
/// Its derivatives are made on first use, once for each choice of variables. Any number of threads may share it.
/// </summary>
internal sealed class Kernel
{
    private readonly Graph graph = new();
    private readonly int[] outputs;
    private readonly Dictionary<(char Kind, string Roles), DerivativeCode> derived = [];
    private Kernel? rounded;

    public Kernel(Shape shape)
    {
        int[] copies = new int[shape.Nodes.Length];
        for (int k = 0; k < copies.Length; k++)
        {
            Node node = shape.Nodes[k].With(operand => copies[operand]);
            Arguments += node.Op == Op.Input ? 1 : 0;
            copies[k] = node.Op switch
            {
                Op.Input => graph.Input(node.A),
                Op.Constant => graph.Constant(node.Value),
                _ => graph.Make(node.Op, node.A, node.B, node.C),
            };
        }
        outputs = Array.ConvertAll(shape.Outputs, output => copies[output]);
        Values = new(graph, outputs);
        HasKinks = shape.Nodes.Any(node => node.Op is Op.Abs or Op.Min or Op.Max);
    }

    private Kernel(Kernel sharp)
    {
        Arguments = sharp.Arguments + 1;
        int width = graph.Input(sharp.Arguments), half = graph.Constant(0.5);
        int Square(int a) => graph.Multiply(a, a);
        // |a − b| ≈ √((a − b)² + ε² (1 + a² + b²)), and max(a, b) = (a + b + |a − b|) / 2.
        int Gap(int a, int b) => graph.Make(Op.Sqrt, graph.Add(
            Square(graph.Subtract(a, b)), graph.Multiply(Square(width), graph.Sum([graph.Constant(1), Square(a), Square(b)]))));
        outputs = graph.Import(sharp.graph, sharp.outputs, argument => graph.Input(argument), node => node.Op switch
        {
            Op.Abs => Gap(node.A, graph.Constant(0)),
            Op.Max => graph.Multiply(half, graph.Add(graph.Add(node.A, node.B), Gap(node.A, node.B))),
            Op.Min => graph.Multiply(half, graph.Subtract(graph.Add(node.A, node.B), Gap(node.A, node.B))),
            _ => null,
        });
        Values = new(graph, outputs);
    }

    public int Arguments { get; }

    public Tape Values { get; }

    public bool HasKinks { get; }

    /// <summary>The same with the corners of abs, min and max rounded off, over a width ε that is one more argument.</summary>
    public Kernel Rounded()
    {
        lock (derived)
            return rounded ??= new(this);
    }

    /// <summary>∂output/∂argument. <paramref name="roles"/> has one <see cref="Role"/> for each argument.</summary>
    public DerivativeCode Jacobian(string roles) => Derive('J', roles, () =>
        Entries(new Derivatives(graph, argument => roles[argument] == Role.Variable).Gradients(outputs).Index(), (_, _) => true));

    /// <summary>The same, by code whose outputs are the values and then the entries.</summary>
    public DerivativeCode ValuesAndJacobian(string roles) => Derive('V', roles, () =>
        Entries(new Derivatives(graph, argument => roles[argument] == Role.Variable).Gradients(outputs).Index(), (_, _) => true, outputs));

    /// <summary>The lower triangle of Σ wₖ ∇²outputₖ. The weights follow the arguments as further inputs.</summary>
    public DerivativeCode Hessian(string roles) => Derive('H', roles, () =>
    {
        Derivatives derivatives = new(graph, argument => argument < Arguments && roles[argument] == Role.Variable);
        int lagrangian = graph.Sum([.. outputs.Select((output, k) => graph.Multiply(graph.Input(Arguments + k), output))]);
        Partial[] gradient = derivatives.Gradients([lagrangian])[0];
        Partial[][] rows = derivatives.Gradients([.. gradient.Select(partial => partial.Node)]);
        return Entries(gradient.Select(partial => partial.Input).Zip(rows), (row, column) => column <= row);
    });

    /// <summary>The conditions that flip with time alone: those of comparisons, min, max and abs.</summary>
    public Tape Switches(string roles) => Derive('S', roles, () =>
    {
        HashSet<int> timed = [], moving = [];
        List<int> conditions = [];
        foreach (int number in graph.Reachable(outputs))
        {
            Node node = graph[number];
            char role = node.Op == Op.Input ? roles[node.A] : Role.Fixed;
            int[] operands = [.. Enumerable.Range(0, node.Op.Arity()).Select(i => node[i])];
            if (role == Role.Variable || operands.Any(moving.Contains))
                moving.Add(number);
            else if ((role == Role.Time || operands.Any(timed.Contains)) && timed.Add(number) && Condition(number) is { } condition)
                conditions.Add(condition);
        }
        return new(new(graph, [.. conditions]), [], []);
    }).Tape;

    private int? Condition(int number) => graph[number] switch
    {
        { Op: >= Op.Less and <= Op.Unequal } => number,
        { Op: Op.Min or Op.Max } node => graph.Make(Op.Less, node.A, node.B),
        { Op: Op.Abs } node => graph.Make(Op.Less, node.A, graph.Constant(0)),
        _ => null,
    };

    private DerivativeCode Entries(IEnumerable<(int Row, Partial[] Gradient)> rows, Func<int, int, bool> keep, params int[] before)
    {
        List<int> nodes = [.. before], rowOf = [], columnOf = [];
        foreach ((int row, Partial[] gradient) in rows)
        {
            foreach (Partial partial in gradient.Where(partial => keep(row, partial.Input)))
            {
                nodes.Add(partial.Node);
                rowOf.Add(row);
                columnOf.Add(partial.Input);
            }
        }
        return new(new(graph, [.. nodes]), [.. rowOf], [.. columnOf]);
    }

    private DerivativeCode Derive(char kind, string roles, Func<DerivativeCode> make)
    {
        lock (derived)
            return derived.TryGetValue((kind, roles), out DerivativeCode? code) ? code : derived[(kind, roles)] = make();
    }
}

/// <summary>What an argument of a kernel is to one problem.</summary>
internal static class Role
{
    public const char Fixed = '-';
    public const char Variable = 'x';
    public const char Time = 't';
}

/// <summary>Expressions with their inputs numbered in order of use. Equal shapes compute the same, whatever they were written about.</summary>
internal sealed record Shape(Node[] Nodes, int[] Outputs)
{
    public bool Equals(Shape? other) => other is not null && Nodes.SequenceEqual(other.Nodes) && Outputs.SequenceEqual(other.Outputs);

    public override int GetHashCode() => Nodes.Aggregate(Outputs.Length, HashCode.Combine);
}

/// <summary>A kernel, with what to pass for each argument: the graph's input of that number, or else a literal.</summary>
internal sealed record KernelCall(Kernel Kernel, (int? Input, double Literal)[] Arguments);

/// <summary>Keeps one kernel for each shape, so that each distinct unit is differentiated and compiled once.</summary>
internal sealed class KernelCache
{
    private readonly ConcurrentDictionary<Shape, Kernel> kernels = [];

    public int Count => kernels.Count;

    /// <summary>With <paramref name="passLiterals"/>, numbers become arguments too, so that the passes of a <c>for</c> line share code.</summary>
    public KernelCall Call(Graph graph, int[] outputs, bool passLiterals)
    {
        List<int> order = graph.Reachable(outputs);
        Dictionary<int, int> places = new(order.Count);
        Func<int, int> placeOf = node => places[node];
        List<Node> nodes = new(order.Count);
        List<(int?, double)> arguments = [];
        foreach (int number in order)
        {
            Node node = graph[number];
            if (node.Op == Op.Input || (node.Op == Op.Constant && passLiterals))
            {
                arguments.Add(node.Op == Op.Input ? (node.A, 0) : (null, node.Value));
                node = new(Op.Input, arguments.Count - 1);
            }
            places[number] = nodes.Count;
            nodes.Add(node.With(placeOf));
        }
        return new(kernels.GetOrAdd(new([.. nodes], [.. outputs.Select(placeOf)]), shape => new(shape)), [.. arguments]);
    }
}
