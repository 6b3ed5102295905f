using System.Runtime.CompilerServices;
using static Rto.Numerics.Optimization.Vectors;

namespace Rto.Numerics.Optimization;

/// <summary>Scales the program at a caller's start, and makes of it a point strictly inside the bounds, with multipliers and μ.</summary>
internal sealed class StartingPoint(ScaledProgram program, Barrier barrier, KktSystem kkt, Optimality optimality)
{
    private const double ColdWeight = 0.1;
    private const double ColdPush = 1e-2;
    private const double LargestWarmWeight = 1e-4;
    private const double WarmWeightFactor = 1e-3;

    private readonly double[] given = new double[program.Variables];
    private readonly double[] gradient = new double[program.Size];
    private readonly double[] noResidual = new double[program.Rows];
    private readonly PrimalDual step = program.NewStep();

    /// <summary>A push off the bounds can leave the functions' domain, so smaller ones are tried next, and then larger ones.</summary>
    private static ReadOnlySpan<double> Pushes => [ColdPush, 1e-4, 1e-6, 1e-9, 1e-12, 0.1, 0.5];

    /// <summary>
    /// False if the functions are not finite at any point tried. The multipliers may be empty; they only guide the scaling.
    /// </summary>
    public bool TryCold(ReadOnlySpan<double> start, ReadOnlySpan<double> boundMultipliers, Iterate point)
    {
        program.ScaleVariables(start, boundMultipliers, given);
        Array.Clear(point.Y);
        Array.Clear(point.Z);
        foreach (double push in Pushes)
        {
            for (int j = 0; j < given.Length; j++)
                point.V[j] = PushedInside(j, given[j], push);
            if (!program.ScaleFunctions(point))
                continue;
            for (int j = given.Length; j < program.Size; j++)
                point.V[j] = PushedInside(j, point.V[j], ColdPush);
            program.UpdateResidual(point);

            barrier.Weight = ColdWeight;
            ReadOnlySpan<Bound> bounds = program.Bounds;
            for (int b = 0; b < bounds.Length; b++)
                point.Z[b] = Math.Min(1, 10 / bounds[b].Gap(point.V));
            EstimateMultipliers(point);
            return true;
        }
        given.CopyTo(point.V, 0);
        return false;
    }

    /// <summary>
    /// Keeps an earlier solution's active set, and takes μ from how far that solution now is from optimal: the less has
    /// changed, the closer to the bounds the iteration starts. False if the functions are not finite there.
    /// </summary>
    public bool TryWarm(NlpPoint warm, Iterate point)
    {
        int n = program.Variables;
        Scaling scaling = program.Scaling;
        program.ScaleVariables(warm.X, warm.BoundMultipliers, given);
        for (int j = 0; j < n; j++)
            point.V[j] = PushedInside(j, given[j], 1e-14);
        if (!program.ScaleFunctions(point))
            return false;

        for (int i = 0; i < program.Rows; i++)
        {
            point.Y[i] = scaling.Row[i] == 0 ? 0 : FiniteOrZero(warm.Multipliers[i]) * scaling.Objective / scaling.Row[i];
            point.V[n + i] = PushedInside(n + i, point.V[n + i], 1e-14);
        }
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
        {
            int j = bounds[b].Index;
            double signed = j < n ? FiniteOrZero(warm.BoundMultipliers[j]) * scaling.Objective * scaling.Variable[j] : point.Y[j - n];
            point.Z[b] = Math.Max(0, -bounds[b].Side * signed);
            if (j >= n && point.Z[b] > bounds[b].Gap(point.V))
                point.V[j] = PushedInside(j, bounds[b].Value, 1e-14);
        }
        program.UpdateResidual(point);

        optimality.Measure(point, kkt.Hessian);
        double error = optimality.BarrierError(point, 0);
        barrier.Weight = Math.Max(optimality.FinalWeight, Math.Min(LargestWarmWeight, WarmWeightFactor * error * error));
        Centre(point);
        return program.Evaluate(point) && program.Differentiate(point);
    }

    /// <summary>Sets y to make the Lagrangian as nearly stationary as it can, or to zero if that takes an implausibly large y.</summary>
    public void EstimateMultipliers(Iterate point)
    {
        Array.Clear(point.Y);
        kkt.Reset();
        if (program.Rows == 0)
            return;
        point.Gradient.CopyTo(gradient, 0);
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
            gradient[bounds[b].Index] -= bounds[b].Side * point.Z[b];
        Array.Fill(kkt.Diagonal, 1);
        if (kkt.FactorAndSolve(point, 1e-10, 1e-8, gradient, noResidual, step) && Largest(step.Y) <= 1e3)
            step.Y.CopyTo(point.Y, 0);
        kkt.Reset();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Margin(double bound, double range, double push) =>
        Larger(push * Smaller(Larger(1, Math.Abs(bound)), range), 1e-15 * Math.Abs(bound));

    private static double FiniteOrZero(double value) => double.IsFinite(value) ? value : 0;

    /// <summary>Raises g z to μ on every bound: by the gap where the bound is active, by the multiplier where it is not.</summary>
    private void Centre(Iterate point)
    {
        double weight = barrier.Weight, root = Math.Sqrt(weight);
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
        {
            int j = bounds[b].Index;
            double gap = Smaller(weight / Larger(point.Z[b], root), 0.25 * (program.Upper[j] - program.Lower[j]));
            if (bounds[b].Gap(point.V) < gap)
                point.V[j] = bounds[b].Value + bounds[b].Side * gap;
        }
        for (int b = 0; b < bounds.Length; b++)
            point.Z[b] = Larger(point.Z[b], weight / bounds[b].Gap(point.V));
    }

    private double PushedInside(int index, double value, double push)
    {
        var (lower, upper) = (program.Lower[index], program.Upper[index]);
        if (lower == upper)
            return lower;
        if (double.IsFinite(lower))
            value = Larger(lower + Margin(lower, upper - lower, push), value);
        if (double.IsFinite(upper))
            value = Smaller(upper - Margin(upper, upper - lower, push), value);
        return value;
    }
}
