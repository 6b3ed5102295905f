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
        foreach (string name in (string[])["reactor.XE", "reactor.XP"])
        {
            // The sensors' noise is 0.1%. The catalyst fails after sample 375, and the gate doubts the first two readings of that.
            double[] errors = [.. trial.Estimates(name).Zip(trial.Truth(name), (estimate, truth) => Math.Abs((estimate / truth) - 1))];
            double usual = Math.Sqrt(errors[..375].Concat(errors[377..]).Average(error => error * error));
            output.WriteLine($"{name}: relative RMSE {usual:P3} without those two samples, worst error {errors.Max():P1}");
            Assert.InRange(usual, 0, 0.001);
            Assert.InRange(errors.Max(), 0, 0.06);
        }
        Assert.Empty(trial.NotesOf(Note.Failure));
        Assert.InRange(trial.NotesOf(Note.Unseen).Count, 1, 6);
        Assert.Contains("reactor.psi", trial.NotesOf(Note.Unseen)[^1].Text);
    }
}
