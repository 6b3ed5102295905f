using OxyPlot;

namespace Rto.Reports.Charts;

/// <summary>Values over a rising <paramref name="X"/>, with a gap wherever one cannot be drawn, and perhaps a band around them.</summary>
internal sealed record Curve(Key Key, double[] X, double[] Y)
{
    public (double[] Low, double[] High)? Band { get; init; }

    /// <summary>Each value holds until the next, and the last until <paramref name="end"/>.</summary>
    public static Curve Steps(Key key, IEnumerable<(double X, double Y)> changes, double end)
    {
        List<double> xs = [], ys = [];
        foreach ((double x, double y) in changes)
        {
            if (x > end)
                break;
            if (ys.Count > 0 && ys[^1].Equals(y))
                continue;
            if (ys.Count > 0)
                xs[^1] = x;
            xs.AddRange(x, end);
            ys.AddRange(y, y);
        }
        return new(key, [.. xs], [.. ys]);
    }

    public bool Hides(Curve other) =>
        Key.Mark == other.Key.Mark && Same(X, other.X) && Same(Y, other.Y) && Same(Band?.Low, other.Band?.Low) && Same(Band?.High, other.Band?.High);

    /// <summary>
    /// The unbroken pieces of the line, keeping the lowest and highest point of each slice of this width, and both ends of each piece.
    /// A gap inside one slice is too narrow to see, and is closed.
    /// </summary>
    public List<List<DataPoint>> Thin(double slice)
    {
        List<List<DataPoint>> pieces = [];
        foreach (List<Slice> piece in Slices(Y, Y, slice))
        {
            List<DataPoint> points = [];
            int last = -1;
            void Keep(int k)
            {
                if (k > last)
                    points.Add(new(X[last = k], Y[k]));
            }

            Keep(piece[0].First);
            foreach (Slice part in piece)
            {
                Keep(Math.Min(part.Lowest, part.Highest));
                Keep(Math.Max(part.Lowest, part.Highest));
                // Without the slice's last point, a long level stretch after it would start from the wrong height.
                if (part.Last + 1 == X.Length || X[part.Last + 1] - X[part.Last] > slice)
                    Keep(part.Last);
            }
            Keep(piece[^1].Last);
            pieces.Add(points);
        }
        return pieces;
    }

    /// <summary>The unbroken pieces of the band, each slice at its widest.</summary>
    public IEnumerable<(double X, double Low, double High)[]> ThinBand(double slice) => Band is not var (low, high) ? [] :
        Slices(low, high, slice).Select(piece => piece.Select((part, k) => (X[k == piece.Count - 1 ? part.Last : part.First], low[part.Lowest], high[part.Highest])).ToArray());

    private static bool Same(double[]? a, double[]? b) => a.AsSpan().SequenceEqual(b);

    private List<List<Slice>> Slices(double[] low, double[] high, double width)
    {
        List<List<Slice>> pieces = [];
        Slice? open = null;
        for (int k = 0; k < X.Length; k++)
        {
            if (!Chart.CanDraw(low[k]) || !Chart.CanDraw(high[k]))
                continue;
            if (open is null || X[k] - X[open.First] >= width)
            {
                if (open is null || open.Last < k - 1)
                    pieces.Add([]);
                pieces[^1].Add(open = new() { First = k, Lowest = k, Highest = k });
            }
            open.Last = k;
            open.Lowest = low[k] < low[open.Lowest] ? k : open.Lowest;
            open.Highest = high[k] > high[open.Highest] ? k : open.Highest;
        }
        return pieces;
    }

    private sealed class Slice
    {
        public int First, Last, Lowest, Highest;
    }
}
