using Rto.Equations;
using Rto.Equations.Code;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units.Definitions;
using Rto.Units.Expansion;

namespace Rto.Units;

/// <summary>One section. Its variables take the flowsheet's slots from <paramref name="First"/> on. <paramref name="Index"/> is its place in an array of sections.</summary>
internal sealed record Section(int Number, string Name, int? Index, UnitTemplate Template, int First)
{
    public int Size => Template.Variables.Length;

    public bool Owns(int slot) => slot >= First && slot < First + Size;

    /// <summary>The flowsheet's slot for an input of the template's graph.</summary>
    public int Slot(int input) => input == UnitTemplate.Time ? Flowsheet.TimeSlot : First + input;
}

/// <summary>An expression of the flowsheet's graph that gives a variable: a connection or a disturbance.</summary>
internal sealed record Assignment(int Node, SourcePosition At);

/// <summary>The slots of a set-point, of the variable that is held at it, and of the input that is moved to do so.</summary>
internal sealed record ControlLoop(int SetPoint, int Controlled, int Manipulated, SourcePosition At);

/// <summary>
/// A whole plant: its sections, their numbers and how they are joined. Every variable has a slot, and the inputs of
/// <see cref="Graph"/> are those slots. Once the study is read nothing changes, so threads may share it.
/// </summary>
internal sealed class Flowsheet : IScope
{
    public const int TimeSlot = 0;

    private readonly NameIndex<Section> sectionNames = new();
    private readonly IScope constantScope;
    private readonly ImmutableArray<Section> owners;
    private readonly int[] sectionOfSlot;

    /// <summary>The last of <paramref name="sections"/>, as many as <paramref name="controllers"/>, hold only set-points.</summary>
    public Flowsheet(ImmutableArray<Section> sections, StudyConstants constants, KernelCache kernels, int controllers = 0)
    {
        (owners, Sections, Controllers, Constants, Kernels) = (sections, sections[..^controllers], sections[^controllers..], constants, kernels);
        constantScope = constants.In(Graph);
        Lowering = new(Graph, this);
        int size = sections[^1].First + sections[^1].Size;
        (Values, Lower, Upper, sectionOfSlot) = (new double[size], new double[size], new double[size], new int[size]);
        foreach (Section section in sections)
        {
            sectionNames.TryAdd(section.Name, section);
            sectionOfSlot.AsSpan(section.First, section.Size).Fill(section.Number);
            section.Template.Fill(section.Index ?? 0, Values.AsSpan(section.First), Lower.AsSpan(section.First), Upper.AsSpan(section.First));
        }
    }

    public ImmutableArray<Section> Sections { get; }

    /// <summary>For each controller, a section apart from the plant whose inputs are its set-points. So they are named and set like any input.</summary>
    public ImmutableArray<Section> Controllers { get; }

    public StudyConstants Constants { get; }

    public KernelCache Kernels { get; }

    public Graph Graph { get; } = new();

    /// <summary>Lowers an expression of the study, which sees its constants, time and every section's variables.</summary>
    public Lowering Lowering { get; }

    /// <summary>The given value of each constant, input and parameter, by slot.</summary>
    public double[] Values { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>The input of <see cref="Graph"/> that counts the batches before the present one. Only disturbances read it, and it is no variable's slot.</summary>
    public int EarlierBatches => Values.Length;

    /// <summary>What feeds each connected input, by slot.</summary>
    public Dictionary<int, Assignment> Connections { get; } = [];

    /// <summary>Each disturbed variable as an expression of time and <see cref="EarlierBatches"/> alone, by slot.</summary>
    public Dictionary<int, Assignment> Disturbances { get; } = [];

    /// <summary>Each control loop, by the slot of its set-point.</summary>
    public Dictionary<int, ControlLoop> Loops { get; } = [];

    /// <summary>The steady state at time 0 with the loops closed, by slot. Null if there are no loops, or they have none within their limits.</summary>
    public double[]? Rest { get; set; }

    public Section SectionOf(int slot) => owners[sectionOfSlot[slot]];

    public bool IsSetPoint(int slot) => sectionOfSlot[slot] >= Sections.Length;

    public Variable VariableAt(int slot) => SectionOf(slot).Template.Variables[slot - SectionOf(slot).First];

    public string NameOf(int slot) => $"{SectionOf(slot).Name}.{VariableAt(slot).Name}";

    /// <summary>True for an input or parameter that no connection feeds.</summary>
    public bool IsFree(int slot) => VariableAt(slot).Kind is VariableKind.Input or VariableKind.Parameter && !Connections.ContainsKey(slot);

    public int? SlotOf(string name) =>
        name.IndexOf('.') is >= 0 and int dot && sectionNames.TryFind(name[..dot], out Section? section)
        && section.Template.Names.TryFind(name[(dot + 1)..], out int slot) ? section.First + slot : null;

    public List<Section> SelectSections(Segment name, SourcePosition at, Bindings? bindings = null)
    {
        NamePattern pattern = NamePattern.Of([name], Lowering, bindings);
        return sectionNames.Select(pattern) is { Count: > 0 } found ? found : throw new InputException(at, sectionNames.Explain(pattern, "section"));
    }

    /// <summary>The slots that a full name selects, where an array's bare name means all its members.</summary>
    public List<int> Select(NameExpr name, Bindings? bindings = null) => name.Segments.Length < 2
        ? throw new InputException(name.At, Explain(name.Stem))
        : [.. SelectSections(name.Segments[0], name.At, bindings).SelectMany(s => Select(s, name with { Segments = name.Segments.RemoveAt(0) }, bindings))];

    /// <summary>For expressions in which a section's variables go by their own names.</summary>
    public Lowering LoweringIn(Section section) => new(Graph, new LayeredScope(this, new SectionScope(this, section)));

    /// <summary>The slots that a name selects within one section. An index may use that section's constants.</summary>
    public IEnumerable<int> Select(Section section, NameExpr name, Bindings? bindings = null)
    {
        NamePattern pattern = NamePattern.Of(name.Segments, LoweringIn(section), bindings);
        return section.Template.Names.Select(pattern) is { Count: > 0 } found
            ? found.Select(section.Slot)
            : throw new InputException(name.At, section.Template.Names.Explain(pattern, "variable", section.Name + "."));
    }

    /// <summary>The sets of sections that connections join, each in order. No connection runs from one set to another.</summary>
    public ImmutableArray<ImmutableArray<Section>> Groups(IEnumerable<(int From, int To)>? moreLinks = null)
    {
        int[] parent = [.. Enumerable.Range(0, Sections.Length)];
        int Root(int section)
        {
            while (parent[section] != section)
                section = parent[section] = parent[parent[section]];
            return section;
        }

        foreach ((int from, int to) in Links().Concat(moreLinks ?? []))
            parent[Root(sectionOfSlot[from])] = Root(sectionOfSlot[to]);
        return [.. Sections.GroupBy(section => Root(section.Number)).Select(group => group.ToImmutableArray())];
    }

    /// <summary>Each pair of a slot that a connection reads and the input that it feeds.</summary>
    public IEnumerable<(int From, int To)> Links() =>
        Connections.SelectMany(c => Graph.InputsOf(c.Value.Node).Where(slot => slot != TimeSlot).Select(slot => (slot, c.Key)));

    public int? Find(string name, SourcePosition at) => SlotOf(name) is { } slot
        ? VariableAt(slot).Kind == VariableKind.Constant ? Graph.Constant(Values[slot]) : Graph.Input(slot)
        : constantScope.Find(name, at) ?? (name == "t" ? Graph.Input(TimeSlot) : null);

    public string Explain(string name)
    {
        int dot = name.IndexOf('.');
        if (dot >= 0)
        {
            return sectionNames.TryFind(name[..dot], out Section? section)
                ? section.Template.Names.Explain(name[(dot + 1)..], "variable", section.Name + ".")
                : sectionNames.Explain(name[..dot], "section");
        }
        string stem = NameIndex<int>.StemOf(name);
        return Sections.FirstOrDefault(s => s.Template.Names.HasStem(stem)) is { } owner
            ? $"unknown name '{name}'. Outside a unit, name the section too: '{owner.Name}.{name}'."
            : Controllers.Any(c => NameIndex<int>.StemOf(c.Name) == stem) ? $"'{name}' is a controller. Its set-point is '{name}.setpoint'."
            : sectionNames.HasStem(stem) ? $"'{name}' is a section. Name one of its variables after a dot." : constantScope.Explain(name);
    }

    private sealed class SectionScope(Flowsheet flowsheet, Section section) : IScope
    {
        public int? Find(string name, SourcePosition at) => flowsheet.Find($"{section.Name}.{name}", at);

        public string Explain(string name) => flowsheet.Explain($"{section.Name}.{name}");
    }
}
