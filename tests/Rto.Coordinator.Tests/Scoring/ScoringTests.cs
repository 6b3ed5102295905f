using Rto.Coordinator.Scoring;
using static Rto.Coordinator.Tests.Plants;

namespace Rto.Coordinator.Tests.Scoring;

public sealed class ScoringTests
{
    private const string Hold = "strategies.it={method: hold}";

    /// <summary>At u = 1 each time unit loses 1/2 before t = 50 and 2 after it.</summary>
    [Theory]
    [InlineData("plant.sample=1")]
    [InlineData("plant.sample=0.25")]
    [InlineData("plant.score_every=25")]
    [InlineData("economics={minimize: s.u^2 / 2 - s.y, decisions: [s.u]}")]
    public void TheLossIsTheAreaBetweenTheBestProfitAndTheSteadyOne(string change) => Assert.Equal((50 * 0.5) + (70 * 2), LocalRun.Of(Hill, Hold, change).Loss, 1e-5);

    [Fact]
    public void ADecisionCountsFromTheSampleAtWhichItIsMade()
    {
        LocalRun run = LocalRun.Of(Hill, "strategies.it.filter=0.5");

        Assert.Equal(run.Commands("s.u").Select((u, t) => Math.Pow(u - (t < 50 ? 2 : 3), 2) / 2).Sum(), run.Loss, 1e-5);
    }

    /// <summary>With y ≤ 2.4, u = 1 loses 1.68 − 1.5 before the step. After it y = 3 seems to beat the optimum.</summary>
    [Fact]
    public void BreakingALimitWinsNothingAndIsCounted()
    {
        LocalRun run = LocalRun.Of(Hill, Hold, "economics.subject_to={most: s.y <= 2.4}");
        Violation violation = Assert.Single(run.Score.Violations);

        Assert.Equal(50 * 0.18, run.Loss, 1e-5);
        Assert.Equal(Enumerable.Range(50, 70), violation.Samples);
        Assert.Equal(0.6, violation.Amounts.Max(), 1e-8);
    }

    /// <summary>The loop holds y at 2 whatever the load is, until u reaches 0. From there y = d.</summary>
    [Fact]
    public void ThePlantIsScoredWithItsLoopsClosed()
    {
        LocalRun run = LocalRun.Of(Lag, "plant.disturbances=s.d = if(t < 20, 0, if(t < 30, 1, if(t < 50, 3, 1)))");

        Assert.Equal((40 * 16) + (20 * 9), run.Loss, 1e-5);
        Assert.Empty(run.Score.Violations);
    }
}
