using Rto.Numerics.Optimization;
using static Rto.Numerics.Tests.Optimization.Constraint;
using static Rto.Numerics.Tests.Optimization.Jet;
using static Rto.Numerics.Tests.Optimization.SmallProgram;

namespace Rto.Numerics.Tests.Optimization;

/// <summary>Programs of awkward shape whose solutions are known in closed form.</summary>
public class InteriorPointTests
{
    [Fact]
    public void Multipliers_are_positive_at_upper_bounds_negative_at_lower_ones_and_zero_elsewhere()
    {
        var program = new SmallProgram(
            [0, 0, 0, 0, 0], x => Sum(1, 5, j => Sq(x[j] - 3)),
            x => [AtMost(2 * x[1], 2), NotNegative(x[2] - 5), AtMost(x[5], 3.01)], [-Inf, -Inf, 7, -9, -9], [Inf, Inf, 9, 0, 9]);

        NlpPoint point = AssertSolution(program, 1, 5, 7, 0, 3).Point;

        AssertClose([2, -4, 0], point.Multipliers, 1e-8);
        AssertClose([0, 0, -8, 6, 0], point.BoundMultipliers, 1e-8);
        Assert.Equal(0, point.Multipliers[2]);
        Assert.Equal(0, point.BoundMultipliers[4]);
    }

    [Theory]
    [InlineData(71, 0)]
    [InlineData(71, 1)]
    [InlineData(72, 1)]
    [InlineData(106, 2)]
    [InlineData(114, 8)]
    public void A_multiplier_is_what_the_objective_gains_when_its_bound_is_raised(int number, int row)
    {
        const double Change = 1e-5;
        double multiplier = HockSchittkowski.Problem(number).Program.Solve().Point.Multipliers[row];

        Assert.Equal(1, (Optimum(-Change) - Optimum(Change)) / (2 * Change) / multiplier, 2e-5);

        double Optimum(double shift)
        {
            SmallProgram program = HockSchittkowski.Problem(number).Program;
            program.RowLower[row] += shift;
            program.RowUpper[row] += shift;
            return program.Solve(new() { Tolerance = 1e-11 }).Objective;
        }
    }

    [Fact]
    public void A_fixed_variable_stays_and_gets_a_multiplier()
    {
        var program = new SmallProgram([0, 0], x => Sq(x[1]) + 3 * Sq(x[2]), x => [Zero(x[1] + x[2] - 3)], [-Inf, 2], [Inf, 2]);

        NlpPoint point = AssertSolution(program, 1, 2).Point;

        Assert.Equal(2, point.X[1]);
        AssertClose([0, -10], point.BoundMultipliers, 1e-8);
    }

    [Fact]
    public void An_infinite_derivative_by_a_fixed_variable_does_no_harm() =>
        AssertSolution(new([5, 0], x => Sq(x[1] - 1) + Sqrt(x[2]), lower: [-Inf, 0], upper: [Inf, 0]), 1, 0);

    [Fact]
    public void All_variables_may_be_fixed() =>
        AssertSolution(new([0, 0], x => x[1] * x[2], x => [AtMost(x[1] + x[2], 4)], [2], [2]), 2, 2);

    [Fact]
    public void There_may_be_no_variables() => Assert.Equal(7, AssertSolution(new([], _ => 7)).Objective);

    [Fact]
    public void There_may_be_no_degree_of_freedom() =>
        AssertSolution(new([1, 2], x => x[1], x => [Zero(x[1] * x[2] - 12), Zero(x[2] - x[1] - 1)], [0]), 3, 4);

    [Fact]
    public void Equations_may_repeat_and_outnumber_the_variables()
    {
        AssertSolution(
            new([3, 1], x => x[1] + x[2], x => [Zero(Sq(x[1]) + Sq(x[2]) - 2), Zero(0.3 * Sq(x[1]) + 0.3 * Sq(x[2]) - 0.6)]), -1, -1);
        AssertSolution(new([3, 1], x => x[1], x => [Zero(x[1] + x[2] - 3), Zero(x[1] - x[2] + 1), Zero(x[1] * x[2] - 2)]), 1, 2);
    }

    [Fact]
    public void Opposite_inequalities_act_as_an_equation() =>
        AssertSolution(new([5, -3], x => Sq(x[1]) + Sq(x[2]), x => [AtMost(x[1] + x[2], 2), NotNegative(x[1] + x[2] - 2)]), 1, 1);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Equations_may_pin_a_variable_to_its_bound(double bound)
    {
        // A species that is not fed: its balance forces it to the bound, and the feasible set has no interior.
        var program = new SmallProgram(
            [bound + 0.5, 1, 1], x => Sq(x[2] - 2) + Sq(x[3]) - x[1],
            x => [Zero((x[1] - bound) * (x[2] + x[3] + 1)), Zero(x[3] - x[2] + x[1] - bound)], [bound, 0, 0]);

        NlpResult result = AssertSolution(program, bound, 1, 1);

        Assert.Equal(-2, result.Point.Multipliers[1], 1e-6);
    }

    [Fact]
    public void Constant_and_unbounded_rows_are_harmless() =>
        AssertSolution(new([5], x => Sq(x[1] - 1), x => [Zero(0), NotNegative(0), AtMost(3, 4), Between(-Inf, Log(x[1] - 4), Inf)]), 1);

    [Theory]
    [InlineData(4, true)]
    [InlineData(3, true)]
    [InlineData(2.999, false)]
    public void A_row_without_entries_decides_feasibility_by_its_value(double limit, bool isFeasible)
    {
        var program = new PolynomialProgram();
        program.Add(PolynomialProgram.Objective, 1, program.AddVariable(5, 1, 9));
        program.Add(program.AddRow(-Inf, limit), 3);

        Assert.Equal(isFeasible ? NlpStatus.Optimal : NlpStatus.Infeasible, program.Solve().Status);
    }

    [Fact]
    public void A_variable_that_nothing_depends_on_stays_finite()
    {
        NlpResult result = new SmallProgram([5, 1, 1], x => Sq(x[1] - 1), lower: [-Inf, 0, -Inf]).Solve();

        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.InRange(result.Point.X[1], 0, 1e6);
        Assert.Equal(1, result.Point.X[2]);
    }

    [Fact]
    public void A_step_into_NaN_is_shortened() => AssertSolution(new([10], x => x[1] - Log(x[1])), 1);

    [Fact]
    public void A_push_off_the_bound_into_NaN_is_shortened() =>
        AssertSolution(new([1], x => -Log(1.001 - x[1]) - 2000 * x[1], lower: [1]), 1.0005);

    [Fact]
    public void A_start_with_an_infinite_slope_is_left() => AssertSolution(new([0], x => x[1] - 4 * Sqrt(x[1]), lower: [0]), 4);

    [Fact]
    public void An_optimum_may_have_an_infinite_slope() => AssertSolution(new([0.5], x => Sqrt(x[1]), lower: [0], upper: [1]), 0);

    [Fact]
    public void A_start_outside_the_domain_is_reported() =>
        Assert.Equal(NlpStatus.NotANumber, new SmallProgram([-1], x => Log(x[1])).Solve().Status);

    [Fact]
    public void A_start_at_a_peak_of_the_violation_is_not_taken_for_infeasibility()
    {
        NlpResult result = new SmallProgram([0], _ => 0, x => [Zero(Sq(x[1]) - 1)]).Solve();

        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.Equal(1, Math.Abs(result.Point.X[0]), 1e-8);
    }

    [Fact]
    public void Restoration_rescues_steps_that_jam_against_the_bounds()
    {
        // The example of Wächter and Biegler (2000), on which Newton steps that stay inside the bounds cannot converge.
        AssertSolution(new([-2, 3, 1], x => x[1], x => [Zero(Sq(x[1]) - x[2] - 1), Zero(x[1] - x[3] - 0.5)], [-Inf, 0, 0]), 1, 0, 0.5);
    }

    [Fact]
    public void Pascals_and_trace_fractions_mix()
    {
        // The impurity is 0.8/p; compression costs p/1e5, and the impurity 2e6 for each unit. Unlimited, p would be 4e5.
        var program = new SmallProgram(
            [1e5, 5e-6], x => x[1] / 1e5 + 2e6 * x[2], x => [Zero(x[2] - 0.8 / x[1]), AtMost(x[2], 1e-6)], [1e4, 0], [1e7, 1]);

        NlpPoint point = program.Solve().Point;

        AssertClose([1, 1, 1], [point.X[0] / 8e5, point.X[1] / 1e-6, point.Multipliers[1] / 6e6], 1e-8);
    }

    [Theory]
    [InlineData(1e-30)]
    [InlineData(1e-11)]
    [InlineData(1e9)]
    public void A_start_of_the_wrong_magnitude_does_not_end_early(double start) =>
        AssertSolution(new([start, start], x => Sq(x[1] - 2) + Sq(x[2] - 3), x => [AtMost(x[1] + x[2], 3)], [0]), 1, 2);

    [Fact]
    public void A_steep_start_does_not_loosen_the_tolerance() => AssertSolution(new([60], x => Exp(x[1]) - Math.E * x[1]), 1);

    [Fact]
    public void A_distant_optimum_is_not_taken_for_unboundedness() =>
        Assert.Equal(1e10, new SmallProgram([1], x => -x[1], x => [AtMost(x[1], 1e10)]).Solve().Point.X[0], 10.0);

    [Fact]
    public void The_iteration_limit_holds()
    {
        NlpResult result = HockSchittkowski.Problem(1).Program.Solve(new() { MaxIterations = 3 });

        Assert.Equal((NlpStatus.IterationLimit, 3), (result.Status, result.Iterations));
    }

    [Fact]
    public void A_start_of_the_wrong_length_is_refused() =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new InteriorPoint(HockSchittkowski.Problem(1).Program).Solve([1]));

    private static NlpResult AssertSolution(SmallProgram program, params double[] expected)
    {
        NlpResult result = program.Solve();
        Assert.Equal(NlpStatus.Optimal, result.Status);
        AssertClose(expected, result.Point.X, 1e-7);
        Assert.False(program.LeftBounds);
        return result;
    }

    private static void AssertClose(double[] expected, double[] actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);
}
