using Rto.Equations.Blocks;
using Rto.Numerics.Optimization;
using Rto.Numerics.Sparse;
using Rto.Units;

namespace Rto.Coordinator.Optimizing;

/// <summary>
/// The economic problem in full space: the variables are the decisions and then the plant's unknowns;
/// the constraints are the steady-state equations and then the study's own.
/// </summary>
internal sealed class EconomicProgram : INonlinearProgram
{
    private readonly EconomicModel model;
    private readonly BlockFunction equations, excess, objective;
    private readonly double sign;
    private readonly BlockDerivative[] slopes, curvatures;
    private readonly BlockDerivative gradient;
    private readonly double[] gradientEntries;

    /// <summary>A <paramref name="rounding"/> above 0 rounds off the corners of abs, min and max over that relative width.</summary>
    public EconomicProgram(EconomicModel model, double[] values, double rounding = 0)
    {
        (this.model, Values) = (model, values);
        (Subsystem plant, Economics economics) = (model.Plant, model.Economics);
        BlockFunction Code(BlockFunction exact) => rounding > 0 ? exact.Rounded(rounding) : exact;
        (equations, excess, objective) = (Code(plant.Equations), Code(model.Excess), Code(model.Objective));
        sign = economics.Maximize ? -1 : 1;
        Variables = [.. economics.Decisions, .. plant.Unknowns];
        (double[] lower, double[] upper) = plant.UnknownBounds();
        (Min, Max) = ([.. plant.LowerAt(economics.Decisions), .. lower], [.. plant.UpperAt(economics.Decisions), .. upper]);
        ExcessMin = [.. plant.Unknowns.Select(_ => 0.0), .. economics.Constraints.Select(c => c.IsEquality ? 0 : double.NegativeInfinity)];
        ExcessMax = new double[ExcessMin.Length];

        slopes = [BlockDerivative.Jacobian(equations, Variables), BlockDerivative.Jacobian(excess, Variables)];
        curvatures = [.. new[] { equations, excess, objective }.Select(function => BlockDerivative.Hessian(function, Variables))];
        gradient = BlockDerivative.Jacobian(objective, Variables);
        gradientEntries = new double[gradient.Pattern.Count];
        (SparsePattern first, SparsePattern second) = (slopes[0].Pattern, slopes[1].Pattern);
        JacobianPattern = new(ExcessMin.Length, Variables.Length, [.. first.RowOf, .. second.RowOf.Select(row => row + Equations)], [.. first.ColumnOf, .. second.ColumnOf]);
        HessianPattern = new(Variables.Length, Variables.Length, [.. curvatures.SelectMany(c => c.Pattern.RowOf)], [.. curvatures.SelectMany(c => c.Pattern.ColumnOf)]);
    }

    /// <summary>Holds the parameters and other inputs. Evaluating overwrites the variables in it.</summary>
    public double[] Values { get; }

    /// <summary>The slot of each variable.</summary>
    public int[] Variables { get; }

    /// <summary>The number of rows before the study's own constraints.</summary>
    public int Equations => model.Plant.Unknowns.Length;

    public ModelForm Form => new(model.Economics.Decisions.Length, Equations, model.Plant.Differential);

    public SolverChoice Solver => model.Economics.Solver;

    public bool HasKinks => equations.HasKinks || excess.HasKinks || objective.HasKinks;

    public double[] Min { get; }

    public double[] Max { get; }

    public double[] ExcessMin { get; }

    public double[] ExcessMax { get; }

    public ReadOnlySpan<double> Lower => Min;

    public ReadOnlySpan<double> Upper => Max;

    public ReadOnlySpan<double> ConstraintLower => ExcessMin;

    public ReadOnlySpan<double> ConstraintUpper => ExcessMax;

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern { get; }

    /// <summary>A variable's max for the side 1, else its min.</summary>
    public double BoundOf(int variable, int side) => side > 0 ? Max[variable] : Min[variable];

    /// <summary>This program, with the bounds now in force, and its corners rounded off over a relative width.</summary>
    public EconomicProgram Rounded(double width)
    {
        EconomicProgram rounded = new(model, Values, width);
        Min.CopyTo(rounded.Min, 0);
        Max.CopyTo(rounded.Max, 0);
        ExcessMax.CopyTo(rounded.ExcessMax, 0);
        return rounded;
    }

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        Values.Scatter(Variables, x);
        equations.Evaluate(Values, constraints);
        excess.Evaluate(Values, constraints[Equations..]);
        double value = 0;
        objective.Evaluate(Values, new Span<double>(ref value));
        return sign * value;
    }

    public void Derivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        Values.Scatter(Variables, x);
        slopes[0].Evaluate(Values, jacobian);
        slopes[1].Evaluate(Values, jacobian[slopes[0].Pattern.Count..]);
        this.gradient.Evaluate(Values, gradientEntries);
        gradient.Clear();
        for (int k = 0; k < gradientEntries.Length; k++)
            gradient[this.gradient.Pattern.ColumnOf[k]] += sign * gradientEntries[k];
    }

    public void Hessian(ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> values)
    {
        Values.Scatter(Variables, x);
        curvatures[0].Evaluate(Values, values, multipliers);
        values = values[curvatures[0].Pattern.Count..];
        curvatures[1].Evaluate(Values, values, multipliers[Equations..]);
        curvatures[2].Evaluate(Values, values[curvatures[1].Pattern.Count..], [sign * objectiveFactor]);
    }
}
