using Rto.Numerics.Optimization;
using static Rto.Numerics.Tests.Optimization.Constraint;
using static Rto.Numerics.Tests.Optimization.Jet;

namespace Rto.Numerics.Tests.Optimization;

public class WarmStartTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(300)]
    public void One_percent_in_the_parameters_takes_at_most_four_iterations(int trains)
    {
        NlpPoint before = SiteProgram.Study(trains).Solve().Point;
        SiteProgram changed = SiteProgram.Study(trains, change: 0.01);

        NlpResult warm = new InteriorPoint(changed).Solve(before);

        Assert.Equal(NlpStatus.Optimal, warm.Status);
        Assert.InRange(warm.Iterations, 1, 4);
        Assert.Equal(1, warm.Objective / changed.Solve().Objective, 1e-9);
    }

    [Fact]
    public void A_moving_target_is_followed_onto_and_off_the_bounds()
    {
        double target = 0;
        var program = new SmallProgram([0.5, 0.5], x => Sq(x[1] - target) + Sq(x[2] + target), x => [Between(0, x[2], 1)], [0, -9], [1, 9]);
        var solver = new InteriorPoint(program);
        NlpResult result = solver.Solve(program.Start);
        for (int k = 1; k <= 200; k++)
        {
            target = 2 * Math.Sin(0.11 * k);

            result = solver.Solve(result.Point);

            // Where the target all but touches a bound, the barrier keeps the solution up to √μ away from it.
            Assert.Equal(NlpStatus.Optimal, result.Status);
            Assert.Equal([Math.Clamp(target, 0, 1), Math.Clamp(-target, 0, 1)], result.Point.X, (a, b) => Math.Abs(a - b) < 1e-5);
            Assert.InRange(result.Iterations, 0, 15);
        }
    }

    [Fact]
    public void A_price_that_changes_sign_moves_a_variable_to_its_other_bound()
    {
        double price = 1;
        var program = new SmallProgram([5], x => price * x[1], lower: [0], upper: [100]);
        var solver = new InteriorPoint(program);
        NlpPoint low = solver.Solve(program.Start).Point;
        price = -1e-3;

        Assert.Equal(100, solver.Solve(low).Point.X[0], 1e-6);
    }

    [Fact]
    public void Bounds_may_change_kind_between_solves()
    {
        var program = new SmallProgram([0, 0], x => Sq(x[1] - 3) + Sq(x[2] - 3), x => [AtMost(x[1] + x[2], 4)]);
        var solver = new InteriorPoint(program);
        NlpPoint point = solver.Solve(program.Start).Point;

        program.LowerBounds[0] = program.UpperBounds[0] = 1.5;
        AssertMovesTo(1.5, 2.5);
        program.RowUpper[0] = double.PositiveInfinity;
        AssertMovesTo(1.5, 3);
        program.RowLower[0] = program.RowUpper[0] = 10;
        program.UpperBounds[0] = 8;
        AssertMovesTo(5, 5);

        void AssertMovesTo(params double[] expected)
        {
            point = solver.Solve(point).Point;
            Assert.Equal(expected, point.X, (a, b) => Math.Abs(a - b) < 1e-8);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1e12)]
    [InlineData(double.NaN)]
    public void A_useless_warm_point_still_leads_to_the_optimum(double multiplier)
    {
        Published problem = HockSchittkowski.Problem(114);
        var useless = new NlpPoint(
            problem.Program.Start, [.. problem.Program.RowLower.Select(_ => multiplier)],
            [.. problem.Program.Start.Select(_ => multiplier)]);

        NlpResult result = new InteriorPoint(problem.Program).Solve(useless);

        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.True(problem.IsReachedBy(result.Objective));
    }

    [Fact]
    public void A_program_may_turn_infeasible_and_back()
    {
        Published problem = HockSchittkowski.Problem(71);
        var solver = new InteriorPoint(problem.Program);
        NlpResult result = solver.Solve(problem.Program.Start);

        problem.Program.RowLower[0] = 100;
        NlpResult infeasible = solver.Solve(result.Point);
        problem.Program.RowLower[0] = 0;
        result = solver.Solve(infeasible.Point);

        Assert.Equal((NlpStatus.Infeasible, NlpStatus.Optimal), (infeasible.Status, result.Status));
        KktAssert.Holds(problem.Program, result);
    }

    [Fact]
    public void A_used_solver_gives_the_same_bits_as_a_fresh_one()
    {
        foreach (int number in HockSchittkowski.Numbers.Where(number => number % 3 == 0))
        {
            SmallProgram program = HockSchittkowski.Problem(number).Program;
            var used = new InteriorPoint(program, new() { MaxIterations = 100 });
            double[] elsewhere = [.. program.Start.Select((x, j) => 3 * x + j - 1)];
            NlpPoint warm = used.Solve(elsewhere).Point;
            Assert.Equal(Bits(Fresh().Solve(program.Start)), Bits(used.Solve(program.Start)));

            double upper = program.UpperBounds[0];
            program.UpperBounds[0] = Math.Max(program.LowerBounds[0], -50);
            Assert.Equal(Bits(Fresh().Solve(warm)), Bits(used.Solve(warm)));
            program.UpperBounds[0] = upper;
            Assert.Throws<OperationCanceledException>(() => used.Solve(elsewhere, new CancellationToken(canceled: true)));
            Assert.Equal(Bits(Fresh().Solve(warm)), Bits(used.Solve(warm)));

            InteriorPoint Fresh() => new(program, new() { MaxIterations = 100 });
        }
    }

    [Fact]
    public void A_warm_solve_allocates_little_more_than_its_result()
    {
        NlpPoint before = SiteProgram.Study(1).Solve().Point;
        var solver = new InteriorPoint(SiteProgram.Study(1, change: 0.01));
        long Allocated()
        {
            long start = GC.GetAllocatedBytesForCurrentThread();
            solver.Solve(before);
            return GC.GetAllocatedBytesForCurrentThread() - start;
        }

        Assert.InRange(Enumerable.Range(0, 6).Min(_ => Allocated()), 0, 2000);
    }

    private static long[] Bits(NlpResult result)
    {
        var (x, y, z) = result.Point;
        double[] all = [(int)result.Status, result.Iterations, result.Objective, result.Violation, .. x, .. y, .. z, .. result.Constraints];
        return [.. all.Select(BitConverter.DoubleToInt64Bits)];
    }
}
