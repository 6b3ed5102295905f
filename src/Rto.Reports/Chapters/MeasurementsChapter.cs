using Rto.Actors.Wire;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>Each sensor's readings, at the times when they were taken, against the true values.</summary>
internal static class MeasurementsChapter
{
    private const int MostCharts = 18, MostChartsOfLargePlant = 12, MostDots = 150;

    public static Html Draw(JobView view)
    {
        Sensor[] all = [.. view.Job.Groups.SelectMany((layout, group) =>
            layout.Sensors.Select((quantity, column) => new Sensor(group, column, quantity, layout.Delays.ElementAtOrDefault(column))))];
        ILookup<string, Sensor> bySection = all.ToLookup(sensor => Names.Section(sensor.Quantity.Name));
        Sensor[] shown = [.. view.Shown.Union(view.Sections).SelectMany(section => bySection[section]).Take(view.IsCut ? MostChartsOfLargePlant : MostCharts)];
        Html charts = Blocks.Grid(shown.Select(sensor => Plot(view, sensor)));
        return charts.IsEmpty ? default : Html.Join(
            view.History.IsBatchwise ? Blocks.Remark("The last batch. The export has them all.") : default,
            Blocks.CutOff(shown.Length, all.Length, view.IsCut ? "sensors, those of the worst sections" : "sensors"),
            charts);
    }

    private static Html Plot(JobView view, Sensor sensor)
    {
        Quantity quantity = sensor.Quantity.Clone();
        if (sensor.Delay > 0)
            quantity.Description = $"{quantity.Description} (arrives {view.When(sensor.Delay)} later)".TrimStart();
        Scale time = view.History.IsBatchwise ? view.Time with { Min = Math.Ceiling(view.Time.Max - 1e-9) - 1 } : view.Time;
        int first = (int)Math.Round(time.Min / view.Job.Sample);
        IEnumerable<Curve> truth = view.Truth(quantity.Name, view.Runs).Select(curve => first == 0 ? curve : curve with { X = [.. curve.X.Skip(first)], Y = [.. curve.Y.Skip(first)] });
        return view.Plot(quantity, [.. view.Runs.Select(run => Readings(view, run, sensor, first)), .. truth], time);
    }

    /// <summary>A few readings are dots. Many are a line, which breaks where the sensor was silent for longer than it usually is.</summary>
    private static Curve Readings(JobView view, RunView run, Sensor sensor, int first)
    {
        double[] column = run.Group(sensor.Group).Readings.Column(sensor.Column);
        int[] rows = [.. Enumerable.Range(0, column.Length).Skip(first).Where(row => !double.IsNaN(column[row]) && row + 1 >= sensor.Delay)];
        int usual = rows.Length <= MostDots ? column.Length : rows.Skip(1).Zip(rows, (row, before) => row - before).Min();
        List<double> times = [], values = [];
        for (int k = 0; k < rows.Length; k++)
        {
            double time = view.History.TimeOf(rows[k] + 1 - sensor.Delay);
            if (k > 0 && rows[k] - rows[k - 1] > usual)
            {
                times.Add(time);
                values.Add(double.NaN);
            }
            times.Add(time);
            values.Add(column[rows[k]]);
        }
        return new(run.Key with { Mark = rows.Length <= MostDots ? Mark.Dot : Mark.Line }, [.. times], [.. values]);
    }

    private sealed record Sensor(int Group, int Column, Quantity Quantity, int Delay);
}
