using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using Rto.Reports.Pages;

namespace Rto.Reports.Charts;

/// <summary>Periods of one kind, in order. A moment is a period without length.</summary>
internal sealed record Periods(Key Key, IReadOnlyList<(double From, double To)> Spans)
{
    public static Periods Moments(Key key, IEnumerable<double> times) => new(key, [.. times.Order().Select(time => (time, time))]);
}

internal sealed record Lane(string Label, IReadOnlyList<Periods> Layers);

/// <summary>A timeline: one lane for each actor, with blocks or lines for periods, and ticks or crosses for moments.</summary>
internal sealed record LaneChart(string Title, Scale Across, IReadOnlyList<Lane> Lanes) : Chart(Title)
{
    /// <summary>One above the other with the same margin, so that their times line up. One without lanes is left out.</summary>
    public static Html Stack(IReadOnlyList<LaneChart> charts)
    {
        double margin = 12 + charts.SelectMany(chart => chart.Lanes).Select(lane => Canvas.TextWidth(Words.Shorten(lane.Label, LongestRowLabel), FontSize)).DefaultIfEmpty().Max();
        return Html.Join(charts.Select(chart => chart.Draw(margin)));
    }

    private Html Draw(double margin)
    {
        if (Lanes.Count == 0)
            return default;
        PlotModel model = Model(Values(AxisPosition.Bottom, Across), Rows([.. Lanes.Select(lane => lane.Label)]));
        model.PlotMargins = new(margin, 0, 14, double.NaN);
        RectangleBarSeries blocks = new() { StrokeThickness = 0 };
        model.Series.Add(blocks);
        double pixel = (Across.Max - Across.Min) / Width;
        foreach ((int row, Lane lane) in Lanes.Index())
        {
            blocks.Items.Add(new(Across.Min, row - 0.36, Across.Max, row + 0.36) { Color = Palette.Rule.Faint(0.5) });
            foreach (Periods layer in lane.Layers.Where(layer => layer.Spans.Count > 0))
            {
                if (layer.Key.Mark == Mark.Cross)
                {
                    LineSeries crosses = new() { LineStyle = LineStyle.None, MarkerType = MarkerType.Cross, MarkerStroke = layer.Key.Colour, MarkerStrokeThickness = 1.6, MarkerSize = 4.5 };
                    crosses.Points.AddRange(layer.Spans.DistinctBy(span => Math.Floor(span.From / (6 * pixel))).Select(span => new DataPoint(span.From, row)));
                    model.Series.Add(crosses);
                    continue;
                }
                double rim = layer.Key.Mark is Mark.Tick or Mark.ShortTick ? 0.8 * pixel : 0;
                double reach = layer.Key.Mark switch { Mark.Line => 0.05, Mark.ShortTick => 0.17, _ => 0.36 };
                foreach ((double from, double to) in Merge(layer.Spans, 2 * pixel))
                    blocks.Items.Add(new(from - rim, row - reach, Math.Max(to + rim, from + (pixel / 2)), row + reach) { Color = layer.Key.Colour });
            }
        }
        return Figure(model, 50 + (20 * Lanes.Count), Lanes.SelectMany(lane => lane.Layers).Where(layer => layer.Spans.Count > 0).Select(layer => layer.Key));
    }

    /// <summary>Joins periods whose gap is too narrow to see.</summary>
    private static List<(double From, double To)> Merge(IEnumerable<(double From, double To)> spans, double gap)
    {
        List<(double From, double To)> merged = [];
        foreach ((double from, double to) in spans)
        {
            if (merged.Count > 0 && from - merged[^1].To < gap)
                merged[^1] = (merged[^1].From, Math.Max(to, merged[^1].To));
            else
                merged.Add((from, to));
        }
        return merged;
    }
}
