using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using Rto.Reports.Pages;

namespace Rto.Reports.Charts;

/// <summary>Values on a chart's grid, with the upright index running fastest, and the levels at which lines are drawn through them.</summary>
internal sealed record Contours(Key Key, IList<double> Cells, double[] Levels);

/// <summary>Paths in a plane, over contour lines. The first contours are drawn thin.</summary>
internal sealed record PathChart(string Title, (string Title, double[] Grid) Across, (string Title, double[] Grid) Up, IReadOnlyList<Contours> Contours, IReadOnlyList<(Key Key, DataPoint[] Points)> Paths)
    : Chart(Title)
{
    private const int MostPoints = 300;

    public Html Draw()
    {
        DataPoint[] all = [.. Paths.SelectMany(path => path.Points), new(Across.Grid[0], Up.Grid[0]), new(Across.Grid[^1], Up.Grid[^1])];
        PlotModel model = Model(
            Values(AxisPosition.Bottom, Scale.Around(Across.Title, all.Min(p => p.X), all.Max(p => p.X), 0.02)),
            Values(AxisPosition.Left, Scale.Around(Up.Title, all.Min(p => p.Y), all.Max(p => p.Y), 0.02)));
        foreach (Axis axis in model.Axes)
            axis.MajorGridlineStyle = LineStyle.None;
        foreach ((int number, Contours contours) in Contours.Index())
        {
            double[,] cells = new double[Across.Grid.Length, Up.Grid.Length];
            foreach ((int k, double value) in contours.Cells.Index())
                cells[k / Up.Grid.Length, k % Up.Grid.Length] = CanDraw(value) ? value : double.NaN;
            model.Series.Add(new ContourSeries
            {
                ColumnCoordinates = Across.Grid,
                RowCoordinates = Up.Grid,
                Data = cells,
                ContourLevels = contours.Levels,
                Color = contours.Key.Colour,
                StrokeThickness = number == 0 ? 0.7 : 1.4,
                LineStyle = contours.Key.Mark == Mark.Dashed ? LineStyle.Dash : LineStyle.Solid,
                LabelFormatString = "' '",
                LabelBackground = OxyColors.Undefined,
            });
        }
        foreach ((Key key, DataPoint[] points) in Paths)
        {
            int stride = (points.Length / MostPoints) + 1;
            LineSeries line = new()
            {
                Color = key.Colour,
                StrokeThickness = 1.3,
                LineStyle = key.Mark == Mark.Cross ? LineStyle.None : LineStyle.Solid,
                LineJoin = LineJoin.Round,
                MarkerType = key.Mark == Mark.Cross ? MarkerType.Cross : MarkerType.Circle,
                MarkerFill = key.Colour,
                MarkerStroke = key.Mark == Mark.Cross ? key.Colour : OxyColors.Undefined,
                MarkerStrokeThickness = 2,
                MarkerSize = key.Mark == Mark.Cross ? 5 : 2,
            };
            line.Points.AddRange(points.Where((_, k) => k % stride == 0 || k == points.Length - 1));
            model.Series.Add(line);
        }
        return Figure(model, 440, Paths.Select(path => path.Key).Concat(Contours.Select(contours => contours.Key)));
    }
}
