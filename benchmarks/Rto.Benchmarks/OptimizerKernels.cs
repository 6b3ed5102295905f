using BenchmarkDotNet.Attributes;
using Rto.Coordinator.Optimizing;
using Rto.Numerics.Optimization;
using Rto.Numerics.Optimization.Ldl;
using Rto.Numerics.Sparse;
using Rto.Studies;

namespace Rto.Benchmarks;

/// <summary>The stages of <c>rto optimize site</c>. One train is the column-reactor's program with one more constraint.</summary>
[MemoryDiagnoser]
public class OptimizerKernels
{
    private EconomicModel model = null!;
    private EconomicProgram program = null!;
    private InteriorPoint solver = null!;
    private NlpPoint optimum = null!;
    private SparsePattern pattern = null!;
    private SparseLdl ldl = null!;
    private double[] entries = [], rightSide = [];

    [Params(1, 1000)]
    public int Trains { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        model = Study.Load("site", $"N={Trains}").EconomicModel;
        (program, double[] start, double[] moved) = SolverRace.Pose(model);
        solver = new(program);
        optimum = solver.Solve(start).Point;
        moved.CopyTo(program.Values, 0);

        // [H + I, Jᵀ; J, 0] at the optimum.
        (SparsePattern hessian, SparsePattern jacobian, int n) = (program.HessianPattern, program.JacobianPattern, start.Length);
        int[] diagonal = [.. Enumerable.Range(0, n)];
        rightSide = new double[n + jacobian.Rows];
        pattern = new(rightSide.Length, rightSide.Length, [.. diagonal, .. hessian.RowOf, .. jacobian.RowOf.Select(row => n + row)], [.. diagonal, .. hessian.ColumnOf, .. jacobian.ColumnOf]);
        entries = [.. Enumerable.Repeat(1.0, pattern.Count)];
        program.Hessian(optimum.X, 1, optimum.Multipliers, entries.AsSpan(n, hessian.Count));
        program.Derivatives(optimum.X, new double[n], entries.AsSpan(n + hessian.Count));
        ldl = new(pattern);
        ldl.Factor(entries);
    }

    [Benchmark]
    public object Read() => Study.Load("site", $"N={Trains}").EconomicModel;

    [Benchmark]
    public object Assemble() => new EconomicProgram(model, program.Values);

    [Benchmark]
    public object Order() => new SparseLdl(pattern);

    [Benchmark]
    public int Factor() => ldl.Factor(entries).Negative;

    [Benchmark]
    public void Substitute()
    {
        Array.Fill(rightSide, 1);
        ldl.Solve(rightSide);
    }

    [Benchmark]
    public double SolveWarm() => solver.Solve(optimum).Objective;
}
