using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using static Rto.Numerics.Dense.LaneSpans;

namespace Rto.Numerics.Integration;

/// <summary>
/// The solution at given times, read from the cubic u of the step that passes each, so that steps need not end there. The step's own
/// error estimate says little of u in a stiff or algebraic unknown, and nothing of a pulse between its stages. So each reading is tested by
/// its defect: e = (γM/h − J)⁻¹ (F(t, u) − M u').
/// </summary>
/// <param name="size">The number of unknowns.</param>
/// <param name="capacity">The most times that are asked for at once.</param>
internal sealed class Readout(int size, int capacity)
{
    /// <summary>A time within this fraction of the step from one of its ends is that end, and needs no test.</summary>
    private const double Edge = 1e-9;

    private readonly double[] times = new double[capacity], rows = new double[size * capacity];
    private readonly LaneArray points = new(size), slopes = new(size), defects = new(size * IterationMatrices.Together(size, (capacity + 3) / LaneArray.Width));
    private int count, tried;

    /// <summary>How many of the times have been reached.</summary>
    public int Filled { get; private set; }

    /// <summary>The first time that the last step tried has inside it.</summary>
    public double FirstInside { get; private set; }

    public ReadOnlySpan<double> this[int index] => rows.AsSpan(index * size, size);

    /// <summary>Takes the times, in ascending order.</summary>
    public void Begin(ReadOnlySpan<double> wanted)
    {
        wanted.CopyTo(times);
        (count, Filled) = (wanted.Length, 0);
    }

    /// <summary>Gives y to the times not yet reached, up to and with this one.</summary>
    public void Hold(double until, ReadOnlySpan<double> y)
    {
        while (Filled < count && times[Filled] <= until)
            y.CopyTo(rows.AsSpan(size * Filled++, size));
    }

    /// <summary>Reads the times within a step, four at once. Gives the largest weighted error of a reading, or one beyond the limit.</summary>
    /// <param name="stepError">The step's own estimate. In a slow unknown u is off by up to a quarter of it, even where the defect is zero.</param>
    [MethodImpl(Hot)]
    public double Try(IDaeSystem system, IterationMatrices matrices, Trajectory state, in Lanes nodes, double h, double stepError, double limit)
    {
        (double start, double end, double largest) = (nodes[0], nodes[Trajectory.End], 0);
        FirstInside = end;
        for (tried = Filled; IsDue(tried, end) && largest <= limit;)
        {
            int used = 0;
            while (IsDue(tried, end) && used < defects.Length)
                used += Read(system, state, start, end, h, defects.Span.Slice(used, size)) ? size : 0;
            if (used > 0)
                largest = Math.Max(Math.Max(largest, stepError / 4), Error(matrices, state.Weights, defects.Span[..used]));
        }

        return largest;
    }

    public void Accept() => Filled = tried;

    private bool IsDue(int index, double end) => index < count && times[index] <= end;

    /// <summary>Fills the rows of the next times, and their defects unless none is inside the step.</summary>
    [MethodImpl(Hot)]
    private bool Read(IDaeSystem system, Trajectory state, double start, double end, double h, Span<Lanes> defect)
    {
        int first = tried;
        Lanes at = Vector256.Create(Take(end), Take(end), Take(end), Take(end)), share = (at - Vector256.Create(start)) / (end - start);
        Lanes inside = Vector256.GreaterThan(share, Vector256.Create(Edge)) & Vector256.LessThan(share, Vector256.Create(1 - Edge));
        (Lanes w1, Lanes w2, Lanes w3) = RadauStep.Cubic(Vector256.ConditionalSelect(Vector256.LessThan(at, Vector256.Create(end)), share, Lanes.One));
        ReadOnlySpan<double> y = state.Value;
        Span<Lanes> z = state.Stages, u = points.Span, f = slopes.Span;
        for (int i = 0; i < u.Length; i++)
            u[i] = Vector256.Create(y[i]) + RadauStep.Mix(ref z.At(i), w1, w2, w3);
        for (int lane = 0; first + lane < tried; lane++)
        {
            Span<double> row = rows.AsSpan((first + lane) * size, size);
            for (int i = 0; i < row.Length; i++)
                row[i] = u.At(i).Lane(lane);
        }

        if (inside.ExtractMostSignificantBits() is not (> 0 and uint lanes))
            return false;
        FirstInside = double.MinNative(FirstInside, times[first + (int)uint.TrailingZeroCount(lanes)]);
        system.Evaluate(at, u, f);
        (w1, w2, w3) = RadauStep.CubicSlope(share, h);
        for (int i = 0, states = system.Differential; i < defect.Length; i++)
            defect[i] = (i < states ? f.At(i) - RadauStep.Mix(ref z.At(i), w1, w2, w3) : f.At(i)) & inside;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Take(double end) => IsDue(tried, end) ? times[tried++] : end;

    /// <summary>The last two lanes go through the complex matrix as one number. That filters them much as the real one would.</summary>
    [MethodImpl(Hot)]
    private double Error(IterationMatrices matrices, ReadOnlySpan<double> weights, Span<Lanes> e)
    {
        matrices.Solve(e);
        Lanes largest = Lanes.Zero;
        for (; !e.IsEmpty; e = e[size..])
            largest = Vector256.Max(largest, RadauStep.Largest(e, weights));
        double error = Math.Max(Math.Max(largest[0], largest[1]), Math.Max(largest[2], largest[3]));
        return double.IsNaN(error) ? double.PositiveInfinity : error;
    }
}
