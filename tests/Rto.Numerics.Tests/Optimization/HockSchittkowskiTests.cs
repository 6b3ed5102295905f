using Rto.Numerics.Optimization;
using Rto.Numerics.Optimization.Ipopt;
using Rto.Testing;
using Xunit.Abstractions;

namespace Rto.Numerics.Tests.Optimization;

public class HockSchittkowskiTests(ITestOutputHelper output)
{
    /// <summary>
    /// Problems with a second local minimum near the standard start, and its value. The values for 2, 57 (a plateau) and 108 are
    /// Ipopt's from that start; 20 has x = (−1/2, √3/2), and 55 the other end of its feasible segment.
    /// </summary>
    private static readonly Dictionary<int, double> OtherMinimum = new()
    {
        [2] = 4.9412293,
        [20] = 83.5 - 25 * Math.Sqrt(3),
        [55] = 20.0 / 3,
        [57] = 0.0306476,
        [108] = -0.6749814,
    };

    public static TheoryData<int> Numbers => [.. HockSchittkowski.Numbers];

    [Theory]
    [MemberData(nameof(Numbers))]
    public void The_published_optimum_is_reached_from_the_standard_start(int number)
    {
        Published problem = HockSchittkowski.Problem(number);

        NlpResult result = problem.Program.Solve();

        Assert.Equal(NlpStatus.Optimal, result.Status);
        bool isOtherMinimum = OtherMinimum.TryGetValue(number, out double other) && Math.Abs(result.Objective - other) < 1e-6;
        Assert.True(problem.IsReachedBy(result.Objective) || isOtherMinimum, $"{result.Objective} is not {problem.Optimum}");
        Assert.InRange(result.Violation, 0, 1e-6);
        Assert.False(problem.Program.LeftBounds);
        KktAssert.Holds(problem.Program, result);
    }

    [Theory]
    [InlineData(43)]
    [InlineData(64)]
    [InlineData(71)]
    [InlineData(74)]
    [InlineData(83)]
    [InlineData(100)]
    [InlineData(106)]
    [InlineData(114)]
    [InlineData(118)]
    public void Units_from_a_millionth_to_a_million_do_not_change_the_optimum(int number)
    {
        Published problem = HockSchittkowski.Problem(number);
        var random = new Random(number);
        for (int round = 0; round < 4; round++)
        {
            double[] units = [.. Enumerable.Range(0, 41).Select(_ => Math.Pow(10, random.Next(-6, 7)))];

            NlpResult result = problem.Program.InOtherUnits(j => units[j], i => units[20 + i], units[40]).Solve();

            Assert.Equal(NlpStatus.Optimal, result.Status);
            Assert.True(problem.IsReachedBy(result.Objective / units[40]), $"{result.Objective / units[40]} is not {problem.Optimum}");
        }
    }

    [IpoptFact]
    public void We_reach_no_fewer_published_optima_than_Ipopt()
    {
        int Solved(string who, Func<SmallProgram, INlpSolver> solver)
        {
            int[] missed = [.. HockSchittkowski.Numbers.Where(number => HockSchittkowski.Problem(number) is var problem
                && !(solver(problem.Program).Solve(problem.Program.Start) is { Status: NlpStatus.Optimal } result && problem.IsReachedBy(result.Objective)))];
            output.WriteLine($"{who} misses {missed.Length} of {Numbers.Count}: {string.Join(", ", missed)}");
            return Numbers.Count - missed.Length;
        }

        int ours = Solved("Rto", program => new InteriorPoint(program));
        foreach (string rule in string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL")) ? ["adaptive"] : new[] { "adaptive", "monotone" })
            Assert.InRange(Solved($"Ipopt, {rule},", program => new IpoptSolver(program) { Tuning = [("mu_strategy", rule)] }), 100, ours);
    }

    [IpoptFact]
    public void Solutions_and_multipliers_agree_with_Ipopt_where_they_are_unique()
    {
        foreach (int number in new[] { 14, 43, 63, 71, 72, 73, 74, 75, 78, 83, 93, 100, 104, 106, 112, 113, 114 })
        {
            SmallProgram program = HockSchittkowski.Problem(number).Program;

            NlpPoint ours = program.Solve().Point;
            NlpResult peer = new IpoptSolver(program).Solve(program.Start);

            Assert.Equal(NlpStatus.Optimal, peer.Status);
            foreach (var (expected, actual) in peer.Point.X.Zip(ours.X).Concat(peer.Point.Multipliers.Zip(ours.Multipliers)))
                Assert.Equal(expected, actual, 1e-5 * Math.Max(0.1, Math.Abs(expected)));
        }
    }
}
