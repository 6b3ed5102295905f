using Rto.Equations;
using Rto.Testing;
using static Rto.Coordinator.Tests.Plants;

namespace Rto.Coordinator.Tests.Strategies;

public sealed class StrategyTests
{
    [Fact]
    public void HoldNeverMoves()
    {
        LocalRun run = LocalRun.Of(Hill, "strategies.it={method: hold}");

        Assert.Empty(run.Optimizations);
        Assert.All(run.Commands("s.u"), u => Assert.Equal(1, u));
    }

    [Fact]
    public void RopaOptimizesOnItsClockAndFollowsThePlant()
    {
        LocalRun run = LocalRun.Of(Hill);

        Assert.Equal(Enumerable.Range(1, 12).Select(k => 10 * k), run.Optimizations.Select(o => o.Sample));
        Assert.Equal(1, run.Commands("s.u")[9]);
        Assert.Equal(2, run.Commands("s.u")[10], 0.01);
        Assert.Equal(3, run.Commands("s.u")[60], 0.01);
    }

    [Theory]
    [InlineData("0.25")]
    [InlineData("[0.25]")]
    [InlineData("{s.u: 0.25}")]
    public void TheInputFilterLeavesAShareOfTheWayEachTime(string filter)
    {
        LocalRun run = LocalRun.Of(Hill, "sections.s.estimator=null", $"strategies.it.filter={filter}");

        Assert.All(run.Optimizations.Index(), o => Assert.Equal(2 - Math.Pow(0.75, o.Index + 1), o.Item.Decisions[0], 1e-7));
    }

    [Fact]
    public void MpaFitsAndOptimizesOnlyAtRest()
    {
        LocalRun run = LocalRun.Of(
            Hill, "s.measure.y=0.005", "plant.duration=350", "plant.disturbances=s.k = 2 + min(max((t - 100) / 100, 0), 1)", "strategies.it={method: mpa, min_gap: 20}");
        int[] samples = [.. run.Optimizations.Select(o => o.Sample)];

        Assert.DoesNotContain(samples, sample => sample is > 105 and < 210);
        Assert.All(samples.Zip(samples.Prepend(0)), pair => Assert.InRange(pair.First - pair.Second, 20, 350));
        Assert.Equal(2, run.Commands("s.u")[100], 0.01);
        Assert.Equal(3, run.Commands("s.u")[^1], 0.01);
        Assert.Equal(3, run.Stretches.SelectMany(stretch => stretch.Fits).Last().Estimates[0], 0.01);
    }

    [Fact]
    public void MpasFirstOptimizationNeedNotWaitForTheGap()
    {
        LocalRun run = LocalRun.Of(Hill, "strategies.it={method: mpa, min_gap: 1000, first: 30}");

        Assert.InRange(Assert.Single(run.Optimizations).Sample, 30, 45);
    }

    [Theory]
    [InlineData("{method: ropa, filter: 1.5}", "above 0 and at most 1")]
    [InlineData("{method: ropa, filter: {s.k: 0.5}}", "not a decision")]
    [InlineData("{method: ropa, backoff: -1}", "0 or more")]
    [InlineData("{method: ropa, period: adaptive, significanse: 1}", "significance")]
    [InlineData("{method: mpa, parameters: [s.u]}", "decided")]
    public void AWrongSettingIsRefused(string strategy, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => TestStudy.Of(Hill, $"strategies.it={strategy}")).Cause);
}
