using Rto.Numerics.Integration;
using Rto.Numerics.Tests.Roots;
using static Rto.Numerics.Tests.Roots.Tangent;

namespace Rto.Numerics.Tests.Integration;

public class SensitivityTests
{
    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-8)]
    [InlineData(1e-12)]
    public void They_match_a_closed_form_through_an_algebraic_unknown(double tolerance)
    {
        // x' = −k x² by way of log z = log k + 2 log x, so x = x₀ / (1 + k x₀ t).
        var system = new EquationSystem(2, 1, (_, v) => [-v[1], Log(v[1]) - Log(v[2]) - 2 * Log(v[0])], 0.5);
        double[] y = [2, 1], s = [1, 0];
        Assert.Equal(IntegrationStatus.Done, new DaeIntegrator(system, new(tolerance, tolerance / 100)).Advance(0, 3, y, 0, s).Status);
        Near.Equal([0.5, 1.0 / 16, -0.75], [y[0], .. s], 2 * tolerance);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e12)]
    [InlineData(1e-9)]
    public void They_are_accurate_where_the_state_is_at_rest(double unit)
    {
        var system = new EquationSystem(1, 1, (_, v) => [3 * (v[1] / unit - v[0])], 2 * unit);
        double[] s = [1, 0];
        new DaeIntegrator(system, new(1e-8, 1e-10)).Advance(0, 1, [2], 1, s);
        Near.Equal([Math.Exp(-3), 1 - Math.Exp(-3)], [s[0], s[1] * unit], 0, 1e-8);
    }

    [Fact]
    public void Chained_calls_match_finite_differences_of_a_stiff_plant()
    {
        var system = new EquationSystem(
            9, 8, (_, v) => [.. Plants.Column(v[..4], 1, 6, 315, 84, 1470), .. Plants.Reactor(v[4..8], 12, v[8], v[9], v[10]),
                v[8] - 7 * v[3]], 0.75, 1.5);
        double[] start = [0.45, 0.6, 0.8, 0.95, 1.1, 0.15, 2, 0.5, 0], y = [.. start], s = new double[8 * 10];
        for (int i = 0; i < 8; i++)
            s[i * 10 + i] = 1;
        var integrator = new DaeIntegrator(system, new(1e-8, 1e-10));
        integrator.Advance(0.4, 1, y, integrator.Advance(0, 0.4, y, 0, s).NextStep, s);

        for (int j = 0; j < 10; j++)
            Near.Equal([.. Shifted(j, 1e-4).Zip(Shifted(j, -1e-4), (a, b) => (a - b) / 2e-4)], [.. s.Where((_, k) => k % 10 == j)], 0,
                2e-8);

        double[] Shifted(int j, double shift)
        {
            double[] shifted = [.. start];
            ref double varied = ref j < 8 ? ref shifted[j] : ref system.Parameters[j - 8];
            double original = varied;
            varied += shift;
            new DaeIntegrator(system, new(1e-12, 1e-14)).Advance(0, 1, shifted, 0);
            if (j >= 8)
                varied = original;
            return shifted[..8];
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(40)]
    public void Any_number_of_directions_may_come_before_the_parameters(int directions)
    {
        // At rest, with x' = p − x and y' = −3 y. The directions are (1, 2) times sizes from 0 to 1e18.
        var system = new EquationSystem(2, 2, (_, v) => [v[2] - v[0], -3 * v[1]], 5);
        double[] sizes = [.. Enumerable.Range(0, directions).Select(j => j == 1 ? 0 : Math.Pow(10, j - 21))];
        double[] s = [.. sizes, 0, .. sizes.Select(size => 2 * size), 0];
        Assert.Equal(IntegrationStatus.Done, new DaeIntegrator(system, new(1e-8, 1e-8)).Advance(0, 1, [5, 0], 1, s).Status);
        Near.Equal([.. sizes.Select(size => size / Math.E), 1 - 1 / Math.E, .. sizes.Select(size => 2 * size * Math.Exp(-3)), 0], s, 1e-6, 0);
    }

    [Fact]
    public void A_parameter_that_starts_to_act_at_a_kink_is_followed()
    {
        var system = new EquationSystem(2, 2, (_, v) => [1, v[2] * Max(v[0] - 1, 0)], 3);
        double[] s = [1, 0, 0, 0, 1, 0];
        Assert.Equal(IntegrationStatus.Done, new DaeIntegrator(system, new()).Advance(0, 3, [0, 0], 0, s).Status);
        Near.Equal([1, 0, 0, 6, 1, 2], s, 1e-5, 1e-12);
    }

    [Fact]
    public void An_infinite_slope_at_the_start_does_not_stop_the_states()
    {
        // A tank filling from empty: with u = √h, t = −2u − 2 log(1 − u), and ∂h/∂h₀ = h'(t) / h'(0) = 1 − u.
        var system = new EquationSystem(1, 1, (_, h) => [1 - Sqrt(h[0])]);
        double[] y = [0], s = [1];
        Assert.Equal(IntegrationStatus.Done, new DaeIntegrator(system, new()).Advance(0, 2 * Math.Log(2) - 1, y, 0, s).Status);
        Near.Equal([0.25, 0.5], [.. y, .. s], 1e-5);
    }
}
