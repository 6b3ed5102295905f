using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;
using Rto.Reports.Pages;

namespace Rto.Reports.Charts;

/// <summary>One bar, with the ends of its interval if it has one. A <paramref name="Flag"/> is a warning beside its value.</summary>
internal sealed record Bar(string Label, OxyColor Colour, double Value, double Low = double.NaN, double High = double.NaN, string Flag = "");

/// <summary>Level bars from zero, each with its value written at its end.</summary>
internal sealed record BarChart(string Title, string AcrossTitle, IReadOnlyList<Bar> Bars) : Chart(Title)
{
    /// <summary>Empty if no bar has a value to draw.</summary>
    public Html Draw()
    {
        if (!Bars.Any(bar => CanDraw(bar.Value)))
            return default;
        double[] ends = [0, .. Bars.SelectMany(Ends)];
        double span = ends.Max() - ends.Min() is > 1e-100 and double wide ? wide : 1;
        double textShare = Math.Min(0.6, (Bars.Max(bar => Canvas.TextWidth(Text(bar), FontSize)) + 10) / (0.8 * Width));
        PlotModel model = Model(Values(AxisPosition.Bottom, new(AcrossTitle, ends.Min(), ends.Min() + (span / (1 - textShare)))), Rows([.. Bars.Select(bar => bar.Label)]));
        RectangleBarSeries blocks = new() { StrokeThickness = 0 };
        model.Series.Add(blocks);
        foreach ((int row, Bar bar) in Bars.Index())
        {
            if (CanDraw(bar.Value))
                blocks.Items.Add(new(0, row - 0.33, bar.Value, row + 0.33) { Color = bar.Colour });
            if (CanDraw(bar.Low) && CanDraw(bar.High))
            {
                foreach (double end in new[] { bar.Low, bar.High })
                    blocks.Items.Add(new(end - (span / 600), row - 0.16, end + (span / 600), row + 0.16) { Color = Palette.Ink });
                blocks.Items.Add(new(bar.Low, row - 0.02, bar.High, row + 0.02) { Color = Palette.Ink });
            }
            model.Annotations.Add(new TextAnnotation
            {
                Text = Canvas.Literal(Text(bar)),
                TextPosition = new(Ends(bar).Append(0).Max(), row),
                Offset = new(6, 0),
                TextHorizontalAlignment = HorizontalAlignment.Left,
                TextVerticalAlignment = VerticalAlignment.Middle,
                TextColor = bar.Flag == "" ? Palette.Ink : Palette.Alarm,
                StrokeThickness = 0,
            });
        }
        return Figure(model, 52 + (28 * Bars.Count), []);
    }

    private static IEnumerable<double> Ends(Bar bar) => new[] { bar.Value, bar.Low, bar.High }.Where(CanDraw);

    private static string Text(Bar bar) => Words.Number(bar.Value) + (bar.Flag == "" ? "" : $" ({bar.Flag})");
}
