using Rto.Equations;
using Rto.Equations.Blocks;
using Rto.Equations.Code;
using Rto.Equations.Graphs;
using Rto.Units.Definitions;

namespace Rto.Units;

/// <summary>Where a subsystem ends.</summary>
/// <param name="IsGiven">For a connected input of its own: its value is handed in, so the connection is left out.</param>
/// <param name="IsDerived">For a named expression or connected input outside: it is worked out from what it depends on, not handed in.</param>
internal sealed record Boundary(Func<int, bool> IsGiven, Func<int, bool> IsDerived);

/// <summary>
/// The equations of some sections, assembled from their units' shared code over a value vector of their own.
/// "Slot" means a flowsheet's slot and "place" an index into that vector. Immutable, so threads may share it.
/// A controller among the sections has its loops closed, which makes sense only at steady state.
/// </summary>
internal sealed class Subsystem
{
    public const int TimePlace = 0;

    private readonly Boundary? boundary;
    private readonly Dictionary<int, int> firstPlace = [];
    private readonly Dictionary<int, int> borrowedPlace = [];
    private readonly List<int> slots = [Flowsheet.TimeSlot];
    private readonly List<SourcePosition> origins = [];

    /// <summary>Where <see cref="Flowsheet.EarlierBatches"/> is kept, if a disturbance reads it. It has the slot of time, and so begins at 0.</summary>
    private readonly int? batchPlace;

    public Subsystem(Flowsheet flowsheet, ImmutableArray<Section> sections, Boundary? boundary = null)
    {
        (Flowsheet, Sections, this.boundary) = (flowsheet, sections, boundary);
        foreach (Section section in sections)
        {
            firstPlace[section.Number] = slots.Count;
            slots.AddRange(Enumerable.Range(section.First, section.Size));
        }
        int[] connected = [.. slots.Where(slot => flowsheet.Connections.ContainsKey(slot) && boundary?.IsGiven(slot) != true)];
        int[] states = [.. sections.SelectMany(s => s.Template.States.Select(s.Slot))];
        int[] algebraics = [.. sections.SelectMany(s => s.Template.Algebraics.Select(s.Slot))];
        Loops = [.. slots.Where(flowsheet.Loops.ContainsKey).Select(slot => flowsheet.Loops[slot])];
        Differential = states.Length;
        Unknowns = Places([.. states, .. algebraics, .. Loops.Select(loop => loop.Manipulated), .. connected]);
        Connected = connected.Length;
        Equations = Assemble(template => template.EquationCode);
        origins.AddRange(sections.SelectMany(s => s.Template.Equations.Take(s.Template.States.Length).Select(e => e.At)));
        origins.AddRange(sections.SelectMany(s => s.Template.Equations.Skip(s.Template.States.Length).Select(e => e.At)));
        origins.AddRange(Loops.Select(loop => loop.At));
        origins.AddRange(connected.Select(slot => flowsheet.Connections[slot].At));

        int[] disturbed = [.. slots.Where(flowsheet.Disturbances.ContainsKey)];
        Disturbed = Places(disturbed);
        int[] nodes = [.. disturbed.Select(slot => flowsheet.Disturbances[slot].Node)];
        if (nodes.Length > 0 && flowsheet.Graph.InputsOf(nodes).Contains(flowsheet.EarlierBatches))
        {
            batchPlace = slots.Count;
            slots.Add(Flowsheet.TimeSlot);
        }
        Disturbances = Compile(nodes);
    }

    public Flowsheet Flowsheet { get; }

    public ImmutableArray<Section> Sections { get; }

    /// <summary>The places of the states, then of the algebraics, then of the inputs that closed loops move, then of the connected inputs.</summary>
    public int[] Unknowns { get; }

    /// <summary>The number of states.</summary>
    public int Differential { get; }

    /// <summary>The number of connected inputs among the unknowns.</summary>
    public int Connected { get; }

    /// <summary>The loops that are closed.</summary>
    public ImmutableArray<ControlLoop> Loops { get; }

    /// <summary>Where the loops begin among the unknowns and the equations.</summary>
    public int FirstLoop => Unknowns.Length - Connected - Loops.Length;

    /// <summary>One row for each unknown: derivatives, algebraic residuals, set-point − controlled variable, then feed − input for each connection.</summary>
    public BlockFunction Equations { get; }

    /// <summary>The places that <see cref="Disturbances"/> gives.</summary>
    public int[] Disturbed { get; }

    public BlockFunction Disturbances { get; }

    /// <summary>The slots outside that the connections read. Whoever uses the subsystem puts in their values.</summary>
    public IEnumerable<int> Borrowed => borrowedPlace.Keys;

    /// <summary>The slot of each place.</summary>
    public IReadOnlyList<int> Slots => slots;

    public bool Owns(int slot) => slot != Flowsheet.TimeSlot && firstPlace.ContainsKey(Flowsheet.SectionOf(slot).Number);

    public int Place(int slot) => slot == Flowsheet.TimeSlot ? TimePlace
        : slot == Flowsheet.EarlierBatches ? batchPlace!.Value
        : Flowsheet.SectionOf(slot) is var section && firstPlace.TryGetValue(section.Number, out int first) ? first + slot - section.First
        : borrowedPlace[slot];

    public int[] Places(IEnumerable<int> ofSlots) => [.. ofSlots.Select(Place)];

    public string NameAt(int place) => Flowsheet.NameOf(slots[place]);

    public double[] LowerAt(int[] places) => Array.ConvertAll(places, place => Flowsheet.Lower[slots[place]]);

    public double[] UpperAt(int[] places) => Array.ConvertAll(places, place => Flowsheet.Upper[slots[place]]);

    /// <summary>The bounds of the states and algebraics. A connected input has none: it takes what it is fed.</summary>
    public (double[] Lower, double[] Upper) UnknownBounds()
    {
        (double[] lower, double[] upper) = (LowerAt(Unknowns), UpperAt(Unknowns));
        lower.AsSpan(^Connected).Fill(double.NegativeInfinity);
        upper.AsSpan(^Connected).Fill(double.PositiveInfinity);
        return (lower, upper);
    }

    /// <summary>The equations of a given start: as <see cref="Equations"/>, with start − state in place of each derivative.</summary>
    public BlockFunction StartEquations() => Assemble(template => template.StartEquationCode);

    public SourcePosition OriginOf(int row) => origins[row];

    /// <summary>Names a row of <see cref="Equations"/> for the user, with its line.</summary>
    public string DescribeEquation(int row) => row < Differential ? $"der({NameAt(Unknowns[row])}) at {origins[row]}"
        : row >= Unknowns.Length - Connected ? $"the connection of {NameAt(Unknowns[row])} at {origins[row]}"
        : row >= FirstLoop ? $"the control error of {Flowsheet.NameOf(Loops[row - FirstLoop].Controlled)} at {origins[row]}"
        : $"the equation of section '{Flowsheet.SectionOf(slots[Unknowns[row]]).Name}' at {origins[row]}";

    /// <summary>Code for expressions of the flowsheet's graph, one row each.</summary>
    public BlockFunction Compile(int[] nodes)
    {
        BlockFunctionBuilder builder = new(Flowsheet.Kernels);
        for (int row = 0; row < nodes.Length; row++)
            builder.Add(Flowsheet.Graph, nodes[row], (term, slot) => Expand(term, slot, mayBorrow: false), row);
        return builder.Build(nodes.Length);
    }

    /// <summary>Code that gives the value of each of these variables, be it a named expression or not.</summary>
    public BlockFunction Reader(IEnumerable<int> ofSlots)
    {
        BlockFunctionBuilder builder = new(Flowsheet.Kernels);
        Graph term = new();
        int rows = 0;
        foreach (int[] chunk in ofSlots.Chunk(64))
        {
            term.Clear();
            int[] outputs = Array.ConvertAll(chunk, slot => Expand(term, slot, mayBorrow: false));
            builder.Add(Flowsheet.Kernels.Call(term, outputs, passLiterals: false), place => place, [.. outputs.Select(_ => rows++)]);
        }
        return builder.Build(rows);
    }

    /// <summary>A value vector at time 0: the given values, the disturbances, and each unknown at its start.</summary>
    public double[] NewValues()
    {
        double[] values = [.. slots.Select(slot => Flowsheet.Values[slot])];
        SetTime(values, 0);
        SetStarts(values);
        return values;
    }

    /// <summary>Sets the time, and each disturbed variable to its value at that time.</summary>
    public void SetTime(double[] values, double time)
    {
        values[TimePlace] = time;
        if (Disturbed.Length == 0)
            return;
        Span<double> disturbed = Disturbed.Length <= 64 ? stackalloc double[Disturbed.Length] : new double[Disturbed.Length];
        Disturbances.Evaluate(values, disturbed);
        values.Scatter(Disturbed, disturbed);
    }

    /// <summary>Sets how many batches have gone before, for the next <see cref="SetTime"/>. False if no disturbance depends on that.</summary>
    public bool SetEarlierBatches(double[] values, int count)
    {
        if (batchPlace is { } place)
            values[place] = count;
        return batchPlace is not null;
    }

    /// <summary>Puts each state and algebraic at its start, and each connected input at what then feeds it, whatever they were before.</summary>
    public void SetStarts(double[] values)
    {
        foreach (int place in Unknowns)
            values[place] = Flowsheet.Values[slots[place]];
        EvaluateStarts(values);
        if (Sections.Any(section => section.Template.StartsUseUnknowns))
            EvaluateStarts(values);
        if (Connected == 0)
            return;
        double[] residuals = Equations.Evaluate(values);
        for (int row = Unknowns.Length - Connected; row < Unknowns.Length; row++)
            values[Unknowns[row]] += double.IsFinite(residuals[row]) ? residuals[row] : 0;
        EvaluateStarts(values);
    }

    /// <summary>Every input, parameter, state, algebraic and named expression, as slot and value.</summary>
    public IEnumerable<(int Slot, double Value)> Everything(double[] values) => Sections.SelectMany(section =>
    {
        UnitTemplate template = section.Template;
        double[] own = values.AsSpan(firstPlace[section.Number], section.Size).ToArray();
        own.Scatter(template.Expressions, template.ExpressionCode.Evaluate(input => values[Place(section.Slot(input))]));
        return own.Index().Where(v => template.Variables[v.Index].Kind != VariableKind.Constant).Select(v => (section.First + v.Index, v.Item));
    });

    private BlockFunction Assemble(Func<UnitTemplate, KernelCall> codeOf)
    {
        BlockFunctionBuilder builder = new(Flowsheet.Kernels);
        int stateRow = 0, row = Differential;
        foreach (Section section in Sections.Where(s => !s.Template.Equations.IsEmpty))
        {
            int[] rows = [.. section.Template.States.Select(_ => stateRow++), .. section.Template.Algebraics.Select(_ => row++)];
            builder.Add(codeOf(section.Template), input => Place(section.Slot(input)), rows);
        }
        Graph residual = new();
        foreach (ControlLoop loop in Loops)
        {
            residual.Clear();
            builder.Add(residual, residual.Subtract(residual.Input(loop.SetPoint), residual.Input(loop.Controlled)), (term, input) => Expand(term, input, mayBorrow: false), row++);
        }
        for (; row < Unknowns.Length; row++)
        {
            residual.Clear();
            int slot = slots[Unknowns[row]];
            int feed = residual.Import(Flowsheet.Graph, [Flowsheet.Connections[slot].Node], input => residual.Input(input))[0];
            builder.Add(residual, residual.Subtract(feed, residual.Input(slot)), (term, input) => Expand(term, input, mayBorrow: true), row);
        }
        return builder.Build(Unknowns.Length);
    }

    private void EvaluateStarts(double[] values)
    {
        foreach (Section section in Sections)
        {
            (UnitTemplate template, int first) = (section.Template, firstPlace[section.Number]);
            double[] starts = template.StartCode.Evaluate(input => values[input == UnitTemplate.Time ? TimePlace : first + input]);
            values.AsSpan(first).Scatter(template.States, starts);
            values.AsSpan(first).Scatter(template.Algebraics, starts.AsSpan(template.States.Length));
        }
    }

    /// <summary>What a slot stands for in code, as a node whose inputs are places.</summary>
    public int Expand(Graph term, int slot) => Expand(term, slot, mayBorrow: false);

    private int Expand(Graph term, int slot, bool mayBorrow)
    {
        if (slot == Flowsheet.TimeSlot || slot == Flowsheet.EarlierBatches)
            return term.Input(Place(slot));
        (Section section, Variable variable, bool own) = (Flowsheet.SectionOf(slot), Flowsheet.VariableAt(slot), Owns(slot));
        bool derived = !own && boundary?.IsDerived(slot) == true;
        if (variable.Kind == VariableKind.Expression && (own || derived))
            return term.Import(section.Template.Graph, [variable.Value], input => Expand(term, section.Slot(input), mayBorrow))[0];
        if (derived)
            return term.Import(Flowsheet.Graph, [Flowsheet.Connections[slot].Node], input => Expand(term, input, mayBorrow))[0];
        if (!own && mayBorrow && borrowedPlace.TryAdd(slot, slots.Count))
            slots.Add(slot);
        return term.Input(Place(slot));
    }
}
