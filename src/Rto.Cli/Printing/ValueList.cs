using System.Text.Json.Nodes;
using Rto.Units;

namespace Rto.Cli.Printing;

/// <summary>A plant's variables by their full names.</summary>
internal static class ValueList
{
    public static JsonObject AsJson(Subsystem plant, double[] values) =>
        Json.Numbers(plant.Everything(values).Select(value => KeyValuePair.Create(plant.Flowsheet.NameOf(value.Slot), value.Value)));

    public static void Print(Flowsheet flowsheet, string heading, IEnumerable<(int Slot, double Value)> values) => TextTable.Print(
        [heading, ">value", "unit", "description"],
        values.Select(v => (string[])[flowsheet.NameOf(v.Slot), $"{v.Value:G8}", flowsheet.VariableAt(v.Slot).Unit ?? "", flowsheet.VariableAt(v.Slot).Description ?? ""]));
}
