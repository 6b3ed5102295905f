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
    private readonly BlockDerivative[] slopes;
    private readonly BlockDerivative gradient;
    private readonly double[] gradientEntries;

    public EconomicProgram(EconomicModel model, double[] values) : this(model, values, model.Plant.Equations, model.Excess, model.Objective)
    {
    }

    /// <summary>Rows of <paramref name="excess"/> beyond the study's constraints define totals, which are the last of the values.</summary>
    private EconomicProgram(EconomicModel model, double[] values, BlockFunction equations, BlockFunction excess, BlockFunction objective)
    {
        (this.model, Values, this.equations, this.excess, this.objective) = (model, values, equations, excess, objective);
        (Subsystem plant, Economics economics) = (model.Plant, model.Economics);
        sign = economics.Maximize ? -1 : 1;
        int totals = excess.Rows - economics.Constraints.Length;
        Variables = [.. economics.Decisions, .. plant.Unknowns, .. Enumerable.Range(values.Length - totals, totals)];
        (double[] lower, double[] upper) = plant.UnknownBounds();
        Min = [.. plant.LowerAt(economics.Decisions), .. lower, .. Enumerable.Repeat(double.NegativeInfinity, totals)];
        Max = [.. plant.UpperAt(economics.Decisions), .. upper, .. Enumerable.Repeat(double.PositiveInfinity, totals)];
        ExcessMin = [.. new double[Equations], .. economics.Constraints.Select(c => c.IsEquality ? 0 : double.NegativeInfinity), .. new double[totals]];
        ExcessMax = new double[ExcessMin.Length];

        slopes = [BlockDerivative.Jacobian(equations, Variables), BlockDerivative.Jacobian(excess, Variables)];
        gradient = BlockDerivative.Jacobian(objective, Variables);
        gradientEntries = new double[gradient.Pattern.Count];
        (SparsePattern first, SparsePattern second) = (slopes[0].Pattern, slopes[1].Pattern);
        JacobianPattern = new(ExcessMin.Length, Variables.Length, [.. first.RowOf, .. second.RowOf.Select(row => row + Equations)], [.. first.ColumnOf, .. second.ColumnOf]);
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

    public SparsePattern HessianPattern => field ??=
        new(Variables.Length, Variables.Length, [.. Curvatures.SelectMany(c => c.Pattern.RowOf)], [.. Curvatures.SelectMany(c => c.Pattern.ColumnOf)]);

    /// <summary>Made on first use, for a program that can be <see cref="Lifted"/> may have too many to hold.</summary>
    private BlockDerivative[] Curvatures => field ??= [.. new[] { equations, excess, objective }.Select(function => BlockDerivative.Hessian(function, Variables))];

    /// <summary>A variable's max for the side 1, else its min.</summary>
    public double BoundOf(int variable, int side) => side > 0 ? Max[variable] : Min[variable];

    /// <summary>This program, with the bounds now in force, and its corners rounded off over a relative width.</summary>
    public EconomicProgram Rounded(double width)
    {
        BlockFunction Code(BlockFunction exact) => width > 0 ? exact.Rounded(width) : exact;
        EconomicProgram rounded = new(model, Values, Code(model.Plant.Equations), Code(model.Excess), Code(model.Objective));
        CopyBoundsTo(rounded);
        return rounded;
    }

    /// <summary>The same problem with its wide totals as further variables, and the code for their values. Null if it has none.</summary>
    public (EconomicProgram Program, BlockFunction Totals)? Lifted()
    {
        if (Variables.Length <= Lifting.Wide)
            return null;
        Lifting lifting = new(model.Plant.Flowsheet.Kernels, Variables, Values.Length);
        BlockFunction[] cut = [lifting.Cut(equations), lifting.Cut(excess), lifting.Cut(objective)];
        return lifting.Count == 0 ? null : (new(model, new double[Values.Length + lifting.Count], cut[0], cut[1].Append(lifting.Definitions), cut[2]), lifting.Totals);
    }

    public void CopyBoundsTo(EconomicProgram other)
    {
        Min.CopyTo(other.Min, 0);
        Max.CopyTo(other.Max, 0);
        ExcessMax.CopyTo(other.ExcessMax, 0);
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
        BlockDerivative[] curvatures = Curvatures;
        curvatures[0].Evaluate(Values, values, multipliers);
        values = values[curvatures[0].Pattern.Count..];
        curvatures[1].Evaluate(Values, values, multipliers[Equations..]);
        curvatures[2].Evaluate(Values, values[curvatures[1].Pattern.Count..], [sign * objectiveFactor]);
    }
}
