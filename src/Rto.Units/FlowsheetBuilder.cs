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
    private const int MaxSections = 1_000_000;

    /// <summary>A longer array of sections is not expanded any further once one of them has a fault.</summary>
    private const int MostFaultySections = 100;

    /// <summary>If it adds to <paramref name="faults"/>, the flowsheet is good only for finding more.</summary>
    public static Flowsheet Build(FlowsheetDefinition definition, KernelCache kernels, FaultList faults)
    {
        ILookup<bool, Setting> ofSections = definition.Set.ToLookup(setting => setting.Target.Segments.Length > 1);
        StudyConstants constants = new(definition.Constants, ofSections[false]);
        List<Section> sections = [];
        HashSet<string> names = [];
        ILookup<string, Setting> settings = ofSections[true].ToLookup(setting => setting.Target.Segments[0].Name);
        ILookup<string, Placement> substitutes = definition.Substitutes.ToLookup(substitute => substitute.Name.Stem);
        faults.All(definition.Sections, placement =>
        {
            Expander.CheckNewName(placement.Name);
            if (!names.Add(placement.Name.Stem))
                throw new InputException(placement.Name.At, $"there are two sections named '{placement.Name.Stem}'.");
            Place(placement, substitutes[placement.Name.Stem], settings[placement.Name.Stem], constants, kernels, sections, faults);
            return placement;
        });
        if (sections.Count == 0)
            throw new InputException(definition.Sections[0].Name.At, "the plant has no section, since each array of sections is empty. Check its range.");
        int plant = sections.Count;
        foreach (Placement controller in definition.Controllers)
        {
            Expander.CheckNewName(controller.Name);
            if (!names.Add(controller.Name.Stem))
                throw new InputException(controller.Name.At, $"the name '{controller.Name.Stem}' is taken by a section or another controller.");
            if (substitutes[controller.Name.Stem].FirstOrDefault() is { } substitute)
                throw new InputException(substitute.Name.At, $"'{controller.Name.Stem}' is a controller, not a section.");
            Place(controller, [], settings[controller.Name.Stem], constants, kernels, sections, faults);
        }
        Flowsheet flowsheet = new([.. sections], constants, kernels, sections.Count - plant);
        foreach (NameExpr stray in ofSections[true].Select(s => s.Target).Concat(definition.Substitutes.Select(s => s.Name)))
        {
            string name = stray.Segments[0].Name;
            if (!names.Contains(name))
                faults.Add(stray.At, $"unknown section '{name}'.{Spelling.Hint(name, names)}");
        }
        CheckNumbers(flowsheet, faults);
        Wiring.Connect(flowsheet, definition.Connections, faults);
        Wiring.Disturb(flowsheet, definition.Disturbances, definition.IsBatchwise, faults);
        return flowsheet;
    }

    private static void Place(
        Placement placement, IEnumerable<Placement> substitutes, IEnumerable<Setting> later, StudyConstants constants, KernelCache kernels, List<Section> sections,
        FaultList faults)
    {
        Lowering lowering = constants.Lowering();
        if (placement.Name.Segments[0].Indices.Length > 1)
            throw new InputException(placement.Name.At, "an array of sections has one index.");
        Extent extent = Extent.Of(placement.Name.Segments[0], lowering, placement.Name.At);
        if ((long)extent.Count + sections.Count > MaxSections)
            throw new InputException(placement.Name.At, $"the plant has more than {MaxSections} sections.");
        ILookup<int, (int Number, T Item, ListPlace Place)> Reaching<T>(IEnumerable<T> items, Func<T, NameExpr> nameOf) => (
            from item in items.Index()
            let name = nameOf(item.Item)
            let positions = extent.Select(name.Segments[0], lowering, null, out string cause) ?? throw new InputException(name.At, cause)
            from reached in positions.Index()
            select (reached.Item, Entry: (item.Index, item.Item, new ListPlace(reached.Index, positions.Count)))).ToLookup(pair => pair.Item, pair => pair.Entry);

        ILookup<int, (int Number, Setting Item, ListPlace Place)> settings = Reaching(later, setting => setting.Target);
        ILookup<int, (int Number, Placement Item, ListPlace Place)> others = Reaching(substitutes, substitute => substitute.Name);
        Dictionary<string, UnitTemplate?> shared = [];
        bool faulty = false;
        for (int position = 0; position < extent.Count; position++)
        {
            string name = extent.NameAt(position);
            int? index = extent.IndicesAt(position) is [int only] ? only : null;
            (int otherNumber, Placement? other, ListPlace otherPlace) = others[position].LastOrDefault((-1, null!, default));
            UnitTemplate Expand(double? i, FaultList found)
            {
                // A list with a value for each section has no place in an expansion that all of them share.
                Override Entry(Setting setting, int depth, ListPlace place) => new(setting, depth, null, null, i is null or double.NaN ? null : place);
                List<Override> set =
                [
                    .. placement.Set.Select(s => Entry(s with { Optional = other is not null }, 0, new(position, extent.Count))),
                    .. (other?.Set ?? []).Select(s => Entry(s, 0, otherPlace)),
                    .. settings[position].Select(s => Entry(s.Item, 1, s.Place)),
                ];
                return Expander.Expand(name, (other ?? placement).Unit, set, constants, i, kernels, found);
            }

            string key = $"{otherNumber};{string.Join(',', settings[position].Select(s => s.Number))}";
            if (index is not null && !shared.ContainsKey(key))
                shared[key] = ForAnyIndex(Expand);
            int first = sections.Count == 0 ? Flowsheet.TimeSlot + 1 : sections[^1].First + sections[^1].Size;
            if (first > MaxSlots)
                throw new InputException(placement.Name.At, $"the plant has more than {MaxSlots} variables.");
            // The members of an array would each tell the same fault under their own name.
            FaultList own = faulty ? new() : faults;
            int before = faults.Count;
            sections.Add(new(sections.Count, name, index, shared.GetValueOrDefault(key) ?? Expand(index, own), first));
            if ((faulty |= faults.Count > before) && extent.Count > MostFaultySections)
                throw faults.Together();
        }
    }

    /// <summary>
    /// One expansion for all members of an array. That fails where the index decides the structure (a column of 3 + i stages);
    /// each member is then expanded alone, which also reports a real mistake.
    /// </summary>
    private static UnitTemplate? ForAnyIndex(Func<double?, FaultList, UnitTemplate> expand)
    {
        FaultList faults = new();
        return faults.Or<UnitTemplate?>(() => expand(double.NaN, faults), null) is var template && faults.Count == 0 ? template : null;
    }

    private static void CheckNumbers(Flowsheet flowsheet, FaultList faults)
    {
        HashSet<SourcePosition> told = [];
        for (int slot = Flowsheet.TimeSlot + 1; slot < flowsheet.Values.Length; slot++)
        {
            Variable variable = flowsheet.VariableAt(slot);
            (double value, double min, double max) = (flowsheet.Values[slot], flowsheet.Lower[slot], flowsheet.Upper[slot]);
            if ((variable.Kind == VariableKind.Constant ? double.IsNaN(value) : !double.IsFinite(value)) && told.Add(variable.ValueAt ?? variable.At))
                faults.Add(variable.ValueAt ?? variable.At, $"the value of '{flowsheet.NameOf(slot)}' is not a finite number.");
            if ((!(min <= max) || double.IsPositiveInfinity(min) || double.IsNegativeInfinity(max)) && told.Add(variable.BoundsAt ?? variable.At))
            {
                string cause = min > max ? $"min {min} above max {max}" : $"min {min} and max {max}, which no number lies between";
                faults.Add(variable.BoundsAt ?? variable.At, $"'{flowsheet.NameOf(slot)}' has {cause}.");
            }
        }
    }
}
