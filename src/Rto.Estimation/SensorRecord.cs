using Rto.Data;
using Rto.Data.Series;
using Rto.Equations;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Estimation;

/// <summary>
/// Recorded data in a study's terms: in its units, with time from 0. <paramref name="Columns"/> has one for each measured variable
/// and each decision that the record holds, by slot. An input's is held from row to row; elsewhere NaN marks a missing value.
/// </summary>
internal sealed record SensorRecord(string File, double[] Times, OrderedDictionary<int, double[]> Columns, ImmutableArray<string> Notes)
{
    /// <summary>At the record's own times, or with <paramref name="sample"/> at even ones. A variable without a tag goes by its name, as Rto's own exports have it.</summary>
    /// <exception cref="InputException">A tag is absent, or no measured variable is in the record.</exception>
    public static SensorRecord Of(PlantRecord record, Knowledge knowledge, TimeUnit unit, double? sample = null)
    {
        Flowsheet model = knowledge.Model;
        OrderedDictionary<int, TagRequest> requests = [];
        List<string> absent = [];
        foreach (int slot in knowledge.Sensors.Select(sensor => sensor.Slot).Union(knowledge.Commanded))
        {
            string name = model.NameOf(slot);
            Sensor? sensor = knowledge.SensorOf(slot) is { } number ? knowledge.Sensors[number] : null;
            TagRequest request = sensor is { Tags: [var first, ..] tags }
                ? new([.. tags.Select(tag => tag.Text)], first.At)
                : new([name, $"decision:{name}", $"measured:{name}", $"command:{name}"], model.VariableAt(slot).At);
            if (sensor is { Tags.IsEmpty: false } || record.TryFind(request.Spellings, request.At) is not null)
                requests[slot] = request with { Unit = model.VariableAt(slot).Unit, IsInput = model.IsFree(slot) };
            else
                absent.Add(name);
        }
        if (!requests.Keys.Any(slot => knowledge.SensorOf(slot) is not null))
            throw new InputException(new(record.File), "it holds none of the study's measurements. Give each entry of 'measure' a 'tag'; 'rto data' lists the file's.");
        Grid grid = sample is null ? Grid.AtRows(record, requests.Values) : Grid.Uniform(record, requests.Values, sample.Value * unit.Seconds);
        double[] times = [.. grid.Times.Select(time => (time - grid.Times[0]) / unit.Seconds)];
        foreach ((int slot, double[] column, Tag tag) in requests.Keys.Zip(grid.Values, grid.Tags))
        {
            // An export has a command in the row up to which it held, and a late reading in the row at which it was taken.
            double late = tag.Name == $"command:{model.NameOf(slot)}" ? -record.Timeline.Interval / unit.Seconds
                : tag.Name == $"measured:{model.NameOf(slot)}" && knowledge.SensorOf(slot) is { } own ? knowledge.Sensors[own].Delay * knowledge.Clock.Sample : 0;
            if (late != 0 && times.Length > 1)
                Shift(column, (int)Math.Round(late / times[1]));
            // An input that is read less often than the record lasts keeps its first reading, as an ambient temperature may.
            if (model.IsFree(slot) && knowledge.SensorOf(slot) is { } number && knowledge.Sensors[number].Every is > 1 and int every
                && every * knowledge.Clock.Sample > times[^1])
            {
                Array.Fill(column, column.FirstOrDefault(double.IsFinite, double.NaN));
            }
        }
        return new(
            record.File,
            times,
            new(requests.Keys.Zip(grid.Values, KeyValuePair.Create)),
            [.. record.Notes, .. grid.Notes, .. absent.Select(name => $"'{name}' has no tag, and no column has its name, so the record says nothing of it.")]);
    }

    /// <summary>Moves values to later rows, which leaves the first missing; or to earlier ones, which holds the last.</summary>
    private static void Shift(double[] column, int rows)
    {
        double[] original = [.. column];
        for (int k = 0; k < column.Length; k++)
            column[k] = k < rows ? double.NaN : original[Math.Min(k - rows, column.Length - 1)];
    }
}
