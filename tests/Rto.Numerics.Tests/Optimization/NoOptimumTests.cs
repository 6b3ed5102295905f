using CsCheck;
using Rto.Numerics.Optimization;
using static Rto.Numerics.Tests.Optimization.Constraint;
using static Rto.Numerics.Tests.Optimization.Jet;

namespace Rto.Numerics.Tests.Optimization;

public class NoOptimumTests
{
    private static readonly Dictionary<string, Func<SmallProgram>> Infeasible = new()
    {
        ["a square below zero"] = () => new([3], x => x[1], x => [Zero(Sq(x[1]) + 1)]),
        ["parallel planes"] = () => new([0, 0], x => Sq(x[1]), x => [Zero(x[1] + x[2] - 1), Zero(x[1] + x[2] - 2)]),
        ["parallel planes with a falling objective"] = () => new([0, 0], x => -x[1], x => [Zero(x[1] - x[2]), Zero(x[1] - x[2] - 1)]),
        ["a row against the bounds"] = () => new([0.5, 0.5], x => x[1], x => [NotNegative(x[1] + x[2] - 3)], [0], [1]),
        ["a row that misses by a millionth"] = () => new([0.5, 0.5], x => x[1], x => [NotNegative(x[1] + x[2] - 2.000001)], [0], [1]),
        ["trace limits"] = () => new([1e-9], x => x[1], x => [AtMost(x[1], 1e-9), Between(2e-9, x[1], 1)], [0], [1]),
        ["a row on fixed variables"] = () => new([1], x => x[1], x => [AtMost(x[1], 0)], [1], [1]),
        ["a constant row"] = () => new([1], x => Sq(x[1]), _ => [Zero(1)]),
        ["crossed bounds"] = () => new([1], x => x[1], lower: [2], upper: [1]),
        ["crossed row bounds"] = () => new([1], x => x[1], x => [Between(2, x[1], 1)]),
        ["an asymptote"] = () => new([1], x => Sq(x[1]), x => [AtMost(Exp(x[1]), -1)]),
    };

    private static readonly Dictionary<string, Func<SmallProgram>> Unbounded = new()
    {
        ["a line"] = () => new([0], x => x[1]),
        ["a ray"] = () => new([1, 1], x => -x[1] - x[2], x => [AtMost(x[1] - x[2], 1)], [0]),
        ["a plane"] = () => new([1, 1], x => -x[1], x => [Zero(x[1] - 2 * x[2] - 3)]),
        ["a saddle"] = () => new([1, 1], x => Sq(x[1]) - Sq(x[2])),
        ["a parabola"] = () => new([1, 1], x => -x[2], x => [NotNegative(x[2] - Sq(x[1]))]),
        ["a logarithm"] = () => new([1], x => -Log(x[1]), lower: [0]),
        ["an exponential"] = () => new([1], x => -Exp(x[1])),
    };

    public static TheoryData<string> InfeasibleNames => [.. Infeasible.Keys];

    public static TheoryData<string> UnboundedNames => [.. Unbounded.Keys];

    [Theory]
    [MemberData(nameof(InfeasibleNames))]
    public void Infeasibility_is_detected(string name)
    {
        NlpResult result = Infeasible[name]().Solve();

        Assert.Equal(NlpStatus.Infeasible, result.Status);
        Assert.True(result.Violation > 0);
    }

    [Theory]
    [MemberData(nameof(UnboundedNames))]
    public void Unboundedness_is_detected(string name) => Assert.Equal(NlpStatus.Unbounded, Unbounded[name]().Solve().Status);

    [Fact]
    public void An_infeasible_result_holds_the_least_violating_point()
    {
        NlpResult result = new SmallProgram([2, 2], x => x[1], x => [AtMost(Sq(x[1] + 1) + Sq(x[2] - 0.5), 1)], [1, -9], [9]).Solve();

        Assert.Equal(NlpStatus.Infeasible, result.Status);
        Assert.Equal([1, 0.5], result.Point.X, (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(3, result.Violation, 1e-6);
    }

    [Fact]
    public void Two_discs_are_feasible_exactly_when_they_overlap()
    {
        var generator = Gen.Select(Gen.Double[-5, 0], Gen.Bool, Gen.Double[0, 6.28], Gen.Double[-10, 10].Array[2]);
        foreach (var (exponent, overlap, angle, start) in generator.Cases(300))
        {
            double distance = 2 + (overlap ? -1 : 1) * Math.Pow(10, exponent);
            var (a, b) = (distance * Math.Cos(angle), distance * Math.Sin(angle));
            var program = new SmallProgram(
                start, x => x[1] + 2 * x[2], x => [AtMost(Sq(x[1]) + Sq(x[2]), 1), AtMost(Sq(x[1] - a) + Sq(x[2] - b), 1)]);

            Assert.Equal(overlap ? NlpStatus.Optimal : NlpStatus.Infeasible, program.Solve().Status);
        }
    }

    [Fact]
    public void A_site_with_less_than_no_steam_is_infeasible() =>
        Assert.Equal(NlpStatus.Infeasible, new SiteProgram(5, steam: -1, _ => 4, _ => 1).Solve().Status);
}
