using System.Text;
using OxyPlot;
using Rto.Reports.Pages;

namespace Rto.Reports.Charts;

/// <summary>OxyPlot's SVG output, made fit to stand many times in one page: it scales, has no ids, and has no more digits than can be seen.</summary>
internal sealed class Canvas : SvgRenderContext
{
    private const string WordJoiner = "\u2060";

    /// <summary>The base class asks for a measurer, though <see cref="MeasureText"/> takes its place.</summary>
    private static readonly PdfRenderContext Unused = new(1, 1, OxyColors.Undefined);

    private Canvas(Stream stream, double width, double height)
        : base(stream, width, height, isDocument: false, Unused, OxyColors.Undefined)
    {
    }

    /// <summary>Hides <c>_{</c> and <c>^{</c> from OxyPlot, which would read them as a subscript and a superscript.</summary>
    public static string Literal(string text) => Html.Printable(text).ReplaceLineEndings(" ").Replace("{", WordJoiner + "{", StringComparison.Ordinal);

    /// <summary>An estimate, since the reader's browser chooses the font.</summary>
    public static double TextWidth(string text, double fontSize) =>
        fontSize * text.Sum(c => c switch { ' ' or '.' or ',' or ':' or 'i' or 'l' or '[' or ']' => 0.34, > '\u2000' => 1, (>= 'A' and <= 'Z') or 'm' or 'w' => 0.76, _ => 0.6 });

    public static Html Draw(PlotModel model, double width, double height, string label)
    {
        using MemoryStream stream = new();
        using (Canvas canvas = new(stream, width, height))
        {
            ((IPlotModel)model).Update(updateData: true);
            ((IPlotModel)model).Render(canvas, new(0, 0, width, height));
            canvas.Complete();
            canvas.Flush();
        }
        // OxyPlot would draw its stack trace in place of the chart.
        if (model.GetLastPlotException() is { } failure)
            throw new InvalidOperationException($"the chart '{label}' could not be drawn.", failure);
        string svg = Encoding.UTF8.GetString(stream.ToArray());
        string content = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..];
        return Html.Of($"<svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{label}\">{Html.Trusted(content)}");
    }

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : new(TextWidth(text, fontSize), fontSize * 1.15);

    public override void DrawText(
        ScreenPoint p, string text, OxyColor c, string fontFamily, double fontSize, double fontWeight, double rotate, HorizontalAlignment halign, VerticalAlignment valign, OxySize? maxSize) =>
        base.DrawText(Round(p), text?.Replace(WordJoiner, "", StringComparison.Ordinal), c, null, fontSize, 0, rotate, halign, valign, maxSize);

    public override void DrawLine(IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[] dashArray, LineJoin lineJoin) =>
        base.DrawLine(Simplify(points), stroke, thickness, edgeRenderingMode, dashArray, lineJoin);

    public override void DrawPolygon(
        IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[] dashArray, LineJoin lineJoin) =>
        base.DrawPolygon(Simplify(points), fill, stroke, thickness, edgeRenderingMode, dashArray, lineJoin);

    public override void DrawRectangle(OxyRect rect, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode)
    {
        if (fill.IsVisible() || (stroke.IsVisible() && thickness > 0))
            base.DrawRectangle(rect, fill, stroke, thickness, edgeRenderingMode);
    }

    // A clip path has an id, which would clash with those of the page's other charts. The charts keep their data inside their axes instead.
    protected override void SetClip(OxyRect clippingRectangle)
    {
    }

    protected override void ResetClip()
    {
    }

    private static ScreenPoint Round(ScreenPoint p) => new(Math.Round(p.X, 1), Math.Round(p.Y, 1));

    /// <summary>Rounds to a tenth of a pixel, and drops the inner points of level stretches.</summary>
    private static List<ScreenPoint> Simplify(IList<ScreenPoint> points)
    {
        List<ScreenPoint> kept = new(points.Count);
        foreach (ScreenPoint point in points)
        {
            ScreenPoint p = Round(point);
            if (kept is [.., var a, var b] && a.Y == p.Y && b.Y == p.Y && (b.X - a.X) * (p.X - b.X) >= 0)
                kept[^1] = p;
            else
                kept.Add(p);
        }
        return kept;
    }
}
