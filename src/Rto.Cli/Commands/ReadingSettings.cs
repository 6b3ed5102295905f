using System.ComponentModel;
using System.Globalization;
using System.Reflection;
using Rto.Data;
using Rto.Data.Cells;
using Rto.Equations;
using Rto.Units.Documents;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

/// <summary>The flags of every command that reads recorded data. Each settles something that a file may leave open.</summary>
internal class ReadingSettings : CommonSettings
{
    [CommandOption("--encoding <NAME>")]
    [Description("The text encoding, such as windows-1251.")]
    public string? Encoding { get; init; }

    [CommandOption("--separator <NAME>")]
    [Description("What stands between cells: comma, semicolon, tab, bar or space.")]
    public string? Separator { get; init; }

    [CommandOption("--decimal <MARK>")]
    [Description("The decimal mark: point or comma.")]
    public string? DecimalMark { get; init; }

    [CommandOption("--sheet <NAME>")]
    [Description("The sheet of a workbook.")]
    public string? Sheet { get; init; }

    [CommandOption("--header <LINE>")]
    [Description("The line of the column names, or 0 if there is none.")]
    public int? Header { get; init; }

    [CommandOption("--time <COLUMN>")]
    [Description("The column of times, by name or number.")]
    public string? TimeColumn { get; init; }

    [CommandOption("--dates <FORM>")]
    [Description("How dates are written: day-first, month-first, year-first, serial or epoch.")]
    public string? Dates { get; init; }

    [CommandOption("--time-unit <UNIT>")]
    [Description("The unit of elapsed time: ms, s, min, h or d.")]
    public string? ElapsedUnit { get; init; }

    [CommandOption("--interval <T>")]
    [Description("The time between the rows of a file without times, such as '30 s'.")]
    public string? Interval { get; init; }

    [CommandOption("--zone <ZONE>")]
    [Description("The zone of local times, such as Europe/Oslo, UTC or +02:00.")]
    public string? Zone { get; init; }

    [CommandOption("--repeats <RULE>")]
    [Description("Which value stands where a time is repeated: last, first or mean.")]
    public string? Repeats { get; init; }

    [CommandOption("--tag-column <COLUMN>")]
    [Description("The column that names the tags, where each row holds one value.")]
    public string? TagColumn { get; init; }

    [CommandOption("--value-column <COLUMN>")]
    [Description("The column of those values.")]
    public string? ValueColumn { get; init; }

    [CommandOption("--good <CODE>")]
    [Description("A quality code that means good. May be repeated.")]
    public string[] Good { get; init; } = [];

    [CommandOption("--missing <NUMBER>")]
    [Description("A number that stands for no value. May be repeated.")]
    public string[] Missing { get; init; } = [];

    [CommandOption("--unit <TAG=UNIT>")]
    [Description("A tag's unit, where the file has none or a wrong one. May be repeated.")]
    public string[] Units { get; init; } = [];

    public PlantRecord Read(string path, CancellationToken cancel) => RecordReader.Read(path, Options(), cancel);

    /// <summary>Beside a study, a time without a unit is in the study's.</summary>
    public PlantRecord Read(string path, TimeUnit usual, CancellationToken cancel) =>
        RecordReader.Read(path, Options() with { UsualTimeUnit = ($"{usual.Name}, the study's unit", usual.Seconds) }, cancel);

    /// <summary>One of these flags that was given, or null if none was.</summary>
    public string? GivenFlag() => typeof(ReadingSettings).GetProperties(BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly)
        .Where(property => property.GetValue(this) is not (null or string[] { Length: 0 }))
        .Select(property => $"--{property.GetCustomAttribute<CommandOptionAttribute>()!.LongNames[0]}").FirstOrDefault();

    private ReadOptions Options() => new()
    {
        Encoding = Encoding,
        Separator = Choice("--separator", Separator, ("comma", ','), ("semicolon", ';'), ("tab", '\t'), ("bar", '|'), ("space", ' ')),
        DecimalMark = Choice("--decimal", DecimalMark, ("point", '.'), ("comma", ',')),
        Sheet = Sheet,
        HeaderLine = Header is < 0 ? throw new InputException(new($"--header {Header}"), "the line must be 0 or more.") : Header,
        TimeColumn = TimeColumn,
        Dates = Choice(
            "--dates", Dates, ("day-first", DateForm.DayFirst), ("month-first", DateForm.MonthFirst), ("year-first", DateForm.YearFirst),
            ("serial", DateForm.Serial), ("epoch", DateForm.Epoch)),
        TimeUnit = ElapsedUnit is null ? null
            : Vocabulary.Seconds(ElapsedUnit) ?? throw new InputException(new($"--time-unit {ElapsedUnit}"), "choose from: ms, s, min, h, d."),
        Interval = Interval is null ? null
            : Time("--interval", Interval, TimeUnit.Second) is > 0 and double seconds ? seconds
            : throw new InputException(new($"--interval {Interval}"), "the time must be above 0."),
        Zone = Zone,
        Repeats = Choice("--repeats", Repeats, ("last", RepeatRule.Last), ("first", RepeatRule.First), ("mean", RepeatRule.Mean)),
        TagColumn = TagColumn,
        ValueColumn = ValueColumn,
        Good = [.. Good],
        Missing = [.. Missing.Select(text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value
            : throw new InputException(new($"--missing {text}"), "this is not a number. Text in a column of numbers is always missing."))],
        Units = ImmutableDictionary<string, string>.Empty.SetItems(Units.Select(text => text.LastIndexOf('=') is > 0 and int at && at < text.Length - 1
            ? KeyValuePair.Create(text[..at].Trim(), text[(at + 1)..].Trim())
            : throw new InputException(new($"--unit {text}"), "write the tag and its unit, as in --unit PI101=bar."))),
    };

    /// <summary>A character may be given by its name or as itself.</summary>
    private static T? Choice<T>(string flag, string? given, params (string Name, T Value)[] choices)
        where T : struct =>
        given is null ? null
        : Array.FindIndex(choices, choice => choice.Name == given || (choice.Value is char c && given == $"{c}")) is >= 0 and int k ? choices[k].Value
        : throw new InputException(new($"{flag} {given}"), $"choose from: {string.Join(", ", choices.Select(choice => choice.Name))}.");
}
