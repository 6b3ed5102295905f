using Rto.Units.Documents;

namespace Rto.Coordinator.Strategies;

/// <summary>How long the coordinator waits for its sections.</summary>
/// <param name="MaxWait">In free-running mode, the wall-clock time after which it goes on without the slow ones. Null: it waits for all.</param>
/// <param name="MaxAge">The age in samples beyond which an estimate is too old to move its section's decisions on.</param>
/// <param name="Timeout">The wall-clock time without any answer after which the run ends with an error.</param>
internal sealed record Patience(TimeSpan? MaxWait, int MaxAge, TimeSpan Timeout)
{
    public static readonly string[] Keys = ["max_wait", "max_age", "timeout"];

    private static readonly Rule UpToADay = new("above 0 and at most a day", seconds => seconds is > 0 and <= 86400);

    public static Patience Read(Options options)
    {
        // Wall-clock times are in seconds, whatever the plant's time unit.
        Options wallClock = options with { Study = options.Study with { TimeUnit = TimeUnit.Second } };
        return new(
            wallClock.Time("max_wait", UpToADay) is { } wait ? TimeSpan.FromSeconds(wait) : null,
            options.Samples("max_age", Rule.NotNegative) ?? int.MaxValue,
            TimeSpan.FromSeconds(wallClock.Time("timeout", UpToADay) ?? 300));
    }
}
