using Rto.Data;
using Rto.Units.Simulation;

namespace Rto.Estimation.Advice;

/// <summary>One recorded signal, judged by its own readings. Without enough of them it has no profile, and is never judged.</summary>
internal sealed record Signal(string Name, string? Unit, SignalProfile? Profile, Steadiness Steadiness)
{
    /// <summary>Its sensor in the study, if there is a study.</summary>
    public Sensor? Sensor { get; init; }

    public static Signal Of(string name, string? unit, double[] times, double[] values, bool isRelative = false) =>
        SignalProfile.Of(values, isRelative) is { } profile
            ? new(name, unit, profile, Steadiness.Of(times, values, profile))
            : new(name, unit, null, new(times, new bool?[times.Length]));

    /// <summary>Each of the study's sensors that the record holds, but for an input that is set and not sensed.</summary>
    public static ImmutableArray<Signal> Of(SensorRecord record, Knowledge knowledge) =>
    [
        .. knowledge.Sensors.Where(sensor => record.Columns.ContainsKey(sensor.Slot)).Select(sensor =>
            Of(sensor.Name, knowledge.Model.VariableAt(sensor.Slot).Unit, record.Times, record.Columns[sensor.Slot], sensor.IsRelative) with { Sensor = sensor })
            .Where(signal => !(signal is { Profile.Scatter: 0, Sensor.Noise: 0 } && knowledge.Model.IsFree(signal.Sensor.Slot))),
    ];

    /// <summary>Tags on the record's own clock. A tag that never moves says nothing, so it is left unjudged.</summary>
    public static ImmutableArray<Signal> Of(Grid grid)
    {
        double[] times = [.. grid.Times];
        return [.. grid.Tags.Zip(grid.Values, (tag, values) => Of(tag.Name, tag.Unit, times, tag.Min == tag.Max ? [] : values))];
    }
}
