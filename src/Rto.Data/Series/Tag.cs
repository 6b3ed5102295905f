namespace Rto.Data.Series;

/// <summary>One recorded signal, in its own unit and at its own times. A missing value is NaN.</summary>
internal sealed record Tag
{
    private readonly Lazy<ImmutableArray<Period>> frozen;

    public Tag(string name, Timeline timeline, Column values)
    {
        (Name, Timeline, Values) = (name, timeline, values);
        frozen = new(() => FrozenRuns.Find(timeline.Times, values));
        double sum = 0, least = double.PositiveInfinity, most = double.NegativeInfinity;
        int count = 0;
        for (int k = 0; k < values.Count; k++)
        {
            double value = values[k];
            if (!double.IsNaN(value))
                (count, sum, least, most) = (count + 1, sum + value, value < least ? value : least, value > most ? value : most);
        }
        (Count, Min, Max, Mean) = count == 0 ? (0, double.NaN, double.NaN, double.NaN) : (count, least, most, Math.Clamp(sum / count, least, most));
    }

    public string Name { get; }

    /// <summary>Other names for it, such as its name without the unit.</summary>
    public ImmutableArray<string> Aliases { get; init; } = [];

    public string? Unit { get; init; }

    public Timeline Timeline { get; }

    public IReadOnlyList<double> Values { get; }

    /// <summary>The values that are not missing. Frozen ones are among them.</summary>
    public int Count { get; }

    public int Missing => Values.Count - Count;

    /// <summary>What the file has in the place of values → how often, before repeated times are merged.</summary>
    public ImmutableSortedDictionary<string, int> Causes { get; init; } = ImmutableSortedDictionary<string, int>.Empty;

    public double Min { get; }

    public double Max { get; }

    public double Mean { get; }

    public ImmutableArray<Period> Frozen => frozen.Value;
}
