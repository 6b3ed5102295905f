using System.Runtime.InteropServices;

namespace Rto.Equations.Graphs;

/// <summary>
/// Expressions as numbered nodes. Equal expressions are one node, and operands always come before their users.
/// Many threads may read a graph once nothing more is added.
/// </summary>
internal sealed class Graph
{
    private const int AddedInOrder = 8;

    /// <summary>Kept between the searches of one thread, for a large plant makes a million small ones.</summary>
    [ThreadStatic]
    private static (bool[] Seen, Stack<int> Pending) search;

    private readonly List<Node> nodes = [];
    private readonly List<double> known = [];
    private readonly Dictionary<Node, int> numbers = [];

    public int Count => nodes.Count;

    public Node this[int node] => nodes[node];

    /// <summary>The node's value if it depends on constants alone, else NaN. Indices and ranges need it.</summary>
    public double Known(int node) => known[node];

    public int Constant(double value) => Intern(Node.Of(value), value);

    /// <summary>An input of the compiled code. A named constant is one with a known value, so that units can share code.</summary>
    public int Input(int number, double knownValue = double.NaN) => Intern(new(Op.Input, number), knownValue);

    public bool Is(int node, double value) => nodes[node] is { Op: Op.Constant } constant && constant.Value == value;

    public int Add(int a, int b) => Make(Op.Add, a, b);

    public int Subtract(int a, int b) => Make(Op.Subtract, a, b);

    public int Multiply(int a, int b) => Make(Op.Multiply, a, b);

    public int Divide(int a, int b) => Make(Op.Divide, a, b);

    public int Negate(int a) => Make(Op.Negate, a);

    /// <summary>Adds terms up. A long sum becomes a balanced tree, which keeps its derivatives near linear in cost.</summary>
    public int Sum(ReadOnlySpan<int> terms)
    {
        if (terms.Length > AddedInOrder)
            return Add(Sum(terms[..(terms.Length / 2)]), Sum(terms[(terms.Length / 2)..]));
        int total = terms.IsEmpty ? Constant(0) : terms[0];
        for (int i = 1; i < terms.Length; i++)
            total = Add(total, terms[i]);
        return total;
    }

    public int Make(Op op, int a, int b = 0, int c = 0)
    {
        Node node = new(op, a, b, c);
        bool literal = true, isKnown = true;
        for (int i = 0; i < op.Arity(); i++)
        {
            literal &= nodes[node[i]].Op == Op.Constant;
            isKnown &= !double.IsNaN(known[node[i]]);
        }
        double value = literal || isKnown ? Operations.Apply(op, known[a], known[b], known[c]) : double.NaN;
        return literal ? Constant(value) : Simpler(op, a, b, c) ?? Intern(node, value);
    }

    /// <summary>The nodes that the roots depend on, themselves included, with operands before their users.</summary>
    public List<int> Reachable(params ReadOnlySpan<int> roots)
    {
        List<int> order = new(16);
        (bool[] seen, Stack<int> pending) = search.Seen?.Length >= Count ? search : (new bool[2 * Count], new());
        search = default;
        foreach (int root in roots)
        {
            pending.Push(root);
            while (pending.TryPop(out int next))
            {
                if (next < 0)
                {
                    order.Add(~next);
                }
                else if (!seen[next])
                {
                    seen[next] = true;
                    pending.Push(~next);
                    for (int i = nodes[next].Op.Arity() - 1; i >= 0; i--)
                        pending.Push(nodes[next][i]);
                }
            }
        }
        foreach (int node in order)
            seen[node] = false;
        search = (seen, pending);
        return order;
    }

    /// <summary>The numbers of the inputs that the roots depend on.</summary>
    public IEnumerable<int> InputsOf(params ReadOnlySpan<int> roots) =>
        Reachable(roots).Where(node => nodes[node].Op == Op.Input).Select(node => nodes[node].A);

    /// <summary>
    /// Copies expressions of another graph, putting the node <paramref name="input"/> gives in place of each input,
    /// and any that <paramref name="replace"/> gives in place of an operation.
    /// </summary>
    public int[] Import(Graph source, ReadOnlySpan<int> roots, Func<int, int> input, Func<Node, int?>? replace = null)
    {
        if (roots is [int only] && source[only].Op == Op.Input)
            return [input(source[only].A)];
        List<int> order = source.Reachable(roots);
        Dictionary<int, int> copies = new(order.Count);
        Func<int, int> copyOf = node => copies[node];
        foreach (int number in order)
        {
            Node node = source[number].With(copyOf);
            copies[number] = node.Op switch
            {
                Op.Constant => Constant(node.Value),
                Op.Input => input(node.A),
                _ => replace?.Invoke(node) ?? Make(node.Op, node.A, node.B, node.C),
            };
        }
        int[] result = new int[roots.Length];
        for (int i = 0; i < roots.Length; i++)
            result[i] = copies[roots[i]];
        return result;
    }

    public void Clear()
    {
        nodes.Clear();
        known.Clear();
        numbers.Clear();
        // Clearing costs as much as the table is large, so one large expression must not slow all the small ones after it.
        if (numbers.Capacity > 1000)
            numbers.TrimExcess();
    }

    private int? Simpler(Op op, int a, int b, int c) => op switch
    {
        Op.Add when Is(a, 0) => b,
        Op.Add or Op.Subtract when Is(b, 0) => a,
        Op.Add when nodes[b].Op == Op.Negate => Subtract(a, nodes[b].A),
        Op.Subtract when Is(a, 0) => Negate(b),
        Op.Subtract when nodes[b].Op == Op.Negate => Add(a, nodes[b].A),
        Op.Multiply when Is(a, 0) || Is(b, 1) => a,
        Op.Multiply when Is(b, 0) || Is(a, 1) => b,
        Op.Multiply when Is(a, -1) => Negate(b),
        Op.Multiply when Is(b, -1) => Negate(a),
        Op.Divide when Is(a, 0) || Is(b, 1) => a,
        Op.Negate when nodes[a].Op == Op.Negate => nodes[a].A,
        Op.Power when Is(b, 0) => Constant(1),
        Op.Power when Is(b, 1) => a,
        Op.Power when Is(b, 2) => Multiply(a, a),
        Op.Power when Is(b, 3) => Multiply(Multiply(a, a), a),
        Op.Power when Is(b, 0.5) => Make(Op.Sqrt, a),
        Op.Power when Is(b, -1) => Divide(Constant(1), a),
        Op.Select when b == c => b,
        Op.Select when nodes[a].Op == Op.Constant => Is(a, 0) ? c : b,
        _ => null,
    };

    private int Intern(Node node, double value)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, node, out bool exists);
        if (!exists)
        {
            number = nodes.Count;
            nodes.Add(node);
            known.Add(value);
        }
        return number;
    }
}
