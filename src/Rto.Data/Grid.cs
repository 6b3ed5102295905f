using Rto.Data.Series;
using Rto.Equations;

namespace Rto.Data;

/// <summary>A tag that is wanted, by any of its <paramref name="Spellings"/>. <paramref name="At"/> is where the user asked for it.</summary>
internal sealed record TagRequest(ImmutableArray<string> Spellings, SourcePosition At)
{
    /// <summary>The unit to convert to, if any.</summary>
    public string? Unit { get; init; }

    /// <summary>An input is held from row to row, through missing values and gaps, and is never taken as frozen.</summary>
    public bool IsInput { get; init; }
}

/// <summary>
/// Chosen tags at common times, in seconds on the record's clock. <c>Values[request][sample]</c> is NaN where a measurement is
/// missing, frozen or in a gap, and where an input has had no value yet. <paramref name="Notes"/> are warnings for the user.
/// </summary>
internal sealed record Grid(ImmutableArray<double> Times, ImmutableArray<Tag> Tags, ImmutableArray<double[]> Values, ImmutableArray<string> Notes)
{
    private const long MostValues = 200_000_000;

    /// <summary>From the record's start to its end, every <paramref name="sample"/> seconds.</summary>
    public static Grid Uniform(PlantRecord record, IReadOnlyList<TagRequest> requests, double sample)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(sample);
        double count = Math.Floor((record.End - record.Start + Jitter(record.Timeline, sample)) / sample + 1e-9) + 1;
        if (count * (requests.Count + 1) > MostValues)
        {
            throw new InputException(new(record.File),
                $"from {record.Clock.Describe(record.Start)} to {record.Clock.Describe(record.End)} there are {count:G3} samples of {sample:G6} s, " +
                "which is too many. Lengthen the sample time, or look for a wrong date.");
        }
        return At(record, requests, [.. Enumerable.Range(0, (int)count).Select(k => record.Start + k * sample)], sample);
    }

    /// <summary>At the record's own times, so that nothing is interpolated where the tags share them.</summary>
    public static Grid AtRows(PlantRecord record, IReadOnlyList<TagRequest> requests) => At(record, requests, [.. record.Timeline.Times], 0);

    private static Grid At(PlantRecord record, IReadOnlyList<TagRequest> requests, ImmutableArray<double> times, double sample)
    {
        ImmutableArray<Tag> tags = [.. requests.Select(request => record.Find(request.Spellings, request.At))];
        List<string> notes = [];
        List<double[]> columns = [];
        foreach ((TagRequest request, Tag tag) in requests.Zip(tags))
        {
            UnitConversion conversion = Conversion(tag, request, notes);
            double[] values = request.IsInput ? Held(tag, times, sample) : Measured(tag, times, sample);
            columns.Add(conversion == UnitConversion.None ? values : Array.ConvertAll(values, conversion.Apply));
            if (tag.Count == 0)
                notes.Add($"'{tag.Name}' has no values.");
            if (!request.IsInput && tag.Frozen is [var first, ..] frozen)
            {
                notes.Add($"'{tag.Name}' is frozen from {record.Clock.Describe(first.From)} to {record.Clock.Describe(first.To)}{More(frozen)}; " +
                    "those values are not used.");
            }
        }
        if (record.Timeline.Gaps is [var gap, ..] gaps)
        {
            notes.Add($"The record has a gap from {record.Clock.Describe(gap.From)} to {record.Clock.Describe(gap.To)}{More(gaps)}; " +
                "inputs are held there.");
        }
        return new Grid(times, tags, [.. columns], [.. notes.Distinct()]);
    }

    private static string More(ImmutableArray<Period> periods) => periods.Length > 1 ? $", and {periods.Length - 1} more" : "";

    private static UnitConversion Conversion(Tag tag, TagRequest request, List<string> notes)
    {
        if (tag.Unit is null || string.IsNullOrWhiteSpace(request.Unit))
            return UnitConversion.None;
        UnitConversion? conversion = UnitConversion.Between(tag.Unit, request.Unit, out string? conflict);
        if (conflict is not null)
        {
            throw new InputException(request.At, $"'{tag.Name}' cannot be converted from {tag.Unit} to {request.Unit}: {conflict}. " +
                $"If the file's unit is wrong, give --unit \"{tag.Name}=UNIT\".");
        }
        if (conversion != UnitConversion.None)
        {
            notes.Add(conversion is null
                ? $"'{tag.Name}' is in {tag.Unit} and is wanted in {request.Unit}. No conversion is known, so its values are used as they are."
                : $"'{tag.Name}' was converted from {tag.Unit} to {request.Unit}.");
        }
        return conversion ?? UnitConversion.None;
    }

    /// <summary>A row that is this little late still counts as on time.</summary>
    private static double Jitter(Timeline timeline, double sample) => 0.1 * Math.Min(sample, timeline.Interval);

    private static double[] Held(Tag tag, ImmutableArray<double> times, double sample)
    {
        double[] values = new double[times.Length];
        double held = double.NaN, jitter = Jitter(tag.Timeline, sample);
        for (int k = 0, row = 0; k < times.Length; k++)
        {
            for (; row < tag.Values.Count && tag.Timeline.Times[row] <= times[k] + jitter; row++)
                held = double.IsNaN(tag.Values[row]) ? held : tag.Values[row];
            values[k] = held;
        }
        return values;
    }

    /// <summary>
    /// Interpolated between neighbouring rows if they are about a sample apart or nearer. Otherwise a reading goes to its nearest sample alone,
    /// so that a slow analyser does not seem to report more often than it does.
    /// </summary>
    private static double[] Measured(Tag tag, ImmutableArray<double> times, double sample)
    {
        IReadOnlyList<double> at = tag.Timeline.Times;
        double[] readings = Trusted(tag), values = new double[times.Length];
        for (int k = 0, next = 0; k < times.Length; k++)
        {
            double time = times[k];
            while (next < at.Count && at[next] <= time)
                next++;
            int last = next - 1;
            double since = last < 0 ? double.PositiveInfinity : time - at[last], until = next == at.Count ? double.PositiveInfinity : at[next] - time;
            bool isGap = tag.Timeline.IsGapAfter(last);
            double reach = 0.5 * (isGap ? Math.Min(sample, tag.Timeline.Interval) : sample);
            if (!isGap && since > 0 && since + until <= 1.5 * sample && !double.IsNaN(readings[last] + readings[next]))
                values[k] = readings[last] + (readings[next] - readings[last]) * since / (since + until);
            else
                values[k] = Nearest(at, readings, last, time, reach);
        }
        return values;
    }

    private static double Nearest(IReadOnlyList<double> at, double[] readings, int last, double time, double reach)
    {
        int before = last, after = last + 1;
        while (before >= 0 && double.IsNaN(readings[before]) && time - at[before] <= reach)
            before--;
        while (after < at.Count && double.IsNaN(readings[after]) && at[after] - time < reach)
            after++;
        double since = before < 0 ? double.PositiveInfinity : time - at[before], until = after == at.Count ? double.PositiveInfinity : at[after] - time;
        return since <= reach && since <= until ? readings[before] : until < reach ? readings[after] : double.NaN;
    }

    private static double[] Trusted(Tag tag)
    {
        double[] readings = [.. tag.Values];
        int row = 0;
        foreach (Period frozen in tag.Frozen)
        {
            for (; row < readings.Length && tag.Timeline.Times[row] <= frozen.To; row++)
                readings[row] = tag.Timeline.Times[row] >= frozen.From ? double.NaN : readings[row];
        }
        return readings;
    }
}
