using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rto.Equations.Syntax;

namespace Rto.Equations.Graphs;

/// <summary>What the names in an expression mean.</summary>
internal interface IScope
{
    /// <summary>The node for a full name such as <c>valve.x[2]</c>, or null if there is none.</summary>
    int? Find(string name, SourcePosition at);

    /// <summary>Why <see cref="Find"/> found nothing, and what to do.</summary>
    string Explain(string name);
}

/// <summary>The loop indices in force, innermost first. <paramref name="Passes"/> is the product of their loops' lengths.</summary>
internal sealed record Bindings(string Name, int Node, Bindings? Outer, long Passes = 1);

/// <summary>Turns syntax into graph nodes: unrolls loops, works out indices and looks names up.</summary>
internal sealed class Lowering(Graph graph, IScope scope)
{
    /// <summary>The most members that an array, or passes that a line's loops, may have.</summary>
    public const int MaxMembers = 2_000_000;

    /// <summary>The most passes that loops and the sums inside them may make together.</summary>
    private const int MaxPasses = 10 * MaxMembers;

    private static readonly Dictionary<string, Op> Functions = new()
    {
        ["exp"] = Op.Exp,
        ["log"] = Op.Log,
        ["log10"] = Op.Log10,
        ["sqrt"] = Op.Sqrt,
        ["abs"] = Op.Abs,
        ["sin"] = Op.Sin,
        ["cos"] = Op.Cos,
        ["tan"] = Op.Tan,
        ["tanh"] = Op.Tanh,
        ["min"] = Op.Min,
        ["max"] = Op.Max,
        ["if"] = Op.Select,
    };

    public Graph Graph => graph;

    public IScope Scope => scope;

    public static string Indexed(string name, IEnumerable<int> indices) =>
        indices is int[] { Length: 1 } one ? $"{name}[{one[0]}]" : $"{name}[{string.Join(',', indices)}]";

    public int Lower(Expr expression, Bindings? bindings = null) => !StackGuard.HasRoom ? OnFreshStack(expression, bindings) : expression switch
    {
        NumberExpr number => graph.Constant(number.Value),
        NameExpr name => Lookup(name, bindings),
        ChainExpr chain => Chain(chain, bindings),
        UnaryExpr unary => graph.Make(unary.Op, Lower(unary.Operand, bindings)),
        BinaryExpr { Op: Op.Power } power => graph.Make(Op.Power, Lower(power.Left, bindings), Fold(Lower(power.Right, bindings))),
        BinaryExpr binary => graph.Make(binary.Op, Lower(binary.Left, bindings), Lower(binary.Right, bindings)),
        CallExpr call when Tables.Functions.Contains(call.Function) => new Tables(this, call, bindings).Lower(),
        CallExpr call => Call(call, bindings),
        SumExpr sum => Sum(sum, bindings),
        ListExpr => throw new InputException(expression.At, "a list can give values only to an array, such as x[1:3]."),
        _ => throw new InputException(expression.At, "a range cannot stand here. Use a 'for' line or sum(x[j] for j in a:b)."),
    };

    /// <summary>The value of an expression of constants.</summary>
    public double Number(Expr expression, Bindings? bindings = null)
    {
        double value = graph.Known(Lower(expression, bindings));
        return double.IsNaN(value) ? throw new InputException(expression.At, "this must be a number or an expression of constants.") : value;
    }

    public (int From, int To) Range(Expr index, Bindings? bindings)
    {
        if (index is not RangeExpr range)
            return (Integer(index, bindings), Integer(index, bindings));
        (int from, int to) = (Integer(range.From, bindings), Integer(range.To, bindings));
        return (long)to - from < MaxMembers
            ? (from, to)
            : throw new InputException(index.At, $"the range {from}:{to} has more than {MaxMembers} members.");
    }

    /// <summary>The name with its indices worked out, such as <c>column[3].x[2]</c>.</summary>
    public string FullName(NameExpr name, Bindings? bindings)
    {
        if (name.Segments is [{ Indices.IsEmpty: true } only])
            return only.Name;
        DefaultInterpolatedStringHandler text = new(0, 0, null, stackalloc char[64]);
        for (int s = 0; s < name.Segments.Length; s++)
        {
            ImmutableArray<Expr> indices = name.Segments[s].Indices;
            text.AppendLiteral(s > 0 ? "." : "");
            text.AppendLiteral(name.Segments[s].Name);
            for (int d = 0; d < indices.Length; d++)
            {
                text.AppendLiteral(d == 0 ? "[" : ",");
                text.AppendFormatted(Integer(indices[d], bindings));
            }
            text.AppendLiteral(indices.IsEmpty ? "" : "]");
        }
        return text.ToStringAndClear();
    }

    /// <summary>Binds i, j and k to the indices of an array's member. Under an array of sections or parts, i stays that array's.</summary>
    public Bindings? Bind(int[] indices, Bindings? outer)
    {
        Bindings? bindings = outer;
        for (int d = outer is null ? 0 : 1; d < Math.Min(indices.Length, 3); d++)
            bindings = new("ijk"[d].ToString(), graph.Constant(indices[d]), bindings);
        return bindings;
    }

    /// <summary>The bindings of each pass through nested loops.</summary>
    public List<Bindings?> Passes(ImmutableArray<Loop> loops, Bindings? bindings)
    {
        List<Bindings?> passes = [bindings];
        foreach (Loop loop in loops)
        {
            List<Bindings?> inner = [];
            foreach (Bindings? outer in passes)
            {
                (int from, int to) = Range(loop.Range, outer);
                long product = (outer?.Passes ?? 1) * ((long)to - from + 1);
                if (product > MaxPasses || inner.Count + (long)to - from >= MaxMembers)
                    throw new InputException(loop.Range.At, $"these loops and sums make more than {(product > MaxPasses ? MaxPasses : MaxMembers)} passes.");
                for (int i = from; i <= to; i++)
                    inner.Add(new(loop.Index, graph.Constant(i), outer, product));
            }
            passes = inner;
        }
        return passes;
    }

    private int OnFreshStack(Expr expression, Bindings? bindings) => StackGuard.OnFreshStack(() => Lower(expression, bindings));

    private int Integer(Expr expression, Bindings? bindings)
    {
        double value = graph.Known(Lower(expression, bindings));
        if (double.IsNaN(value))
            throw new InputException(expression.At, "an index or range can use only constants and loop indices.");
        return Math.Abs(value - Math.Round(value)) < 1e-9 && Math.Abs(value) < 1e9
            ? (int)Math.Round(value)
            : throw new InputException(expression.At, $"an index or range needs a whole number below 1e9, but this is {value}.");
    }

    private int Fold(int node) => double.IsNaN(graph.Known(node)) ? node : graph.Constant(graph.Known(node));

    private int Lookup(NameExpr name, Bindings? bindings)
    {
        string full = FullName(name, bindings);
        for (Bindings? bound = bindings; bound is not null; bound = bound.Outer)
        {
            if (bound.Name == full)
                return bound.Node;
        }
        return scope.Find(full, name.At) ?? (full == "pi" ? graph.Constant(Math.PI) : throw new InputException(name.At, scope.Explain(full)));
    }

    private int Chain(ChainExpr chain, Bindings? bindings)
    {
        int value = Lower(chain.First, bindings);
        if (chain.Rest[0].Op is Op.Add or Op.Subtract)
        {
            List<int> terms = [value];
            foreach ((Op op, Expr operand) in chain.Rest)
                terms.Add(op == Op.Add ? Lower(operand, bindings) : graph.Negate(Lower(operand, bindings)));
            return graph.Sum(CollectionsMarshal.AsSpan(terms));
        }
        foreach ((Op op, Expr operand) in chain.Rest)
        {
            // As with `if`, a test that constants settle guards what follows: `i > 1 and x[i-1] > 0`.
            if (op == Op.And && graph.Known(value) == 0)
                return graph.Constant(0);
            if (op == Op.Or && Math.Abs(graph.Known(value)) > 0)
                return graph.Constant(1);
            value = graph.Make(op, value, Lower(operand, bindings));
        }
        return value;
    }

    private int Sum(SumExpr sum, Bindings? bindings) => graph.Sum([.. Passes(sum.Loops, bindings).Select(pass => Lower(sum.Term, pass))]);

    private int Call(CallExpr call, Bindings? bindings)
    {
        if (!Functions.TryGetValue(call.Function, out Op op))
        {
            throw new InputException(call.At, call.Function switch
            {
                "der" => "der() can stand only alone on the left of an equation.",
                "sum" => "write a sum as sum(x[j] for j in 1:n).",
                "ln" => "unknown function 'ln'. The natural logarithm is 'log'.",
                _ => $"unknown function '{call.Function}'.{Spelling.Hint(call.Function, [.. Functions.Keys, .. Tables.Functions])}",
            });
        }
        bool variadic = op is Op.Min or Op.Max;
        if (variadic ? call.Arguments.Length < 2 : call.Arguments.Length != op.Arity())
        {
            string wanted = variadic ? "2 or more arguments" : op == Op.Select ? "3 arguments" : "1 argument";
            throw new InputException(call.At, $"{call.Function}() takes {wanted}, but has {call.Arguments.Length}.");
        }
        int first = Lower(call.Arguments[0], bindings);
        if (op != Op.Select)
            return variadic ? call.Arguments.Skip(1).Aggregate(first, (m, e) => graph.Make(op, m, Lower(e, bindings))) : graph.Make(op, first);
        // A branch that constants rule out is not read, so it may hold an index that is out of range.
        return double.IsNaN(graph.Known(first))
            ? graph.Make(op, first, Lower(call.Arguments[1], bindings), Lower(call.Arguments[2], bindings))
            : Lower(call.Arguments[graph.Known(first) != 0 ? 1 : 2], bindings);
    }
}
