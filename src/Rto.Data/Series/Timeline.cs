namespace Rto.Data.Series;

/// <summary>A stretch of time, in seconds on the record's clock.</summary>
internal readonly record struct Period(double From, double To);

/// <summary>Strictly rising times, in seconds, with their usual spacing and the gaps in them.</summary>
internal sealed class Timeline
{
    public Timeline(IReadOnlyList<double> times)
    {
        Times = times;
        double[] steps = new double[Math.Max(0, times.Count - 1)];
        for (int k = 0; k < steps.Length; k++)
            steps[k] = times[k + 1] - times[k];
        Array.Sort(steps);
        double Quantile(double share) => steps.Length == 0 ? 0 : steps[(int)(share * (steps.Length - 1))];
        Interval = Quantile(0.5);
        // In a log that keeps a beat, one lost row is a gap. One that is written on change has long steps by nature.
        LongestStep = Quantile(0.85) <= 1.2 * Quantile(0.15) ? 1.5 * Interval : 3 * Quantile(0.9);
        Gaps = [.. Enumerable.Range(0, steps.Length).Where(IsGapAfter).Select(k => new Period(times[k], times[k + 1]))];
    }

    public IReadOnlyList<double> Times { get; }

    /// <summary>The median step; 0 if there is no step.</summary>
    public double Interval { get; }

    /// <summary>The longest step that is no gap.</summary>
    public double LongestStep { get; }

    public ImmutableArray<Period> Gaps { get; }

    public bool IsGapAfter(int row) => row >= 0 && row + 1 < Times.Count && Times[row + 1] - Times[row] > LongestStep;
}
