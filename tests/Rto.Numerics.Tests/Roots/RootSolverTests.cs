using Rto.Numerics.Roots;
using static Rto.Numerics.Tests.Roots.Tangent;

namespace Rto.Numerics.Tests.Roots;

public class RootSolverTests
{
    private static readonly double[] CrackerAtRest = [0.327793, 1.12237, 940.501, 0.794582, 1100.26];

    [Fact]
    public void An_empty_system_is_solved() =>
        Assert.Equal(new RootResult(RootStatus.Converged, 0, -1, 0),
            new RootSolver(new EquationSystem(0, 0, (_, _) => [])).Solve([], [], []));

    [Fact]
    public void The_column_and_reactor_reach_their_steady_state_from_zero()
    {
        double[] x = Root(Plants.ColumnReactor(6), new double[10], lower: new double[10]);
        Near.Equal([0.471539, 0.540256, 0.841674, 0.969602, 1.230857, 0.109788, 2.027004, 0.361604], x.AsSpan(0, 8), 0, 6e-7);
    }

    [Theory]
    [InlineData(0.33, 1.1, 940, 0.8, 1100)]
    [InlineData(0.3, 1.3, 930, 1.0, 1085)]
    [InlineData(0.35, 1.0, 950, 0.65, 1110)]
    public void An_unstable_steady_state_is_found_from_nearby(double ccat, double csc, double tra, double crc, double trg) =>
        Near.Equal(CrackerAtRest, Root(Plants.Cracker(), [ccat, csc, tra, crc, trg]), 5e-6);

    [Theory]
    [InlineData(1e-6, 2)]
    [InlineData(1e-4, 3)]
    public void A_warm_start_costs_few_evaluations(double offset, int evaluations)
    {
        double[] root = Root(Plants.ColumnReactor(6), new double[10]);
        var system = Plants.ColumnReactor(6);
        Near.Equal(root, Root(system, [.. root.Select((x, i) => x * (1 + offset * Math.Cos(i)))]), 1e-12);
        Assert.InRange(system.Evaluations, 2, evaluations);
    }

    [Fact]
    public void The_root_of_a_sine_nearest_the_start_is_found()
    {
        for (double offset = -1.5; offset <= 1.5; offset += 0.01)
        {
            foreach (double root in (double[])[0, Math.PI, -2 * Math.PI])
                Near.Equal([root], Root(1, 0, x => [Sin(x[0])], [root + offset]), 1e-13, 1e-15);
        }
    }

    [Theory]
    [InlineData(1e5, 1e-3)]
    [InlineData(1e-9, 1e12)]
    public void Units_do_not_change_the_answer(double unknownUnit, double rowUnit)
    {
        // Two valves in series: 2 √(10 − p) = √(p − 1) at p = 8.2.
        double[] x = Root(
            2, 0, v => [rowUnit * (v[1] - 2 * Sqrt(10 - v[0] / unknownUnit)), v[1] - Sqrt(v[0] / unknownUnit - 1)], [1.1 * unknownUnit, 1]);
        Near.Equal([8.2 * unknownUnit, Math.Sqrt(7.2)], x, 1e-12);
    }

    [Fact]
    public void A_recycle_of_99_percent_converges_from_zero()
    {
        // Mixed flow, recycled flow, and the mixed and reacted fractions, which are 0/0 at the start.
        double[] x = Root(
            4, 0, v => [v[0] - 1 - v[1], v[1] - 0.99 * v[0], v[2] - (1 + v[1] * v[3]) / v[0], v[3] - v[2] + v[3] * v[3] / v[0]],
                new double[4], new double[4]);
        double reacted = (Math.Sqrt(5) - 1) / 2;
        Near.Equal([100, 99, 0.01 + 0.99 * reacted, reacted], x, 1e-12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void A_singular_Jacobian_at_the_start_is_left_behind(int differential) =>
        Near.Equal([2, 3], Root(2, differential, c => [10 - c[0] * c[0] - c[0] * c[1], 15 - c[1] * c[1] - c[0] * c[1]], [0, 0], [0, 0]),
            1e-12);

    [Theory]
    [InlineData(1.5, 3.2, 0.5)]
    [InlineData(1.3, 8, 0.5)]
    [InlineData(1.5, 3.2, 0.49)]
    [InlineData(2.5, 2, 0.55)]
    [InlineData(6, 1.5, 0.3)]
    public void A_high_purity_column_converges_from_a_flat_profile(double alpha, double vapour, double distillate)
    {
        double[] x =
            Root(120, 120, v => Plants.Column(v, 60, alpha, vapour, distillate, 1), Filled(120, 0.5), Filled(120, 0), Filled(120, 1));
        Assert.Equal(0.5, distillate * x[^1] + (1 - distillate) * x[0], 1e-11);
        Assert.Equal(Math.Min(1, 0.5 / distillate), x[^1], 1e-3);

        // A stage's balance has four flows of about the vapour's size.
        Assert.All(Plants.Column(Seed(x, -1), 60, alpha, vapour, distillate, 1), row => Assert.Equal(0, row.Value / (4 * vapour), 1e-12));
    }

    [Fact]
    public void A_conserved_quantity_keeps_its_starting_value()
    {
        Near.Equal([2.1, 0.9], Root(2, 2, c => [0.7 * c[1] - 0.3 * c[0], 0.3 * c[0] - 0.7 * c[1]], [1, 2]), 1e-10);
        Near.Equal([0, 3], Root(2, 2, c => [-c[0], c[0]], [1, 2]), 1e-10, 1e-15);
        Near.Equal([5, Math.Sqrt(5)], Root(2, 2, x => [0, x[0] - x[1] * x[1]], [5, 1]), 1e-12);

        // 2A ⇌ B with A + 2B = 3 and B = A².
        Near.Equal([1, 1], Root(2, 2, c => [0.2 * (c[1] - c[0] * c[0]), 0.1 * c[0] * c[0] - 0.1 * c[1]], [3, 0]), 1e-10);
    }

    [Fact]
    public void An_unknown_that_no_equation_determines_stays_at_its_start() =>
        Near.Equal([0, 350], Root(2, 0, v => [v[0], v[0] * (v[1] - 300)], [0, 350]), 1e-12);

    [Fact]
    public void A_root_may_lie_on_a_bound()
    {
        Near.Equal([0], Root(1, 0, x => [x[0] - x[0] * x[0] / 4], [1], [0]), 0, 1e-18);
        Near.Equal([0], Root(1, 0, x => [Sqrt(x[0])], [1], [0]), 0, 1e-18);
        Near.Equal([1], Root(1, 0, x => [Exp(x[0]) - Math.E], [0], [0], [1]), 1e-14);
    }

    [Theory]
    [InlineData(-1, 0.02)]
    [InlineData(0, 3)]
    [InlineData(-1e-7, 1e-9)]
    public void A_root_beyond_a_kink_is_reached(double start, double height) =>
        Near.Equal([height / 50], Root(1, 0, x => [Max(x[0], 50 * x[0]) - height], [start]), 1e-12);

    [Fact]
    public void Multiple_roots_converge()
    {
        Near.Equal([0], Root(1, 0, x => [x[0] * x[0]], [1]), 0, 1e-12);
        Near.Equal([1], Root(1, 0, x => [x[0] * x[0] - 2 * x[0] + 1], [3]), 1e-7);
    }

    [Fact]
    public void Steps_back_off_from_undefined_values()
    {
        Near.Equal([Math.Exp(-20)], Root(1, 0, x => [Log(x[0]) + 20], [5]), 1e-12);
        Near.Equal([0], Root(1, 0, x => [Atan(x[0])], [1000]), 0, 1e-15);
        Near.Equal([4], Root(1, 1, h => [2 - Sqrt(h[0])], [0], [0]), 1e-12);
        Near.Equal([Math.Log(1e9)], Root(1, 0, x => [Exp(x[0]) - 1e9], [0]), 1e-12);
    }

    [Fact]
    public void A_long_chain_of_rows_undefined_at_the_start_is_solved_in_order()
    {
        double[] x = Root(100, 0, v => [.. v.Select((x, i) => i == 0 ? x - 6 : x - 6 - Log(v[i - 1] - 5))], new double[100]);
        Near.Equal(Filled(100, 6), x, 1e-12);
    }

    [Fact]
    public void The_dynamics_lead_past_a_steady_state_that_has_vanished() =>
        Near.Equal([-2], Root(1, 1, x => [-(x[0] + 2) * ((x[0] - 1) * (x[0] - 1) + 0.01)], [2]), 1e-12);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void No_root_is_claimed_where_there_is_none(int differential)
    {
        Func<Tangent, Tangent>[] rootless =
            [_ => 1, x => x * x + 1, x => Exp(-x), x => Sqrt(x) + 1, x => 1 / x, x => x * x + 1e-12, x => x.Value > 1 ? -x : 3 - x];
        foreach (var f in rootless)
        {
            foreach (double start in (double[])[0, 0.5, 3, 700])
            {
                var system = new EquationSystem(1, differential, (_, x) => [f(x[0])]);
                var result = new RootSolver(system).Solve([start], [], []);
                Assert.True(result.Status != RootStatus.Converged, $"Function {Array.IndexOf(rootless, f)} from {start}.");
                Assert.InRange(system.Evaluations, 1, 3000);
            }
        }
    }

    [Fact]
    public void A_failure_names_its_cause_and_its_equation()
    {
        Assert.Equal((RootStatus.Singular, 1, 1), Failure(2, x => [2 - x[0], 1]));
        Assert.Equal((RootStatus.NotANumber, 1, double.NaN), Failure(0, x => [2 - x[0], Sqrt(-1 - x[1] * x[1])]));
        Assert.Equal(RootStatus.Singular, Failure(0, x => [0.1 * x[0] - 0.3 * x[1] - 1, x[0] - 3 * x[1]]).Status);

        double[] x = [1, 1];
        var outside = new RootSolver(new EquationSystem(2, 0, (_, v) => [v[0] - 2, v[1] - 7])).Solve(x, [0, 0], [5, 5]);
        Assert.Equal((RootStatus.NoConvergence, 1), (outside.Status, outside.WorstEquation));
        Near.Equal([2, 5, -2], [.. x, outside.WorstResidual], 1e-4);

        static (RootStatus Status, int, double) Failure(int differential, Func<Tangent[], Tangent[]> f)
        {
            var result = new RootSolver(new EquationSystem(2, differential, (_, x) => f(x))).Solve([1, 1], [], []);
            return (result.Status, result.WorstEquation, result.WorstResidual);
        }
    }

    [Fact]
    public void Problems_of_More_Garbow_and_Hillstrom_reach_their_published_roots()
    {
        Near.Equal([1, 1], Root(2, 0, x => [10 * (x[1] - x[0] * x[0]), 1 - x[0]], [-1.2, 1]), 1e-12);
        Near.Equal([1.098159e-5, 9.106146], Root(2, 0, x => [1e4 * x[0] * x[1] - 1, Exp(-x[0]) + Exp(-x[1]) - 1.0001], [0, 1]), 1e-6);
        Near.Equal([0, 0, 0, 0], Root(4, 0, PowellSingular, [3, -1, 0, 1]), 0, 1e-8);
        Near.Equal([1, 0, 0], Root(3, 0, HelicalValley, [-1, 0, 0]), 0, 1e-12);

        static Tangent[] PowellSingular(Tangent[] x) =>
            [x[0] + 10 * x[1], Math.Sqrt(5) * (x[2] - x[3]), Pow(x[1] - 2 * x[2], 2), Math.Sqrt(10) * Pow(x[0] - x[3], 2)];

        static Tangent[] HelicalValley(Tangent[] x) =>
            [10 * (x[2] - 10 * (Atan(x[1] / x[0]) / Math.Tau + (x[0].Value < 0 ? 0.5 : 0))), 10 * (Sqrt(x[0] * x[0] + x[1] * x[1]) - 1),
                x[2]];
    }

    [Theory]
    [InlineData("Broyden tridiagonal", 30, -1)]
    [InlineData("Broyden tridiagonal", 30, -100)]
    [InlineData("Brown almost-linear", 10, 0.5)]
    [InlineData("Brown almost-linear", 30, 0.5)]
    [InlineData("trigonometric", 10, 0.1)]
    public void Larger_problems_of_More_Garbow_and_Hillstrom_are_left_with_no_residual(string name, int n, double start)
    {
        Tangent Row(Tangent[] x, int i) => name switch
        {
            "Broyden tridiagonal" => (3 - 2 * x[i]) * x[i] - (i > 0 ? x[i - 1] : 0) - 2 * (i < n - 1 ? x[i + 1] : 0) + 1,
            "Brown almost-linear" => i < n - 1 ? x[i] + x.Aggregate((a, b) => a + b) - (n + 1) : x.Aggregate((a, b) => a * b) - 1,
            _ => n - x.Select(Cos).Aggregate((a, b) => a + b) + (i + 1) * (1 - Cos(x[i])) - Sin(x[i]),
        };

        Tangent[] root = Seed(Root(n, 0, x => [.. x.Select((_, i) => Row(x, i))], Filled(n, start)), -1);
        Assert.All(Enumerable.Range(0, n), i => Assert.Equal(0, Row(root, i).Value, 1e-11));
    }

    [Fact]
    public void A_used_solver_gives_the_same_bits_as_a_fresh_one()
    {
        var system = new EquationSystem(40, 40, (_, v) => Plants.Column(v, 20, 3, 2, 0.5, 1));
        var used = new RootSolver(system);
        foreach (double start in (double[])[0.5, double.NaN, 0, 1, -0.5, 0.3])
        {
            double[] x = Filled(40, start), y = Filled(40, start);
            Assert.Equal(new RootSolver(system).Solve(x, [], []), used.Solve(y, [], []));
            Near.SameBits(x, y);
        }
    }

    [Fact]
    public void Cancellation_is_honoured() =>
        Assert.Throws<OperationCanceledException>(() => new RootSolver(Plants.Cracker()).Solve([.. CrackerAtRest], [], [],
            new CancellationToken(true)));

    private static double[] Filled(int length, double value) => [.. Enumerable.Repeat(value, length)];

    private static double[] Root(int size, int differential, Func<Tangent[], Tangent[]> f, double[] start, double[]? lower = null,
        double[]? upper = null) =>
        Root(new EquationSystem(size, differential, (_, x) => f(x)), start, lower, upper);

    private static double[] Root(EquationSystem system, double[] start, double[]? lower = null, double[]? upper = null)
    {
        var result = new RootSolver(system).Solve(start, lower, upper);
        Assert.True(result.Status == RootStatus.Converged, $"{result} at {string.Join(", ", start.Take(6))}");
        return start;
    }
}
