using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Shadow;

/// <summary>A record in a plant group's place. It takes no commands, and knows no truth.</summary>
internal sealed class RecordedPlant(ShadowRecord record, PlantGroup group) : IPlant
{
    private readonly double[]?[] columns = [.. group.Sensors.Select(sensor => record.Columns.GetValueOrDefault(sensor.Name))];

    public void Advance(int sample, ReadOnlySpan<double> commands, Span<double> readings, Span<double> truth, CancellationToken cancel)
    {
        for (int k = 0; k < columns.Length; k++)
        {
            Sensor sensor = group.Sensors[k];
            int taken = sample - sensor.Delay;
            // A historian repeats a slow analyser's reading until the next, and that is no new evidence.
            readings[k] = columns[k] is { } column && taken > 0 && (sensor.Every == 1 || taken == 1 || column[taken] != column[taken - 1])
                ? column[taken]
                : double.NaN;
        }
    }

    public void Exchange(StateCodec codec)
    {
        // The sample is all its state.
    }
}
