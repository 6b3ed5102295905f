using Rto.Data.Cells;

namespace Rto.Data.Sources;

/// <summary>
/// Turns a LabVIEW measurement file into a plain table: names, units, and rows with their times filled in.
/// The file is a header and then segments, each with its own header of one column for each channel.
/// </summary>
internal sealed class LabViewRows(Reading reading)
{
    private const string TimeName = "X_Value";
    private readonly Dictionary<string, KeptRow> header = [];
    private int[] channels = [];
    private string[]? names;
    private Stamp? firstStart;
    private bool hasOwnTimes;
    private double segmentStart, shift, lastTime = double.NegativeInfinity;
    private int index;

    public static Dialect Dialect(string head) =>
        new(head.AsSpan("LabVIEW Measurement".Length) is [',', ..] || head.Contains("Separator,Comma", StringComparison.Ordinal) ? ',' : '\t', false);

    public static IEnumerable<Row> Read(IEnumerable<Row> rows, Reading reading) => new LabViewRows(reading).Table(rows);

    private IEnumerable<Row> Table(IEnumerable<Row> rows)
    {
        bool isSpecial = false;
        foreach (Row row in rows)
        {
            string key = row[0].ToString();
            if (key is "***Start_Special***" or "***End_Special***")
                isSpecial = key == "***Start_Special***";
            else if (isSpecial || row.Filled == 0)
                continue;
            else if (key == TimeName)
            {
                foreach (Row heading in BeginSegment(row))
                    yield return heading;
            }
            else if (key.Length > 0 && !Numeral.IsNumber(key))
                header[key] = row.Keep();
            else if (names is not null)
                yield return Data(row);
        }
    }

    private Row[] BeginSegment(Row row)
    {
        KeptRow kept = row.Keep();
        channels = [.. Enumerable.Range(1, row.Count - 1).Where(c => kept[c] is not (TimeName or "Comment" or ""))];
        string[] found = [.. channels.Select(c => kept[c].ToString())];
        if (found.Length == 0 || (names is not null && !names.SequenceEqual(found)))
            throw reading.Refuse("this segment has no channels, or others than the first. Save each segment as a file of its own.", row.Line);
        if (Setting("X_Dimension", channels[0]) is { Length: > 0 } dimension && dimension != "Time")
            throw reading.Refuse($"the X dimension is {Reading.Quote(dimension)}, not time.", row.Line);
        if (Stamp.TryParse($"{Setting("Date", channels[0])} {Setting("Time", channels[0])}", out Stamp start))
            segmentStart = TimeSpan.FromTicks(start.Ticks - (firstStart ??= start).Ticks).TotalSeconds;
        index = 0;
        if (names is not null)
            return [];
        names = found;
        hasOwnTimes = Setting("X_Columns", 1) == "Multi"
            || (Setting("X_Columns", 1) == "No" && channels.Select(c => (Setting("X0", c), Setting("Delta_X", c))).Distinct().Count() > 1);
        return [Lay(row.Line - 1, _ => "Time", c => kept[c].ToString()), Lay(row.Line, _ => "[s]", c => $"[{Setting("Y_Unit_Label", c)}]")];
    }

    private KeptRow Data(Row row)
    {
        // A segment whose times begin again is placed by the clock time in its header.
        if (index == 0 && Time(row, channels[0]) + shift <= lastTime)
            shift = segmentStart;
        KeptRow data = Lay(row.Line, c => Time(row, c) + shift, c => Number(row[c]) ?? (object)row[c].ToString());
        lastTime = Time(row, channels[0]) + shift ?? lastTime;
        index++;
        return data;
    }

    private double? Time(Row row, int channel) => Setting("X_Columns", 1) switch
    {
        "No" => (Number(Setting("X0", channel)) ?? 0) + index * Number(Setting("Delta_X", channel)),
        "Multi" => Number(row[channel - 1]),
        _ => Number(row[0]),
    };

    private KeptRow Lay(int line, Func<int, object?> time, Func<int, object?> value) =>
        new(line, hasOwnTimes ? [.. channels.SelectMany(c => new[] { time(c), value(c) })] : [time(channels[0]), .. channels.Select(value)]);

    /// <summary>With a time column for each channel, a channel's settings may stand above that column.</summary>
    private string Setting(string key, int column) => !header.TryGetValue(key, out KeptRow? row) ? ""
        : row[row[column].IsEmpty && column > 1 && Setting("X_Columns", 1) == "Multi" ? column - 1 : column].ToString();

    /// <summary>LabVIEW never groups digits, so either mark is the decimal one.</summary>
    private static double? Number(ReadOnlySpan<char> cell) => Numeral.TryParse(cell, cell.Contains(',') ? ',' : '.', out double value) ? value : null;
}
