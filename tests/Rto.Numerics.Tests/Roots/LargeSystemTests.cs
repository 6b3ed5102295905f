using Rto.Numerics.Integration;
using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;
using Rto.Numerics.Tests.Integration;

namespace Rto.Numerics.Tests.Roots;

/// <summary>Sizes at which anything quadratic would not end, and anything recursive would overflow the stack.</summary>
public class LargeSystemTests
{
    private const int Size = 100_000;

    [Theory]
    [InlineData(Size, 10, 1)]
    [InlineData(Size, Size, 1)]
    [InlineData(10_000, 10, 0)]
    [InlineData(10_000, 10_000, 0)]
    public void Trains_and_chains_of_reactors_come_to_rest(int size, int length, double start)
    {
        var system = new Cascades(size, length);
        double[] c = [.. Enumerable.Repeat(start, size)];
        var result = new RootSolver(system).Solve(c, new double[size], []);
        Assert.Equal(RootStatus.Converged, result.Status);
        Near.Equal([.. Enumerable.Range(0, size).Select(Cascades.AtRest)], c, 1e-12);
    }

    [Fact]
    public void One_moving_unknown_among_many_is_integrated_as_accurately_as_alone()
    {
        // c' = 1 − c² from zero is tanh t.
        double[] c = [0, .. Enumerable.Range(1, Size - 1).Select(Cascades.AtRest)];
        Assert.Equal(IntegrationStatus.Done, new DaeIntegrator(new Cascades(Size, 10), new(1e-5, 1e-5)).Advance(0, 1, c, 0).Status);
        Assert.Equal(Math.Tanh(1), c[0], 1e-5);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(200)]
    public void Warm_solvers_allocate_nothing(int size)
    {
        var system = new Cascades(size, size);
        var (solver, integrator) = (new RootSolver(system), new DaeIntegrator(system, new(1e-4)));
        double[] c = new double[size], sensitivities = new double[size * size];
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            c.AsSpan().Fill(1);
            sensitivities[0] = 1;
            integrator.Advance(0, 1, c, 0, sensitivities);
            solver.Solve(c, [], []);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The first call warms them. A collection that another test sets off can add to the count of any one call.
        Assert.Contains(0, Enumerable.Range(0, 6).Select(_ => Allocated()));
    }

    /// <summary>Trains of cᵢ' = feedᵢ + cᵢ₋₁ / 2 − cᵢ², with feeds that give known steady states.</summary>
    private sealed class Cascades(int size, int length) : PointwiseSystem, INonlinearSystem
    {
        public override int Differential => size;

        public override SparsePattern JacobianPattern { get; } = new(
            size,
            size,
            [.. Enumerable.Range(0, size), .. Enumerable.Range(0, size).Where(i => i % length > 0)],
            [.. Enumerable.Range(0, size), .. Enumerable.Range(0, size).Where(i => i % length > 0).Select(i => i - 1)]);

        public override SparsePattern ParameterPattern { get; } = new(size, 0, [], []);

        public static double AtRest(int i) => 1 + i % 7 / 10.0;

        public void Residuals(ReadOnlySpan<double> x, Span<double> residuals)
        {
            for (int i = 0; i < size; i++)
                residuals[i] = AtRest(i) * AtRest(i) - x[i] * x[i] + (i % length > 0 ? (x[i - 1] - AtRest(i - 1)) / 2 : 0);
        }

        public void Jacobian(ReadOnlySpan<double> x, Span<double> values)
        {
            values.Fill(0.5);
            for (int i = 0; i < size; i++)
                values[i] = -2 * x[i];
        }

        public override void Evaluate(double time, ReadOnlySpan<double> y, Span<double> result) => Residuals(y, result);

        public override void Jacobian(double time, ReadOnlySpan<double> y, Span<double> values) => Jacobian(y, values);

        public override void ParameterJacobian(double time, ReadOnlySpan<double> y, Span<double> values) => values.Clear();
    }
}
