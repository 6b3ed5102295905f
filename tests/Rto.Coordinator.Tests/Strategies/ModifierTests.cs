using Rto.Coordinator.Loop;
using Rto.Coordinator.Scoring;
using Rto.Equations;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Coordinator.Tests.Strategies;

/// <summary>The optima of the shipped studies are SciPy's; the others are worked out by hand.</summary>
public sealed class ModifierTests
{
    /// <summary>The plant's y is the model's plus 2a − b, so its cost is least at a = 1, b = 2.5. The model's is least at 2, 2.</summary>
    private const string Bowl = """
        format: 1
        sections:
          s:
            unit:
              inputs: {a: {value: 4, min: 0, max: 5}, b: {value: 4, min: 0, max: 5}, d: 0}
              parameters: {p: 0, q: 0, bend: 1}
              equations: |
                y = bend * ((a - 2)^2 + (b - 2)^2) + p * (2 * a - b) + d * a
                load = (1 + q) * b
                bill = 2 * y
            measure: [y, load, d]
        economics:
          minimize: s.bill
          decisions: [s.a, s.b]
        plant: {sample: 1, duration: 90, set: {s.p: 1, s.q: 0.25}}
        strategies:
          x: {method: ma, probe: 0.002}
        """;

    public static TheoryData<string> Methods =>
    [
        "method: ma", "method: ma, gradients: past", "method: ma, gradients: broyden", "method: ma, modify: outputs", "method: ma, curvature: convex",
        "method: ma, gradients: transient, parameters: [s.p, s.q]", "method: mawqa", "method: ma-gp", "method: ropa-ma, period: 1, every: 3",
    ];

    [Theory]
    [MemberData(nameof(Methods))]
    public void EachFindsTheOptimumOfThePlantOnItsTrueLimit(string method)
    {
        LocalRun run = LocalRun.Of(Bowl, $"strategies.x={{{method}}}", "economics.subject_to={full: s.load <= 2.5}", "plant.duration=45");

        AssertNear([1, 2], LastOptimum(run).Decisions, 0.02);
        // The cost falls by 2 for each unit of b, which takes 1.25 of the load.
        Assert.Equal(1.6, LastOptimum(run).Optimum!.Constraints[0].ShadowPrice, 0.1);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ARunGoesOnFromItsSavedStateToTheSameBits(string method)
    {
        Study study = TestStudy.Of(Bowl, $"strategies.x={{{method}, window: 2, checkpoint: 1}}", "sections.s.measure={y: 0.01, load: 0.01}", "plant.duration=30");

        Assert.Equal(LocalRun.Of(study).Bits, LocalRun.Of(study, restart: true).Bits);
    }

    [Theory]
    [InlineData("ma")]
    [InlineData("mawqa")]
    public void AChangeOfThePlantIsFollowedAfterARest(string method) =>
        AssertNear([3, 1.5], LastOptimum(LocalRun.Of(Bowl, $"strategies.x.method={method}", "strategies.x.probe=0.02", "plant.set={}", "plant.disturbances=s.p = if(t < 40, 1, -1)")).Decisions, 0.02);

    [Fact]
    public void AMeasuredDisturbanceIsNotTakenForMismatch()
    {
        LocalRun run = LocalRun.Of(Bowl, "plant.disturbances=s.d = sin(t)", "plant.duration=40");

        Assert.Equal(2.5, LastOptimum(run).Decisions[1], 0.01);
        Assert.Equal(1 - (Math.Sin(LastOptimum(run).Sample) / 2), LastOptimum(run).Optimum!.Decisions[0], 0.01);
    }

    [Fact]
    public void AModelThatBendsTheWrongWayNeedsTheConvexOne()
    {
        string[] concave = ["s.bend=-1", "plant.set={s.p: 1, s.bend: 1}"];

        AssertNear([1, 2.5], LastOptimum(LocalRun.Of(Bowl, [.. concave, "strategies.x.curvature=convex", "strategies.x.modifier_filter=1"])).Decisions, 0.02);
        Assert.True(LastOptimum(LocalRun.Of(Bowl, concave)).Optimum!.Decisions.Zip([1, 2.5], (u, best) => Math.Abs(u - best)).Max() > 0.5);
    }

    [Fact]
    public void NoiseIsNotTakenForASlope()
    {
        // The model is right. Taken at face value, these probes would give slopes that are off by about 14, and the model's are below 10.
        LocalRun run = LocalRun.Of(Bowl, "plant.set={}", "sections.s.measure={y: 0.1}");

        AssertNear([2, 2], [run.Commands("s.a")[30..].Order().ElementAt(30), run.Commands("s.b")[30..].Order().ElementAt(30)], 0.1);
    }

    [Fact]
    public void ProbesAreRealMovesThatCountInTheLoss()
    {
        LocalRun run = LocalRun.Of(Bowl, "strategies.x={method: ma, probe: 0.1, settle: 2}", "plant.duration=9");
        static double Cost(double a, double b) => 2 * (Math.Pow(a - 1, 2) + Math.Pow(b - 2.5, 2));

        Assert.Equal([4, 4, 4, 3.5, 3.5, 3.5, 4, 4, 4], run.Commands("s.a").Select(a => Math.Round(a, 9)));
        Assert.Equal(3 * (Cost(4, 4) + Cost(3.5, 4) + Cost(4, 3.5)), run.Loss, 1e-5);
    }

    [Fact]
    public void ItWaitsForAReadingThatWasTakenAfterTheMove() =>
        Assert.Equal([5, 10, 15], LocalRun.Of(Bowl, "sections.s.measure={y: {delay: 4}}", "plant.duration=15").Optimizations.Select(o => o.Sample));

    [Fact]
    public void ItWaitsForTheDetectorWhereTheModelHasStates()
    {
        LocalRun run = LocalRun.Of(Study.Load("cstr", "noise=0.01", "strategies.ma={method: ma}", "plant.sample=2 min", "plant.duration=20 h"), "ma");
        bool[] steady = [.. run.Stretches.SelectMany(stretch => stretch.Steady)];

        Assert.InRange(run.Optimizations.Count, 2, 30);
        Assert.All(run.Optimizations, o => Assert.DoesNotContain(false, steady[(o.Sample - 10)..o.Sample]));
    }

    [Fact]
    public void LargestMovesAndPenaltiesHold()
    {
        LocalRun run = LocalRun.Of(Bowl, "economics.decisions={s.a: {max_move: 0.25}, s.b: {}}", "economics.subject_to={full: {require: s.load <= 2.5, penalty: 0.8}}");

        Assert.InRange(run.Moves("s.a").Max(Math.Abs), 0.2, 0.25 + 1e-9);
        // 4 (b − 2.5) + 0.8 × 1.25 = 0.
        AssertNear([1, 2.25], LastOptimum(run).Decisions, 0.01);
    }

    [Theory]
    [InlineData("ma", true)]
    [InlineData("mawqa", true)]
    [InlineData("ma-gp", true)]
    [InlineData("two-step", false)]
    public void OnlyModifiersReachTheOptimumOfWilliamsOttoWithAWrongModel(string strategy, bool reaches)
    {
        double[] end = LocalRun.Of(Study.Load("williams-otto-mismatch"), strategy).Optimizations[^1].Decisions;

        Assert.Equal(reaches, Math.Abs((end[0] / 4.389358) - 1) < 1e-3 && Math.Abs((end[1] / 80.494819) - 1) < 1e-3);
    }

    [Theory]
    [InlineData("ma")]
    [InlineData("mawqa")]
    public void TheReactorCrossesFromOneLimitToTheOther(string strategy)
    {
        Optimization last = LocalRun.Of(Study.Load("cstr"), strategy).Optimizations[^1];

        AssertNear([17.2020, 30.298142], last.Decisions, 0.005);
        Assert.Equal([true, false], last.Optimum!.Constraints.Select(binding => binding.IsActive));
    }

    [Fact]
    public void GaussianProcessesBearNoise() =>
        Assert.InRange(LocalRun.Of(Study.Load("williams-otto-mismatch", "noise=8e-4"), "ma-gp").Score.Objectives[^1], 0.98 * 75.81995, 1.02 * 75.81995);

    [Fact]
    public void RopaWithModifiersBeatsEitherAloneOnADriftingPlant()
    {
        Study study = Study.Load("williams-otto-drift", "plant.duration=48 h");

        Assert.True(LocalRun.Of(study, "ropa-ma").Loss < 0.8 * Math.Min(LocalRun.Of(study, "ropa").Loss, LocalRun.Of(study, "ma").Loss));
    }

    [Fact]
    public void AStepOfThePlantInTheMiddleOfARoundIsNotTakenForASlope()
    {
        // The round reads at samples 2 to 6. The step changes the mismatch, but not its slopes.
        LocalRun run = LocalRun.Of(
            Bowl.Replace("+ d * a", "+ d", StringComparison.Ordinal), "sections.s.measure=[y]", "plant.set={}", "plant.disturbances=s.d = if(t < 2.5, 0, 5)",
            "strategies.x={method: ropa-ma, period: 1}", "plant.duration=15");

        AssertNear([2, 2], run.Optimizations[^1].Decisions, 1e-4);
    }

    [Fact]
    public void ARoundThatNeverSettlesIsGivenUp()
    {
        LocalRun run = LocalRun.Of(Bowl, "plant.disturbances=s.q = t", "strategies.x={method: ropa-ma, period: 1, detector: {method: spread, window: 3, hold: 1}}", "plant.duration=20");

        Assert.Contains(run.Notes, note => note.Text.Contains("given up", StringComparison.Ordinal));
        AssertNear([2, 2], run.Optimizations[^1].Decisions, 1e-4);
    }

    [Fact]
    public void TheLandscapeIsTheTruePlantsAroundTheStartAndTheOptimum()
    {
        Landscape land = BestOperation.Trace(TestStudy.Of(Bowl, "economics.subject_to={full: s.load <= 4.5}").Experiment, default).Last().Survey!()!;
        (double a, double b) = (land.Across[3], land.Up[5]);

        AssertNear([0, 5, 1, 5], [land.Across[0], land.Across[^1], land.Up[0], land.Up[^1]], 1e-5);
        Assert.Equal(2 * (Math.Pow(a - 2, 2) + Math.Pow(b - 2, 2) + (2 * a) - b), land.Objectives[(3 * land.Up.Length) + 5], 1e-9);
        Assert.Equal((1.25 * b) - 4.5, land.Limits[0].Excess[(3 * land.Up.Length) + 5], 1e-9);
    }

    [Theory]
    [InlineData("strategies.x.gradients=secant", "must be one of differences, past, broyden, transient")]
    [InlineData("strategies.x.gradients=transient", "needs 'parameters'")]
    [InlineData("strategies.x.parameters=[s.p]", "only with 'gradients: transient'")]
    [InlineData("strategies.x.step=2", "above 0 and at most 1")]
    [InlineData("sections.s.measure=[d]", "learns from measured outputs")]
    public void WrongSettingsAreNamed(string change, string words) => Assert.Contains(words, Assert.ThrowsAny<InputException>(() => TestStudy.Of(Bowl, change)).Message);

    private static Optimization LastOptimum(LocalRun run) => run.Optimizations.Last(o => !run.Notes.Any(note => note.Sample == o.Sample && note.Kind == "probe"));

    private static void AssertNear(double[] expected, double[] actual, double tolerance) => Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, tolerance));
}
