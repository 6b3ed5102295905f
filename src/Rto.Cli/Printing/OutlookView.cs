using System.Text.Json.Nodes;
using Rto.Data;
using Rto.Estimation.Prediction;
using Rto.Reports;

namespace Rto.Cli.Printing;

/// <summary>Where a record's signals will settle, from its first <paramref name="End"/> rows of <paramref name="Sample"/> seconds.</summary>
internal sealed record OutlookView(PlantRecord Record, double Sample, int End, Outlook[] Outlooks, Trace[] Inputs, ImmutableArray<string> Notes)
{
    /// <summary>The input whose move began the transient, and its row.</summary>
    public (string Name, int Row)? Move { get; init; }

    public bool IsWhole { get; init; }

    public JsonObject AsJson() => new()
    {
        ["until"] = Time(End - 1),
        ["last_move"] = Move is var (name, row) ? new JsonObject { ["input"] = name, ["time"] = Time(row) } : null,
        ["inputs"] = Json.Numbers(Inputs.Select(input => KeyValuePair.Create(input.Name, input.Last))),
        ["signals"] = Json.List(Outlooks, outlook => new JsonObject
        {
            ["name"] = outlook.Signal.Name,
            ["unit"] = outlook.Signal.Unit,
            ["last"] = Json.Number(outlook.Signal.Last),
            ["steady"] = Json.Number(outlook.Steady),
            ["std_error"] = Json.Number(outlook.Deviation),
            ["firm"] = outlook.IsFirm,
            ["at_rest"] = outlook.IsAtRest,
            ["model"] = outlook.Model is null ? null : Kind(outlook),
            ["from"] = outlook.Model is null ? null : Time(outlook.From),
            ["terms"] = Json.List(outlook.Terms, term => term),
        }),
        ["notes"] = Json.List(Notes, note => note),
    };

    public void Print()
    {
        static string Number(double value, string format) => double.IsFinite(value) ? value.ToString(format, null) : "";
        string held = Inputs.Length == 0 ? "nothing is moved" : $"the inputs stay at {Words.List(Inputs.Select(input => $"{input.Name} = {input.Last:G6}"), 8)}";
        Console.WriteLine($"{(Move is var (name, row) ? $"{name} last moved at {When(row)}. " : "")}If after {When(End - 1)} {held}:\n");
        TextTable.Print(
            ["signal", "unit", ">last", ">settles at", ">std error", "verdict", "model", "rows from", "terms"],
            Outlooks.Select(outlook => (string[])
            [
                outlook.Signal.Name, outlook.Signal.Unit ?? "", Number(outlook.Signal.Last, "G6"), Number(outlook.Steady, "G6"),
                double.IsInfinity(outlook.Deviation) ? "unknown" : Number(outlook.Deviation, "G2"),
                Verdict(outlook),
                outlook.Model is null ? "" : Kind(outlook), outlook.Model is null ? "" : When(outlook.From), string.Join(", ", outlook.Terms),
            ]));
        foreach (string note in Notes)
            Console.WriteLine(note);
    }

    private static string Kind(Outlook outlook) => outlook.Model == ModelKind.Linear ? "linear" : "nonlinear";

    private string Verdict(Outlook outlook) => outlook switch
    {
        { Signal.End: 0 } => "no usable reading",
        { Model: null } => "no steady state in sight",
        { IsAtRest: true } => "no transient so far",
        _ => IsWhole ? "" : outlook.IsFirm ? "firm" : "not firm yet",
    };

    private string When(int row) => Record.Clock.Describe(Seconds(row));

    private JsonNode? Time(int row) => Record.Clock.Origin is null ? Json.Number(Seconds(row)) : When(row);

    private double Seconds(int row) => Math.Round(Record.Start + (row * Sample), Sample >= 1 ? 1 : 9);
}
