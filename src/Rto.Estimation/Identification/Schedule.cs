using Rto.Units.Simulation;

namespace Rto.Estimation.Identification;

/// <summary>
/// One reading, at the time at which its sample was taken. <paramref name="Output"/> is its place among the record's outputs.
/// </summary>
internal readonly record struct Observation(double Time, int Output, double Value);

/// <summary>From this time on, the input at this place among the record's inputs has this value.</summary>
internal readonly record struct InputChange(double Time, int Input, double Value);

/// <summary>
/// A record as a simulation meets it: changes of inputs and readings of outputs, each in order of time, with delays taken out.
/// </summary>
internal sealed record Schedule(
    string File, int[] Inputs, ImmutableArray<Sensor> Outputs, InputChange[] Changes, Observation[] Observations)
{
    public double End => Observations[^1].Time;

    /// <summary>A measured variable that is among the <paramref name="parameters"/> is an output like any other.</summary>
    public static Schedule Of(SensorRecord record, Knowledge knowledge, int[] parameters)
    {
        List<int> inputs = [];
        List<Sensor> outputs = [];
        List<InputChange> changes = [];
        List<Observation> observations = [];
        foreach ((int slot, double[] column) in record.Columns)
        {
            Sensor? sensor = knowledge.SensorOf(slot) is { } number ? knowledge.Sensors[number] : null;
            double delay = (sensor?.Delay ?? 0) * knowledge.Clock.Sample;
            (double Time, double Value)[] rows =
                [.. record.Times.Zip(column).Where(row => double.IsFinite(row.Second))
                    .Select(row => (Snapped(record.Times, row.First - delay), row.Second))];
            if (rows.Length == 0)
                continue;
            if (sensor is null || (knowledge.Model.IsFree(slot) && !parameters.Contains(slot)))
            {
                changes.AddRange(rows.Index().Where(row => row.Index == 0 || row.Item.Value != rows[row.Index - 1].Value)
                    .Select(row => new InputChange(row.Index == 0 ? 0 : Math.Max(0, row.Item.Time), inputs.Count, row.Item.Value)));
                inputs.Add(slot);
                continue;
            }
            int before = observations.Count;
            observations.AddRange((sensor.Every > 1 ? Fresh(rows, sensor.Every * knowledge.Clock.Sample) : rows)
                .Where(row => row.Time >= 0).Select(row => new Observation(row.Time, outputs.Count, row.Value)));
            if (observations.Count > before)
                outputs.Add(sensor);
        }
        return new(record.File, [.. inputs], [.. outputs], [.. changes.OrderBy(c => c.Time)], [.. observations.OrderBy(o => o.Time)]);
    }

    public IEnumerable<Sensor> NoisyInputs(Knowledge knowledge) =>
        knowledge.Sensors.Where(sensor => sensor.Noise > 0 && Inputs.Contains(sensor.Slot));

    /// <summary>The same record with a draw of its sensor's noise added to each reading of an input.</summary>
    public Schedule Shaken(Knowledge knowledge, Noise noise) => this with
    {
        Changes = [.. Changes.Select((change, k) => knowledge.SensorOf(Inputs[change.Input]) is { } sensor
            ? change with { Value = change.Value + (knowledge.Sensors[sensor].Deviation(change.Value) * noise.At(k)) }
            : change)],
    };

    /// <summary>A time that misses a row by rounding alone is that row's, so that it meets that row's inputs.</summary>
    private static double Snapped(double[] times, double time)
    {
        double slack = 1e-10 * times[^1];
        int found = Array.BinarySearch(times, time - slack), next = found < 0 ? ~found : found;
        return next < times.Length && times[next] <= time + slack ? times[next] : time;
    }

    /// <summary>
    /// A historian repeats a slow analyser's last result in every row. Only a result's first row is a reading,
    /// and the result that stands when the record begins may be of any age.
    /// </summary>
    private static IEnumerable<(double Time, double Value)> Fresh((double Time, double Value)[] rows, double every)
    {
        bool Repeats(int k) =>
            k > 0 && k < rows.Length && rows[k].Value == rows[k - 1].Value && rows[k].Time - rows[k - 1].Time < 0.75 * every;
        return rows.Where((_, k) => !Repeats(Math.Max(k, 1)));
    }
}
