using Rto.Units.Documents;

namespace Rto.Units.Simulation;

/// <summary>
/// A measurement of the model's variable at <paramref name="Slot"/>. It is taken at each multiple of <paramref name="Every"/>
/// samples and arrives <paramref name="Delay"/> samples later. <paramref name="Noise"/> is one standard deviation.
/// </summary>
internal sealed record Sensor(string Name, int Slot, double Noise, bool IsRelative, int Every, int Delay)
{
    /// <summary>The spellings of its column in recorded data, each with its place in the study. Empty if it has no tag.</summary>
    public ImmutableArray<TextEntry> Tags { get; init; } = [];

    public double Deviation(double value) => IsRelative ? Noise * Math.Abs(value) : Noise;
}
