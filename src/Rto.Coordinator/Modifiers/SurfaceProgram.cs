using MathNet.Numerics.LinearAlgebra;
using Rto.Numerics.Optimization;
using Rto.Numerics.Sparse;

namespace Rto.Coordinator.Modifiers;

/// <summary>The economic problem in the decisions alone, on any surface. Its last constraint keeps the point inside an ellipsoid, if there is one.</summary>
internal sealed class SurfaceProgram : INonlinearProgram
{
    /// <summary>A search for a steady state that fails is slow. After this many, the program has no value anywhere, which ends the solve.</summary>
    private const int MostFailures = 4;

    private readonly Surface surface;
    private readonly Quadratics? ellipsoid;
    private readonly double[] lower, upper, rowLower, rowUpper;
    private (Vector<double> Point, Response? Response)? last;
    private int failures;

    public SurfaceProgram(Limit[] limits, Surface surface, Quadratics? ellipsoid, double[] lower, double[] upper)
    {
        (this.surface, this.ellipsoid, this.lower, this.upper) = (surface, ellipsoid, lower, upper);
        rowLower = [.. limits.Select(limit => limit.IsEquality ? 0 : double.NegativeInfinity), .. ellipsoid is null ? [] : (double[])[double.NegativeInfinity]];
        rowUpper = new double[rowLower.Length];
        int size = lower.Length;
        IEnumerable<int> cells = Enumerable.Range(0, rowLower.Length * size), triangle = Enumerable.Range(0, size * size).Where(cell => cell / size >= cell % size);
        JacobianPattern = new(rowLower.Length, size, [.. cells.Select(cell => cell / size)], [.. cells.Select(cell => cell % size)]);
        HessianPattern = new(size, size, [.. triangle.Select(cell => cell / size)], [.. triangle.Select(cell => cell % size)]);
    }

    public ReadOnlySpan<double> Lower => lower;

    public ReadOnlySpan<double> Upper => upper;

    public ReadOnlySpan<double> ConstraintLower => rowLower;

    public ReadOnlySpan<double> ConstraintUpper => rowUpper;

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern { get; }

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        Response? response = At(x);
        for (int row = 0; row < rowLower.Length; row++)
            constraints[row] = response?.Values[row] ?? double.NaN;
        return response?.Cost ?? double.NaN;
    }

    public void Derivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        Response? response = At(x);
        for (int k = 0; k < lower.Length; k++)
            gradient[k] = response?.Slopes[rowLower.Length, k] ?? double.NaN;
        for (int cell = 0; cell < JacobianPattern.Count; cell++)
            jacobian[cell] = response?.Slopes[JacobianPattern.RowOf[cell], JacobianPattern.ColumnOf[cell]] ?? double.NaN;
    }

    public void Hessian(ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> values)
    {
        Matrix<double>? curvature = At(x) is { } here ? Quadratics.CurvatureOf(Rows, last!.Value.Point, here, CreateVector.Dense<double>([.. multipliers, objectiveFactor])) : null;
        for (int cell = 0; cell < HessianPattern.Count; cell++)
            values[cell] = curvature?[HessianPattern.RowOf[cell], HessianPattern.ColumnOf[cell]] ?? double.NaN;
    }

    private Response? At(ReadOnlySpan<double> x)
    {
        if (last is null || !x.SequenceEqual(last.Value.Point.AsArray()))
        {
            Vector<double> point = CreateVector.Dense(x.ToArray());
            last = (point, Rows(point));
        }
        return last.Value.Response;
    }

    private Response? Rows(Vector<double> point)
    {
        Response? terms = failures < MostFailures ? surface(point) : null;
        failures += terms is null ? 1 : 0;
        return terms is null || ellipsoid?.At(point) is not { } edge
            ? terms
            : new(CreateVector.Dense<double>([.. terms.Values.SkipLast(1), edge.Cost, terms.Cost]), terms.Slopes.InsertRow(terms.Values.Count - 1, edge.Slopes.Row(0)));
    }
}
