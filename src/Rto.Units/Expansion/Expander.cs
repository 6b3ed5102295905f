using Rto.Equations;
using Rto.Equations.Code;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units.Definitions;
using static Rto.Units.Diagnostics.Naming;

namespace Rto.Units.Expansion;

/// <summary>Flattens a unit with its arrays, loops and parts into scalar equations in one graph.</summary>
internal sealed class Expander
{
    public const int MaxParts = 200_000;

    private readonly HashSet<string> torn;
    private readonly List<Member> slots = [];
    private readonly List<Member> beingLowered = [];
    private readonly List<(Formula Left, Formula Right, SourcePosition At)> balances = [];
    private readonly HashSet<SourcePosition> broken = [];
    private bool tornMore;

    private Expander(string? section, StudyConstants constants, HashSet<string> torn, FaultList faults)
    {
        Faults = faults;
        (Section, StudyConstants, StudyScope, this.torn) = (section, constants, constants.In(Graph), torn);
        slots.Add(new("i", UnitTemplate.IndexSlot, VariableKind.Constant, new("")));
    }

    /// <summary>The section's name, or null for the study's own constants.</summary>
    public string? Section { get; }

    public string Where => Section is null ? "" : $" in section '{Section}'";

    public StudyConstants StudyConstants { get; }

    public IScope StudyScope { get; }

    /// <summary>The faults after which the expansion can go on. Its result is then good only for finding more.</summary>
    public FaultList Faults { get; }

    public Graph Graph { get; } = new();

    public NameIndex<Member> Members { get; } = new();

    /// <summary>
    /// Expands a section. <paramref name="index"/> is its place in an array of sections: null for none, and NaN to leave it open,
    /// so that the whole array shares the result.
    /// </summary>
    public static UnitTemplate Expand(
        string? section, UnitDefinition unit, List<Override> set, StudyConstants constants, double? index, KernelCache kernels, FaultList faults)
    {
        HashSet<string> torn = [];
        while (true)
        {
            Expander expander = new(section, constants, torn, faults);
            Graph graph = expander.Graph;
            Bindings? bindings = index is { } i ? new("i", double.IsNaN(i) ? graph.Input(UnitTemplate.IndexSlot) : graph.Constant(i), null) : null;
            UnitTemplate template = expander.Expand(unit, set.Select(entry => entry with { Bindings = bindings }), kernels);
            if (!expander.tornMore)
                return template;
        }
    }

    public static void CheckNewName(NameExpr name)
    {
        if (name.Segments.Length > 1)
            throw new InputException(name.At, $"'{name.Stem}' cannot be declared: a new name has no dot.");
    }

    public static void CheckNotTime(NameExpr name)
    {
        if (name.Segments is [{ Name: "t", Indices.IsEmpty: true }])
            throw new InputException(name.At, "'t' is time and cannot be declared. Choose another name.");
    }

    public Member Add(string name, VariableKind kind, SourcePosition at)
    {
        if (slots.Count > 5 * Lowering.MaxMembers)
            throw new InputException(at, $"section '{Section}' has more than {5 * Lowering.MaxMembers} variables.");
        Member member = new(name, slots.Count, kind, at);
        slots.Add(member);
        Members.TryAdd(name, member);
        return member;
    }

    /// <summary>A state or algebraic that a node depends on, if there is one.</summary>
    public Member? UnknownIn(int node) => Graph.InputsOf(node).Where(slot => slot != UnitTemplate.Time).Select(slot => slots[slot])
        .FirstOrDefault(member => member is { Kind: VariableKind.State or VariableKind.Algebraic, IsFed: false });

    public int Scaled(int node, double factor) => factor == 1 ? node : Graph.Multiply(Graph.Constant(factor), node);

    /// <summary>The node that stands for a member in an equation.</summary>
    public int Use(Member member) => member.Kind switch
    {
        VariableKind.Expression => Resolve(member),
        VariableKind.Constant => Graph.Input(member.Slot, Graph.Known(Resolve(member))),
        _ => Graph.Input(member.Slot),
    };

    /// <summary>A constant's value or a named expression's definition.</summary>
    public int Resolve(Member member)
    {
        if (member.Node is { } node)
            return node;
        if (member.IsBeingLowered)
            return BreakCircle(member);
        Formula formula = (member.Kind == VariableKind.Constant ? member.Value : member.Definition)
            ?? throw new InputException(member.At, $"the constant '{member.Name}' has no value.");
        member.IsBeingLowered = true;
        beingLowered.Add(member);
        try
        {
            return (member.Node = member.Kind == VariableKind.Constant ? formula.Lower() : Lower(formula)).Value;
        }
        finally
        {
            member.IsBeingLowered = false;
            beingLowered.RemoveAt(beingLowered.Count - 1);
        }
    }

    /// <summary>A formula with a fault gets a stand-in, so that the other lines are checked too. A line has one fault, however often a loop repeats it.</summary>
    private int Lower(Formula formula, double standIn = 1)
    {
        try
        {
            if (!Faults.IsFull && (broken.Count == 0 || !broken.Contains(formula.At)))
                return formula.Lower();
        }
        catch (InputException error)
        {
            broken.Add(formula.At);
            Faults.Add(error);
        }
        return Graph.Constant(standIn);
    }

    /// <summary>A circle through a part's input is a recycle: that input becomes an unknown. Any other is a mistake.</summary>
    private int BreakCircle(Member member)
    {
        List<Member> circle = beingLowered[beingLowered.LastIndexOf(member)..];
        if (circle.Find(m => m.IsFed) is { } fed)
        {
            tornMore |= torn.Add(fed.Name);
            return Graph.Input(member.Slot);
        }
        string path = string.Join(" -> ", circle.Take(8).Select(m => m.Name)) + (circle.Count > 8 ? " -> ..." : "");
        string advice = member.Kind == VariableKind.Constant ? "" : " Declare one of them under 'algebraics' to have it solved for.";
        throw new InputException(member.At, $"circular definition: {path} -> {member.Name}.{advice}");
    }

    private UnitTemplate Expand(UnitDefinition unit, IEnumerable<Override> overrides, KernelCache kernels)
    {
        List<UnitInstance> instances = [];
        new UnitInstance(this, unit, "", overrides).Declare(instances);
        foreach (UnitInstance instance in instances)
            Register(instance);

        List<Member> states = slots.FindAll(m => m.Kind == VariableKind.State);
        foreach (Member bare in states.Where(m => m.Definition is null).DistinctBy(m => (m.At, NameIndex<int>.StemOf(m.Name))).Take(FaultList.Most))
        {
            Faults.Add(bare.At, $"section '{Section}' has {Count(states.Count, "state")} but "
                + $"{Count(states.Count(m => m.Definition is not null), "equation")}: nothing defines der({bare.Name}).");
        }
        ImmutableArray<Variable> variables = [.. slots.Select(Finish)];
        ImmutableArray<Equation> equations =
        [
            .. states.Select(m => new Equation(m.Definition is null ? Graph.Constant(0) : Scaled(Lower(m.Definition), m.TimeScale), m.DefinedAt ?? m.At)),
            .. balances.Select(b => new Equation(Graph.Subtract(Lower(b.Right), Lower(b.Left)), b.At)),
        ];
        return new(Graph, variables, equations, kernels);
    }

    private void Register(UnitInstance instance)
    {
        int count = 0;
        SourcePosition? last = null;
        // Plain names go first, so that a range or index on any line can use one.
        Faults.All(instance.Equations.OrderBy(s => !(s.Loops.IsEmpty && s.Left is NameExpr { Segments: [{ Indices.IsEmpty: true }] })), line =>
        {
            foreach (Bindings? pass in instance.Everything.Passes(line.Loops, null))
            {
                Formula left = new(line.Left, instance.Everything, pass), right = new(line.Right, instance.Everything, pass);
                if (line.Left is not NumberExpr && Define(instance, left, right, line.At))
                    continue;
                balances.Add((left, right, last = line.At));
                count++;
            }
            return line;
        });
        if (count == instance.Algebraics.Count)
            return;
        string names = instance.Algebraics.Count is > 0 and <= 6 ? $" ({string.Join(", ", instance.Algebraics.Select(m => m.Name))})" : "";
        Faults.Add(
            count > instance.Algebraics.Count ? last! : instance.Algebraics[^1].At,
            $"section '{Section}' has {Count(instance.Algebraics.Count, "algebraic")}{names} but {Count(count, "equation")} of the form '0 = ...'. "
            + "Each algebraic needs one.");
    }

    /// <summary>Records what a line defines. False if it is instead the equation of an algebraic.</summary>
    private bool Define(UnitInstance instance, Formula left, Formula right, SourcePosition at)
    {
        (NameExpr name, bool derivative) = left.Expression switch
        {
            NameExpr plain => (plain, false),
            CallExpr { Function: "der", Arguments: [NameExpr state] } => (state, true),
            _ => throw new InputException(at, "the left of an equation is a name, der(state) or 0. Move the rest to the right: 0 = right - left."),
        };
        string full = instance.Prefix + instance.Everything.FullName(name, left.Bindings);
        if (!Members.TryFind(full, out Member? member))
        {
            if (derivative || name.Segments.Length > 1 || instance.Declares(name.Stem))
            {
                string advice = name.Segments.Length > 1 ? " A line can give only a part's input or parameter." : "";
                throw new InputException(at, Members.Explain(full, derivative ? "state" : "variable") + advice);
            }
            CheckNotTime(name);
            member = Add(full, VariableKind.Expression, at);
            Attributes? declared = instance.AttributesOfExpression(name.Stem);
            (member.Unit, member.Description) = (declared?.Unit, declared?.Description);
        }
        else if (member.Definition is not null && derivative == (member.Kind == VariableKind.State))
        {
            throw new InputException(at, $"{(derivative ? $"der({full})" : $"'{full}'")} is defined twice: see also {member.DefinedAt}.");
        }
        else if (!derivative && member.Kind == VariableKind.Algebraic)
        {
            return false;
        }
        else if (!derivative && name.Segments.Length > 1 && member.Kind is VariableKind.Input or VariableKind.Parameter)
        {
            (member.IsFed, member.Kind) = (true, torn.Contains(full) ? VariableKind.Algebraic : VariableKind.Expression);
            member.Min = member.Max = null;
            if (member.Kind == VariableKind.Algebraic)
                balances.Add((left, right, at));
        }
        else if (!derivative || member.Kind != VariableKind.State)
        {
            string advice = derivative ? "Only a state has a derivative." : member.Kind == VariableKind.State
                ? $"Write der({full}) = ... instead." : "An equation cannot define it; remove one or the other.";
            throw new InputException(at, $"'{full}' is declared as {Variable.Describe(member.Kind)} at {member.At}. {advice}");
        }
        (member.Definition, member.DefinedAt, member.TimeScale) = (right, at, instance.TimeScale);
        return true;
    }

    private Variable Finish(Member member)
    {
        int value = member.Slot == UnitTemplate.IndexSlot ? Graph.Input(member.Slot)
            : member.Kind is VariableKind.Constant or VariableKind.Expression ? Resolve(member)
            : Given(member.Value, 0);
        (int min, int max) = (Given(member.Min, double.NegativeInfinity), Given(member.Max, double.PositiveInfinity));
        return new(member.Name, member.Kind, member.Unit, member.Description, member.At, value, min, max, member.Value?.At, member.BoundsAt)
        {
            IsSet = member.IsSet,
            FedAt = member.IsFed ? member.DefinedAt : null,
        };
    }

    private int Given(Formula? formula, double fallback) => formula is null ? Graph.Constant(fallback) : Lower(formula, fallback);
}
