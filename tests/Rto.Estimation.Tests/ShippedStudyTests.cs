using Rto.Studies;
using Xunit.Abstractions;

namespace Rto.Estimation.Tests;

public sealed class ShippedStudyTests(ITestOutputHelper output)
{
    /// <summary>An extended Kalman filter written with SciPy has errors of 0.004 and 0.011 in closed loop.</summary>
    [Theory]
    [MemberData(nameof(Trial.EachFilter), MemberType = typeof(Trial))]
    public void EveryFilterTracksTheReactorsRateConstants(string method)
    {
        Trial trial = new Trial(Study.Load("column-reactor", $"sections.reactor.estimator.method={method}")).Run(window: 30);
        output.WriteLine($"{method}: RMSE of k1 {trial.Rmse("reactor.k1"):F4}, of k2 {trial.Rmse("reactor.k2"):F4}; {trial.NotesOf(Note.Outlier).Count} outliers");
        Assert.InRange(trial.Rmse("reactor.k1"), 0, 0.006);
        Assert.InRange(trial.Rmse("reactor.k2"), 0, 0.014);
        Assert.Empty(trial.NotesOf(Note.Failure));
        Assert.Equal(3, trial.Estimates("column.alpha")[600], 0.05);
    }

    [Fact]
    public void TheReducedFilterFollowsWilliamsOttoOnTwoSensorsAndSaysWhatItCannotSee()
    {
        Trial trial = new Trial(Study.Load("williams-otto", "sections.reactor.estimator={method: rekf, parameters: [phi, psi]}")).Run(window: 30);
        output.WriteLine($"RMSE of XE {trial.Rmse("reactor.XE"):G2}, of XP {trial.Rmse("reactor.XP"):G2}\n{string.Join('\n', trial.Notes)}");
        // The sensors' own noise is 0.1% of 0.29 and of 0.11.
        Assert.InRange(trial.Rmse("reactor.XE"), 0, 2.9e-4);
        Assert.InRange(trial.Rmse("reactor.XP"), 0, 1.1e-4);
        Assert.Empty(trial.NotesOf(Note.Failure));
        Assert.InRange(trial.NotesOf(Note.Unseen).Count, 1, 6);
        Assert.Contains("reactor.psi", trial.NotesOf(Note.Unseen)[^1].Text);
    }
}
