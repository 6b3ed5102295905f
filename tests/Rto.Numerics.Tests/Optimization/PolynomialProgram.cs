using System.Runtime.InteropServices;
using Rto.Numerics.Optimization;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Tests.Optimization;

/// <summary>A large sparse program built term by term, each a coefficient times up to two variables. Its patterns repeat places.</summary>
internal class PolynomialProgram : INonlinearProgram
{
    /// <summary>The row number that stands for the objective.</summary>
    public const int Objective = -1;

    private readonly List<double> start = [];
    private readonly List<double> lower = [];
    private readonly List<double> upper = [];
    private readonly List<double> rowLower = [];
    private readonly List<double> rowUpper = [];
    private readonly List<(int Row, double Coefficient, int First, int Second)> terms = [];

    public ReadOnlySpan<double> Start => CollectionsMarshal.AsSpan(start);

    public ReadOnlySpan<double> Lower => CollectionsMarshal.AsSpan(lower);

    public ReadOnlySpan<double> Upper => CollectionsMarshal.AsSpan(upper);

    public ReadOnlySpan<double> ConstraintLower => CollectionsMarshal.AsSpan(rowLower);

    public ReadOnlySpan<double> ConstraintUpper => CollectionsMarshal.AsSpan(rowUpper);

    public SparsePattern JacobianPattern => field ??= Pattern(
        rowLower.Count,
        [.. terms.Where(t => t.Row >= 0).SelectMany(t => new[] { (t.Row, t.First), (t.Row, t.Second) }).Where(place => place.Item2 >= 0)]);

    public SparsePattern HessianPattern => field ??= Pattern(
        start.Count, [.. terms.Where(t => t.Second >= 0).Select(t => (Math.Max(t.First, t.Second), Math.Min(t.First, t.Second)))]);

    public int AddVariable(double guess, double least, double most)
    {
        start.Add(guess);
        lower.Add(least);
        upper.Add(most);
        return start.Count - 1;
    }

    public void SetRange(int variable, double least, double most) => (lower[variable], upper[variable]) = (least, most);

    public int AddRow(double least, double most)
    {
        rowLower.Add(least);
        rowUpper.Add(most);
        return rowLower.Count - 1;
    }

    public void Add(int row, double coefficient, int first = -1, int second = -1)
    {
        if (coefficient != 0)
            terms.Add((row, coefficient, first, second));
    }

    public NlpResult Solve() => new InteriorPoint(this).Solve(Start);

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        double objective = 0;
        constraints.Clear();
        foreach (var (row, coefficient, first, second) in terms)
            (row < 0 ? ref objective : ref constraints[row]) += coefficient * Factor(x, first) * Factor(x, second);
        return objective;
    }

    public void Derivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        gradient.Clear();
        jacobian.Clear();
        int k = 0;
        foreach (var (row, coefficient, first, second) in terms)
        {
            if (first >= 0)
                (row < 0 ? ref gradient[first] : ref jacobian[k++]) += coefficient * Factor(x, second);
            if (second >= 0)
                (row < 0 ? ref gradient[second] : ref jacobian[k++]) += coefficient * x[first];
        }
    }

    public void Hessian(ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> values)
    {
        int k = 0;
        foreach (var (row, coefficient, first, second) in terms)
        {
            if (second >= 0)
                values[k++] = (row < 0 ? objectiveFactor : multipliers[row]) * coefficient * (first == second ? 2 : 1);
        }
    }

    private static double Factor(ReadOnlySpan<double> x, int index) => index < 0 ? 1 : x[index];

    private SparsePattern Pattern(int rows, (int Row, int Column)[] places) =>
        new(rows, start.Count, [.. places.Select(place => place.Row)], [.. places.Select(place => place.Column)]);
}
