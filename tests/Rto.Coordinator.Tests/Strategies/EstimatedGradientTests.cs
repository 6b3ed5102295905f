using Rto.Coordinator.Optimizing;
using Rto.Equations;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Coordinator.Tests.Strategies;

public sealed class EstimatedGradientTests
{
    /// <summary>
    /// A tank with a time constant of 50 samples and more. At rest x = u / k, so the profit x − u² is best at u = 1 / 2k:
    /// 0.5 in the model and 1.25 in the plant.
    /// </summary>
    private const string Slow = """
        format: 1
        sections:
          s:
            unit:
              inputs: {u: {value: 0.5, min: 0, max: 3}}
              parameters: {k: {value: 1, min: 0.1}}
              states: {x: {start: 1}}
              equations: der(x) = (u - k * x) / 50
            measure: [x]
            estimator: {method: ldm, parameters: [k]}
        economics:
          maximize: s.x - s.u^2
          decisions: [s.u]
        plant: {sample: 1, duration: 50, set: {s.k: 0.4}}
        strategies:
          x: {method: ma, gradients: estimates, period: 8}
        """;

    [Theory]
    [InlineData("strategies.x.modify=economics")]
    [InlineData("strategies.x.modify=outputs")]
    [InlineData("strategies.x.curvature=convex")]
    [InlineData("sections.s.estimator.reset=true")]
    [InlineData("sections.s.estimator={method: ekf, parameters: {k: {sd: 1, drift: 0.1}}}")]
    public void TheOptimumIsReachedLongBeforeThePlantRests(string change)
    {
        LocalRun run = LocalRun.Of(Slow, change);

        Assert.Equal(1.25, run.Optimizations[^1].Decisions[0], 0.005);
        Assert.InRange(run.Readings("s.x")[^1], 1.25, 0.7 * 1.25 / 0.4);
        Assert.Empty(run.Notes);
    }

    /// <summary>x ≤ 2.5 holds u to 1, where the profit rises by 0.5 for each unit of u, or 0.2 for each of x.</summary>
    [Fact]
    public void ItEndsOnALimitThatTheModelDoesNotMeet()
    {
        Optimum optimum = LocalRun.Of(Slow, "economics.subject_to={full: s.x <= 2.5}").Optimizations[^1].Optimum!;

        Assert.Equal(1, optimum.Decisions[0], 0.005);
        Assert.Equal(0.2, optimum.Constraints[0].ShadowPrice, 0.005);
    }

    /// <summary>At rest u = k tanh x, which the model cannot meet for u ≥ 1. The profit u − x / 2 is best at u = k √(1 − 1 / 2k).</summary>
    [Fact]
    public void ItGoesOnWhereTheModelAsWrittenHasNoSteadyState()
    {
        LocalRun run = LocalRun.Of(
            Slow.Replace("k * x", "k * tanh(x)").Replace("s.x - s.u^2", "s.u - s.x / 2"), "plant.set.s.k=3", "s.u=1.5", "plant.start=given",
            "strategies.x.tolerance=0");

        Assert.Equal(3 * Math.Sqrt(5.0 / 6), run.Optimizations[^1].Decisions[0], 0.005);
        Assert.Empty(run.Notes);
    }

    [Fact]
    public void ItOptimizesOnceTheEstimatesAgreeAndElseEachPeriod()
    {
        int[] Times(params string[] changes) => [.. LocalRun.Of(Slow, ["plant.duration=16", .. changes]).Optimizations.Select(o => o.Sample)];
        string[] moving = ["plant.start=given", "sections.s.measure={x: 1e-7}"];

        // The first window ends at sample 5.
        Assert.Equal([6, 8, 10, 12, 14, 16], Times(moving));
        Assert.Equal([8, 16], Times([.. moving, "strategies.x.tolerance=0"]));
        Assert.Equal([8, 16], Times("sections.s.measure={x: 0.05}", "strategies.x.tolerance=1e-6"));
    }

    [Fact]
    public void AResetForgetsThePlantAsItWasBeforeTheMove()
    {
        double End(string reset) => LocalRun.Of(
            Slow, "plant.set={}", "plant.disturbances=s.k = if(t < 20, 0.8, 0.4)", "plant.duration=40", "sections.s.measure={x: 1e-4}",
            "sections.s.estimator.memory=1000", $"sections.s.estimator.reset={reset}", "strategies.x.tolerance=0", "strategies.x.modifier_filter=1")
            .Optimizations[^1].Decisions[0];

        Assert.Equal(1.25, End("true"), 0.01);
        Assert.InRange(End("false"), 0.7, 1.1);
    }

    [Fact]
    public void ARunGoesOnFromItsSavedStateToTheSameBits()
    {
        Study study = TestStudy.Of(
            Slow, "sections.s.measure={x: {noise: 0.001, delay: 2}}", "sections.s.estimator.reset=true", "strategies.x.checkpoint=1",
            "strategies.x.tolerance=1%");

        Assert.Equal(LocalRun.Of(study).Bits, LocalRun.Of(study, restart: true).Bits);
    }

    [Theory]
    [InlineData("strategies.x.settle=5", "has no use with 'gradients: estimates'")]
    [InlineData("strategies.x.probe=0.1", "has no use with 'gradients: estimates'")]
    [InlineData("strategies.x.parameters=[s.k]", "only with 'gradients: transient'")]
    [InlineData("strategies.x.gradients=past", "'period' in strategy 'x' is used only with 'gradients: estimates'")]
    [InlineData("strategies.x.period=0", "above 0")]
    [InlineData("strategies.x.tolerance=-1", "0 or more")]
    [InlineData("sections.s.estimator=none", "no section estimates a parameter")]
    public void WrongSettingsAreNamed(string change, string words) =>
        Assert.Contains(words, Assert.ThrowsAny<InputException>(() => TestStudy.Of(Slow, change)).Message);
}
