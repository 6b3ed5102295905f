using Rto.Equations;
using Rto.Equations.Code;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units.Definitions;
using Rto.Units.Expansion;

namespace Rto.Units;

/// <summary>Expands a plant as written into a <see cref="Flowsheet"/>.</summary>
internal static class FlowsheetBuilder
{
    private const int MaxSlots = 50_000_000;

    public static Flowsheet Build(FlowsheetDefinition definition, KernelCache kernels)
    {
        ILookup<bool, Setting> ofSections = definition.Set.ToLookup(setting => setting.Target.Segments.Length > 1);
        StudyConstants constants = new(definition.Constants, ofSections[false]);
        List<Section> sections = [];
        HashSet<string> names = [];
        foreach (Placement placement in definition.Sections)
        {
            Expander.CheckNewName(placement.Name);
            if (!names.Add(placement.Name.Stem))
                throw new InputException(placement.Name.At, $"there are two sections named '{placement.Name.Stem}'.");
            Place(placement, [.. ofSections[true].Where(s => s.Target.Segments[0].Name == placement.Name.Stem)], constants, kernels, sections);
        }
        Flowsheet flowsheet = new([.. sections], constants, kernels);
        foreach (Setting setting in ofSections[true])
            flowsheet.SelectSections(setting.Target.Segments[0], setting.Target.At);
        CheckNumbers(flowsheet);
        foreach ((int slot, Statement line, Bindings? pass) in Targets(flowsheet, definition.Connections, "connected"))
            flowsheet.Connections[slot] = new(flowsheet.Lowering.Lower(line.Right, pass), line.At);
        Disturbances disturbances = new(flowsheet, Targets(flowsheet, definition.Disturbances, "disturbed"));
        disturbances.ResolveAll();
        return flowsheet;
    }

    private static void Place(Placement placement, List<Setting> later, StudyConstants constants, KernelCache kernels, List<Section> sections)
    {
        Lowering lowering = constants.Lowering();
        List<(NamePattern Sections, Setting Setting)> targeted =
        [
            .. later.Select(s => (NamePattern.Of([s.Target.Segments[0]], lowering), s with { Target = s.Target with { Segments = s.Target.Segments.RemoveAt(0) } })),
        ];
        if (placement.Name.Segments[0].Indices.Length > 1)
            throw new InputException(placement.Name.At, "an array of sections has one index.");
        Dictionary<string, UnitTemplate?> shared = [];
        foreach (int[] indices in NamePattern.Members(placement.Name.Segments[0], lowering, placement.Name.At))
        {
            string name = NamePattern.NameOf(placement.Name.Stem, indices);
            int? index = indices.Length > 0 ? indices[0] : null;
            int[] chosen = [.. Enumerable.Range(0, targeted.Count).Where(k => targeted[k].Sections.Matches(name))];
            UnitTemplate Expand(double? i) => Expander.Expand(name, placement.Unit, [.. placement.Set, .. chosen.Select(k => targeted[k].Setting)], constants, i, kernels);

            string key = string.Join(',', chosen);
            if (index is not null && !shared.ContainsKey(key))
                shared[key] = ForAnyIndex(Expand);
            int first = sections.Count == 0 ? Flowsheet.TimeSlot + 1 : sections[^1].First + sections[^1].Size;
            if (first > MaxSlots)
                throw new InputException(placement.Name.At, $"the plant has more than {MaxSlots} variables.");
            sections.Add(new(sections.Count, name, index, shared.GetValueOrDefault(key) ?? Expand(index), first));
        }
    }

    /// <summary>
    /// One expansion for all members of an array. That fails where the index decides the structure (a column of 3 + i stages);
    /// each member is then expanded alone, which also reports a real mistake.
    /// </summary>
    private static UnitTemplate? ForAnyIndex(Func<double?, UnitTemplate> expand)
    {
        try
        {
            return expand(double.NaN);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static void CheckNumbers(Flowsheet flowsheet)
    {
        for (int slot = Flowsheet.TimeSlot + 1; slot < flowsheet.Values.Length; slot++)
        {
            Variable variable = flowsheet.VariableAt(slot);
            if (double.IsNaN(flowsheet.Values[slot]))
                throw new InputException(variable.ValueAt ?? variable.At, $"the value of '{flowsheet.NameOf(slot)}' is not a number.");
            if (!(flowsheet.Lower[slot] <= flowsheet.Upper[slot]))
                throw new InputException(variable.At, $"'{flowsheet.NameOf(slot)}' has min {flowsheet.Lower[slot]} above max {flowsheet.Upper[slot]}.");
        }
    }

    private static List<(int Slot, Statement Line, Bindings? Pass)> Targets(Flowsheet flowsheet, ImmutableArray<Statement> lines, string verb)
    {
        Dictionary<int, SourcePosition> seen = [];
        List<(int, Statement, Bindings?)> targets = [];
        foreach (Statement line in lines)
        {
            NameExpr left = line.Left as NameExpr ?? throw new InputException(line.At, "write this line as section.name = expression.");
            foreach (Bindings? pass in flowsheet.Lowering.Passes(line.Loops, null))
            {
                string name = flowsheet.Lowering.FullName(left, pass);
                int slot = flowsheet.SlotOf(name) ?? throw new InputException(line.At, flowsheet.Explain(name));
                if (flowsheet.Connections.TryGetValue(slot, out Assignment? connection))
                    throw new InputException(line.At, $"'{name}' is connected at {connection.At}, so it cannot be {verb}.");
                if (!flowsheet.IsFree(slot))
                    throw new InputException(line.At, $"'{name}' is {Variable.Describe(flowsheet.VariableAt(slot).Kind)}. Only an input or a parameter can be {verb}.");
                if (!seen.TryAdd(slot, line.At))
                    throw new InputException(line.At, $"'{name}' is {verb} twice: see also {seen[slot]}.");
                targets.Add((slot, line, pass));
            }
        }
        return targets;
    }

    /// <summary>Writes each disturbance as an expression of time alone, by putting in those that it uses.</summary>
    private sealed class Disturbances(Flowsheet flowsheet, List<(int Slot, Statement Line, Bindings? Pass)> targets) : IScope
    {
        private readonly Dictionary<int, (int Slot, Statement Line, Bindings? Pass)> lines = targets.ToDictionary(target => target.Slot);
        private readonly HashSet<int> begun = [];

        public void ResolveAll() => targets.ForEach(target => Resolve(target.Slot));

        public int? Find(string name, SourcePosition at) => flowsheet.SlotOf(name) switch
        {
            null => flowsheet.Find(name, at),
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
