namespace Rto.Equations.Graphs;

/// <summary>The derivative of a node with respect to one input, itself a node.</summary>
internal readonly record struct Partial(int Input, int Node);

/// <summary>
/// Exact sparse derivatives, built into the same graph by the forward rule: ∇v = Σ ∂v/∂operand · ∇operand.
/// Forward, because ∇if(c, a, b) = if(c, ∇a, ∇b) then drops a NaN in the branch not taken, which a reverse sweep would spread.
/// </summary>
internal sealed class Derivatives(Graph graph, Func<int, bool> isVariable)
{
    private readonly Dictionary<int, Partial[]> gradients = [];

    /// <summary>The gradient of each root: its structurally nonzero entries in order of input.</summary>
    public Partial[][] Gradients(int[] roots)
    {
        List<int> order = graph.Reachable(roots);
        // A sum whose one use is in another sum needs no gradient of its own. That keeps a running total linear in cost.
        int[] uses = new int[graph.Count];
        foreach (int root in roots)
            uses[root] += 2;
        foreach (int number in order)
        {
            Node node = graph[number];
            for (int i = 0; i < node.Op.Arity(); i++)
                uses[node[i]] += IsSum(number) ? 1 : 2;
        }
        foreach (int node in order)
        {
            if (!(IsSum(node) && uses[node] == 1) && !gradients.ContainsKey(node))
                gradients[node] = IsSum(node) ? DifferentiateSum(node) : Differentiate(node);
        }
        return [.. roots.Select(root => gradients[root])];
    }

    private bool IsSum(int node) => graph[node].Op is Op.Add or Op.Subtract;

    private Partial[] DifferentiateSum(int sum)
    {
        List<Partial> terms = [];
        Stack<(int Node, bool Negative)> pending = [];
        pending.Push((sum, false));
        while (pending.TryPop(out (int Node, bool Negative) next))
        {
            if (gradients.TryGetValue(next.Node, out Partial[]? gradient))
            {
                foreach (Partial partial in gradient)
                    terms.Add(next.Negative ? partial with { Node = graph.Negate(partial.Node) } : partial);
                continue;
            }
            Node node = graph[next.Node];
            pending.Push((node.B, next.Negative != (node.Op == Op.Subtract)));
            pending.Push((node.A, next.Negative));
        }
        Partial[] sorted = [.. terms.OrderBy(term => term.Input)];
        int[] nodes = Array.ConvertAll(sorted, term => term.Node);
        terms.Clear();
        for (int first = 0, end = 0; first < sorted.Length; first = end)
        {
            while (end < sorted.Length && sorted[end].Input == sorted[first].Input)
                end++;
            if (graph.Sum(nodes.AsSpan(first..end)) is var total && !graph.Is(total, 0))
                terms.Add(new(sorted[first].Input, total));
        }
        return [.. terms];
    }

    private Partial[] Differentiate(int v)
    {
        (Op op, int a, int b, int c) = graph[v];
        if (op == Op.Input)
            return isVariable(a) ? [new(a, graph.Constant(1))] : [];
        if (op is Op.Constant or Op.Sign or Op.Not or (>= Op.Less and <= Op.Or))
            return [];
        if (op == Op.Select)
            return Choose(a, b, c);
        if (gradients[a].Length == 0 && (op.Arity() == 1 || gradients[b].Length == 0))
            return [];
        return op switch
        {
            Op.Multiply => Linear(a, b, b, a),
            Op.Divide => Linear(a, Reciprocal(b), b, graph.Negate(graph.Multiply(v, Reciprocal(b)))),
            Op.Power => Linear(a, PowerSlope(a, b), b, ExponentSlope(v, a)),
            Op.Min => Choose(graph.Make(Op.LessOrEqual, a, b), a, b),
            Op.Max => Choose(graph.Make(Op.LessOrEqual, b, a), a, b),
            _ => Linear(a, Slope(op, v, a), a, graph.Constant(0)),
        };
    }

    private int Slope(Op op, int v, int a) => op switch
    {
        Op.Negate => graph.Constant(-1),
        Op.Exp => v,
        Op.Log => Reciprocal(a),
        Op.Log10 => graph.Divide(graph.Constant(1 / Math.Log(10)), a),
        Op.Sqrt => graph.Divide(graph.Constant(0.5), v),
        Op.Abs => graph.Make(Op.Sign, a),
        Op.Sin => graph.Make(Op.Cos, a),
        Op.Cos => graph.Negate(graph.Make(Op.Sin, a)),
        Op.Tan => graph.Add(graph.Constant(1), graph.Multiply(v, v)),
        Op.Tanh => graph.Subtract(graph.Constant(1), graph.Multiply(v, v)),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    private int Reciprocal(int a) => graph.Divide(graph.Constant(1), a);

    /// <summary>∂(a^b)/∂a = b a^(b−1). Where a and b are both 0 that is 0, not 0 · ∞: a reaction's order may be a parameter.</summary>
    private int PowerSlope(int a, int b)
    {
        int zero = graph.Constant(0), slope = graph.Multiply(b, graph.Make(Op.Power, a, graph.Subtract(b, graph.Constant(1))));
        return graph[b].Op == Op.Constant ? slope : graph.Make(Op.Select, graph.Make(Op.Or, a, b), slope, zero);
    }

    /// <summary>∂(a^b)/∂b = a^b log a, which tends to 0 as a does.</summary>
    private int ExponentSlope(int v, int a)
    {
        int zero = graph.Constant(0);
        return graph.Make(Op.Select, graph.Make(Op.Equal, a, zero), zero, graph.Multiply(v, graph.Make(Op.Log, a)));
    }

    private Partial[] Linear(int a, int slopeA, int b, int slopeB) => Merge(a, b, (da, db) => graph.Add(Chain(slopeA, da), Chain(slopeB, db)));

    /// <summary>
    /// slope · d. Where d is switched off by a condition the product is too, so that sqrt(max(x, 0)) has slope 0,
    /// not ∞ · 0, for negative x.
    /// </summary>
    private int Chain(int slope, int d) => graph[d] is { Op: Op.Select } choice && (graph.Is(choice.B, 0) || graph.Is(choice.C, 0))
        ? graph.Make(Op.Select, choice.A, graph.Multiply(slope, choice.B), graph.Multiply(slope, choice.C))
        : graph.Multiply(slope, d);

    private Partial[] Choose(int condition, int a, int b) => Merge(a, b, (da, db) => graph.Make(Op.Select, condition, da, db));

    private Partial[] Merge(int a, int b, Func<int, int, int> combine)
    {
        Partial[] left = gradients[a], right = gradients[b];
        List<Partial> merged = new(Math.Max(left.Length, right.Length));
        int zero = graph.Constant(0);
        for (int i = 0, j = 0; i < left.Length || j < right.Length;)
        {
            int input = Math.Min(i < left.Length ? left[i].Input : int.MaxValue, j < right.Length ? right[j].Input : int.MaxValue);
            int da = i < left.Length && left[i].Input == input ? left[i++].Node : zero;
            int db = j < right.Length && right[j].Input == input ? right[j++].Node : zero;
            int node = combine(da, db);
            if (!graph.Is(node, 0))
                merged.Add(new(input, node));
        }
        return [.. merged];
    }
}
