using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using Rto.Reports.Pages;

namespace Rto.Reports.Charts;

/// <summary>The room that a chart is drawn for: a cell of a grid, half of a pair, or the page's width.</summary>
internal enum ChartSize { Small, Half, Wide }

/// <summary>An axis's title with its unit, and its ends.</summary>
internal sealed record Scale(string Title, double Min, double Max)
{
    /// <summary>Spans the values with a margin. A constant gets room on both sides, so that rounding noise is not blown up to fill the chart.</summary>
    public static Scale Around(string title, double min, double max, double margin = 0.06)
    {
        if (min > max)
            return new(title, 0, 1);
        double size = Math.Max(Math.Abs(min), Math.Abs(max));
        double room = size < 1e-100 ? 1 : max - min < 1e-5 * size ? 0.05 * size : margin * (max - min);
        return new(title, min - room, max + room);
    }
}

/// <summary>What all charts share: caption, legend, axes and type.</summary>
internal abstract record Chart(string Title)
{
    protected const double FontSize = 12;

    protected const int LongestRowLabel = 22;

    /// <summary>Stands after the title, in lighter type.</summary>
    public string Detail { get; init; } = "";

    public ChartSize Size { get; init; }

    protected double Width => Size switch { ChartSize.Small => 390, ChartSize.Half => 490, _ => 900 };

    /// <summary>Leaves out NaN, the infinities, and numbers so large that an axis's arithmetic would overflow.</summary>
    public static bool CanDraw(double value) => Math.Abs(value) < 1e100;

    protected static PlotModel Model(Axis across, Axis up) => new()
    {
        Axes = { across, up },
        Culture = CultureInfo.InvariantCulture,
        DefaultFontSize = FontSize,
        TextColor = Palette.Soft,
        PlotAreaBorderThickness = new(0),
        Padding = new(2, 6, 8, 2),
    };

    protected static LinearAxis Values(AxisPosition position, Scale scale)
    {
        bool bottom = position == AxisPosition.Bottom;
        return new()
        {
            Position = position,
            Title = scale.Title == "" ? null : Canvas.Literal(Words.Shorten(scale.Title, bottom ? 60 : 28)),
            Minimum = scale.Min,
            Maximum = scale.Max > scale.Min ? scale.Max : scale.Min + 1,
            IntervalLength = bottom ? 52 : 28,
            LabelFormatter = value => value.ToString(value == 0 ? "0" : Math.Abs(value) is < 1e-4 or >= 1e7 ? "0.######e+0" : "#,0.##########", CultureInfo.InvariantCulture),
            AxisTitleDistance = bottom ? 2 : 10,
            MajorTickSize = 4,
            MinorTickSize = 0,
            TickStyle = bottom ? TickStyle.Outside : TickStyle.None,
            TicklineColor = Palette.Soft,
            AxislineStyle = bottom ? LineStyle.Solid : LineStyle.None,
            AxislineColor = Palette.Soft,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = Palette.Rule,
        };
    }

    /// <summary>An axis of named rows, with row k at height k from the top.</summary>
    protected static LinearAxis Rows(IReadOnlyList<string> labels) => new()
    {
        Position = AxisPosition.Left,
        Minimum = -0.6,
        Maximum = labels.Count - 0.4,
        StartPosition = 1,
        EndPosition = 0,
        MajorStep = 1,
        MinorStep = 1,
        TickStyle = TickStyle.None,
        TextColor = Palette.Ink,
        LabelFormatter = row => Canvas.Literal(Words.Shorten(labels.ElementAtOrDefault((int)Math.Round(row)) ?? "", LongestRowLabel)),
    };

    protected Html Figure(PlotModel model, double height, IEnumerable<Key> legend) => Html.Of($"""
        <figure class="{Size.ToString().ToLowerInvariant()}"><figcaption>{Title} <small>{Detail}</small></figcaption>
        <div class="legend">{legend.Distinct().Select(key => key.ToHtml())}</div><div class="plot">{Canvas.Draw(model, Width, height, Title)}</div></figure>

        """);
}
