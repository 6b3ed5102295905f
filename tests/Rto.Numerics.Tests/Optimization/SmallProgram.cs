using Rto.Numerics.Optimization;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Tests.Optimization;

internal readonly record struct Constraint(Jet Value, double Lower, double Upper)
{
    public static Constraint Zero(Jet value) => new(value, 0, 0);

    public static Constraint NotNegative(Jet value) => new(value, 0, double.PositiveInfinity);

    public static Constraint AtMost(Jet value, double limit) => new(value, double.NegativeInfinity, limit);

    public static Constraint Between(double lower, Jet value, double upper) => new(value, lower, upper);
}

/// <summary>A dense program written as formulas in x[1] … x[n], numbered as in the literature.</summary>
internal sealed class SmallProgram : INonlinearProgram
{
    public const double Inf = double.PositiveInfinity;

    public SmallProgram(
        double[] start, Func<Jet[], Jet> objective, Func<Jet[],
        Constraint[]>? constraints = null, double[]? lower = null, double[]? upper = null)
    {
        int n = start.Length;
        (Start, Objective, Constraints) = (start, objective, constraints ?? (_ => []));
        LowerBounds = Expand(lower ?? [-Inf]);
        UpperBounds = Expand(upper ?? [Inf]);
        Constraint[] rows = Constraints(Constants(start));
        RowLower = [.. rows.Select(row => row.Lower)];
        RowUpper = [.. rows.Select(row => row.Upper)];
        JacobianPattern = Pattern(rows.Length, (_, _) => true);
        HessianPattern = Pattern(n, (i, j) => i >= j);

        // A single bound stands for all variables.
        double[] Expand(double[] bounds) => bounds.Length == 1 ? [.. Enumerable.Repeat(bounds[0], n)] : bounds;

        SparsePattern Pattern(int height, Func<int, int, bool> has)
        {
            int[] places = [.. Enumerable.Range(0, height * n).Where(k => has(k / n, k % n))];
            return new(height, n, [.. places.Select(k => k / n)], [.. places.Select(k => k % n)]);
        }
    }

    public double[] Start { get; }

    public Func<Jet[], Jet> Objective { get; }

    public Func<Jet[], Constraint[]> Constraints { get; }

    public double[] LowerBounds { get; }

    public double[] UpperBounds { get; }

    public double[] RowLower { get; }

    public double[] RowUpper { get; }

    /// <summary>Whether any call has asked for a point outside the variables' bounds.</summary>
    public bool LeftBounds { get; private set; }

    public ReadOnlySpan<double> Lower => LowerBounds;

    public ReadOnlySpan<double> Upper => UpperBounds;

    public ReadOnlySpan<double> ConstraintLower => RowLower;

    public ReadOnlySpan<double> ConstraintUpper => RowUpper;

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern { get; }

    public NlpResult Solve(NlpOptions? options = null) => new InteriorPoint(this, options).Solve(Start);

    /// <summary>The same program with x, c and f multiplied by the given factors.</summary>
    public SmallProgram InOtherUnits(Func<int, double> variable, Func<int, double> row, double objective)
    {
        return new(
            Convert(Start),
            x => objective * Objective(Back(x)),
            x => [.. Constraints(Back(x)).Select((c, i) => new Constraint(row(i) * c.Value, row(i) * c.Lower, row(i) * c.Upper))],
            Convert(LowerBounds),
            Convert(UpperBounds));

        double[] Convert(double[] values) => [.. values.Select((value, j) => value * variable(j))];

        Jet[] Back(Jet[] x) => [0, .. x.Skip(1).Select((value, j) => value * (1 / variable(j)))];
    }

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        for (int j = 0; j < x.Length; j++)
            LeftBounds |= !(x[j] >= LowerBounds[j] && x[j] <= UpperBounds[j]);
        Jet[] point = Constants(x.ToArray());
        Constraint[] rows = Constraints(point);
        for (int i = 0; i < rows.Length; i++)
            constraints[i] = rows[i].Value.Value;
        return Objective(point).Value;
    }

    public void Derivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        Jet[] point = Variables(x.ToArray());
        Jet objective = Objective(point);
        Constraint[] rows = Constraints(point);
        for (int j = 0; j < x.Length; j++)
            gradient[j] = objective.First(j);
        for (int k = 0; k < jacobian.Length; k++)
            jacobian[k] = rows[JacobianPattern.RowOf[k]].Value.First(JacobianPattern.ColumnOf[k]);
    }

    public void Hessian(ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> values)
    {
        Jet[] point = Variables(x.ToArray());
        Jet lagrangian = objectiveFactor * Objective(point);
        Constraint[] rows = Constraints(point);
        for (int i = 0; i < rows.Length; i++)
            lagrangian += multipliers[i] * rows[i].Value;
        for (int k = 0; k < values.Length; k++)
            values[k] = lagrangian.Second(HessianPattern.RowOf[k], HessianPattern.ColumnOf[k]);
    }

    private static Jet[] Constants(double[] x) => [0, .. x.Select(value => (Jet)value)];

    private static Jet[] Variables(double[] x) => [0, .. x.Select((value, j) => Jet.Variable(value, j, x.Length))];
}
