using Rto.Coordinator.Optimizing;
using Rto.Estimation;
using Rto.Studies;
using Rto.Testing;
using static Rto.Coordinator.Tests.Plants;

namespace Rto.Coordinator.Tests.Strategies;

/// <summary>What the coordinator makes of the estimates' covariance: back-off, and optimizing when it pays.</summary>
public sealed class UncertaintyTests
{
    private const string Limit = "economics.subject_to={most: s.y <= 3}", Adaptive = "strategies.it={method: ropa, period: adaptive}";

    /// <summary>y = k u has the deviation σ u, so the limit becomes (k + 2σ) u ≤ 3.</summary>
    [Theory]
    [InlineData(Limit)]
    [InlineData("s.y.max=3")]
    public void BackoffKeepsSoManyDeviationsFromALimit(string limit)
    {
        (Study study, Optimizer optimizer, Uncertainty uncertainty) = Believing(0.1, limit);

        Assert.Equal(3 / 2.2, new Backoff(study.EconomicModel, uncertainty, 2).Solve(optimizer, 0, [], default).Decisions[0], 2e-3);
    }

    /// <summary>The errors of d and g cancel in a = g u + v + d at u = 1, and add up if they have the other correlation.</summary>
    [Theory]
    [InlineData(-1, 0)]
    [InlineData(0, 0.141421356)]
    [InlineData(1, 0.2)]
    public void ADeviationCountsTheCorrelations(double correlation, double deviation)
    {
        Study study = TestStudy.Of(Pair, "control=null", "economics.decisions=[s.u]");
        Uncertainty uncertainty = new([study.Model.SlotOf("s.d")!.Value, study.Model.SlotOf("s.g")!.Value]);
        uncertainty.Set(uncertainty.Slots, (i, j) => i == j ? 0.01 : 0.01 * correlation);
        SteadySlopes slopes = new(study.EconomicModel, uncertainty.Slots);

        Assert.True(slopes.Evaluate(study.Knowledge.StartingValues));
        Assert.Equal(deviation, slopes.DeviationOf(0, uncertainty), 1e-8);
    }

    [Fact]
    public void MarginsThatLeaveNoRoomAreHalvedWithANote()
    {
        (Study study, Optimizer optimizer, Uncertainty uncertainty) = Believing(0.1, Limit, "s.u.min=1.4");
        List<Note> notes = [];

        Assert.Equal(3 / 2.1, new Backoff(study.EconomicModel, uncertainty, 2).Solve(optimizer, 0, notes, default).Decisions[0], 2e-3);
        Assert.Contains("only 1 of the 2", Assert.Single(notes).Text);
    }

    /// <summary>An estimate is as often too low as too high, and is too low by two deviations at most 2.3% of the time.</summary>
    [Theory]
    [InlineData(0, 0.35, 0.65)]
    [InlineData(2, 0, 0.05)]
    public void BackoffCutsTheShareOfViolations(double backoff, double least, double most)
    {
        LocalRun run = LocalRun.Of(
            Hill, Limit, "plant.disturbances=null", "plant.duration=1500", "s.measure.y=0.05", "s.estimator.parameters.k.drift=0.01", $"strategies.it={{method: ropa, period: 5, backoff: {backoff}}}");

        Assert.InRange(run.ViolatedShare("most"), least, most);
        Assert.Equal(1.5, run.Commands("s.u")[100..].Average(), 0.05);
    }

    /// <summary>From u = 1 to u = k the profit gains (k − 1)²/2, whose slope in k with both points fixed is the step's length.</summary>
    [Fact]
    public void ThePredictedGainOfAQuadraticProfitIsExact()
    {
        Prospect prospect = Predict(k: 2.5, u: 1);

        Assert.Equal(1.125, prospect.Gain, 1e-6);
        Assert.Equal(0.15, prospect.Deviation, 1e-6);
        Assert.Equal(0, prospect.Breach);
    }

    /// <summary>The step ends on k u = 3, at u = 1.5. An error in k changes the gain by the step's length, less the limit's price 1/4 times u.</summary>
    [Fact]
    public void ThePredictionStopsAtALimitAndCountsItsUncertainty()
    {
        Prospect prospect = Predict(k: 2, u: 1, Limit);

        Assert.Equal(0.375, prospect.Gain, 1e-6);
        Assert.Equal(0.1 * (0.5 - (0.25 * 1.5)), prospect.Deviation, 1e-6);
        Assert.Equal(0.6 / 0.18, Predict(k: 2, u: 1.8, Limit).Breach, 1e-6);
    }

    [Fact]
    public void ALinearProfitIsPredictedToItsBound() => Assert.Equal(2 * 9, Predict(k: 2, u: 1, "economics.maximize=s.y").Gain, 1e-3);

    [Fact]
    public void AdaptiveOptimizesAtTheStartAndSoonAfterAChange()
    {
        LocalRun run = LocalRun.Of(Hill, Adaptive);

        Assert.InRange(run.Optimizations.Count, 2, 5);
        Assert.All(run.Optimizations, o => Assert.True(o.Sample is <= 5 or (> 50 and <= 58), $"{o.Sample}"));
        Assert.Equal(3, run.Commands("s.u")[60], 0.05);
    }

    [Theory]
    [InlineData(2, 1, 3)]
    [InlineData(0, 100, 120)]
    public void AGainThatIsOnlyNoiseIsLeftAlone(double significance, int least, int most) => Assert.InRange(
        LocalRun.Of(Hill, Adaptive, "plant.disturbances=null", "s.measure.y=0.05", "strategies.it.min_gain=0", $"strategies.it.significance={significance}").Optimizations.Count,
        least,
        most);

    [Fact]
    public void AdaptiveActsOnABrokenLimitThoughThatLosesProfit()
    {
        LocalRun run = LocalRun.Of(Hill, Adaptive, Limit, "strategies.it.min_gain=100");

        Assert.Equal(1.5, run.Commands("s.u")[50], 0.05);
        Assert.InRange(run.Commands("s.u")[^1], 0.9, 1.01);
        Assert.InRange(run.Optimizations.Count, 2, 10);
    }

    private static (Study, Optimizer, Uncertainty) Believing(double deviation, params string[] changes)
    {
        Study study = TestStudy.Of(Hill, changes);
        Uncertainty uncertainty = new([study.Model.SlotOf("s.k")!.Value]);
        uncertainty.Set(uncertainty.Slots, (_, _) => deviation * deviation);
        return (study, new(study.EconomicModel), uncertainty);
    }

    private static Prospect Predict(double k, double u, params string[] changes)
    {
        (Study study, Optimizer optimizer, Uncertainty uncertainty) = Believing(0.1, [$"s.k={k}", $"s.u={u}", .. changes]);
        optimizer.Solve();
        return new GainPredictor(study.EconomicModel, uncertainty, 0).Predict(optimizer, default)!;
    }
}
