using Rto.Equations;
using Rto.Equations.Code;
using Rto.Equations.Graphs;
using Rto.Units.Definitions;

namespace Rto.Units;

/// <summary>
/// One scalar of a unit. Value, Min and Max are nodes of the template's graph; Value is an unknown's start and a named
/// expression's definition. <paramref name="ValueAt"/> is where the value was given, if it was.
/// </summary>
internal sealed record Variable(
    string Name, VariableKind Kind, string? Unit, string? Description, SourcePosition At, int Value, int Min, int Max, SourcePosition? ValueAt,
    SourcePosition? BoundsAt)
{
    /// <summary>True if a <c>set</c> gave its value, in place of the unit's default.</summary>
    public bool IsSet { get; init; }

    /// <summary>For a part's input or parameter, the line that feeds it.</summary>
    public SourcePosition? FedAt { get; init; }

    public bool IsUnknown => Kind is VariableKind.State or VariableKind.Algebraic;

    public static string Describe(VariableKind kind) => kind switch
    {
        VariableKind.Constant => "a constant",
        VariableKind.Input => "an input",
        VariableKind.Parameter => "a parameter",
        VariableKind.State => "a state",
        VariableKind.Algebraic => "an algebraic",
        _ => "a named expression",
    };
}

/// <summary>A state's derivative or an algebraic residual, as a node of the template's graph.</summary>
internal sealed record Equation(int Node, SourcePosition At);

/// <summary>A unit expanded to scalars, shared by all the sections that differ only in numbers. Its graph's inputs are its variables' slots.</summary>
internal sealed class UnitTemplate
{
    /// <summary>The graph's input that is time.</summary>
    public const int Time = -1;

    /// <summary>The slot that holds the section's index in its array.</summary>
    public const int IndexSlot = 0;

    private readonly int[] given;
    private readonly Tape attributes;
    private readonly Lazy<KernelCall> startEquations;

    public UnitTemplate(Graph graph, ImmutableArray<Variable> variables, ImmutableArray<Equation> equations, KernelCache kernels)
    {
        (Graph, Variables, Equations) = (graph, variables, equations);
        for (int slot = IndexSlot + 1; slot < variables.Length; slot++)
            Names.TryAdd(variables[slot].Name, slot);
        States = SlotsOf(VariableKind.State);
        Algebraics = SlotsOf(VariableKind.Algebraic);
        Expressions = SlotsOf(VariableKind.Expression);
        given = [.. SlotsOf(VariableKind.Constant), .. SlotsOf(VariableKind.Input), .. SlotsOf(VariableKind.Parameter)];
        attributes = new(graph, [.. variables.Select(v => v.Min), .. variables.Select(v => v.Max), .. given.Select(slot => variables[slot].Value)]);
        EquationCode = kernels.Call(graph, [.. equations.Select(e => e.Node)], passLiterals: false);
        StartCode = new(graph, [.. States.Concat(Algebraics).Select(slot => variables[slot].Value)]);
        ExpressionCode = new(graph, [.. Expressions.Select(slot => variables[slot].Value)]);
        StartsUseUnknowns = StartCode.Inputs.Any(slot => slot != Time && variables[slot].IsUnknown);
        startEquations = new(() => StartEquations(kernels));
    }

    public Graph Graph { get; }

    public ImmutableArray<Variable> Variables { get; }

    /// <summary>The derivative of each state in order, then the algebraic residuals.</summary>
    public ImmutableArray<Equation> Equations { get; }

    public NameIndex<int> Names { get; } = new();

    public int[] States { get; }

    public int[] Algebraics { get; }

    public int[] Expressions { get; }

    public KernelCall EquationCode { get; }

    /// <summary>The starts of the states, then of the algebraics.</summary>
    public Tape StartCode { get; }

    /// <summary>True where a part's start uses an input that an unknown feeds.</summary>
    public bool StartsUseUnknowns { get; }

    /// <summary>As <see cref="EquationCode"/>, with start − state in place of each derivative.</summary>
    public KernelCall StartEquationCode => startEquations.Value;

    public Tape ExpressionCode { get; }

    /// <summary>Fills one section's constants, inputs and parameters, and all its bounds.</summary>
    public void Fill(int index, Span<double> values, Span<double> lower, Span<double> upper)
    {
        double[] numbers = attributes.Evaluate(_ => index);
        int count = Variables.Length;
        numbers.AsSpan(0, count).CopyTo(lower);
        numbers.AsSpan(count, count).CopyTo(upper);
        for (int k = 0; k < given.Length; k++)
            values[given[k]] = numbers[(2 * count) + k];
    }

    private KernelCall StartEquations(KernelCache kernels)
    {
        Graph copy = new();
        int[] rows = copy.Import(Graph, [.. States.Select(slot => Variables[slot].Value), .. Equations.Skip(States.Length).Select(e => e.Node)], slot => copy.Input(slot));
        for (int k = 0; k < States.Length; k++)
            rows[k] = copy.Subtract(rows[k], copy.Input(States[k]));
        return kernels.Call(copy, rows, passLiterals: false);
    }

    private int[] SlotsOf(VariableKind kind) => [.. Enumerable.Range(0, Variables.Length).Where(slot => Variables[slot].Kind == kind)];
}
