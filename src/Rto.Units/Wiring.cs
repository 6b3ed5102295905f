using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units.Definitions;

namespace Rto.Units;

/// <summary>Enters a study's connections and disturbances in its flowsheet.</summary>
internal static class Wiring
{
    public static void Connect(Flowsheet flowsheet, ImmutableArray<Statement> lines, FaultList faults)
    {
        foreach (IGrouping<SourcePosition, (int Slot, Statement Line, Bindings? Pass)> written in Targets(flowsheet, lines, "connected", faults).GroupBy(target => target.Line.At))
        {
            faults.Try(() =>
            {
                foreach ((int slot, Statement line, Bindings? pass) in written)
                {
                    int feed = flowsheet.Lowering.Lower(line.Right, pass);
                    if (!flowsheet.Controllers.IsEmpty && flowsheet.Graph.InputsOf(feed).Append(slot).Any(flowsheet.IsSetPoint))
                        throw new InputException(line.At, "a connection can neither feed nor read a set-point. Decide it, or give it a value.");
                    flowsheet.Connections[slot] = new(feed, line.At);
                }
            });
        }
    }

    public static void Disturb(Flowsheet flowsheet, ImmutableArray<Statement> lines, bool isBatchwise, FaultList faults) =>
        new Disturbances(flowsheet, Targets(flowsheet, lines, "disturbed", faults), isBatchwise).ResolveAll(faults);

    private static List<(int Slot, Statement Line, Bindings? Pass)> Targets(Flowsheet flowsheet, ImmutableArray<Statement> lines, string verb, FaultList faults)
    {
        Dictionary<int, SourcePosition> seen = [];
        List<(int, Statement, Bindings?)> targets = [];
        void Add(Statement written)
        {
            foreach (Bindings? pass in flowsheet.Lowering.Passes(written.Loops, null))
            {
                foreach ((int slot, Statement line) in Members(flowsheet, written, pass))
                {
                    string name = flowsheet.NameOf(slot);
                    if (flowsheet.Connections.TryGetValue(slot, out Assignment? connection))
                        throw new InputException(line.At, $"'{name}' is connected at {connection.At}, so it cannot be {verb}.");
                    if (!flowsheet.IsFree(slot))
                        throw new InputException(line.At, $"'{name}' is {Variable.Describe(flowsheet.VariableAt(slot).Kind)}. Only an input or a parameter can be {verb}.");
                    if (!seen.TryAdd(slot, line.At))
                        throw new InputException(line.At, $"'{name}' is {verb} twice: see also {seen[slot]}.");
                    targets.Add((slot, line, pass));
                }
            }
        }

        foreach (Statement line in lines)
            faults.Try(() => Add(line));
        return targets;
    }

    /// <summary>The variable that a line gives. With an array on each side it is a line for each member.</summary>
    private static IEnumerable<(int Slot, Statement Line)> Members(Flowsheet flowsheet, Statement line, Bindings? pass)
    {
        NameExpr left = line.Left as NameExpr ?? throw new InputException(line.At, "write this line as section.name = expression.");
        string? name = line.Right is NameExpr && left.Segments.Any(step => step.Indices.Any(index => index is RangeExpr)) ? null : flowsheet.Lowering.FullName(left, pass);
        if (name is not null && flowsheet.SlotOf(name) is { } slot)
            return [(slot, line)];
        if (line.Right is not NameExpr right)
            throw new InputException(line.At, flowsheet.Explain(name!));
        (List<int> to, List<int> from) = (flowsheet.Select(left, pass), flowsheet.Select(right, pass));
        return to.Count == from.Count
            ? to.Zip(from, (target, source) => (target, line with { Right = Parser.Name(flowsheet.NameOf(source), line.At) }))
            : throw new InputException(line.At, $"the left side names {to.Count} of '{left.Stem}', but the right side {from.Count} of '{right.Stem}'. Give each an index or a range.");
    }

    /// <summary>Writes each disturbance as an expression of time alone, by putting in those that it uses.</summary>
    private sealed class Disturbances(Flowsheet flowsheet, List<(int Slot, Statement Line, Bindings? Pass)> targets, bool isBatchwise) : IScope
    {
        private readonly Dictionary<int, (int Slot, Statement Line, Bindings? Pass)> lines = targets.ToDictionary(target => target.Slot);
        private readonly HashSet<int> begun = [];

        public void ResolveAll(FaultList faults)
        {
            foreach (IGrouping<SourcePosition, int> line in targets.GroupBy(target => target.Line.At, target => target.Slot))
            {
                begun.Clear();
                faults.Try(() => line.ToList().ForEach(slot => Resolve(slot)));
            }
        }

        public int? Find(string name, SourcePosition at) => flowsheet.SlotOf(name) switch
        {
            null => flowsheet.Find(name, at)
                ?? (isBatchwise && name == "batch" ? flowsheet.Graph.Add(flowsheet.Graph.Input(flowsheet.EarlierBatches), flowsheet.Graph.Constant(1)) : null),
            int slot when lines.ContainsKey(slot) => Resolve(slot),
            int slot when flowsheet.IsFree(slot) || flowsheet.VariableAt(slot).Kind == VariableKind.Constant => flowsheet.Graph.Constant(flowsheet.Values[slot]),
            _ => throw new InputException(at, $"a disturbance cannot use '{name}'. It depends only on t, given values and other disturbances."),
        };

        public string Explain(string name) => flowsheet.Explain(name);

        private int Resolve(int slot)
        {
            if (flowsheet.Disturbances.TryGetValue(slot, out Assignment? done))
                return done.Node;
            (_, Statement line, Bindings? pass) = lines[slot];
            if (!begun.Add(slot))
                throw new InputException(line.At, $"circular definition: the disturbance of '{flowsheet.NameOf(slot)}' depends on itself.");
            return (flowsheet.Disturbances[slot] = new(new Lowering(flowsheet.Graph, this).Lower(line.Right, pass), line.At)).Node;
        }
    }
}
