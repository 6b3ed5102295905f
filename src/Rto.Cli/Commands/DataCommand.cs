using System.ComponentModel;
using System.Text.Json.Nodes;
using Rto.Cli.Printing;
using Rto.Data;
using Rto.Data.Series;
using Rto.Reports;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class DataCommand : PlainCommand<DataCommand.Settings>
{
    protected override void Do(Settings settings, CancellationToken cancel)
    {
        PlantRecord record = settings.Read(settings.File, cancel);
        if (settings.Json)
            Json.Print(AsJson(record));
        else
            Print(record);
    }

    private static JsonObject AsJson(PlantRecord record)
    {
        JsonNode? Time(double seconds) => record.Clock.Origin is null ? Json.Number(seconds) : record.Clock.Describe(seconds);
        JsonArray Periods(IEnumerable<Period> periods) =>
            Json.List(periods, period => new JsonObject { ["from"] = Time(period.From), ["to"] = Time(period.To) });
        return new()
        {
            ["rows"] = record.Rows,
            ["start"] = Time(record.Start),
            ["end"] = Time(record.End),
            ["interval"] = Math.Round(record.Timeline.Interval, 9),
            ["layout"] = record.Layout,
            ["tags"] = Json.List(record.Tags, tag => new JsonObject
            {
                ["name"] = tag.Name,
                ["unit"] = tag.Unit,
                ["count"] = tag.Count,
                ["missing"] = tag.Missing,
                ["min"] = Json.Number(tag.Min),
                ["max"] = Json.Number(tag.Max),
                ["mean"] = Json.Number(tag.Mean),
                ["missing_as"] = Json.Map(tag.Causes, count => count),
                ["frozen"] = Periods(tag.Frozen),
            }),
            ["gaps"] = Periods(record.Timeline.Gaps),
            ["notes"] = Json.List(record.Notes, note => note),
        };
    }

    private static void Print(PlantRecord record)
    {
        string Longest(ImmutableArray<Period> periods) => periods.MaxBy(period => period.To - period.From) is var (from, to) && periods.Length > 1
            ? $"the longest from {record.Clock.Describe(from)} to {record.Clock.Describe(to)}"
            : $"from {record.Clock.Describe(from)} to {record.Clock.Describe(to)}";
        static string Number(double value) => double.IsNaN(value) ? "" : $"{value:G7}";

        Console.WriteLine(
            $"{Words.Count(record.Rows, "row")} of {Words.Count(record.Tags.Length, "tag")} ({record.Layout}), " +
                $"from {record.Clock.Describe(record.Start)} " +
            $"to {record.Clock.Describe(record.End)}{(record.Rows > 1 ? $", usually {record.Timeline.Interval:G6} s apart" : "")}.\n");
        TextTable.Print(
            ["tag", "unit", ">count", ">missing", ">min", ">max", ">mean", "missing as", "frozen"],
            record.Tags.Select(tag => (string[])
            [
                tag.Name, tag.Unit ?? "", $"{tag.Count}", $"{tag.Missing}", Number(tag.Min), Number(tag.Max), Number(tag.Mean),
                string.Join(", ", tag.Causes.Select(cause => $"{cause.Key} ({cause.Value})")),
                tag.Frozen.IsEmpty ? "" : tag.Min == tag.Max ? "never moves" : $"{Words.Count(tag.Frozen.Length, "time")}, {Longest(tag.Frozen)}",
            ]));
        if (!record.Timeline.Gaps.IsEmpty)
            Console.WriteLine($"{Words.Count(record.Timeline.Gaps.Length, "gap")}, {Longest(record.Timeline.Gaps)}.");
        foreach (string note in record.Notes)
            Console.WriteLine(note);
    }

    internal sealed class Settings : ReadingSettings
    {
        [CommandArgument(0, "<FILE>")]
        [Description("Recorded data: CSV or other delimited text, xlsx, Parquet or LabVIEW .lvm.")]
        public string File { get; init; } = "";
    }
}
