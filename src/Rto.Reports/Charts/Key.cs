using OxyPlot;
using Rto.Reports.Pages;

namespace Rto.Reports.Charts;

internal enum Mark { Line, Dashed, Thin, Dot, Block, Tick, ShortTick, Cross }

/// <summary>How something is drawn, and what the legend calls it.</summary>
internal sealed record Key(string Label, OxyColor Colour, Mark Mark = Mark.Line)
{
    public Html ToHtml()
    {
        (string path, double width) = Mark switch
        {
            Mark.Line => ("M0 6H16", 3),
            Mark.Dashed => ("M0 6h4m2 0h4m2 0h4", 1.5),
            Mark.Thin => ("M0 6H16", 1.2),
            Mark.Dot => ("M6.5 6a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0", 3),
            Mark.Block => ("M2 6H14", 11),
            Mark.Tick => ("M8 0V12", 2),
            Mark.ShortTick => ("M8 3V9", 2),
            _ => ("M4 2l8 8m0-8l-8 8", 1.8),
        };
        string colour = $"#{Colour.R:x2}{Colour.G:x2}{Colour.B:x2}{Colour.A:x2}";
        return Html.Of(
            $"<span class=\"key\"><svg width=\"16\" height=\"12\"><path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"/></svg>{Label}</span>");
    }
}
