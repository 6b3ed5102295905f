using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;
using Rto.Numerics.Tests.Integration;

namespace Rto.Numerics.Tests.Roots;

/// <summary>
/// A test problem given as F(t, v), where v holds the unknowns and then the parameters. Its patterns are found by passing a
/// slope of NaN through the equations at two points.
/// </summary>
internal sealed class EquationSystem : PointwiseSystem, INonlinearSystem
{
    private readonly Func<double, Tangent[], Tangent[]> equations;
    private readonly int size;

    public EquationSystem(int size, int differential, Func<double, Tangent[], Tangent[]> equations, params double[] parameters)
    {
        (this.size, Differential, this.equations, Parameters) = (size, differential, equations, parameters);
        (JacobianPattern, ParameterPattern) = (Probe(0, size), Probe(size, parameters.Length));
    }

    public override int Differential { get; }

    public double[] Parameters { get; }

    public override SparsePattern JacobianPattern { get; }

    public override SparsePattern ParameterPattern { get; }

    public int Evaluations { get; private set; }

    public void Residuals(ReadOnlySpan<double> x, Span<double> residuals) => Evaluate(0, x, residuals);

    public void Jacobian(ReadOnlySpan<double> x, Span<double> values) => Jacobian(0, x, values);

    public override void Evaluate(double time, ReadOnlySpan<double> y, Span<double> result)
    {
        Evaluations++;
        Tangent[] rows = equations(time, Tangent.Seed([.. y, .. Parameters], -1));
        for (int i = 0; i < size; i++)
            result[i] = rows[i].Value;
    }

    public override void Jacobian(double time, ReadOnlySpan<double> y, Span<double> values) => Slopes(JacobianPattern, 0, time, y, values);

    public override void ParameterJacobian(double time, ReadOnlySpan<double> y, Span<double> values) =>
        Slopes(ParameterPattern, size, time, y, values);

    private void Slopes(SparsePattern pattern, int offset, double time, ReadOnlySpan<double> y, Span<double> values)
    {
        Tangent[] rows = [];
        for (int p = 0; p < pattern.Count; p++)
        {
            if (p == 0 || pattern.ColumnOf[p] != pattern.ColumnOf[p - 1])
                rows = equations(time, Tangent.Seed([.. y, .. Parameters], offset + pattern.ColumnOf[p]));
            values[p] = rows[pattern.RowOf[p]].Slope;
        }
    }

    private SparsePattern Probe(int offset, int columns)
    {
        List<int> rowOf = [], columnOf = [];
        for (int j = 0; j < columns; j++)
        {
            Tangent[] low = At(-100, offset + j), high = At(100, offset + j);
            int[] rows = [.. Enumerable.Range(0, size).Where(i => double.IsNaN(low[i].Slope + high[i].Slope))];
            rowOf.AddRange(rows);
            columnOf.AddRange(rows.Select(_ => j));
        }

        return new(size, columns, [.. rowOf], [.. columnOf]);

        Tangent[] At(double value, int varied) =>
            equations(0, [.. Enumerable.Range(0, size + Parameters.Length).Select(j => new Tangent(value, j == varied ? double.NaN : 0))]);
    }
}
