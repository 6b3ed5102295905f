using Rto.Equations;
using Rto.Equations.Syntax;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Studies.Reading;

/// <summary>Reads from the <c>control</c> block what belongs to the flowsheet: the set-points, and which variables each loop joins.</summary>
internal static class ControlReader
{
    public const string SetPoint = "setpoint";

    /// <summary>A unit with the input <c>setpoint</c>, which is an array if several variables are controlled.</summary>
    public static Placement SetPoints(TextEntry name, Entry entry)
    {
        MapEntry body = entry.AsMap($"the controller '{name.Text}'");
        int count = Names(body, "controlled").Length;
        TextEntry variable = new(count > 1 ? $"{SetPoint}[1:{count}]" : SetPoint, name.At);
        Attributes attributes = UnitReader.AttributesOf(variable, body[SetPoint] ?? new MapEntry([], name.At));
        if (count == 1 && attributes.Value is ListExpr { Items: [var only] } && name.Name.Segments[0].Indices.IsEmpty)
            attributes = attributes with { Value = only };
        return new(name.Name, new([new(variable.Name, VariableKind.Input, new())], [], []), [new(Parser.Name(SetPoint, name.At), attributes)]);
    }

    /// <summary>Enters the loops in the study's flowsheet, and gives each controller's settings with its loops.</summary>
    public static ImmutableArray<(Options Options, ImmutableArray<ControlLoop> Loops)> Wire(Options study)
    {
        Flowsheet model = study.Model;
        Dictionary<string, Entry> bodies = study.Map.PairsOf("control").ToDictionary(c => c.Key.Name.Stem, c => c.Value);
        Dictionary<int, string> taken = [];
        List<(Options, ImmutableArray<ControlLoop>)> controllers = [];
        foreach (Section controller in model.Controllers)
        {
            Options options = study.Open(bodies[NameIndex<int>.StemOf(controller.Name)], $"controller '{controller.Name}'") with { Index = controller.Index };
            options.Allowing(Coordinator.Control.ControllerPlan.AllKeys);
            int[] controlled = Slots(options, "controlled", taken), manipulated = Slots(options, "manipulated", taken);
            if (controlled.Length != manipulated.Length)
                throw options.Wrong("manipulated", $"names {manipulated.Length} for {controlled.Length} controlled. Give one input for each controlled variable.");
            ImmutableArray<ControlLoop> loops = [.. controlled.Select((y, k) => new ControlLoop(controller.Slot(UnitTemplate.IndexSlot + 1 + k), y, manipulated[k], options.At))];
            foreach (ControlLoop loop in loops)
                model.Loops[loop.SetPoint] = loop;
            controllers.Add((options, loops));
        }
        return [.. controllers];
    }

    private static TextEntry[] Names(MapEntry body, string key) =>
        body[key] is MapEntry map ? [.. map.Pairs.Select(pair => pair.Key)] : [.. (body[key]?.Items ?? []).Select(item => item.AsText($"each of '{key}'"))];

    private static int[] Slots(Options options, string key, Dictionary<int, string> taken)
    {
        Flowsheet model = options.Model;
        bool moved = key == "manipulated";
        List<int> slots = [];
        foreach (TextEntry name in Names(options.Map, key))
        {
            if (options.Slots(name).ToArray() is not [int slot])
                throw new InputException(name.At, $"'{name.Text}' is an array. Under '{key}', name each member by itself.");
            VariableKind kind = model.VariableAt(slot).Kind;
            string? wrong = model.IsSetPoint(slot) ? "is a set-point, and controllers cannot be cascaded"
                : moved && model.Connections.ContainsKey(slot) ? "is connected, so a controller cannot move it"
                : moved && kind != VariableKind.Input ? $"is {Variable.Describe(kind)}, and a controller can move only an input"
                : !moved && (model.IsFree(slot) || kind == VariableKind.Constant) ? $"is {Variable.Describe(kind)}, which no other input can move"
                : !taken.TryAdd(slot, options.Where) ? $"is already {key} by {taken[slot]}" : null;
            slots.Add(wrong is null ? slot : throw new InputException(name.At, $"'{model.NameOf(slot)}' {wrong}."));
        }
        return slots.Count > 0 ? [.. slots] : throw options.Missing(key, moved ? "the input that it moves" : "the variable that it holds at a set-point");
    }
}
