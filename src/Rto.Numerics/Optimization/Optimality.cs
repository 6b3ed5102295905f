namespace Rto.Numerics.Optimization;

/// <summary>
/// How far a point is from the first-order conditions. Each error is taken relative to the terms that make it up at that
/// point, so that a unit badly guessed at the start cannot make a poor point look converged.
/// </summary>
internal sealed class Optimality(ScaledProgram program, double tolerance)
{
    /// <summary>The share of a sum's terms that is put down to rounding.</summary>
    private const double Rounding = 1e-14;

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

    /// <param name="point">The point to judge.</param>
    /// <param name="hessian">The Lagrangian's Hessian there or nearby. It tells how much rounding in x moves the gradient.</param>
    public void Measure(Iterate point, ReadOnlySpan<double> hessian)
    {
        Infeasibility = MeasureFeasibility(point);
        SumStationarity(point, hessian);

        double objectiveUnit = Math.Min(1, Math.Max(program.Scaling.Objective, Math.Abs(point.Objective)));
        double dualError = 0;
        equationError = 0;
        for (int j = 0; j < stationarity.Length; j++)
        {
            double excess = Math.Abs(stationarity[j]) - noise[j];
            if (excess <= 0)
                continue;
            double ownUnit = j < program.Variables ? Math.Min(1 / program.Scaling.Variable[j], program.Upper[j] - program.Lower[j]) : 1;
            double unit = Math.Max(Math.Abs(point.V[j]), ownUnit);
            dualError = Math.Max(dualError, excess / (termSize[j] + objectiveUnit / unit));
            equationError = Math.Max(equationError, excess / Math.Max(1, 0.01 * termSize[j]));
        }

        // To first order, f − f* = Σ g z − yᵀ r.
        double shortfall = 0;
        for (int i = 0; i < rowSize.Length; i++)
        {
            shortfall += Math.Abs(point.Y[i]) * Math.Max(0, Math.Abs(point.Residual[i] + program.Offset[i]) - Rounding * rowSize[i]);
            equationError = Math.Max(equationError, Math.Abs(point.Residual[i]) - Rounding * rowSize[i]);
        }
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
            shortfall += point.Z[b] * Math.Max(0, bounds[b].Gap(point.V) - Resolution(bounds[b]));
        double allowed = 0.1 * tolerance * Math.Max(Math.Abs(point.Objective), objectiveUnit);

        // The summed gap alone would leave a small problem's multipliers with few digits.
        FinalWeight = Math.Min(1e-3 * tolerance * objectiveUnit, 0.2 * allowed / Math.Max(1, bounds.Length));
        allowed = Math.Min(allowed, 100 * FinalWeight * (bounds.Length + rowSize.Length + 1));
        Error = Math.Max(Math.Max(dualError / tolerance, Infeasibility), shortfall / allowed);
    }

    /// <summary>The largest residual, without relaxation, over what its constraint is allowed.</summary>
    public double MeasureFeasibility(Iterate point)
    {
        var (rowOf, columnOf) = (program.JacobianPattern.RowOf, program.JacobianPattern.ColumnOf);
        for (int i = 0; i < rowSize.Length; i++)
            rowSize[i] = Math.Abs(point.V[program.Variables + i]);
        for (int k = 0; k < rowOf.Length; k++)
            rowSize[rowOf[k]] += Math.Abs(point.Jacobian[k] * point.V[columnOf[k]]);
        double worst = 0;
        for (int i = 0; i < rowSize.Length; i++)
        {
            double residual = Math.Abs(point.Residual[i] + program.Offset[i]);
            if (residual == 0)
                continue;

            // The allowance for rounding is capped, or iterates could meet any constraint by running away.
            double unit = Math.Min(1, Math.Max(rowSize[i], program.Scaling.Row[i]));
            double allowed = 0.1 * tolerance * unit + Math.Min(1e-6, Rounding * rowSize[i]);
            worst = Math.Max(worst, residual / allowed);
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
    private static double Resolution(in Bound bound) => 1e-15 * Math.Abs(bound.Value);

    private void SumStationarity(Iterate point, ReadOnlySpan<double> hessian)
    {
        program.LagrangianGradient(point, 1, stationarity);
        for (int j = 0; j < termSize.Length; j++)
            termSize[j] = Math.Abs(point.Gradient[j]);
        var (rowOf, columnOf) = (program.JacobianPattern.RowOf, program.JacobianPattern.ColumnOf);
        for (int k = 0; k < rowOf.Length; k++)
            termSize[columnOf[k]] += Math.Abs(point.Jacobian[k] * point.Y[rowOf[k]]);
        ReadOnlySpan<Bound> bounds = program.Bounds;
        for (int b = 0; b < bounds.Length; b++)
        {
            stationarity[bounds[b].Index] -= bounds[b].Side * point.Z[b];
            termSize[bounds[b].Index] += point.Z[b];
        }

        Array.Clear(noise);
        (rowOf, columnOf) = (program.HessianPattern.RowOf, program.HessianPattern.ColumnOf);
        for (int k = 0; k < hessian.Length; k++)
        {
            noise[rowOf[k]] += Rounding * Math.Abs(hessian[k] * point.V[columnOf[k]]);
            noise[columnOf[k]] += Rounding * Math.Abs(hessian[k] * point.V[rowOf[k]]);
        }
    }
}
