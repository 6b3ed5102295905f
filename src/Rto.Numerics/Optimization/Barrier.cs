using System.Runtime.CompilerServices;

namespace Rto.Numerics.Optimization;

/// <summary>
/// The bounds' part of the method. With g a bound's gap and z its multiplier, the barrier term is −μ Σ ln g, and the central
/// path has g z = μ. A lone bound also gets the term κ μ g, or the barrier would drive an indifferent variable to infinity.
/// </summary>
internal sealed class Barrier(ScaledProgram program)
{
    private const double Damping = 1e-5;

    /// <summary>How far g z may stray from μ, as a factor.</summary>
    private const double OffCentre = 1e10;

    /// <summary>μ.</summary>
    public double Weight { get; set; }

    /// <summary>τ, the share of a gap or a multiplier that one step may use up.</summary>
    private double Reach => Math.Max(0.99, 1 - Math.Max(Weight, 1e-12));

    public double Value(double[] v)
    {
        // One logarithm serves many gaps: they are multiplied until the product nears the end of the range.
        double sum = 0;
        double product = 1;
        foreach (ref readonly Bound bound in program.Bounds)
        {
            double gap = bound.Gap(v);
            if (bound.IsOnlyBound)
                sum += Damping * gap;
            double next = product * gap;
            if (next is > 1e-280 and < 1e280)
            {
                product = next;
                continue;
            }
            sum -= Math.Log(product);
            product = gap;
        }
        return Weight * (sum - Math.Log(product));
    }

    /// <summary>What a move of one component of v adds to <see cref="Value"/>. NaN or infinity if it ends on or past a bound.</summary>
    public double Change(int index, double from, double to)
    {
        var (lower, upper) = (program.Lower[index], program.Upper[index]);
        double damping = double.IsFinite(lower) == double.IsFinite(upper) ? 0 : Damping;
        return Weight * (Term(from - lower, to - lower) + Term(upper - from, upper - to));

        double Term(double before, double after) => double.IsFinite(before) ? damping * (after - before) - Math.Log(after / before) : 0;
    }

    public void AddGradient(double[] v, Span<double> gradient)
    {
        foreach (ref readonly Bound bound in program.Bounds)
            gradient[bound.Index] += Derivative(bound, v);
    }

    /// <summary>The barrier term's derivative along a step.</summary>
    public double Slope(double[] v, double[] step)
    {
        double slope = 0;
        foreach (ref readonly Bound bound in program.Bounds)
            slope += Derivative(bound, v) * step[bound.Index];
        return slope;
    }

    /// <summary>Σ = z/g, the primal-dual form of the barrier term's Hessian.</summary>
    public void Curvature(Iterate point, Span<double> diagonal)
    {
        diagonal.Clear();
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
            diagonal[bounds[b].Index] += point.Z[b] / bounds[b].Gap(point.V);
    }

    /// <summary>The longest share of a step, up to all of it, that keeps v well inside its bounds.</summary>
    public double LongestStep(double[] v, double[] step)
    {
        double length = 1;
        double reach = Reach;
        foreach (ref readonly Bound bound in program.Bounds)
        {
            double approach = -bound.Side * step[bound.Index];
            double room = reach * bound.Gap(v);
            if (approach * length > room)
                length = room / approach;
        }
        return length;
    }

    /// <summary>to = from + length · step, kept off the bounds where rounding would put it on them.</summary>
    public void Move(double[] from, double[] step, double length, double[] to)
    {
        for (int j = 0; j < to.Length; j++)
            to[j] = from[j] + length * step[j];
        foreach (ref readonly Bound bound in program.Bounds)
        {
            if (bound.Gap(to) < 1e-100)
                to[bound.Index] = bound.Value + bound.Side * Math.Max(1e-100, 2.3e-16 * Math.Abs(bound.Value));
        }
    }

    /// <summary>Sets to.Z by the Newton step Δz = μ/g − z − (z/g) Δg, as far along it as keeps z positive.</summary>
    public void MoveMultipliers(Iterate from, PrimalDual step, Iterate to)
    {
        ReadOnlySpan<Bound> bounds = program.Bounds;
        var (z, change) = (from.Z, step.Z);
        double length = 1, reach = Reach, weight = Weight;
        for (int b = 0; b < bounds.Length; b++)
        {
            ref readonly Bound bound = ref bounds[b];
            double dz = change[b] = (weight - z[b] * bound.Side * step.V[bound.Index]) / bound.Gap(from.V) - z[b];
            if (-dz * length > reach * z[b])
                length = -reach * z[b] / dz;
        }
        for (int b = 0; b < bounds.Length; b++)
        {
            double moved = z[b] + length * change[b], gap = bounds[b].Gap(to.V), product = moved * gap;
            to.Z[b] = product * OffCentre < weight ? weight / gap / OffCentre : product > weight * OffCentre ? weight / gap * OffCentre : moved;
        }
    }

    /// <summary>Sets z = μ/g.</summary>
    public void CentreMultipliers(Iterate point)
    {
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
            point.Z[b] = Weight / bounds[b].Gap(point.V);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Derivative(in Bound bound, double[] v) => bound.Side * Weight * ((bound.IsOnlyBound ? Damping : 0) - 1 / bound.Gap(v));
}
