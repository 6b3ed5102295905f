using Rto.Reports.Pages;

namespace Rto.Reports.Charts;

/// <summary>A box with a name and lines of text. One that stands for many is drawn as a stack.</summary>
internal sealed record Box(string Name, IReadOnlyList<string> Lines, bool IsStack);

internal sealed record Arrow(int From, int To, IReadOnlyList<string> Lines);

/// <summary>Boxes joined by labelled arrows. It runs from left to right if that fits a page, and else downwards.</summary>
internal sealed class Diagram
{
    private const double LineHeight = 17, Margin = 12, PageWidth = 1150;

    private readonly IReadOnlyList<Box> boxes;
    private readonly IReadOnlyList<Arrow> arrows;
    private readonly LayeredLayout layout;
    private readonly bool downwards;

    private Diagram(IReadOnlyList<Box> boxes, IReadOnlyList<Arrow> arrows, bool downwards)
    {
        (this.boxes, this.arrows, this.downwards) = (boxes, arrows, downwards);
        layout = new(
            [.. boxes.Select(box => Turn(Math.Max(Canvas.TextWidth(box.Name, 16), Widest(box.Lines)) + 32, 44 + (LineHeight * box.Lines.Count)))],
            [.. arrows.Select(arrow =>
            {
                (double length, double breadth) = Turn(Widest(arrow.Lines) + 16, 10 + (LineHeight * arrow.Lines.Count));
                return (arrow.From, arrow.To, length, breadth);
            })]);
    }

    private double Width => Turn(layout.Length, layout.Breadth).X + (2 * Margin);

    public static Html Draw(string label, IReadOnlyList<Box> boxes, IReadOnlyList<Arrow> arrows)
    {
        if (boxes.Count == 0)
            return default;
        Diagram diagram = new(boxes, arrows, downwards: false);
        if (diagram.Width > PageWidth && new Diagram(boxes, arrows, downwards: true) is var turned && turned.Width < diagram.Width)
            diagram = turned;
        return diagram.Draw(label);
    }

    private static double Widest(IEnumerable<string> lines) => lines.Select(line => Canvas.TextWidth(line, 12.5)).DefaultIfEmpty().Max();

    private static IEnumerable<Html> Text(IEnumerable<string> lines, double x, double y) =>
        lines.Select((line, k) => Html.Of($"<text x=\"{x}\" y=\"{y + (k * LineHeight)}\">{line}</text>"));

    /// <summary>Turns along and across into x and y, and back.</summary>
    private (double X, double Y) Turn(double along, double across) => downwards ? (across, along) : (along, across);

    private Html Draw(string label)
    {
        double height = Turn(layout.Length, layout.Breadth).Y + (2 * Margin);
        return Html.Of($"""
            <div class="scroll"><svg class="diagram" role="img" aria-label="{label}" viewBox="{-Margin} {-Margin} {Width} {height}" width="{Width}" style="min-width:{0.7 * Width}px">
            {boxes.Zip(layout.Boxes, DrawBox)}
            {layout.Routes.Select(DrawRoute)}
            {arrows.Zip(layout.Routes, (arrow, route) => DrawLabel(arrow, route.Label))}
            </svg></div>

            """);
    }

    private Html Rectangle(Place place, string style, double shift = 0)
    {
        ((double x, double y), (double width, double height)) = (Turn(place.Along, place.Across), Turn(place.Length, place.Breadth));
        return Html.Of($"<rect class=\"{style}\" x=\"{x - (width / 2) + shift}\" y=\"{y - (height / 2) - shift}\" width=\"{width}\" height=\"{height}\" rx=\"7\"/>");
    }

    private Html DrawBox(Box box, Place place)
    {
        (double x, double y) = Turn(place.Along, place.Across);
        double top = y - (Turn(place.Length, place.Breadth).Y / 2);
        Html stack = box.IsStack ? Html.Join(Rectangle(place, "box", 8), Rectangle(place, "box", 4)) : default;
        return Html.Of($"{stack}{Rectangle(place, "box")}<text class=\"name\" x=\"{x}\" y=\"{top + 26}\">{box.Name}</text>{Text(box.Lines, x, top + 46)}\n");
    }

    private Html DrawLabel(Arrow arrow, Place place)
    {
        (double x, double y) = Turn(place.Along, place.Across);
        return Html.Of($"{Rectangle(place, "label")}{Text(arrow.Lines, x, y + 4 - (LineHeight * (arrow.Lines.Count - 1) / 2))}\n");
    }

    private Html DrawRoute(Route route)
    {
        Place[] places = route.Places;
        bool isLoop = places[0] == places[^1];
        Html Point(double along, double across) => Html.Of($"{Turn(along, across).X},{Turn(along, across).Y} ");
        List<Html> path = [];
        Html head = default;
        for (int k = 1; k < places.Length; k++)
        {
            (Place a, Place b) = (places[k - 1], places[k]);
            double way = Math.Sign(b.Layer - a.Layer), spread = !isLoop ? 0 : k == 1 ? -8 : 8;
            double from = (k == 1 ? Port(a, b) : a.Across) + spread, to = (k == places.Length - 1 ? Port(b, a) : b.Across) + spread;
            double leave = a.Along + (way * layout.Lengths[a.Layer] / 2), enter = b.Along - (way * ((layout.Lengths[b.Layer] / 2) + 8)), middle = (leave + enter) / 2;
            double tip = b.Along - (way * b.Length / 2);
            path.Add(Html.Of($"M{Point(a.Along + (way * a.Length / 2), from)}L{Point(leave, from)}C{Point(middle, from)}{Point(middle, to)}{Point(enter, to)}L{Point(tip, to)}"));
            head = Html.Of($"<path d=\"M{Point(tip, to)}L{Point(tip - (9 * way), to - 4.5)}L{Point(tip - (9 * way), to + 4.5)}Z\"/>");
        }
        return Html.Of($"<path class=\"arrow{(route.GoesBack ? " back" : "")}\" d=\"{path}\"/>{head}\n");
    }

    /// <summary>The arrows on one side of a box are spread over it, in the order of the places that they lead to.</summary>
    private static double Port(Place box, Place other)
    {
        List<Place> side = [.. box.Neighbours.Where(place => place.Layer == other.Layer).Distinct().OrderBy(place => place.Across)];
        return box.Across + (box.Breadth * (((side.IndexOf(other) + 1.0) / (side.Count + 1)) - 0.5));
    }
}
