using NodaTime;
using NodaTime.Text;
using NodaTime.TimeZones;
using Rto.Data.Series;
using Rto.Equations;

namespace Rto.Data.Times;

/// <summary>Takes local times, in the order of the file, across the changes to and from summer time.</summary>
internal static class ClockChange
{
    private const double Hour = 3600;

    public static DateTimeZone Zone(string name, Reading reading) =>
        OffsetPattern.GeneralInvariant.Parse(name) is { Success: true } fixedOffset ? DateTimeZone.ForOffset(fixedOffset.Value)
        : DateTimeZoneProviders.Tzdb.Ids.FirstOrDefault(id => id.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } known
            ? DateTimeZoneProviders.Tzdb[known]
        : throw reading.Refuse(
            $"--zone {Reading.Quote(name)} is not a zone such as Europe/Oslo, UTC or +02:00.{Spelling.Hint(name, DateTimeZoneProviders.Tzdb.Ids)}");

    /// <summary>In the hour that comes twice, the second pass begins where the clock steps back, or where a time is told again.</summary>
    public static void ToUtc(Column times, Func<int, int> lineOf, RecordClock clock, DateTimeZone zone, Reading reading)
    {
        bool isReversed = times.Count > 1 && times[0] > times[^1] + Hour;
        var twice = new Dictionary<Instant, List<(int Index, ZoneLocalMapping Map)>>();
        for (int n = 0; n < times.Count; n++)
        {
            int k = isReversed ? times.Count - 1 - n : n;
            ZoneLocalMapping map = zone.MapLocal(LocalDateTime.FromDateTime(clock.DateOf(times[k])!.Value));
            if (map.Count == 0)
            {
                throw reading.Refuse($"the clocks of {zone.Id} skipped {clock.Describe(times[k])}. If the logger keeps no summer time, " +
                    "give its offset, such as --zone +01:00.", lineOf(k));
            }
            if (map.Count == 1)
                times[k] -= map.EarlyInterval.WallOffset.Seconds;
            else if (!twice.TryAdd(map.EarlyInterval.End, [(k, map)]))
                twice[map.EarlyInterval.End].Add((k, map));
        }
        foreach (List<(int Index, ZoneLocalMapping Map)> hour in twice.Values)
        {
            double[] local = [.. hour.Select(row => times[row.Index])];
            int[] backs = [.. Enumerable.Range(1, local.Length - 1).Where(k => local[k] < local[k - 1])];
            if (backs.Length > 1)
            {
                throw reading.Refuse("the rows of the hour that comes twice are out of order, so its two passes cannot be told apart. " +
                    "Export times with their offset.", lineOf(hour[backs[1]].Index));
            }
            if (backs.Length == 0 && local.Distinct().Count() == local.Length)
                reading.Note("Times in the hour that comes twice were told once, and were taken as its first pass.");
            for (int k = 0; k < local.Length; k++)
            {
                bool isSecond = backs is [int back] ? k >= back : k > 0 && local[k] == local[k - 1];
                times[hour[k].Index] -= (isSecond ? hour[k].Map.LateInterval : hour[k].Map.EarlyInterval).WallOffset.Seconds;
            }
        }
    }

    /// <summary>Without a zone, an hour told twice in the small hours of a Sunday in spring or autumn is refused, and a lost one is noted.</summary>
    public static void Look(Column times, Func<int, int> lineOf, RecordClock clock, Reading reading)
    {
        bool IsChangeNight(double time) => clock.DateOf(time) is { DayOfWeek: DayOfWeek.Sunday, Hour: <= 4, Month: 3 or 4 or 9 or 10 or 11 };
        var seen = new HashSet<double>();
        int direction = times.Count > 1 && times[0] > times[^1] + Hour ? -1 : 1;
        List<int> repeats = [], backs = [];
        int allBacks = 0, allRepeats = 0;
        for (int k = 1; k < times.Count; k++)
        {
            double step = direction * (times[k] - times[k - 1]), before = k > 1 ? Math.Abs(times[k - 1] - times[k - 2]) : 0;
            allBacks += step < 0 ? 1 : 0;
            allRepeats += step == 0 ? 1 : 0;
            if (!IsChangeNight(times[k]))
                continue;
            if (step is < 0 and >= -Hour && -step >= Hour - 3 * before)
                backs.Add(k);
            else if (!seen.Add(times[k]) || step == 0)
                repeats.Add(k);
            else if (before > 0 && Math.Abs(step - Hour - before) <= 0.5 * Math.Min(before, Hour))
                reading.Note($"An hour is missing before {clock.Describe(times[k])}. If the clocks went forward, give --zone.");
        }
        // Sorted or shuffled, the hour shows as repeats that fill it, and few elsewhere.
        double[] night = [.. seen.Order()];
        double usual = night.Length > 1 ? (night[^1] - night[0]) / (night.Length - 1) : 0;
        bool isDoubled = repeats.Count > 0 && allRepeats <= 2 * repeats.Count && repeats.Count * usual >= 0.7 * Hour;
        if ((backs.Count > 0 && allBacks <= 2 + times.Count / 100) || isDoubled)
        {
            int at = backs.Concat(repeats).First();
            throw reading.Refuse($"the clock seems to go back an hour at {clock.Describe(times[at])}. Give the zone, such as --zone Europe/Oslo, " +
                "or --zone UTC if it did not.", lineOf(at));
        }
    }
}
