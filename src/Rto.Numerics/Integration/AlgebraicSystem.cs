using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Integration;

/// <summary>The equations g(t, x, z) = 0 of a DAE, as a system in z alone.</summary>
internal sealed class AlgebraicSystem : INonlinearSystem
{
    private readonly IDaeSystem system;
    private readonly RootSolver solver;
    private readonly int[] entries;
    private readonly double[] y, result, jacobian;
    private double time;

    public AlgebraicSystem(IDaeSystem system)
    {
        this.system = system;
        var full = system.JacobianPattern;
        int states = system.Differential, size = full.Rows - states;
        entries = Array.FindAll(CompressedRows.Identity(full.Count), p => full.RowOf[p] >= states && full.ColumnOf[p] >= states);
        JacobianPattern = new(
            size, size, Array.ConvertAll(entries, p => full.RowOf[p] - states), Array.ConvertAll(entries, p => full.ColumnOf[p] - states));
        (y, result, jacobian) = (new double[full.Rows], new double[full.Rows], new double[full.Count]);
        solver = new RootSolver(this);
    }

    public SparsePattern JacobianPattern { get; }

    public int Differential => 0;

    /// <summary>Replaces the z of point = [x; z] with the solution, or with the best point found.</summary>
    public bool Solve(double at, Span<double> point, CancellationToken cancel)
    {
        time = at;
        point.CopyTo(y);
        return solver.Solve(point[system.Differential..], [], [], cancel).Status == RootStatus.Converged;
    }

    public void Residuals(ReadOnlySpan<double> x, Span<double> residuals)
    {
        x.CopyTo(y.AsSpan(system.Differential));
        system.Evaluate(time, y, result);
        result.AsSpan(system.Differential).CopyTo(residuals);
    }

    public void Jacobian(ReadOnlySpan<double> x, Span<double> values)
    {
        x.CopyTo(y.AsSpan(system.Differential));
        system.Jacobian(time, y, jacobian);
        for (int k = 0; k < entries.Length; k++)
            values[k] = jacobian[entries[k]];
    }
}
