using MathNet.Numerics.Interpolation;
using Rto.Equations.Syntax;

namespace Rto.Equations.Graphs;

/// <summary>
/// The functions <c>table(x, points, values)</c> and <c>steps(x, points, values)</c>. They are built from comparisons and arithmetic,
/// so their derivatives are exact, and an integrator stops at each point of a table of time.
/// </summary>
internal sealed class Tables(Lowering lowering, CallExpr call, Bindings? bindings)
{
    public static readonly string[] Functions = ["table", "steps"];

    private const int MaxPoints = 10_000;

    private readonly Graph graph = lowering.Graph;

    public int Lower()
    {
        if (call.Arguments.Length != 3)
            throw new InputException(call.At, $"{call.Function}() takes 3 arguments, as in {call.Function}(x, [0, 1, 2], [5, 7, 8]), but has {call.Arguments.Length}.");
        int x = lowering.Lower(call.Arguments[0], bindings);
        (double[] points, double[] values) = (Column(call.Arguments[1]), Column(call.Arguments[2]));
        if (points.Length != values.Length)
            throw new InputException(call.At, $"{call.Function}() needs one value for each point, but has {points.Length} and {values.Length}.");
        for (int k = 1; k < points.Length; k++)
        {
            if (points[k] <= points[k - 1])
                throw new InputException(call.Arguments[1].At, $"the points of {call.Function}() must rise, but {points[k]} follows {points[k - 1]}.");
        }
        return call.Function == "steps" ? Pick(x, points.AsSpan(1), values)
            : points.Length > 1 ? Smooth(x, points, values)
            : throw new InputException(call.At, "table() needs two points or more.");
    }

    /// <summary>Monotone cubic pieces (Fritsch and Butland, 1984), and beyond each end its tangent: y + h (d + h (a + h b)), with h = x − point.</summary>
    private int Smooth(int x, double[] points, double[] values)
    {
        IInterpolation curve = points.Length > 2 ? CubicSpline.InterpolatePchipSorted(points, values) : LinearSpline.InterpolateSorted(points, values);
        double[] slopes = Array.ConvertAll(points, curve.Differentiate), squares = new double[points.Length + 1], cubes = new double[points.Length + 1];
        for (int k = 1; k < points.Length; k++)
        {
            double width = points[k] - points[k - 1], secant = (values[k] - values[k - 1]) / width;
            squares[k] = ((3 * (secant - slopes[k - 1])) + (slopes[k - 1] - slopes[k])) / width;
            cubes[k] = (slopes[k - 1] - secant + (slopes[k] - secant)) / (width * width);
        }
        int h = graph.Subtract(x, Pick(x, points, [points[0], .. points])), sum = Pick(x, points, cubes);
        foreach (double[] coefficients in (double[][])[squares, [slopes[0], .. slopes], [values[0], .. values]])
            sum = graph.Add(Pick(x, points, coefficients), graph.Multiply(h, sum));
        return sum;
    }

    /// <summary>The choice after the last edge that x has reached. There is one more choice than there are edges.</summary>
    private int Pick(int x, ReadOnlySpan<double> edges, ReadOnlySpan<double> choices)
    {
        if (edges.IsEmpty)
            return graph.Constant(choices[0]);
        int middle = edges.Length / 2, below = graph.Make(Op.Less, x, graph.Constant(edges[middle]));
        return graph.Make(Op.Select, below, Pick(x, edges[..middle], choices[..(middle + 1)]), Pick(x, edges[(middle + 1)..], choices[(middle + 1)..]));
    }

    private double[] Column(Expr argument)
    {
        Expr[] items = argument switch
        {
            ListExpr list => [.. list.Items],
            NameExpr name => [.. Members(name).Take(MaxPoints + 1)],
            _ => [],
        };
        if (items.Length == 0)
            throw new InputException(argument.At, $"{call.Function}() needs its points and values as lists, such as [0, 1, 2], or as arrays of constants, such as flow or flow[2:5].");
        if (items.Length > MaxPoints)
            throw new InputException(argument.At, $"{call.Function}() can have at most {MaxPoints} points.");
        return Array.ConvertAll(items, item => graph.Known(lowering.Lower(item, bindings)) is var value && double.IsFinite(value)
            ? value
            : throw new InputException(item.At, $"the points and values of {call.Function}() must be finite constants{(item is NameExpr name ? $", and '{lowering.FullName(name, bindings)}' is not" : "")}."));
    }

    /// <summary>The members that a range selects, or all those of a bare array that has a member 1.</summary>
    private IEnumerable<NameExpr> Members(NameExpr name)
    {
        Segment last = name.Segments[^1];
        int[] ranges = [.. last.Indices.Index().Where(index => index.Item is RangeExpr).Select(index => index.Index)];
        NameExpr Member(int number)
        {
            NumberExpr index = new(number, name.At);
            return name with { Segments = name.Segments.SetItem(name.Segments.Length - 1, last with { Indices = ranges is [var at] ? last.Indices.SetItem(at, index) : [index] }) };
        }

        bool Exists(int number) => lowering.Scope.Find(lowering.FullName(Member(number), bindings), name.At) is not null;
        if (ranges.Length == 1)
        {
            (int from, int to) = lowering.Range(last.Indices[ranges[0]], bindings);
            return Enumerable.Range(from, Math.Max(0, to - from + 1)).Select(Member);
        }
        if (!last.Indices.IsEmpty)
            return [];
        if (!Exists(1))
            throw new InputException(name.At, lowering.Scope.Explain(lowering.FullName(Member(1), bindings)));
        int first = 1;
        while (Exists(first - 1))
            first--;
        return Enumerable.Range(first, MaxPoints + 1).TakeWhile(Exists).Select(Member);
    }
}
