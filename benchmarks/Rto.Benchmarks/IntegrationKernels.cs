using System.Numerics;
using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;
using Rto.Numerics.Dense;
using Rto.Numerics.Integration;
using Rto.Studies;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Benchmarks;

/// <summary>The parts of a step, and one whole sample, on the column-reactor plant with a column of so many stages.</summary>
[MemoryDiagnoser]
public class IntegrationKernels
{
    private DynamicEquations equations = null!;
    private DynamicProblem problem = null!;
    private IterationMatrices matrices = null!;
    private LaneArray y, slopes, jacobian, side;
    private double[] sensitivities = [];

    [Params(4, 200)]
    public int Stages { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        Subsystem plant = Study.Load("column-reactor", [$"column.n={Stages}", $"column.nf={Stages / 2}"]).WholePlant;
        int[] parameters = plant.Disturbed;
        (equations, problem) = (new(plant, parameters), new(plant, new(1e-7, 1e-9), parameters));
        if (problem.Advance(-1000, 0) is { } failure)
            throw new NoSolutionException(failure);
        int size = plant.Unknowns.Length;
        (y, slopes, side, jacobian) = (new(size), new(size), new(size), new(equations.JacobianPattern.Count));
        (matrices, sensitivities) = (new(equations.JacobianPattern, plant.Differential), new double[plant.Differential * parameters.Length]);
        y.Span.Spread(problem.Values.Gather(plant.Unknowns));
        equations.Load(problem.Values);
        Equations();
        Jacobian();
        Factor();
    }

    [Benchmark]
    public void Equations() => equations.Evaluate(Vector256.Create(0, 0.2, 0.6, 1), y.Span, slopes.Span);

    [Benchmark]
    public void Jacobian() => equations.Jacobian(Vector256.Create(0, 0.2, 0.6, 1), y.Span, jacobian.Span);

    [Benchmark]
    public bool Factor()
    {
        matrices.Load(jacobian.Span, 0);
        return matrices.Factor(3.6, new Complex(2.7, -3.1));
    }

    [Benchmark]
    public void Solve()
    {
        y.Span.CopyTo(side.Span);
        matrices.Solve(side.Span);
    }

    [Benchmark]
    public string? SampleAtRest() => problem.Advance(0, 1);

    [Benchmark]
    public string? SampleWithSensitivities() => problem.Advance(0, 1, sensitivities);
}
