using Rto.Numerics.Integration;
using Rto.Numerics.Tests.Roots;
using static Rto.Numerics.Tests.Roots.Tangent;

namespace Rto.Numerics.Tests.Integration;

public class DaeIntegratorTests
{
    [Fact]
    public void Empty_systems_and_intervals_are_done_at_once()
    {
        Assert.Empty(Solve(0, (_, _) => [], [], 1));
        Assert.Equal([3], Solve(1, (_, y) => [-y[0]], [3], 0));
    }

    [Fact]
    public void A_system_without_states_is_solved_at_the_end() =>
        Near.Equal([Math.Log(7)], Solve(0, (t, z) => [Exp(z[0]) - 2 - t], [0], 5), 1e-7);

    [Fact]
    public void Halving_the_step_divides_the_error_by_32()
    {
        // A linear equation, so that the iteration leaves no error; a loose tolerance, so that each call is one step.
        var integrator = new DaeIntegrator(new EquationSystem(2, 1, (t, y) => [y[1] - y[0], y[1] - Math.Sin(t)]), new(0.1, 0.1));
        double Error(int steps)
        {
            double[] y = [-0.5, 0];
            for (int k = 0; k < steps; k++)
                Assert.Equal(1, integrator.Advance(2.0 * k / steps, 2.0 * (k + 1) / steps, y, 1).Steps);
            return y[0] - (Math.Sin(2) - Math.Cos(2)) / 2;
        }

        Assert.Equal(5, Math.Log2(Error(16) / Error(32)), 0.1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-12)]
    [InlineData(1e6)]
    public void The_start_is_made_consistent_from_a_poor_guess(double guess)
    {
        var integrator = new DaeIntegrator(new EquationSystem(3, 1, (t, y) => [-y[0], Log(y[1]) - y[0] - t, Pow(y[2], 3) - y[1]]), new());
        double[] y = [2, guess, guess];
        Assert.True(integrator.MakeConsistent(1, y));
        Near.Equal([2, Math.Exp(3), Math.E], y, 1e-12);
    }

    [Fact]
    public void A_consistent_start_costs_one_evaluation()
    {
        var system = new EquationSystem(2, 1, (_, y) => [-y[0], y[1] * y[1] - y[0]]);
        Assert.True(new DaeIntegrator(system, new()).MakeConsistent(0, [2, -Math.Sqrt(2)]));
        Assert.Equal(1, system.Evaluations);
    }

    [Fact]
    public void Nothing_is_evaluated_outside_the_interval()
    {
        List<double> times = [];
        var system = new EquationSystem(2, 1, (t, y) =>
        {
            times.Add(t);
            return [1000 * (y[1] - y[0]), y[1] - Math.Cos(t)];
        });
        for (double from = 0.1; from < 1e9; from *= 7.3)
        {
            times.Clear();
            Assert.Equal(from + 0.7, new DaeIntegrator(system, new(1e-4)).Advance(from, from + 0.7, [0, 0], 0).Time);
            Assert.Equal((from, from + 0.7), (times.Min(), times.Max()));
        }
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-7)]
    [InlineData(1e-11)]
    public void Switches_are_crossed_within_100_times_the_tolerance(double tolerance)
    {
        for (double edge = 0.3; edge < 1.9; edge += 0.13)
        {
            // A jump in a derivative, a jump in an algebraic unknown, and a kink that makes an algebraic slope 50 times as steep.
            Check([edge + 5 * (2 - edge)], 1, (_, y) => [y[0].Value < edge ? 1 : 5]);
            Check([edge + 5 * (2 - edge), 5], 1, (_, y) => [y[1], y[1] - (y[0].Value < edge ? 1 : 5)]);
            Check([2, (Math.Pow(2 - edge, 2) / 50 - edge * edge) / 2, (2 - edge) / 50], 2,
                (_, y) => [1, y[2], Max(y[2], 50 * y[2]) - y[0] + edge]);
            Check([2, (Math.Pow(edge, 2) / 50 - Math.Pow(2 - edge, 2)) / 2, edge - 2], 2,
                (_, y) => [1, y[2], Max(y[2], 50 * y[2]) + y[0] - edge]);
        }

        void Check(double[] expected, int differential, Func<double, Tangent[], Tangent[]> f) =>
            Near.Equal(expected, Solve(differential, f, new double[expected.Length], 2, tolerance), 100 * tolerance, 100 * tolerance);
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-8)]
    [InlineData(1e-11)]
    public void Readings_between_steps_are_as_accurate_as_the_steps(double tolerance)
    {
        // A slow state; a stiff one and an algebraic, whose steps are right at their ends however long they are; a pulse after a long rest.
        Assert.InRange(Read(1, (_, y) => [-y[0] / 50], t => [Math.Exp(-t / 50)]), 1, tolerance > 1e-9 ? 100 : 800);
        Read(1, (t, y) => [-1e9 * (y[0] - 2 - Math.Sin(t / 9)) + Math.Cos(t / 9) / 9], t => [2 + Math.Sin(t / 9)]);
        Read(1, (t, y) => [0, y[1] - Math.Cos(t / 7) - 2], t => [1, 2 + Math.Cos(t / 7)]);
        Read(1, (t, y) => [Math.Pow(Math.Cosh(Math.Clamp(4 * (t - 170), -300, 300)), -2) * 4], t => [2 + Math.Tanh(4 * (t - 170))]);

        int Read(int differential, Func<double, Tangent[], Tangent[]> f, Func<double, double[]> exact)
        {
            double[] y = exact(0), times = [.. Enumerable.Range(1, 400).Select(k => k / 2.0)];
            Readout readout = new(y.Length, times.Length);
            readout.Begin(times);
            var result = new DaeIntegrator(new EquationSystem(y.Length, differential, f), new(tolerance, tolerance / 100)).Advance(0, 200, y, 0, default, readout);
            Assert.Equal((IntegrationStatus.Done, times.Length), (result.Status, readout.Filled));
            for (int k = 0; k < times.Length; k++)
                Near.Equal(exact(times[k]), readout[k], 3 * tolerance, tolerance / 30);
            return result.Steps;
        }
    }

    [Fact]
    public void A_tank_drains_to_empty_and_stays_there() =>
        Near.Equal([0], Solve(1, (_, h) => [-Sqrt(Max(h[0], 0))], [1], 10), 0, 1e-7);

    [Fact]
    public void An_algebraic_unknown_may_be_a_small_difference_of_large_numbers()
    {
        // The duty falls to zero, where its rounding error is far above the absolute tolerance.
        double[] y = Solve(1, (t, y) => [y[1] / 1e6, y[1] - 1e6 * (350 + Math.Exp(-2 * t)) + 1e6 * y[0]], [349, 0], 30, 1e-10);
        Near.Equal([350, 0], y, 1e-10, 1e-4);
    }

    [Fact]
    public void Failures_give_their_cause_and_the_time_reached()
    {
        Check(IntegrationStatus.StepTooSmall, 1, 1, (_, y) => [y[0] * y[0]], 1);
        Check(IntegrationStatus.NotANumber, 1, 1, (_, y) => [-1 + 0 * Sqrt(y[0])], 1);
        Check(IntegrationStatus.NotANumber, 0, 1, (_, y) => [Log(y[0])], -1);
        Check(IntegrationStatus.NoConsistentStart, 0, 1, (_, y) => [1, y[1] * y[1] + y[0]], 1, 1);
        Check(IntegrationStatus.StepTooSmall, 1, 1, (_, y) => [-1, y[1] * y[1] - y[0]], 1, 1);
        Check(IntegrationStatus.TooManySteps, 1, 1, (_, y) => [y[0].Value > 0 ? -1 : 1], 1);

        static void Check(IntegrationStatus status, double time, int differential, Func<double, Tangent[], Tangent[]> f, params double[] y)
        {
            var system = new EquationSystem(y.Length, differential, f);
            var result = new DaeIntegrator(system, new()).Advance(0, 2, y, 0);
            Assert.Equal(status, result.Status);
            Assert.Equal(time, result.Time, 0.01);
            Assert.True(status == IntegrationStatus.TooManySteps || system.Evaluations < 20_000);
        }
    }

    [Fact]
    public void A_plant_near_rest_takes_one_step_a_sample()
    {
        double[] y = [0.45, 0.6, 0.8, 0.95, 1.1, 0.15, 2, 0.5, 0, 0];
        var integrator = new DaeIntegrator(Plants.ColumnReactor(6), new());
        IntegrationResult result = default;
        for (int minute = 0; minute < 400; minute++)
        {
            result = integrator.Advance(minute, minute + 1, y, result.NextStep);
            Assert.True(minute < 20 || result.Steps == 1);
        }

        Near.Equal([0.471539, 0.540256, 0.841674, 0.969602, 1.230857, 0.109788, 2.027004, 0.361604], y.AsSpan(0, 8), 0, 6e-7);
    }

    [Fact]
    public void A_used_integrator_gives_the_same_bits_as_a_fresh_one()
    {
        var system = new EquationSystem(20, 19, (_, v) => [.. Plants.Column(v[..19], 9, 2, 3, 0.5, 1), Log(v[19]) - v[20] * v[18]], 2);
        var used = new DaeIntegrator(system, new(1e-4));
        foreach (double start in (double[])[0.5, double.NaN, 0, 0.9, -1, 0.2])
            Near.SameBits(Run(new DaeIntegrator(system, new(1e-4)), start), Run(used, start));

        static double[] Run(DaeIntegrator integrator, double start)
        {
            double[] y = [.. Enumerable.Repeat(start, 20)], s = [.. Enumerable.Repeat(start, start > 0.3 ? 19 * 20 : 0)];
            var result = integrator.Advance(0, 1, y, start, s);
            return [.. y, .. s, result.Time, result.NextStep, result.Steps];
        }
    }

    [Fact]
    public void Cancellation_is_honoured() => Assert.Throws<OperationCanceledException>(
        () => new DaeIntegrator(new EquationSystem(1, 1, (_, y) => [-y[0]]), new()).Advance(0, 1, [1], 0,
            cancel: new CancellationToken(true)));

    private static double[] Solve(int differential, Func<double, Tangent[], Tangent[]> f, double[] y, double end, double tolerance = 1e-6)
    {
        var result =
            new DaeIntegrator(new EquationSystem(y.Length, differential, f), new(tolerance, tolerance / 100)).Advance(0, end, y, 0);
        Assert.Equal((IntegrationStatus.Done, end), (result.Status, result.Time));
        return y;
    }
}
