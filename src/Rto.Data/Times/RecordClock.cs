using System.Globalization;

namespace Rto.Data.Times;

/// <summary>What a record's seconds count from: a midnight, in UTC if the zone is known, or the file's own zero if it has no dates.</summary>
internal sealed record RecordClock(DateTime? Origin, bool IsUtc)
{
    public DateTime? DateOf(double seconds) => Origin?.AddTicks((long)Math.Round(seconds * 1e6) * TimeSpan.TicksPerMicrosecond);

    /// <summary>ISO 8601, or the elapsed seconds.</summary>
    public string Describe(double seconds) => DateOf(seconds) is { } date
        ? date.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFF", CultureInfo.InvariantCulture) + (IsUtc ? "Z" : "")
        : string.Create(CultureInfo.InvariantCulture, $"{seconds:G10} s");
}
