using Rto.Coordinator.Optimizing;
using Rto.Equations;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Studies.Reading;

/// <summary>Reads the <c>candidates</c> of the sections, and builds the model once for each combination of them.</summary>
internal sealed class CandidateReader(MapEntry root, FlowsheetDefinition definition, UnitReader units, string file)
{
    private const int MostCombinations = 256;

    /// <summary>None if no section lists candidates. The first section's choice changes slowest.</summary>
    public ImmutableArray<Combination> Combinations(Options study, Knowledge knowledge, int[] decisions, FaultList faults)
    {
        List<Candidate[]> combinations = [[]];
        foreach ((TextEntry section, Entry body) in root.PairsOf("sections"))
        {
            Candidate[] listed = [.. body.AsMap("a section").PairsOf("candidates").Select(pair => Read(section.Name.Stem, pair.Key, pair.Value))];
            if ((long)combinations.Count * listed.Length > MostCombinations)
                throw new InputException(body.AsMap("a section")["candidates"]!.At, $"the candidates make more than {MostCombinations} combinations. List fewer.");
            if (listed.Length > 0)
                combinations = [.. from earlier in combinations from candidate in listed select (Candidate[])[.. earlier, candidate]];
        }
        List<Combination> built = [];
        // The first combination with a fault is enough: most others would tell the same.
        foreach (Candidate[] chosen in combinations.TakeWhile(chosen => chosen.Length > 0 && faults.Count == 0))
            faults.Try(() => built.Add(Build(chosen, study, knowledge, decisions)), $"with the candidates {string.Join(", ", chosen.Select(candidate => $"'{candidate.Name}'"))}, ");
        return combinations[0].Length == 0 || built.Count == combinations.Count ? [.. built] : throw faults.Together();
    }

    /// <summary>What is measured and decided must mean the same in each model, and the decisions keep the study's bounds.</summary>
    private static void Align(Flowsheet other, Knowledge knowledge, int[] decisions, SourcePosition at)
    {
        Flowsheet model = knowledge.Model;
        foreach (Sensor sensor in knowledge.Sensors)
        {
            if (other.SlotOf(sensor.Name) is not { } own)
                throw new InputException(at, $"'{sensor.Name}' is measured, but there is no such variable.");
            if (other.IsFree(own) != model.IsFree(sensor.Slot))
                throw new InputException(at, $"the measured '{sensor.Name}' is {Variable.Describe(other.VariableAt(own).Kind)}, and is {Variable.Describe(model.VariableAt(sensor.Slot).Kind)} in the section's own unit.");
        }
        foreach (int slot in decisions)
        {
            int own = other.SlotOf(model.NameOf(slot))!.Value;
            (other.Values[own], other.Lower[own], other.Upper[own]) = (model.Values[slot], model.Lower[slot], model.Upper[slot]);
        }
        foreach (int own in Enumerable.Range(1, other.Values.Length - 1).Where(own => other.IsFree(own) && other.VariableAt(own).ValueAt is null))
        {
            other.Values[own] = model.SlotOf(other.NameOf(own)) is { } slot && model.IsFree(slot)
                ? model.Values[slot]
                : throw new InputException(other.VariableAt(own).At, $"'{other.NameOf(own)}' has no value. Give it one, or connect it.");
        }
    }

    private Candidate Read(string section, TextEntry name, Entry entry)
    {
        MapEntry body = entry is TextEntry { Text: not "" } ? new([(new("unit", entry.At), entry)], entry.At) : entry.AsMap($"the candidate '{name.Text}'");
        body.Allowing($"the candidate '{name.Text}'", "unit", "set", "description");
        return new(
            $"{section}: {name.Text}",
            body["unit"] is null ? null : units.Place(new(section, name.At), body, file) with { Set = [] },
            [.. UnitReader.Settings(body["set"]?.AsMap("'set'") ?? new([], body.At), $"{section}.")],
            name.At);
    }

    private Combination Build(Candidate[] chosen, Options study, Knowledge knowledge, int[] decisions)
    {
        ImmutableArray<Placement> substitutes = [.. chosen.Select(candidate => candidate.Unit).OfType<Placement>()];
        FlowsheetDefinition changed = definition with
        {
            Substitutes = substitutes,
            Set = [.. definition.Set.Select(setting => setting with { Optional = !substitutes.IsEmpty }), .. chosen.SelectMany(candidate => candidate.Set)],
        };
        FaultList own = new();
        Options options = study with { Study = study.Study with { Model = own.Pass(() => FlowsheetBuilder.Build(changed, study.Model.Kernels, own)) } };
        ControlReader.Wire(options);
        if (root["economics"] is { } economics && !Economics.Read(options.Open(economics, "'economics'")).Decisions.Select(options.Model.NameOf).SequenceEqual(decisions.Select(study.Model.NameOf)))
            throw new InputException(chosen[^1].At, "the decisions are not those of the sections' own units.");
        Align(options.Model, knowledge, decisions, chosen[^1].At);
        ClosedStart.Settle(options.Model, PlantStart.Steady);
        return new([.. chosen.Select(candidate => candidate.Name)], options);
    }

    private sealed record Candidate(string Name, Placement? Unit, ImmutableArray<Setting> Set, SourcePosition At);
}
