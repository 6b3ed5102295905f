namespace Rto.Units.Simulation;

/// <summary>
/// A measurement of the model's variable at <paramref name="Slot"/>. It is taken at each multiple of <paramref name="Every"/>
/// samples and arrives <paramref name="Delay"/> samples later. <paramref name="Noise"/> is one standard deviation.
/// </summary>
internal sealed record Sensor(string Name, int Slot, double Noise, bool IsRelative, int Every, int Delay)
{
    public double Deviation(double value) => IsRelative ? Noise * Math.Abs(value) : Noise;
}
