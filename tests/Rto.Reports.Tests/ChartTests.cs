using System.Xml.Linq;
using CsCheck;
using OxyPlot;
using Rto.Reports.Charts;

namespace Rto.Reports.Tests;

public class ChartTests
{
    private static readonly Key Plain = new("", Palette.Ink);

    [Fact]
    public void Thinning_keeps_the_ends_and_the_extremes_in_order() => Gen.Double[-1e3, 1e3].Array[1, 3000].Sample(
        values =>
        {
            List<DataPoint> kept = Assert.Single(new Curve(Plain, [.. values.Select((_, k) => (double)k)], values).Thin(slice: 100));
            Assert.InRange(kept.Count, 1, (2 * 30) + 2);
            Assert.Equal((values.Min(), values.Max(), values[0], values[^1]), (kept.Min(p => p.Y), kept.Max(p => p.Y), kept[0].Y, kept[^1].Y));
            Assert.Equal(kept.OrderBy(p => p.X), kept);
        },
        seed: "0N0XIzNsQ0O2", iter: 100, threads: 1);

    [Fact]
    public void A_missing_value_breaks_the_line() =>
        Assert.Equal([[1, 2], [4], [6]], new Curve(Plain, [1, 2, 3, 4, 5, 6], [0, 0, double.NaN, 0, double.NegativeInfinity, 0]).Thin(0.1).Select(piece => piece.Select(p => p.X)));

    [Fact]
    public void Steps_hold_each_value_until_the_next()
    {
        Curve steps = Curve.Steps(Plain, [(0, 1), (1, 1), (2, 3), (9, 4)], end: 5);
        Assert.Equal([(0, 1), (2, 1), (2, 3), (5, 3)], steps.X.Zip(steps.Y));
    }

    [Fact]
    public void Bars_and_intervals_are_to_scale()
    {
        XElement figure = XElement.Parse(new BarChart("t", "x", [new("a", Palette.Of(0), 10), new("b", Palette.Of(1), 30, Low: 20, High: 40)]).Draw().ToString());
        double[] widths = [.. figure.Descendants("rect").Select(rect => rect.Number("width")).Where(width => width > 5)];
        Assert.Equal([1, 3, 2], widths.Select(width => Math.Round(width / widths[0], 2)));
    }

    [Fact]
    public void A_recycle_goes_back_and_the_rest_forward()
    {
        // The feed is listed last: feed → mixer → reactor → separator → mixer.
        LayeredLayout layout = new([(9, 9), (9, 9), (9, 9), (9, 9)], [(0, 1, 5, 5), (1, 2, 5, 5), (2, 0, 5, 5), (3, 0, 5, 5)]);
        Assert.Equal([2, 4, 6, 0], layout.Boxes.Select(box => box.Layer));
        Assert.Equal([false, false, true, false], layout.Routes.Select(route => route.GoesBack));
    }

    [Fact]
    public void No_box_or_label_covers_another_in_any_flowsheet() => Gen.Select(Gen.Int[0, 7], Gen.Int[0, 7]).HashSet[0, 14].Sample(
        links =>
        {
            Box[] boxes = [.. Enumerable.Range(0, 8).Select(k => new Box(new('x', 3 * k), [.. Enumerable.Repeat("line", k % 3)], false))];
            XElement drawing = XElement.Parse(Diagram.Draw("", boxes, [.. links.Select(link => new Arrow(link.Item1, link.Item2, ["a → b"]))]).ToString());
            OxyRect[] all = [.. drawing.Descendants("rect").Select(r => new OxyRect(r.Number("x"), r.Number("y"), r.Number("width"), r.Number("height")))];
            Assert.Equal(8 + links.Count, all.Length);
            Assert.All(all, a => Assert.Single(all, b => a.Left < b.Right && b.Left < a.Right && a.Top < b.Bottom && b.Top < a.Bottom));
        },
        seed: "0N0XIzNsQ0O2", iter: 100, threads: 1);
}
