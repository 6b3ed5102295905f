using System.Runtime.CompilerServices;
using Rto.Numerics.Sparse;
using static Rto.Numerics.Optimization.Vectors;

namespace Rto.Numerics.Optimization;

/// <summary>One finite bound on a component of v. Its side is +1 for a lower bound and −1 for an upper one.</summary>
internal readonly record struct Bound(int Index, bool IsOnlyBound, double Side, double Value)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Gap(double[] v) => Side * (v[Index] - Value);
}

/// <summary>
/// The program as the method sees it: minimize f(x) subject to c(x) − s = 0 and bounds on v = [x; s], all scaled.
/// An equality is a fixed slack. Whatever is fixed keeps its place with zero derivatives, so that the patterns never change.
/// </summary>
internal sealed class ScaledProgram
{
    private readonly INonlinearProgram program;
    private readonly double[] x;
    private readonly double[] constraints;
    private readonly double[] gradient;
    private readonly double[] jacobian;
    private readonly double[] multipliers;

    /// <summary>The variables' units, with zero for those that are fixed.</summary>
    private readonly double[] freeUnit;
    private readonly double[] inward;
    private readonly Bound[] bounds;
    private int boundCount;

    // What is known at x. A start is looked at several times, and often without moving.
    private double objective;
    private bool hasValues, hasSlopes;

    public ScaledProgram(INonlinearProgram program)
    {
        this.program = program;
        (JacobianPattern, HessianPattern) = (program.JacobianPattern, program.HessianPattern);
        (Variables, Rows) = (JacobianPattern.Columns, JacobianPattern.Rows);
        Scaling = new Scaling(program);
        x = new double[Variables];
        gradient = new double[Variables];
        freeUnit = new double[Variables];
        constraints = new double[Rows];
        multipliers = new double[Rows];
        jacobian = new double[JacobianPattern.Count];
        Lower = new double[Size];
        Upper = new double[Size];
        bounds = new Bound[2 * Size];
        Offset = new double[Rows];
        inward = new double[Size];
    }

    public int Variables { get; }

    public int Rows { get; }

    /// <summary>The length of v.</summary>
    public int Size => Variables + Rows;

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern { get; }

    public Scaling Scaling { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>What <see cref="Relax"/> has taken off the residuals.</summary>
    public double[] Offset { get; }

    /// <summary>The finite bounds of the components that are not fixed.</summary>
    public ReadOnlySpan<Bound> Bounds => bounds.AsSpan(0, boundCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsFixed(int index) => Lower[index] == Upper[index];

    public Iterate NewIterate() => new(Variables, Rows, JacobianPattern.Count);

    public PrimalDual NewStep() => new(Size, Rows);

    /// <summary>Chooses the variables' units at a start, and writes that start, scaled and within its bounds, to v.</summary>
    public void ScaleVariables(ReadOnlySpan<double> start, ReadOnlySpan<double> boundMultipliers, Span<double> v)
    {
        ReadOnlySpan<double> lower = program.Lower, upper = program.Upper;
        for (int j = 0; j < Variables; j++)
            x[j] = Math.Clamp(double.IsFinite(start[j]) ? start[j] : 0, lower[j], upper[j]);
        hasValues = hasSlopes = false;
        RequireSlopes();
        Scaling.ChooseVariableUnits(x, boundMultipliers, gradient, jacobian);
        for (int j = 0; j < Variables; j++)
        {
            double unit = Scaling.Variable[j];
            v[j] = x[j] / unit;
            SetRange(j, lower[j] / unit, upper[j] / unit);
            freeUnit[j] = IsFixed(j) ? 0 : unit;
        }
    }

    /// <summary>Chooses the functions' units at the point's x, evaluates there, and sets s = c(x). False if not finite.</summary>
    public bool ScaleFunctions(Iterate point)
    {
        Unscale(point.V);
        RequireValues();
        RequireSlopes();
        Scaling.ChooseFunctionUnits(objective, constraints, gradient, jacobian);
        ReadOnlySpan<double> lower = program.ConstraintLower, upper = program.ConstraintUpper;
        for (int i = 0; i < Rows; i++)
        {
            double factor = Scaling.Row[i];
            SetRange(Variables + i, Times(factor, lower[i]), Times(factor, upper[i]));
            point.V[Variables + i] = Times(factor, constraints[i]);
        }

        Array.Clear(Offset);
        boundCount = 0;
        for (int j = 0; j < Size; j++)
        {
            if (IsFixed(j))
                continue;
            if (double.IsFinite(Lower[j]))
                bounds[boundCount++] = new(j, double.IsInfinity(Upper[j]), 1, Lower[j]);
            if (double.IsFinite(Upper[j]))
                bounds[boundCount++] = new(j, double.IsInfinity(Lower[j]), -1, Upper[j]);
        }
        point.Objective = Scaling.Objective * objective;
        return UpdateResidual(point) && StoreDerivatives(point);
    }

    /// <summary>Fills the point's objective and residual. False if they are not finite.</summary>
    public bool Evaluate(Iterate point)
    {
        Unscale(point.V);
        RequireValues();
        point.Objective = Scaling.Objective * objective;
        return UpdateResidual(point);
    }

    /// <summary>Recomputes the residual of the point last evaluated, after a move of its slacks alone.</summary>
    public bool UpdateResidual(Iterate point)
    {
        var (residual, factor, values, offset) = (point.Residual, Scaling.Row, constraints, Offset);
        ReadOnlySpan<double> slack = point.V.AsSpan(Variables);
        double violation = 0;
        for (int i = 0; i < residual.Length; i++)
            violation += Math.Abs(residual[i] = Times(factor[i], values[i]) - slack[i] - offset[i]);
        point.Violation = violation;
        return double.IsFinite(violation) && double.IsFinite(point.Objective);
    }

    /// <summary>
    /// Equations can pin a variable to its bound, as a balance does for a species that is not fed. There is then no interior,
    /// and the multipliers grow without limit. Widening the bounds by ε would cure that, but the functions may not exist there.
    /// So the equations are moved instead: with p pointing away from the bounds, they are to hold at v − ε p, to first order.
    /// </summary>
    public void Relax(Iterate point, double amount)
    {
        var (lower, upper, v, push) = (Lower, Upper, point.V, inward);
        for (int j = 0; j < push.Length; j++)
        {
            double range = upper[j] - lower[j];
            push[j] = range == 0 ? 0
                : range < double.PositiveInfinity ? amount * (upper[j] + lower[j] - 2 * v[j]) / Larger(1, range)
                : lower[j] > double.NegativeInfinity ? amount
                : upper[j] < double.PositiveInfinity ? -amount
                : 0;
        }
        var (residual, offset) = (point.Residual, Offset);
        for (int i = 0; i < residual.Length; i++)
        {
            residual[i] += offset[i];
            offset[i] = -push[Variables + i];
        }

        // Slopes are capped, or that of a square root near zero would keep the offset from vanishing with ε.
        var (rowOf, columnOf, slopes) = (JacobianPattern.RowOf, JacobianPattern.ColumnOf, point.Jacobian);
        for (int k = 0; k < slopes.Length; k++)
            offset[rowOf[k]] += (Math.Abs(slopes[k]) > 100 ? Math.CopySign(100, slopes[k]) : slopes[k]) * push[columnOf[k]];
        double violation = 0;
        for (int i = 0; i < residual.Length; i++)
            violation += Math.Abs(residual[i] -= offset[i]);
        point.Violation = violation;
    }

    /// <summary>Fills the point's gradient and Jacobian. False if they are not finite.</summary>
    public bool Differentiate(Iterate point)
    {
        Unscale(point.V);
        RequireSlopes();
        return StoreDerivatives(point);
    }

    /// <summary>σ ∇²f + Σ yᵢ ∇²cᵢ. An entry that is not finite is taken as zero, which costs speed but not correctness.</summary>
    public void Hessian(Iterate point, double objectiveFactor, Span<double> values)
    {
        Unscale(point.V);
        for (int i = 0; i < Rows; i++)
            multipliers[i] = point.Y[i] * Scaling.Row[i];
        program.Hessian(x, objectiveFactor * Scaling.Objective, multipliers, values);
        var (rowOf, columnOf, unit) = (HessianPattern.RowOf, HessianPattern.ColumnOf, freeUnit);
        for (int k = 0; k < values.Length; k++)
        {
            double value = values[k] * unit[rowOf[k]] * unit[columnOf[k]];
            values[k] = double.IsFinite(value) ? value : 0;
        }
    }

    /// <summary>∂/∂v of σ f + yᵀ(c − s), with zero for what is fixed.</summary>
    public void LagrangianGradient(Iterate point, double objectiveFactor, Span<double> result)
    {
        var (rowOf, columnOf, values, y) = (JacobianPattern.RowOf, JacobianPattern.ColumnOf, point.Jacobian, point.Y);
        for (int j = 0; j < Variables; j++)
            result[j] = objectiveFactor * point.Gradient[j];
        for (int k = 0; k < values.Length; k++)
            result[columnOf[k]] += values[k] * y[rowOf[k]];
        for (int i = 0; i < Rows; i++)
            result[Variables + i] = IsFixed(Variables + i) ? 0 : -y[i];
    }

    /// <summary>Whether the constraints that no free variable enters hold. The iteration cannot change them.</summary>
    public bool ConstantRowsHold(double tolerance)
    {
        ReadOnlySpan<double> lower = program.ConstraintLower, upper = program.ConstraintUpper;
        for (int i = 0; i < Rows; i++)
        {
            if (Scaling.Row[i] != 0 || (double.IsInfinity(lower[i]) && double.IsInfinity(upper[i])))
                continue;
            double allowed = tolerance * Math.Max(1, Math.Abs(constraints[i]));
            if (!double.IsFinite(allowed) || constraints[i] < lower[i] - allowed || constraints[i] > upper[i] + allowed)
                return false;
        }
        return true;
    }

    /// <summary>The point in the program's own units, as a solve's result.</summary>
    public NlpResult Result(Iterate point, NlpStatus status, int iterations)
    {
        double[] y = new double[Rows];
        double[] z = new double[Variables];
        for (int i = 0; i < Rows; i++)
            y[i] = point.Y[i] * Scaling.Row[i] / Scaling.Objective;
        for (int b = 0; b < boundCount && bounds[b].Index < Variables; b++)
            z[bounds[b].Index] -= bounds[b].Side * point.Z[b] / (Scaling.Objective * Scaling.Variable[bounds[b].Index]);

        Unscale(point.V);
        if (freeUnit.Contains(0))
        {
            // A fixed variable's multiplier is whatever makes the Lagrangian stationary.
            program.LagrangianGradient(x, y, gradient, jacobian);
            hasSlopes = false;
            for (int j = 0; j < Variables; j++)
            {
                if (IsFixed(j))
                    z[j] = -gradient[j];
            }
        }
        RequireValues();
        return NlpResult.Of(program, status, new([.. x], y, z), iterations, objective, [.. constraints]);
    }

    /// <summary>A product in which a zero factor also silences NaN and infinity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Times(double factor, double value) => factor == 0 ? 0 : factor * value;

    /// <summary>A range of a few rounding errors has no interior to work in, and counts as fixed.</summary>
    private void SetRange(int index, double lower, double upper) =>
        (Lower[index], Upper[index]) = (lower, upper - lower < 1e-14 * Math.Abs(lower) ? lower : upper);

    private void Unscale(double[] v)
    {
        var (unit, own) = (Scaling.Variable, x);
        bool isSame = true;
        for (int j = 0; j < own.Length; j++)
        {
            double value = v[j] * unit[j];
            isSame &= value == own[j];
            own[j] = value;
        }
        if (!isSame)
            hasValues = hasSlopes = false;
    }

    private void RequireValues()
    {
        if (!hasValues)
            objective = program.Evaluate(x, constraints);
        hasValues = true;
    }

    private void RequireSlopes()
    {
        if (!hasSlopes)
            program.Derivatives(x, gradient, jacobian);
        hasSlopes = true;
    }

    private bool StoreDerivatives(Iterate point)
    {
        var (rowOf, columnOf, rowFactor, unit) = (JacobianPattern.RowOf, JacobianPattern.ColumnOf, Scaling.Row, freeUnit);
        var (from, to, objectiveFactor) = (gradient, point.Gradient, Scaling.Objective);
        for (int j = 0; j < from.Length; j++)
            to[j] = Times(objectiveFactor * unit[j], from[j]);
        (from, to) = (jacobian, point.Jacobian);
        for (int k = 0; k < from.Length; k++)
            to[k] = Times(rowFactor[rowOf[k]] * unit[columnOf[k]], from[k]);
        return AreFinite(point.Gradient.AsSpan(0, Variables)) && AreFinite(point.Jacobian);
    }
}
