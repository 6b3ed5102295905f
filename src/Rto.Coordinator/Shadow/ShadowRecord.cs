using Rto.Data;
using Rto.Equations;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Coordinator.Shadow;

/// <summary>All that a run in shadow takes from a file of recorded data. A journal stores it, so the file is read only once.</summary>
/// <param name="File">Where it came from.</param>
/// <param name="Start">Time 0 on the record's own clock.</param>
/// <param name="Sample">The time between its rows, in the study's unit.</param>
/// <param name="Columns">By full name, a value for each sample from 0 on. NaN marks a missing reading; an input has none missing.</param>
/// <param name="Notes">What the user should know of how it was read.</param>
internal sealed record ShadowRecord(string File, string Start, double Sample, OrderedDictionary<string, double[]> Columns, ImmutableArray<string> Notes)
{
    public int Samples => Columns.GetAt(0).Value.Length - 1;

    /// <summary>Without <paramref name="sample"/>, at the record's own interval.</summary>
    /// <exception cref="InputException">The record lacks a tag, or is shorter than a sample.</exception>
    public static ShadowRecord Of(PlantRecord record, Knowledge knowledge, int[] decisions, TimeUnit unit, double? sample)
    {
        if (!(record.End > record.Start))
            throw new InputException(new(record.File), "it holds only one time, and a run needs two or more.");
        double period = sample ?? (IntervalOf(record) / unit.Seconds);
        SensorRecord sensors = SensorRecord.Of(record, knowledge, unit, period);
        if (sensors.Times.Length < 2)
            throw new InputException(new(record.File), $"it is shorter than one sample of {period:G6} {unit.Name}. Shorten 'plant.sample'.");
        Flowsheet model = knowledge.Model;
        OrderedDictionary<string, double[]> columns = [];
        foreach ((int slot, double[] values) in sensors.Columns)
            columns[model.NameOf(slot)] = model.IsFree(slot) && model.VariableAt(slot).Kind == VariableKind.Input ? Held(values, model.Values[slot]) : values;
        List<string> notes = [.. sensors.Notes];
        foreach (int slot in decisions.Where(model.IsSetPoint))
        {
            (string name, int controlled) = (model.NameOf(slot), model.Loops[slot].Controlled);
            TagRequest own = new([name, $"decision:{name}"], model.VariableAt(slot).At) { Unit = model.VariableAt(controlled).Unit, IsInput = true };
            bool isLogged = record.TryFind(own.Spellings, own.At) is not null;
            // A loop that does its job keeps its variable at the set-point.
            double[]? values = isLogged ? Grid.Uniform(record, [own], period * unit.Seconds).Values[0] : sensors.Columns.GetValueOrDefault(controlled);
            if (values is not null)
                columns[name] = Held(values, model.Values[slot]);
            if (!isLogged)
                notes.Add($"No column is named '{name}', so {(values is null ? "it keeps the study's value" : $"the reading of '{model.NameOf(controlled)}' stands for it")}.");
        }
        return new(record.File, record.Clock.Describe(record.Start), period, columns, [.. notes]);
    }

    /// <summary>Its columns by a model's slots.</summary>
    public SensorRecord For(Flowsheet model) => new(
        File,
        [.. Enumerable.Range(0, Samples + 1).Select(sample => sample * Sample)],
        new(from column in Columns let slot = model.SlotOf(column.Key) where slot is not null select KeyValuePair.Create(slot.Value, column.Value)),
        Notes);

    /// <summary>A clock that jitters is taken at three digits, so that periods stay whole numbers of samples.</summary>
    private static double IntervalOf(PlantRecord record)
    {
        double interval = record.Timeline.Interval, digit = Math.Pow(10, Math.Floor(Math.Log10(interval)) - 2);
        bool isExact = Math.Abs(Math.IEEERemainder(record.End - record.Start, interval)) < 1e-6 * interval;
        return Math.Round(isExact ? interval : Math.Round(interval / digit) * digit, 12);
    }

    /// <summary>Each value stands until the next, and the first also before it.</summary>
    private static double[] Held(double[] values, double fallback)
    {
        double held = values.FirstOrDefault(double.IsFinite, fallback);
        return Array.ConvertAll(values, value => held = double.IsFinite(value) ? value : held);
    }
}
