using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Shadow;

/// <summary>A record in a plant group's place. It takes no commands, and knows no truth. A late reading stands in the row at which it arrived.</summary>
internal sealed class RecordedPlant(ShadowRecord record, PlantGroup group) : IPlant
{
    private readonly double[]?[] columns = [.. group.Sensors.Select(sensor => record.Columns.GetValueOrDefault(sensor.Name))];

    public void Advance(int sample, ReadOnlySpan<double> commands, Span<double> readings, Span<double> truth, CancellationToken cancel)
    {
        for (int k = 0; k < columns.Length; k++)
        {
            // A historian repeats a slow analyser's result until the next, and that is no new evidence.
            bool isNew = columns[k] is { } column && (group.Sensors[k].Every == 1 || column[sample] != column[sample - 1]);
            readings[k] = isNew && sample > group.Sensors[k].Delay ? columns[k]![sample] : double.NaN;
        }
    }

    public void Exchange(StateCodec codec)
    {
        // The sample is all its state.
    }
}
