using Rto.Equations;
using Rto.Estimation;
using Rto.Estimation.Prediction;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Coordinator.Tests.Strategies;

/// <summary>The detector <c>predict</c> on a tank whose steady states are worked out by hand.</summary>
public sealed class PredictionTests
{
    /// <summary>It settles at x = y = √(u / k), within 1% after some 300 samples. The profit 2 y − u is best at u = 1 / k, and k is really 4.</summary>
    private const string Tank = """
        format: 1
        sections:
          s:
            unit:
              inputs: {u: {value: 1, min: 0.05, max: 1.05}, d: 0}
              parameters: {k: {value: 1, min: 0.1, max: 9}, leak: 0}
              states: {x: {start: 1, min: 0}, y: {start: 1}}
              equations: |
                top = 0.3 * k * x^2
                bottom = 0.7 * k * x^2
                der(x) = (u + d - top - bottom - leak) / 120
                der(y) = (x - y) / 15
            measure: [x, y, top, bottom]
            estimator: {method: steady-fit, parameters: [k]}
        economics:
          maximize: 2 * s.y - s.u
          decisions: [s.u]
        plant: {sample: 1, duration: 400, start: given, set: {s.k: 4}}
        strategies:
          x: {method: mpa, detector: {method: predict}}
        """;

    private const string Noisy = "sections.s.measure={x: 0.002, y: 0.002, top: 0.002, bottom: 0.002}", Balance = "s.top + s.bottom == s.u";

    public static TheoryData<string> Models =>
    [
        "model: linear", "model: race", "model: nonlinear, watch: [s.x, s.y]", "model: nonlinear, watch: [s.x, s.y], select: bootstrap",
        "model: nonlinear, watch: [s.x, s.y], terms: {s.x: [1, s.x, s.x^2], s.y: [s.x, s.y, \"before(s.y, 1)\", 1]}", "fit: instrumental, ridge: 1e-10, window: 8, hold: 4, tolerance: 0.1%",
    ];

    [Theory]
    [MemberData(nameof(Models))]
    public void MpaFindsTheOptimumLongBeforeThePlantSettles(string keys)
    {
        LocalRun run = LocalRun.Of(Tank, $"strategies.x.detector={{method: predict, {keys}}}", "plant.duration=120");

        // An error of 1% in x is one of 2% in k.
        Assert.Equal(0.25, run.Optimizations[0].Decisions[0], 0.005);
        Assert.InRange(Math.Abs((run.Readings("s.y")[run.Optimizations[0].Sample - 1] / 0.5) - 1), 0.03, 1);
        Assert.Empty(LocalRun.Of(Tank, "strategies.x.detector={}", "plant.duration=120").Optimizations);
    }

    [Theory]
    [InlineData("method: ma, gradients: past")]
    [InlineData("method: mawqa")]
    public void ModifiersFindTheOptimumOfThePlant(string method)
    {
        LocalRun run = LocalRun.Of(Tank, $"strategies.x={{{method}, probe: 0.01, detector: {{method: predict}}}}", "plant.duration=900");

        Assert.Equal(0.25, run.Optimizations[^1].Decisions[0], 0.025);
        Assert.Equal(run.Optimizations.Select(move => move.Sample), run.Notes.Where(note => note.Kind == Note.Prediction).Select(note => note.Sample));
    }

    [Theory]
    [InlineData("")]
    [InlineData(", reconcile: true")]
    public void ASectionsSteadyFitTakesThePrediction(string keys)
    {
        LocalRun run = LocalRun.Of(
            Tank, "strategies.x={method: ropa, period: 80}", "sections.s.detector={method: predict, balance: top + bottom == u}",
            $"sections.s.estimator={{method: steady-fit, parameters: [k]{keys}}}", "plant.duration=80");

        Assert.Equal(0.25, run.Optimizations[0].Decisions[0], 0.0025);
    }

    /// <summary>In the second case the slow sensor only follows the others.</summary>
    [Theory]
    [InlineData("[s.x, s.y]")]
    [InlineData("[s.x]")]
    public void ASlowAndLateSensorIsForetoldToo(string watch)
    {
        LocalRun run = LocalRun.Of(Tank, "sections.s.measure={x: {}, y: {every: 3, delay: 7}}", $"strategies.x.detector.watch={watch}", "plant.duration=150");

        Assert.Equal(0.25, run.Optimizations[0].Decisions[0], 0.005);
    }

    [Fact]
    public void AnInputThatIsSeldomReadIsNotWaitedFor() =>
        Assert.Equal(0.25, LocalRun.Of(Tank, "sections.s.measure={x: {}, y: {}, d: {every: 500}}", "plant.duration=100").Optimizations[0].Decisions[0], 0.005);

    [Fact]
    public void AfterALongUpsetOnlyTheRowsSinceItsEndCount()
    {
        LocalRun run = LocalRun.Of(Tank, "plant.disturbances=s.d = if(t < 700, 0.3 + 0.001 * t, 0)", "plant.duration=800");

        Assert.InRange(run.Optimizations[0].Sample, 701, 800);
        Assert.Equal(0.25, run.Optimizations[0].Decisions[0], 0.005);
    }

    [Fact]
    public void UnderAControllerItsCommandIsForetoldToo()
    {
        LocalRun run = LocalRun.Of(
            Tank, "control={c: {method: pi, controlled: s.x, manipulated: s.u, gain: 1, integral_time: 30, setpoint: {value: 0.45, min: 0.1, max: 1}}}",
            "economics.decisions=[c.setpoint]", "s.x={start: 0.3}", "sections.s.measure=[x, y]");

        Assert.Equal(0.25, run.Optimizations[0].Decisions[0], 0.005);
    }

    [Fact]
    public void WithNoiseThePredictionIsAsGoodAsAReadingAtRest()
    {
        Study study = TestStudy.Of(Tank, Noisy, "plant.duration=250", "strategies.x.detector.watch=[s.x, s.y]");
        double[] errors = [.. Enumerable.Range(1, 3).Select(seed => LocalRun.Of(study, seed: seed).Stretches.SelectMany(stretch => stretch.Fits).First().Estimates[0] - 4)];

        // One reading of x, which is 1 / √k, gives k to 2 k^1.5 σ.
        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 0, 16 * 0.002);
    }

    [Theory]
    [InlineData("method: mpa, min_gap: 30")]
    [InlineData("method: mawqa, settle: 3")]
    public void ARunGoesOnFromItsSavedStateToTheSameBits(string method)
    {
        Study study = TestStudy.Of(
            Tank, $"strategies.x={{{method}, checkpoint: 3, detector: {{method: predict, model: race, watch: [s.x, s.y], balance: {Balance}, reconcile: true}}}}", Noisy, "plant.duration=300");
        LocalRun run = LocalRun.Of(study);

        Assert.InRange(run.Optimizations.Count, 2, 40);
        Assert.Equal(run.Bits, LocalRun.Of(study, restart: true).Bits);
    }

    [Theory]
    [InlineData("plant.set.s.leak=0.05", "for the sides of the balance 's.top + s.bottom == s.u'")]
    [InlineData("plant.disturbances=s.d = 0.3 * sin(t / 8)", "no steady state could be foretold in 3")]
    public void NothingIsDoneOnAForecastThatFailsItsTests(string change, string words)
    {
        LocalRun run = LocalRun.Of(Tank, change, $"strategies.x.detector.balance={Balance}");

        Assert.Empty(run.Optimizations);
        Assert.Contains(words, Assert.Single(run.Notes).Text);
    }

    /// <summary>A gap of 0.001 is shared in proportion to the variances, 1 to 4.</summary>
    [Fact]
    public void ReconciliationMovesTheLeastCertainValueMost()
    {
        Study study = TestStudy.Of(Tank, "sections.s.detector={method: predict, balance: [top + bottom == u, x^2 == y^2], reconcile: true}");
        Balances balances = ((PredictionPlan)study.Sections[0].Detector!).Balances;
        double[] Of(double u, double x, double y, double top, double bottom) =>
            [.. balances.Slots.Select(slot => study.Model.NameOf(slot) switch { "s.u" => u, "s.x" => x, "s.y" => y, "s.top" => top, _ => bottom })];

        double[] reconciled = balances.Reconcile(Of(1, 0.5, 0.6, 0.301, 0.7), Of(0.01, 0.01, 0.01, 0.001, 0.002));

        Assert.Equal(Of(1, 0.55, 0.55, 0.3008, 0.6992), reconciled, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Theory]
    [InlineData("model: cubic", "must be one of linear, nonlinear, race")]
    [InlineData("window: 3", "a whole number from 6")]
    [InlineData("watch: [s.x, s.x]", "names 's.x' twice")]
    [InlineData("degree: 2", "only with 'model: nonlinear'")]
    [InlineData("model: race, degree: 3, lags: 3", "too many terms")]
    [InlineData("model: race, terms: {s.x: [s.x + s.y]}", "a product of watched signals")]
    [InlineData("model: race, terms: {s.x: [s.x^3 * s.y]}", "3 factors at most")]
    [InlineData("model: race, watch: [s.x], terms: {s.x: [s.y]}", "'s.y' stands under 'terms', but is not watched")]
    [InlineData("reconcile: true", "needs a 'balance'")]
    [InlineData("balance: s.top <= 1", "one equation with ==")]
    [InlineData("balance: s.u == s.k", "uses no measurement")]
    [InlineData("balance: s.x == t", "cannot use the time")]
    public void WrongSettingsAreNamed(string keys, string words) =>
        Assert.Contains(words, Assert.ThrowsAny<InputException>(() => TestStudy.Of(Tank, $"strategies.x.detector={{method: predict, {keys}}}")).Message);

    [Fact]
    public void ABalanceNamesWhatIsNotMeasured() => Assert.Contains(
        "needs 's.x', which is not measured", Assert.ThrowsAny<InputException>(() => TestStudy.Of(Tank, "sections.s.measure=[y]", $"strategies.x.detector.balance={Balance}")).Message);
}
