using System.Runtime.CompilerServices;
using static Rto.Numerics.Optimization.Vectors;

namespace Rto.Numerics.Optimization;

/// <summary>
/// How far a point is from the first-order conditions. Each error is taken relative to the terms that make it up at that
/// point, so that a unit badly guessed at the start cannot make a poor point look converged.
/// </summary>
internal sealed class Optimality(ScaledProgram program, double tolerance)
{
    /// <summary>The share of a sum's terms that is put down to rounding.</summary>
    private const double Rounding = 1e-14;

    private readonly double[] gradient = new double[program.Size];
    private readonly double[] stationarity = new double[program.Size];
    private readonly double[] termSize = new double[program.Size];
    private readonly double[] noise = new double[program.Size];
    private readonly double[] rowSize = new double[program.Rows];
    private double equationError;

    /// <summary>The largest of the errors in stationarity, feasibility and the objective, each over what is allowed.</summary>
    public double Error { get; private set; }

    /// <summary>The error in feasibility alone, over what is allowed.</summary>
    public double Infeasibility { get; private set; }

    /// <summary>The μ at which the summed barrier gap is well within what the objective is allowed.</summary>
    public double FinalWeight { get; private set; }

    /// <summary>∂/∂v of f + yᵀ(c − s) at the point last measured.</summary>
    public ReadOnlySpan<double> LagrangianGradient => gradient;

    /// <param name="point">The point to judge.</param>
    /// <param name="hessian">The Lagrangian's Hessian there or nearby. It tells how much rounding in x moves the gradient.</param>
    public void Measure(Iterate point, ReadOnlySpan<double> hessian)
    {
        Infeasibility = MeasureFeasibility(point);
        SumStationarity(point, hessian);

        double objectiveUnit = Math.Min(1, Math.Max(program.Scaling.Objective, Math.Abs(point.Objective)));
        var (v, variableUnit) = (point.V, program.Scaling.Variable);
        double dualError = 0, worstEquation = 0;
        for (int j = 0; j < v.Length; j++)
        {
            double excess = Math.Abs(stationarity[j]) - noise[j], terms = termSize[j];
            if (excess <= 0)
                continue;
            Raise(ref worstEquation, excess, Larger(1, 0.01 * terms));
            if (excess <= dualError * terms)
                continue;
            double ownUnit = j < variableUnit.Length ? Smaller(1 / variableUnit[j], program.Upper[j] - program.Lower[j]) : 1;
            Raise(ref dualError, excess, terms + objectiveUnit / Larger(Math.Abs(v[j]), ownUnit));
        }

        // To first order, f − f* = Σ g z − yᵀ r.
        var (y, z, residual, offset) = (point.Y, point.Z, point.Residual, program.Offset);
        double shortfall = 0;
        for (int i = 0; i < y.Length; i++)
        {
            double rounding = Rounding * rowSize[i];
            shortfall += Math.Abs(y[i]) * Larger(0, Math.Abs(residual[i] + offset[i]) - rounding);
            worstEquation = Larger(Math.Abs(residual[i]) - rounding, worstEquation);
        }
        equationError = worstEquation;
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
            shortfall += z[b] * Larger(0, bounds[b].Gap(v) - Resolution(bounds[b]));
        double allowed = 0.1 * tolerance * Math.Max(Math.Abs(point.Objective), objectiveUnit);

        // The summed gap alone would leave a small problem's multipliers with few digits.
        FinalWeight = Math.Min(1e-3 * tolerance * objectiveUnit, 0.2 * allowed / Math.Max(1, bounds.Length));
        allowed = Math.Min(allowed, 100 * FinalWeight * (bounds.Length + rowSize.Length + 1));
        Error = Math.Max(Math.Max(dualError / tolerance, Infeasibility), shortfall / allowed);
    }

    /// <summary>The largest residual, without relaxation, over what its constraint is allowed.</summary>
    public double MeasureFeasibility(Iterate point)
    {
        var (rowOf, columnOf, slopes) = (program.JacobianPattern.RowOf, program.JacobianPattern.ColumnOf, point.Jacobian);
        var (v, sizes, n) = (point.V, rowSize, program.Variables);
        for (int i = 0; i < sizes.Length; i++)
            sizes[i] = Math.Abs(v[n + i]);
        for (int k = 0; k < slopes.Length; k++)
            sizes[rowOf[k]] += Math.Abs(slopes[k] * v[columnOf[k]]);
        var (residual, offset, factor) = (point.Residual, program.Offset, program.Scaling.Row);
        double worst = 0;
        for (int i = 0; i < sizes.Length; i++)
        {
            // The allowance for rounding is capped, or iterates could meet any constraint by running away.
            double unit = Smaller(1, Larger(sizes[i], factor[i]));
            Raise(ref worst, Math.Abs(residual[i] + offset[i]), 0.1 * tolerance * unit + Smaller(1e-6, Rounding * sizes[i]));
        }
        return worst;
    }

    /// <summary>The error in the barrier problem's conditions, g z = μ among them, at the point last measured.</summary>
    public double BarrierError(Iterate point, double weight)
    {
        double error = equationError;
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
        {
            double offCentre = Math.Abs(point.Z[b] * bounds[b].Gap(point.V) - weight) - point.Z[b] * Resolution(bounds[b]);
            if (offCentre > error)
                error = offCentre;
        }
        return error;
    }

    /// <summary>The barrier leaves μ/g on every bound. Where that is all there is, this makes the multiplier exactly zero.</summary>
    public void ClearInactiveMultipliers(Iterate point)
    {
        int n = program.Variables;
        for (int i = 0; i < program.Rows; i++)
        {
            double slack = point.V[n + i];
            double gap = Math.Min(slack - program.Lower[n + i], program.Upper[n + i] - slack);
            if (IsInactive(point.Y[i], gap))
                point.Y[i] = 0;
        }
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
        {
            if (IsInactive(point.Z[b], bounds[b].Gap(point.V)))
                point.Z[b] = 0;
        }
    }

    private static bool IsInactive(double multiplier, double gap) => Math.Abs(multiplier) < 1e-3 * gap;

    /// <summary>The least gap that floating point can hold beside a bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Resolution(in Bound bound) => 1e-15 * Math.Abs(bound.Value);

    private void SumStationarity(Iterate point, ReadOnlySpan<double> hessian)
    {
        var (v, y, sums, sizes) = (point.V, point.Y, stationarity, termSize);
        program.LagrangianGradient(point, 1, gradient);
        for (int j = 0; j < sizes.Length; j++)
            (sums[j], sizes[j], noise[j]) = (gradient[j], Math.Abs(point.Gradient[j]), 0);
        var (rowOf, columnOf, slopes) = (program.JacobianPattern.RowOf, program.JacobianPattern.ColumnOf, point.Jacobian);
        for (int k = 0; k < slopes.Length; k++)
            sizes[columnOf[k]] += Math.Abs(slopes[k] * y[rowOf[k]]);
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
        {
            (int j, double z) = (bounds[b].Index, point.Z[b]);
            sums[j] -= bounds[b].Side * z;
            sizes[j] += z;
        }

        (rowOf, columnOf, sums) = (program.HessianPattern.RowOf, program.HessianPattern.ColumnOf, noise);
        for (int k = 0; k < hessian.Length; k++)
        {
            var (i, j) = (rowOf[k], columnOf[k]);
            sums[i] += Rounding * Math.Abs(hessian[k] * v[j]);
            sums[j] += Rounding * Math.Abs(hessian[k] * v[i]);
        }
    }
}
