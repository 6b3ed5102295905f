using Rto.Studies;

namespace Rto.Coordinator.Tests;

/// <summary>The shipped studies in closed loop with seed 1, against a separate implementation with SciPy where there is one.</summary>
public sealed class ShippedStudyTests
{
    [Theory]
    [InlineData("hold", 1842.2, 1842.21, 0, 0)]
    [InlineData("mpa", 460, 480, 3, 4)]
    [InlineData("ropa", 135, 160, 40, 40)]
    [InlineData("adaptive", 0, 60, 5, 40)]
    public void ColumnReactorLosesAsExpected(string strategy, double least, double most, int fewest, int mostOptimizations)
    {
        LocalRun run = LocalRun.Of(Study.Load("column-reactor"), strategy);

        Assert.InRange(run.Loss, least, most);
        Assert.InRange(run.Optimizations.Count, fewest, mostOptimizations);
    }

    [Fact]
    public void AdaptiveLeavesAnUndisturbedPlantAlone() =>
        Assert.InRange(LocalRun.Of(Study.Load("column-reactor", "plant.disturbances=null"), "adaptive").Optimizations.Count, 1, 3);

    [Theory]
    [InlineData("hold", 32.45, 32.55)]
    [InlineData("mpa", 11, 15)]
    [InlineData("ropa-separate", 8, 10)]
    [InlineData("ropa", 0, 1)]
    public void FccStaysStableAndLosesAsExpected(string strategy, double least, double most)
    {
        LocalRun run = LocalRun.Of(Study.Load("fcc"), strategy);

        Assert.InRange(run.Loss, least, most);
        Assert.All(run.Readings("regenerator.Ofg"), oxygen => Assert.InRange(oxygen, 0.6, 0.9));
    }

    /// <summary>The reference holds the ramp over each sample, which delays it by half a sample.</summary>
    [Fact]
    public void FccUnderItsOxygenLoopFollowsTheReference()
    {
        const string Ramp = "min(max((3600 * t - 2115) / 2200, 0), 1)";
        LocalRun run = LocalRun.Of(
            Study.Load(
                "fcc", "plant.duration=241 min", "regenerator.measure.Ofg={}", "riser.measure.Tra={}",
                $"plant.disturbances=[\"riser.kcc = 103.3 + 0.8 * {Ramp}\", \"riser.Ecc = 29250 - 360 * {Ramp}\"]"),
            "hold");

        Assert.Equal(0.677533, run.Readings("regenerator.Ofg")[479], 2e-6);
        Assert.Equal(918.409, run.Readings("riser.Tra")[479], 2e-3);
        Assert.Equal(542.570, run.Commands("regenerator.Rai")[480], 2e-3);
    }

    [Fact]
    public void WilliamsOttoGainsByRopaAndItsMpcKeepsLimitsWithNoOffset()
    {
        Study study = Study.Load("williams-otto");
        LocalRun ropa = LocalRun.Of(study, "ropa"), mpa = LocalRun.Of(study, "mpa");

        Assert.Equal(100, ropa.Optimizations.Count);
        Assert.InRange(ropa.Loss, 0, mpa.Loss / 2);
        // Over the last two hours the readings' noise of 0.1% averages out to 0.01%.
        foreach ((int k, string name) in ((string[])["reactor.XE", "reactor.XP"]).Index())
            Assert.Equal(1, ropa.Readings(name)[^120..].Average() / ropa.Optimizations[^9..^1].Average(o => o.Decisions[k]), 4e-4);
        foreach (LocalRun run in new[] { ropa, mpa })
        {
            Assert.All(run.Commands("reactor.FB"), feed => Assert.InRange(feed, 4, 6));
            Assert.All(run.Commands("reactor.TR"), temperature => Assert.InRange(temperature, 80, 100));
            Assert.InRange(run.Moves("reactor.FB").Max(Math.Abs), 0, 0.008 + 1e-12);
            Assert.InRange(run.Moves("reactor.TR").Max(Math.Abs), 0, 0.08 + 1e-12);
        }
    }
}
