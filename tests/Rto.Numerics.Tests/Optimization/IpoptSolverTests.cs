using Rto.Numerics.Optimization;
using Rto.Numerics.Optimization.Ipopt;
using Rto.Testing;
using static Rto.Numerics.Tests.Optimization.Constraint;
using static Rto.Numerics.Tests.Optimization.Jet;

namespace Rto.Numerics.Tests.Optimization;

public class IpoptSolverTests
{
    [IpoptFact]
    public async Task Threads_that_solve_at_once_each_get_their_own_optimum()
    {
        int[] numbers = [6, 14, 35, 43, 71, 74];

        await Task.WhenAll(numbers.Select(HockSchittkowski.Problem).Select(problem => Task.Factory.StartNew(
            () => Assert.All(Enumerable.Range(0, 3), _ => Assert.True(problem.IsReachedBy(Solve(problem.Program).Objective))),
            CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
    }

    [IpoptFact]
    public void An_exception_or_a_cancellation_reaches_the_caller_and_leaves_Ipopt_usable()
    {
        using CancellationTokenSource stop = new();
        SmallProgram Parabola(Action halfway) => new([10], x =>
        {
            if (x[1].Value < 9)
                halfway();
            return Sq(x[1] - 1);
        });

        Assert.Throws<ArithmeticException>(() => Solve(Parabola(() => throw new ArithmeticException())));
        Assert.ThrowsAny<OperationCanceledException>(() => Solve(Parabola(stop.Cancel), stop.Token));
        Assert.Equal(1, Solve(Parabola(() => { })).Point.X[0], 1e-8);
    }

    [IpoptFact]
    public void A_program_with_no_optimum_gets_the_status_that_says_why()
    {
        Assert.Equal(NlpStatus.Infeasible, Solve(new([0.5, 0.5], x => x[1], x => [NotNegative(x[1] + x[2] - 3)], [0], [1])).Status);
        Assert.Equal(NlpStatus.Infeasible, Solve(new([1], x => x[1], lower: [2], upper: [1])).Status);
        Assert.Equal(NlpStatus.Unbounded, Solve(new([1, 1], x => Sq(x[1]) - Sq(x[2]))).Status);
        Assert.Equal(NlpStatus.NotANumber, Solve(new([-1], x => Log(x[1]))).Status);
    }

    [IpoptFact]
    public void Multipliers_have_our_signs_and_a_warm_start_saves_steps()
    {
        // x₁ is fixed at 1, and x₂ = 2 is held by the row: ∇f = (−4, −2), so y = 2 and z₁ = 4 − y.
        SmallProgram program = new([1, 0], x => Sq(x[1] - 3) + Sq(x[2] - 3), x => [AtMost(x[1] + x[2], 3)], [1, -5], [1, 5]);

        NlpResult cold = Solve(program), warm = new IpoptSolver(program).Solve(cold.Point);

        Assert.Equal([2, 2, 0], [cold.Point.Multipliers[0], .. cold.Point.BoundMultipliers], (double a, double b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(5, warm.Objective, 1e-7);
        Assert.InRange(warm.Iterations, 0, cold.Iterations / 2);
    }

    /// <summary>ln x + ln(0.001 − x) is largest halfway, and has no value at 0.01.</summary>
    [IpoptFact]
    public void A_small_variable_near_its_bound_stays_in_the_domain()
    {
        NlpResult result = Solve(new([2e-4], x => -Log(x[1]) - Log(1e-3 - x[1]), lower: [0], upper: [double.PositiveInfinity]));

        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.Equal(5e-4, result.Point.X[0], 1e-9);
    }

    private static NlpResult Solve(SmallProgram program, CancellationToken cancel = default) => new IpoptSolver(program).Solve(program.Start, cancel);
}
