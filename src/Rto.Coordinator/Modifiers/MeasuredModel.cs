using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Optimizing;
using Rto.Equations.Blocks;
using Rto.Equations.Graphs;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Modifiers;

/// <summary>A limit as excess ≤ 0, or = 0: a constraint, or one bound of an unknown. Its penalty is infinite if it must hold.</summary>
internal sealed record Limit(string Name, bool IsEquality, double Penalty);

/// <summary>Something that the plant tells us: the reading of a sensor, or else what a controller commands.</summary>
internal sealed record Source(int Slot, Sensor? Sensor, int Index);

/// <summary>
/// A model's economics, compiled so that an offset can be added to each measured output. With the offsets that take the model's outputs
/// to the readings, it gives the plant's cost and constraints as far as they are measured. Threads may share it.
/// </summary>
/// <remarks>Its terms are the excess of each limit, and last the cost: the objective with the sign that is minimized.</remarks>
internal sealed class MeasuredModel
{
    private readonly Flowsheet flowsheet;
    private readonly Graph graph = new();
    private readonly Dictionary<int, int> outputOfSlot = [], corrected = [];
    private readonly Dictionary<(int Section, int Node), int> slotOfNode = [];

    /// <param name="model">Any model that has the study's decisions, under the same names.</param>
    /// <param name="knowledge">The sensors and commands, which are found in the model by name.</param>
    /// <param name="estimated">The parameters that an estimator keeps, so that their readings are not used.</param>
    public MeasuredModel(EconomicModel model, Knowledge knowledge, IEnumerable<int> estimated)
    {
        (Model, flowsheet) = (model, model.Plant.Flowsheet);
        HashSet<int> unknowns = [.. model.Plant.Unknowns], moved = [.. model.Plant.Loops.Select(loop => loop.Manipulated)];
        HashSet<int> taken = [.. estimated, .. knowledge.Commanded];
        int Own(int slot) => flowsheet.SlotOf(knowledge.Model.NameOf(slot)) ?? -1;
        Source[] sensors = [.. knowledge.Sensors.Select((sensor, k) => new Source(taken.Contains(sensor.Slot) ? -1 : Own(sensor.Slot), sensor, k)).Where(s => s.Slot >= 0)];
        Outputs = [.. sensors.Where(s => !flowsheet.IsFree(s.Slot)), .. knowledge.Commanded.Select((slot, k) => new Source(Own(slot), null, k)).Where(s => moved.Contains(s.Slot))];
        Inputs = [.. sensors.Where(s => flowsheet.IsFree(s.Slot))];
        Offsets = [.. Enumerable.Range(model.Plant.Slots.Count, Outputs.Length)];
        foreach ((int k, Source output) in Outputs.Index())
            outputOfSlot[output.Slot] = k;
        foreach ((int k, Source output) in Outputs.Index().Where(o => flowsheet.VariableAt(o.Item.Slot).Kind == VariableKind.Expression))
        {
            // Named expressions are written out inside a unit, so a measured one is known by its node. One that only renames an unknown measures that.
            if (graph[Raw(output.Slot)] is not { Op: Op.Input } alias)
                slotOfNode[(flowsheet.SectionOf(output.Slot).Number, flowsheet.VariableAt(output.Slot).Value)] = output.Slot;
            else if (unknowns.Contains(alias.A))
                outputOfSlot.TryAdd(alias.A, k);
        }

        List<(Limit Limit, int Node)> limits = [.. model.Economics.Constraints.Select(c => (new Limit(c.Name, c.IsEquality, c.Penalty), Corrected(flowsheet.Graph, c.Excess)))];
        (double[] lower, double[] upper) = model.Plant.UnknownBounds();
        foreach ((int k, int slot) in model.Plant.Unknowns.Index())
        {
            // A min of 0 mostly says what is physically possible. Noise in a small reading must not turn it into a limit that binds.
            int least = lower[k] == 0 && !moved.Contains(slot) ? Raw(slot) : CorrectedSlot(slot);
            if (double.IsFinite(lower[k]))
                limits.Add((new($"{flowsheet.NameOf(slot)}.min", false, double.PositiveInfinity), graph.Subtract(graph.Constant(lower[k]), least)));
            if (double.IsFinite(upper[k]))
                limits.Add((new($"{flowsheet.NameOf(slot)}.max", false, double.PositiveInfinity), graph.Subtract(CorrectedSlot(slot), graph.Constant(upper[k]))));
        }
        Limits = [.. limits.Select(limit => limit.Limit)];
        int objective = Corrected(flowsheet.Graph, model.Economics.Objective);
        int[] terms = [.. limits.Select(limit => limit.Node), model.Economics.Maximize ? graph.Negate(objective) : objective];
        (Terms, Readout) = (Compile(terms), Compile([.. Outputs.Select(output => Raw(output.Slot))]));
        HashSet<int> used = [.. graph.InputsOf(terms)];
        Matters = [.. Offsets.Select(used.Contains)];

        int[] decisions = model.Economics.Decisions;
        Spans = [.. decisions.Select(slot => flowsheet.Upper[slot] - flowsheet.Lower[slot] is > 0 and < double.PositiveInfinity and var width
            ? width : knowledge.SizeOf(knowledge.Model.SlotOf(flowsheet.NameOf(slot))!.Value))];
    }

    public EconomicModel Model { get; }

    /// <summary>What is measured and follows from the decisions.</summary>
    public Source[] Outputs { get; }

    /// <summary>For each output, whether any term depends on it.</summary>
    public bool[] Matters { get; }

    /// <summary>The measured disturbances.</summary>
    public Source[] Inputs { get; }

    /// <summary>The place of each output's offset, after the model's own values.</summary>
    public int[] Offsets { get; }

    /// <summary>The study's constraints, and then the bounds of the unknowns.</summary>
    public Limit[] Limits { get; }

    public BlockFunction Terms { get; }

    /// <summary>The model's own outputs, without offsets.</summary>
    public BlockFunction Readout { get; }

    /// <summary>The range of each decision, or its size if it has none. A point is the decisions divided by these.</summary>
    public double[] Spans { get; }

    public Vector<double> PointOf(double[] decided) => CreateVector.Dense(decided.Length, k => decided[k] / Spans[k]);

    public double[] DecisionsAt(Vector<double> point) => [.. point.Select((value, k) => value * Spans[k])];

    private BlockFunction Compile(int[] nodes)
    {
        BlockFunctionBuilder builder = new(flowsheet.Kernels);
        foreach ((int row, int node) in nodes.Index())
            builder.Add(graph, node, (term, place) => term.Input(place), row);
        return builder.Build(nodes.Length);
    }

    private int Raw(int slot) => slot != Flowsheet.TimeSlot && flowsheet.VariableAt(slot) is { Kind: VariableKind.Expression } variable && flowsheet.SectionOf(slot) is var section
        ? graph.Import(section.Template.Graph, [variable.Value], input => Raw(section.Slot(input)))[0]
        : graph.Input(slot);

    private int Corrected(Graph source, int node) => graph.Import(source, [node], CorrectedSlot)[0];

    private int CorrectedSlot(int slot)
    {
        if (corrected.TryGetValue(slot, out int known))
            return known;
        // A circle of connections ends here, at the model's own value.
        corrected[slot] = Raw(slot);
        return corrected[slot] = outputOfSlot.TryGetValue(slot, out int output) ? graph.Add(Raw(slot), graph.Input(Offsets[output]))
            : flowsheet.Connections.TryGetValue(slot, out Assignment? feed) ? Corrected(flowsheet.Graph, feed.Node)
            : slot != Flowsheet.TimeSlot && flowsheet.VariableAt(slot) is { Kind: VariableKind.Expression } variable ? CorrectedExpression(flowsheet.SectionOf(slot), variable.Value)
            : Raw(slot);
    }

    private int CorrectedExpression(Section section, int root)
    {
        Dictionary<int, int> copies = [];
        foreach (int number in section.Template.Graph.Reachable(root))
        {
            Node node = section.Template.Graph[number].With(operand => copies[operand]);
            copies[number] = node.Op == Op.Constant ? graph.Constant(node.Value)
                : node.Op == Op.Input ? CorrectedSlot(section.Slot(node.A))
                : slotOfNode.TryGetValue((section.Number, number), out int measured) ? CorrectedSlot(measured)
                : graph.Make(node.Op, node.A, node.B, node.C);
        }
        return copies[root];
    }
}
