using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using Rto.Reports.Pages;

namespace Rto.Reports.Charts;

/// <summary>Lines, dots and bands over one axis. Its size in the page does not grow with the number of points.</summary>
internal sealed record LineChart(string Title, Scale Across, string UpTitle, IReadOnlyList<Curve> Curves) : Chart(Title)
{
    /// <summary>Whether the upright axis reaches to zero.</summary>
    public bool FromZero { get; init; }

    /// <summary>Empty if no curve has a point to draw.</summary>
    public Html Draw()
    {
        double slice = 2.5 * (Across.Max - Across.Min) / Width;
        Thinned[] curves = [.. Distinct(Curves).Select(curve => new Thinned(curve.Key, curve.Thin(slice), [.. curve.ThinBand(slice)])).Where(curve => curve.Lines.Count > 0)];
        if (curves.Length == 0)
            return default;
        Scale up = Up(curves);
        PlotModel model = Model(Values(AxisPosition.Bottom, Across), Values(AxisPosition.Left, up));
        model.Axes[0].MajorStep = TickStep();
        foreach (Thinned curve in curves)
        {
            foreach ((double X, double Low, double High)[] band in curve.Bands)
            {
                AreaSeries area = new() { Color = OxyColors.Transparent, Color2 = OxyColors.Transparent, StrokeThickness = 0, Fill = curve.Key.Colour.Faint(0.18) };
                foreach ((double x, double low, double high) in band)
                {
                    area.Points.Add(new(x, Math.Clamp(low, up.Min, up.Max)));
                    area.Points2.Add(new(x, Math.Clamp(high, up.Min, up.Max)));
                }
                model.Series.Add(area);
            }
        }
        // The first curve lies on top of the others, and the broken lines that they are held against on top of all.
        foreach (Thinned curve in Enumerable.Reverse(curves).OrderBy(curve => curve.Key.Mark == Mark.Line ? 0 : 1))
        {
            foreach (List<DataPoint> line in curve.Lines)
                model.Series.Add(Line(curve.Key, line));
        }
        return Figure(model, Size switch { ChartSize.Small => 215, ChartSize.Half => 250, _ => 170 }, curves.Select(curve => curve.Key));
    }

    /// <summary>A curve that an earlier one would hide entirely is named in that one's key.</summary>
    private static List<Curve> Distinct(IEnumerable<Curve> curves)
    {
        List<Curve> kept = [];
        foreach (Curve curve in curves)
        {
            int twin = kept.FindIndex(other => other.Hides(curve));
            if (twin < 0)
                kept.Add(curve);
            else
                kept[twin] = kept[twin] with { Key = kept[twin].Key with { Label = $"{kept[twin].Key.Label} = {curve.Key.Label}" } };
        }
        return kept;
    }

    private static LineSeries Line(Key key, List<DataPoint> points)
    {
        bool dots = key.Mark == Mark.Dot || points.Count == 1;
        LineSeries line = new()
        {
            Color = key.Colour,
            StrokeThickness = key.Mark switch { Mark.Line => 1.7, Mark.Dashed => 1.2, _ => 0.8 },
            LineStyle = dots ? LineStyle.None : LineStyle.Solid,
            Dashes = key.Mark == Mark.Dashed ? [4, 2.5] : null,
            LineJoin = LineJoin.Round,
            MinimumSegmentLength = 0,
            MarkerType = dots ? MarkerType.Circle : MarkerType.None,
            MarkerFill = key.Colour,
            MarkerSize = 2,
        };
        line.Points.AddRange(points);
        return line;
    }

    /// <summary>1, 2 or 5 times a power of ten. It does not depend on the upright axis's labels, so charts side by side have the same ticks.</summary>
    private double TickStep()
    {
        double room = Math.Max(50, Canvas.TextWidth(Words.Number(Across.Max), FontSize) + 14);
        double least = (Across.Max - Across.Min) * room / (Width - 65), power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return power * (least / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
    }

    /// <summary>Holds every line, and the bands as far as they do not dwarf the lines: a filter starts with a very wide one.</summary>
    private Scale Up(Thinned[] curves)
    {
        (double min, double max) = FromZero ? (0, 0) : (double.MaxValue, double.MinValue);
        foreach (DataPoint point in curves.SelectMany(curve => curve.Lines).SelectMany(line => line))
            (min, max) = (Math.Min(min, point.Y), Math.Max(max, point.Y));
        foreach (Thinned curve in curves.Where(curve => curve.Bands.Length > 0))
        {
            double[] lows = [.. curve.Bands.SelectMany(band => band).Select(p => p.Low)], highs = [.. curve.Bands.SelectMany(band => band).Select(p => p.High)];
            Array.Sort(lows);
            Array.Sort(highs);
            double reach = max > min ? max - min : double.MaxValue;
            (min, max) = (Math.Clamp(lows[lows.Length / 20], min - reach, min), Math.Clamp(highs[^(1 + (highs.Length / 20))], max, max + reach));
        }
        Scale scale = Scale.Around(UpTitle, min, max);
        return FromZero && min == 0 ? scale with { Min = 0 } : scale;
    }

    private sealed record Thinned(Key Key, List<List<DataPoint>> Lines, (double X, double Low, double High)[][] Bands);
}
