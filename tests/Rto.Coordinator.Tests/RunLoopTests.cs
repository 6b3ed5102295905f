using Rto.Studies;
using Rto.Testing;
using static Rto.Coordinator.Tests.Plants;

namespace Rto.Coordinator.Tests;

public sealed class RunLoopTests
{
    [Fact]
    public void AStretchEndsAtEachOptimizationAtTheLongestStretchAndAtTheEnd()
    {
        LocalRun run = LocalRun.Of(Hill, "strategies.it={method: ropa, period: 50, checkpoint: 30}");

        Assert.Equal([30, 50, 80, 100, 120], run.Commits);
        Assert.Equal([30, 20, 30, 20, 20], run.Windows);
        Assert.Equal([0, 30, 50, 80, 100], run.Stretches.Select(stretch => stretch.From));
    }

    [Fact]
    public void AControllerCutsTheWindowsButAddsNoCheckpoint()
    {
        LocalRun run = LocalRun.Of(Lag, "c.period=2");

        Assert.All(run.Windows, window => Assert.Equal(4, window));
        Assert.Equal([100, 120], run.Commits);
    }

    [Fact]
    public void AFailedOptimizationKeepsTheDecisionsAndSaysWhy()
    {
        LocalRun run = LocalRun.Of(Hill, "economics.maximize=s.y - s.u^2 / 2 + sqrt(2.5 - s.k)");

        Assert.Equal([60, 70, 80, 90, 100, 110, 120], run.Optimizations.Where(o => o.Optimum is null).Select(o => o.Sample));
        Assert.Equal(run.Commands("s.u")[50], run.Commands("s.u")[^1]);
        Assert.Contains("the objective is not a number", run.Notes.First().Text);
    }

    [Fact]
    public void TheOptimizerUsesTheLastReadingOfAMeasuredInput()
    {
        LocalRun run = LocalRun.Of(Hill, "sections.s.estimator=null", "s.measure.k={}");

        Assert.Equal(2, run.Commands("s.u")[49], 1e-6);
        Assert.Equal(3, run.Commands("s.u")[50], 1e-6);
    }

    [Theory]
    [InlineData(Hill, "{method: ropa, period: 7, filter: 0.6, backoff: 2, checkpoint: 3}")]
    [InlineData(Hill, "{method: ropa, period: adaptive, backoff: 1, checkpoint: 3}")]
    [InlineData(Hill, "{method: mpa, backoff: 1, checkpoint: 3}")]
    [InlineData(Lag, "{method: ropa, period: 7, filter: 0.6, checkpoint: 1.5}")]
    [InlineData(Pair, "{method: ropa, period: 7, filter: 0.6, checkpoint: 3}")]
    public void ARestartAtEachCheckpointChangesNoBit(string plant, string strategy)
    {
        string[] changes = plant switch
        {
            Hill => ["economics.subject_to={most: s.y <= 8}", "s.measure.y=0.05"],
            Lag => ["c.period=1", "s.measure.y={noise: 0.01, every: 1.5}"],
            _ => ["c.period=2", "sections.s.measure={a: 0.01, b: 0.01}", "sections.s.estimator={parameters: [g]}", "plant.set={s.g: 2.2}"],
        };
        Study study = TestStudy.Of(plant, [.. changes, $"strategies.it={strategy}"]);
        LocalRun unbroken = LocalRun.Of(study);

        Assert.InRange(unbroken.Optimizations.Count, 2, 30);
        Assert.Equal(unbroken.Bits, LocalRun.Of(study, restart: true).Bits);
    }
}
