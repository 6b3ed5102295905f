using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Extremals;
using Rto.Equations;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Coordinator.Tests.Strategies;

public sealed class ExtremalTests
{
    /// <summary>With x = u + v + d, the best is u = v = −d/3. If x ≤ −1 binds it is u = v = −(1 + d)/2.</summary>
    private const string Quadratic = """
        format: 1
        sections:
          a:
            unit:
              inputs: {u: {value: 0, min: -9, max: 9}, v: {value: 0, min: -9, max: 9}, spare: 0}
              parameters: {d: 1}
              states: {x: 0}
              equations: der(x) = 50 * (u + v + d - x)
            measure: [x]
        economics: {minimize: a.x^2 + a.u^2 + a.v^2, decisions: [a.u, a.v]}
        plant: {sample: 1, duration: 12, set: {a.d: 1.6}}
        strategies:
          ne: {period: 1, parameters: {a.d: {sd: 0.5}}}
        """;

    /// <summary>The first from SciPy with the paper's weights, the second as Gros and co-authors' rule gives them in the paper, to two decimals.</summary>
    [Theory]
    [InlineData("ne-published", 0.001, new[] { -1.353, -0.650, 0.268, 0.347, -0.171, -1.760, -0.475, 0.466, 0.578, -0.323 })]
    [InlineData("ne-blind", 0.01, new[] { -0.87, -0.42, 0.86, -0.015, 0.08, -1.21, -0.07, 1.21, 0.22, -0.06 })]
    public void TheReactorHasThePublishedGains(string strategy, double tolerance, double[] expected)
    {
        ExtremalLaw law = LawOf(Study.Load("cstr-ne"), strategy);

        Assert.Equal(expected, law.SignalGains.Append(law.DecisionGains).ToRowMajorArray(), (a, b) => Math.Abs(a - b) < tolerance);
        Assert.Equal([0.555733, 0.766962], law.Nominal.Decisions, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Theory]
    [InlineData(0, "ne-blind", "ne-published")]
    [InlineData(2, "ne-published", "ne-blind")]
    [InlineData(10, "ne", "hold")]
    public void NoiseDecidesTheRanking(double level, string better, string worse)
    {
        Study study = Study.Load("cstr-ne", $"level={level}", "case=3");

        Assert.True(LocalRun.Of(study, better).Loss < LocalRun.Of(study, worse).Loss);
    }

    [Theory]
    [InlineData(-1.6 / 3, -1.6 / 3)]
    [InlineData(-1.6 / 3, -1.6 / 3, "strategies.ne.estimate=noise-blind")]
    [InlineData(-1.6 / 3, -1.6 / 3, "a.measure.x={every: 5}")]
    [InlineData(-1.6 / 3, -1.6 / 3, "sections.a.measure=[d]", "strategies.ne.parameters=null")]
    [InlineData(-1.6 / 3, -1.6 / 3, "sections.a.estimator={parameters: [d]}", "strategies.ne.parameters=null")]
    [InlineData(-1.3, -1.3, "economics.subject_to={low: a.x <= -1}")]
    [InlineData(-1.3, -1.3, "economics.subject_to={low: a.x == -1, twice: 2 * a.x <= -2}")]
    [InlineData(-1.3, -1.3, "a.x.max=-1")]
    [InlineData(-1.9 / 3, -1.9 / 3, "economics.subject_to={low: {require: a.x <= -1, penalty: 0.6}}")]
    [InlineData(-0.12, -1.6 / 3, "economics.decisions={a.u: {max_move: 0.01}, a.v: {}}")]
    [InlineData(-1.3, 1, "a.v.min=1")]
    [InlineData(-3.6, 1, "a.v.min=1", "a.x.max=-1")]
    [InlineData(-0.4, -1.6 / 3, "a.u.min=-0.4")]
    public void AQuadraticProblemIsSolvedWithItsActiveLimitsKept(double u, double v, params string[] changes)
    {
        LocalRun run = LocalRun.Of(TestStudy.Of(Quadratic, changes), restart: true);

        Assert.Equal([u, v], run.Optimizations[^1].Decisions, (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Fact]
    public void TheEstimateWeighsSpreadAgainstNoise()
    {
        // 0.5² / (0.5² + 0.3² + 0.4²) is a half.
        ExtremalLaw law = LawOf(TestStudy.Of(Quadratic, "a.measure.x=0.3", "strategies.ne.noise={a.u: 0.4}"), "ne");

        Assert.Equal(0.5, law.Estimator[0, 0], 1e-9);
        Assert.Equal(0.125, law.Covariance[0, 0], 1e-9);
    }

    [Fact]
    public void UnderAControllerItsInputTellsTheDisturbance()
    {
        LocalRun run = LocalRun.Of(
            Quadratic, "control={c: {method: pi, controlled: a.x, manipulated: a.u, gain: 0.3, integral_time: 1}}",
            "economics.decisions=[c.setpoint, a.v]", "strategies.ne.period=60", "plant.duration=240");

        Assert.Equal([1.6 / 3, -1.6 / 3], run.Optimizations[^1].Decisions, (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void TheShiftIsTheSlopeOfTheOptimumAlongACurvedLimit()
    {
        string[] curved = ["economics.subject_to={ring: a.u^2 + 2 * a.v^2 + a.d * a.x^2 <= 0.8}", "economics.minimize=exp(a.u) + a.d * a.v"];
        Vector<double> Best(double d) => CreateVector.Dense(TestStudy.Of(Quadratic, [.. curved, $"a.d={d}"]).Optimize().Optimum.Decisions);

        Assert.Equal((Best(1.001) - Best(0.999)) / 0.002, LawOf(TestStudy.Of(Quadratic, curved), "ne").Shift.Column(0), (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void WithoutGainsTheDecisionsStay()
    {
        LocalRun run = LocalRun.Of(Quadratic, "economics.decisions=[a.u, a.spare]");

        Assert.All(run.Optimizations, optimization => Assert.Equal([0, 0], optimization.Decisions));
        Assert.Contains("no curvature", run.Notes.First().Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("strategies.ne.parameters=null", "needs 'parameters'")]
    [InlineData("strategies.ne.parameters=[a.u]", "'a.u' is decided")]
    [InlineData("strategies.ne.estimate=deaf", "'noise-aware' or 'noise-blind'")]
    [InlineData("strategies.ne.noise={a.spare: 1}", "neither measured nor decided")]
    [InlineData("strategies.ne.noise=1%", "must be a mapping")]
    [InlineData("sections.a.measure=null", "needs a measurement")]
    public void WrongSettingsAreNamed(string change, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => TestStudy.Of(Quadratic, change)).Message, StringComparison.Ordinal);

    private static ExtremalLaw LawOf(Study study, string strategy) =>
        ((NeighbouringExtremal)study.Experiment.Strategy(strategy).Method.Create(new(study.Experiment, study.Experiment.Strategy(strategy)))).Law(default);
}
