using System.Globalization;
using System.Text.Json.Nodes;
using Rto.Data;
using Rto.Data.Series;
using Rto.Estimation.Advice;
using Rto.Reports;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Cli.Printing;

/// <summary>What <c>rto advise</c> prints. Times are in <paramref name="Unit"/>, and their 0 is <paramref name="Origin"/> on the record's clock.</summary>
internal sealed record AdviceView(PlantRecord Record, TimeUnit Unit, double Origin, ImmutableArray<Signal> Signals, Steadiness Whole, ImmutableArray<string> Notes)
{
    private const int MostPeriods = 20;

    public (PlantAdvice Advice, Flowsheet Model)? Advised { get; init; }

    public JsonObject AsJson()
    {
        JsonObject result = new()
        {
            ["time_unit"] = Unit.Name,
            ["plant"] = With(Whole, []),
            ["days"] = Json.Numbers(Days()),
            ["tags"] = Json.List(Signals, signal => With(signal.Steadiness, new()
            {
                ["name"] = signal.Name,
                ["unit"] = signal.Unit,
                ["noise"] = Json.Number(signal.Profile?.Noise),
                ["resolution"] = Json.Number(signal.Profile?.Resolution),
                ["stride"] = signal.Profile?.Stride,
                ["window"] = signal.Profile?.Window,
                ["limit"] = Json.Number(signal.Profile?.Limit),
            })),
        };
        if (Advised is var (advice, model))
        {
            result["sections"] = Json.List(advice.Sections, section => With(section.Steadiness, new()
            {
                ["name"] = section.Section.Name,
                ["estimator"] = section.Estimator,
                ["reason"] = section.Reason,
                ["moving_share"] = Json.Number(section.Moving),
                ["parameters"] = Json.List(section.Parameters, parameter => new JsonObject
                {
                    ["name"] = model.NameOf(parameter.Slot),
                    ["identifiable"] = parameter.IsIdentifiable,
                    ["relative_error"] = Json.Number(parameter.Error),
                    ["relative_error_at_rest"] = Json.Number(parameter.ErrorAtRest),
                    ["drift"] = Json.Number(parameter.Drift),
                }),
            }));
            result["period"] = advice.Period;
            result["yaml"] = AdviceYaml.Strategy(advice, model);
        }
        result["notes"] = Json.List(Notes, note => note);
        return result;
    }

    public void Print()
    {
        string[] steady = [">steady", ">periods", ">mean wait", ">longest wait"];
        TextTable.Print(
            ["tag", "unit", ">noise", ">declared", .. steady, "signal"],
            Signals.Select(signal => (string[])
            [
                signal.Name, signal.Unit ?? "", $"{signal.Profile?.Noise:G3}", signal is { Profile: { } p, Sensor: { } s } ? $"{s.Deviation(p.Level):G3}" : "",
                .. Cells(signal.Steadiness), Kind(signal.Profile),
            ]));
        TextTable.Print(
            ["", .. steady, ">parameters moving"],
            (Advised?.Advice.Sections ?? []).Select(section => (string[])[section.Section.Name, .. Cells(section.Steadiness), Percent(section.Moving)])
                .Append([Advised is null ? "all tags" : "whole plant", .. Cells(Whole), ""]));
        if (Days().ToList() is { Count: > 2 } days)
            TextTable.Print(["day", ">steady"], days.Select(day => (string[])[day.Key, Percent(day.Value)]));
        if (Advised is var (advice, model))
            Print(advice, model);
        else
            PrintPeriods();
        foreach (string note in Notes)
            Console.WriteLine(note);
    }

    private static string Percent(double share) => double.IsNaN(share) ? "" : Words.Percent(share);

    private static string Kind(SignalProfile? profile) => profile switch
    {
        null => "too few live readings",
        { Resolution: > 0 } => $"in steps of {profile.Resolution:G3}",
        { Stride: > 1 } => $"interpolated or held over about {profile.Stride} readings",
        _ => "",
    };

    private static void Print(PlantAdvice advice, Flowsheet model)
    {
        static string Error(double share) => share <= 1 ? $"{100 * share:0.###}%" : "over 100%";
        TextTable.Print(
            ["parameter", "identifiable", ">error from the record", ">from one steady state", "estimate"],
            advice.Sections.SelectMany(section => section.Parameters).Select(p =>
                (string[])[model.NameOf(p.Slot), p.IsIdentifiable ? "yes" : "no", Error(p.Error), Error(p.ErrorAtRest), p.Drift is null ? "no" : "yes"]));
        TextTable.Print(["section", "estimator", "because"], advice.Sections.Select(section => (string[])[section.Section.Name, section.Estimator, section.Reason]));
        Console.WriteLine($"# Paste this into the study, or add 'advised' to its strategies.\n{AdviceYaml.Strategy(advice, model)}");
    }

    private void PrintPeriods()
    {
        ImmutableArray<Period> periods = Whole.Periods;
        TextTable.Print(
            ["steady from", "to", ">length"],
            periods.OrderByDescending(p => p.To - p.From).Take(MostPeriods).OrderBy(p => p.From)
                .Select(p => (string[])[Record.Clock.Describe(Seconds(p.From)), Record.Clock.Describe(Seconds(p.To)), Length(p.To - p.From)]));
        if (periods.Length > MostPeriods)
            Console.WriteLine($"These are the {MostPeriods} longest; --json has all {periods.Length}.");
    }

    private double Seconds(double time) => Origin + (time * Unit.Seconds);

    private string Length(double time) => Advised is not null ? $"{time:0.##} {Unit.Name}" : time < 600 ? $"{time:0.#} s" : time < 7200 ? $"{time / 60:0} min" : $"{time / 3600:0.#} h";

    private string[] Cells(Steadiness steadiness) => double.IsNaN(steadiness.Share) ? ["", "", "", ""]
        : [Percent(steadiness.Share), $"{steadiness.Periods.Length}", Length(steadiness.Waits.DefaultIfEmpty().Average()), Length(steadiness.Waits.DefaultIfEmpty().Max())];

    private IEnumerable<KeyValuePair<string, double>> Days() => Record.Clock.Origin is null ? [] : Enumerable.Range(0, Whole.Times.Length)
        .GroupBy(row => Record.Clock.DateOf(Seconds(Whole.Times[row]))!.Value.Date)
        .Select(day => KeyValuePair.Create(day.Key.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture), Whole.ShareOf(day)));

    private JsonObject With(Steadiness steadiness, JsonObject fields)
    {
        JsonNode? Time(double time) => Record.Clock.Origin is null ? Json.Number(Seconds(time) / Unit.Seconds) : Record.Clock.Describe(Seconds(time));
        double[] waits = double.IsNaN(steadiness.Share) ? [double.NaN] : [.. steadiness.Waits.DefaultIfEmpty()];
        fields["steady_share"] = Json.Number(steadiness.Share);
        fields["mean_wait"] = Json.Number(waits.Average());
        fields["longest_wait"] = Json.Number(waits.Max());
        fields["steady_periods"] = Json.List(steadiness.Periods, period => new JsonObject { ["from"] = Time(period.From), ["to"] = Time(period.To) });
        return fields;
    }
}
