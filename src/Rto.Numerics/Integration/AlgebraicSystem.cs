using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;
using static Rto.Numerics.Dense.LaneSpans;

namespace Rto.Numerics.Integration;

/// <summary>The equations g(t, x, z) = 0 of a DAE, as a system in z alone.</summary>
internal sealed class AlgebraicSystem : INonlinearSystem
{
    private readonly IDaeSystem system;
    private readonly RootSolver solver;
    private readonly int[] entries;
    private readonly LaneArray y, result, jacobian;
    private double time;

    public AlgebraicSystem(IDaeSystem system)
    {
        this.system = system;
        var full = system.JacobianPattern;
        JacobianPattern = PatternOf(full, system.Differential, out entries);
        (y, result, jacobian) = (new(full.Rows), new(full.Rows), new(full.Count));
        solver = new RootSolver(this);
    }

    public SparsePattern JacobianPattern { get; }

    public int Differential => 0;

    /// <summary>The pattern of ∂g/∂z, and where its entries are in that of ∂F/∂y.</summary>
    public static SparsePattern PatternOf(SparsePattern full, int states, out int[] entries)
    {
        int size = full.Rows - states;
        entries = Array.FindAll(CompressedRows.Identity(full.Count), p => full.RowOf[p] >= states && full.ColumnOf[p] >= states);
        return new(size, size, Array.ConvertAll(entries, p => full.RowOf[p] - states), Array.ConvertAll(entries, p => full.ColumnOf[p] - states));
    }

    /// <summary>Replaces the z of point = [x; z] with the solution, or with the best point found.</summary>
    public bool Solve(double at, Span<double> point, CancellationToken cancel)
    {
        time = at;
        y.Span.Spread(point);
        return solver.Solve(point[system.Differential..], [], [], cancel).Status == RootStatus.Converged;
    }

    [MethodImpl(Hot)]
    public void Residuals(ReadOnlySpan<double> x, Span<double> residuals)
    {
        y.Span[system.Differential..].Spread(x);
        system.Evaluate(Vector256.Create(time), y.Span, result.Span);
        Span<Lanes> g = result.Span[system.Differential..];
        for (int k = 0; k < g.Length; k++)
            residuals[k] = g[k][0];
    }

    [MethodImpl(Hot)]
    public void Jacobian(ReadOnlySpan<double> x, Span<double> values)
    {
        y.Span[system.Differential..].Spread(x);
        Span<Lanes> all = jacobian.Span;
        system.Jacobian(Vector256.Create(time), y.Span, all);
        for (int k = 0; k < entries.Length; k++)
            values[k] = all[entries[k]][0];
    }
}
