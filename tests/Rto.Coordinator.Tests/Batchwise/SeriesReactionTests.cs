using Rto.Coordinator.Optimizing;
using Rto.Equations;
using Rto.Estimation;
using Rto.Studies;
using Rto.Studies.Diagnostics;
using Rto.Testing;
using Rto.Units;

namespace Rto.Coordinator.Tests.Batchwise;

/// <summary>
/// A → B → C at the rates k u and d u, from a charge A0. After a time of 1, B = A0 k (e^(−d u) − e^(−k u)) / (k − d), which is largest at
/// u = ln(k / d) / (k − d). For the plant that is u = ln 2 and B = A0 / 2, so B − A0² / 10 is best at A0 = 2.5, with 0.625.
/// With m = 0, the model does not know that u speeds the second reaction too.
/// </summary>
public sealed class SeriesReactionTests
{
    private const string Pot = """
        format: 1
        sections:
          pot:
            unit:
              constants: {m: 0}
              inputs: {A0: {value: 1, min: 0.5, max: 5}, u: {value: 0.3, min: 0.1, max: 2}}
              parameters: {k: {value: 1.5, min: 0.1, max: 20}, d: {value: 0.6, min: 0.01, max: 20}, idle: 1}
              states: {A: {start: A0, min: 0}, B: {start: 0, min: 0}}
              algebraics: {rate: {start: 1}}
              equations: |
                0 = rate - k * u * A
                der(A) = -rate
                der(B) = rate - d * u^m * B
            measure: {A: 0, B: 0}
        economics:
          basis: batch
          maximize: pot.B - 0.1 * pot.A0^2
          decisions: [pot.A0, pot.u]
        plant: {sample: 0.1, duration: 1, batches: 60, set: {pot.k: 2, pot.d: 1, pot.m: 1}}
        strategies:
          gradient-matching: {parameters: [pot.k, pot.d], probe: 0.001}
          two-step: {parameters: [pot.k, pot.d]}
          hold: {}
        """;

    private const string Capped = "economics.subject_to={cap: pot.B <= 1}";

    [Fact]
    public void TheOptimumIsTheClosedFormForAnyRates()
    {
        Random random = new(1);
        for (int trial = 0; trial < 6; trial++)
        {
            (double k, double d) = (1.5 + (4 * random.NextDouble()), 0.4 + random.NextDouble());
            double u = Math.Log(k / d) / (k - d), share = Yield(1, u, k, d);

            Optimum optimum = TestStudy.Of(Pot, "pot.m=1", FormattableString.Invariant($"pot.k={k:R}"), FormattableString.Invariant($"pot.d={d:R}")).Best().Optimum;

            Assert.Equal(5 * share, optimum.Decisions[0], 1e-6);
            Assert.Equal(u, optimum.Decisions[1], 1e-6);
            Assert.Equal(2.5 * share * share, optimum.Objective, 1e-8);
        }
    }

    /// <summary>At B = b the objective is b − 0.4 b², and at a fixed charge it is A0 / 2 − A0² / 10.</summary>
    [Theory]
    [InlineData(Capped, 2, 0.6, 0.2)]
    [InlineData("economics.subject_to={cap: pot.B == 1}", 2, 0.6, 0.2)]
    [InlineData("economics.subject_to={cap: {require: pot.B <= 1, penalty: 0.1}}", 2.25, 0.60625, 0.1)]
    [InlineData("pot.B.max=1", 2, 0.6, 0.2)]
    [InlineData("pot.A0.max=2", 2, 0.6, 0.1)]
    public void ALimitBindsAtItsPrice(string limit, double charge, double objective, double price)
    {
        (Optimum optimum, var bounds, _) = TestStudy.Of(Pot, limit).Best(ofPlant: true);

        Assert.Equal(charge, optimum.Decisions[0], 1e-5);
        Assert.Equal(objective, optimum.Objective, 1e-6);
        Assert.Equal(price, Assert.Single(optimum.Constraints.Select(c => c.ShadowPrice).Concat(bounds.Select(bound => bound.ShadowPrice))), 1e-5);
    }

    [Theory]
    [InlineData("infeasible", "economics.subject_to={much: pot.B >= 10}")]
    [InlineData("unbounded", "economics.maximize=pot.B", "sections.pot.unit.inputs.A0.max=null")]
    [InlineData("the objective is not a finite number", "economics.maximize=log(-pot.B)")]
    public void NoOptimumIsExplained(string cause, params string[] changes) =>
        Assert.Contains(cause, Assert.Throws<NoSolutionException>(() => TestStudy.Of(Pot, changes).Best()).Message, StringComparison.Ordinal);

    /// <summary>x(1) = e^(s − 1) − e^(−1), whose slope at s = 1 + ln 0.6 is the price 0.6. The second term keeps it concave.</summary>
    [Fact]
    public void ASwitchingTimeCanBeDecided()
    {
        Study study = TestStudy.Of("""
            format: 1
            sections:
              a: {unit: {inputs: {s: {value: 0.2, min: 0, max: 1}}, states: {x: 0}, equations: "der(x) = if(t < s, 1, 0) - x"}}
            economics: {basis: batch, maximize: a.x - 0.6 * a.s - (a.s - 1 - log(0.6))^2, decisions: [a.s]}
            plant: {duration: 1}
            """);

        Assert.Equal(1 + Math.Log(0.6), study.Best().Optimum.Decisions[0], 1e-5);
    }

    [Fact]
    public void EachBatchStartsAfreshAndIsScoredAtItsEnd()
    {
        LocalRun run = LocalRun.Of(TestStudy.Of(Pot, "plant.batches=3", "pot.measure.B={every: 0.4}"), "hold");

        Assert.All(run.Readings("pot.A").Index(), a => Assert.Equal(Math.Exp(-0.06 * ((a.Index % 10) + 1)), a.Item, 1e-6));
        Assert.Equal([3, 7, 9, 13, 17, 19, 23, 27, 29], run.Readings("pot.B").Index().Where(b => !double.IsNaN(b.Item)).Select(b => b.Index));
        Assert.Equal(3 * (0.625 - Yield(1, 0.3, 2, 1) + 0.1), run.Loss, 1e-7);
    }

    /// <summary>The model has the right structure, so each batch is run at the optimum of the one before.</summary>
    [Fact]
    public void APlantThatDriftsIsFollowedAndScoredBatchByBatch()
    {
        Study study = TestStudy.Of(Pot, "pot.m=1", "plant.batches=3", "plant.disturbances=pot.k = 1 + batch", "strategies.two-step.checkpoint=0.7");
        static double Profit(double k, double charge, double u) => Yield(charge, u, k, 1) - (0.1 * charge * charge);
        static double Tuned(double k, double to) => Profit(k, 5 * Yield(1, Math.Log(to) / (to - 1), to, 1), Math.Log(to) / (to - 1));

        LocalRun run = LocalRun.Of(study, "two-step");

        Assert.Equal([2, 3, 4], run.Stretches.SelectMany(stretch => stretch.Fits).Select(fit => fit.Estimates[0]), Near(1e-4));
        Assert.Equal(Tuned(2, 2) - Profit(2, 1, 0.3) + Tuned(3, 3) - Tuned(3, 2) + Tuned(4, 4) - Tuned(4, 3), run.Loss, 1e-5);
        Assert.Equal(run.Bits, LocalRun.Of(study, "two-step", restart: true).Bits);
    }

    [Fact]
    public void AMeasuredInputThatVariesIsNotTakenForAProbesEffect()
    {
        LocalRun run = LocalRun.Of(
            Pot, "pot.m=1", "plant.batches=3", "sections.pot.unit.inputs.purity=1", "sections.pot.unit.states.A.start=A0 * purity", "sections.pot.measure=[A, B, purity]",
            "plant.disturbances=pot.purity = 1.1 - 0.1 * batch");

        Assert.Equal([2.5, Math.Log(2)], run.Optimizations[^1].Decisions, Near(1e-2));
    }

    [Fact]
    public void ADriftThatIsNoNumberNamesItsBatch() => Assert.Contains(
        "with batch = 2",
        Assert.Throws<NoSolutionException>(() => LocalRun.Of(TestStudy.Of(Pot, "plant.batches=3", "plant.disturbances=pot.k = sqrt(1.5 - batch)"), "hold")).Message,
        StringComparison.Ordinal);

    [Fact]
    public void TooFewBatchesForARoundDrawAWarning() =>
        Assert.Contains("takes 3 batches and the run has fewer", Assert.Single(TestStudy.Of(Pot, "plant.batches=2").Warnings), StringComparison.Ordinal);

    [Fact]
    public void WithTheRightStructureOneBatchIsEnough()
    {
        LocalRun run = LocalRun.Of(TestStudy.Of(Pot, "pot.m=1", "plant.batches=1"), "two-step");

        Assert.Equal([2, 1], run.Stretches[0].Fits[0].Estimates, Near(1e-5));
        Assert.Equal([2.5, Math.Log(2)], run.Optimizations[0].Decisions, Near(1e-4));
    }

    [Theory]
    [InlineData("economics.subject_to=null", 2.5, 0.625)]
    [InlineData(Capped, 2, 0.6)]
    public void WithTheWrongStructureOnlyMatchingFindsTheOptimum(string limit, double charge, double best)
    {
        Study study = TestStudy.Of(Pot, limit);
        double[] matched = LocalRun.Of(study, "gradient-matching").Optimizations[^1].Decisions;
        double[] refitted = LocalRun.Of(TestStudy.Of(Pot, limit, "plant.batches=10"), "two-step").Optimizations[^1].Decisions;

        Assert.Equal([charge, Math.Log(2)], matched, Near(5e-3));
        Assert.InRange(Yield(refitted[0], refitted[1], 2, 1) - (0.1 * refitted[0] * refitted[0]), 0, 0.9 * best);
    }

    [Fact]
    public void AParameterWithoutEffectIsNeverChosen()
    {
        LocalRun run = LocalRun.Of(Pot, "plant.batches=9", "strategies.gradient-matching={parameters: [pot.idle, pot.k, pot.d], subset: 2}");

        Assert.Equal(Enumerable.Repeat("the subset is pot.k, pot.d.", 3), run.Notes.Where(note => note.Kind == Note.Fit).Select(note => note.Text));
    }

    [Fact]
    public void MovesKeepTheirLargestSizeAndTheLastRoundIsWhole()
    {
        LocalRun run = LocalRun.Of(Pot, "plant.batches=8", "economics.decisions={pot.A0: {max_move: 0.2}, pot.u: {}}");

        Assert.Equal(0.2, run.Moves("pot.A0").Max(Math.Abs), 1e-6);
        Assert.Equal(60, run.Optimizations[^1].Sample);
    }

    [Fact]
    public void ARunIsTheSameFromItsSavedStates()
    {
        Study study = TestStudy.Of(Pot, "plant.batches=9", "sections.pot.measure={A: 1%, B: 0.01}", "strategies.gradient-matching={parameters: [pot.k, pot.d], subset: 1, checkpoint: 0.7}");

        Assert.Equal(LocalRun.Of(study).Bits, LocalRun.Of(study, restart: true).Bits);
    }

    [Theory]
    [InlineData("economics.maximize=pot.A0", "neither the objective nor any constraint depends on 'pot.u'")]
    [InlineData("economics.maximize=log(pot.B - 0.3)", "the model's batch cannot be simulated: at its end, the objective is not a finite number")]
    public void CheckRunsABatch(string change, string warning)
    {
        Findings findings = new();

        Checkup.Run(TestStudy.Of(Pot, change, "strategies=null"), findings);

        Assert.Contains(warning, Assert.Single(findings.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("economics.basis=null", "'batches' in 'plant' needs 'basis: batch'")]
    [InlineData("economics.basis=campaign", "must be 'steady' or 'batch'")]
    [InlineData("economics.solver=ipopt", "by the solver 'builtin' only")]
    [InlineData("plant.duration=null", "needs 'duration'")]
    [InlineData("plant.duration=1.05", "must be a whole number of samples")]
    [InlineData("plant.start=steady", "cannot be 'steady'")]
    [InlineData("plant.score_every=2", "every batch is scored")]
    [InlineData("control={c: {method: pi}}", "cannot have 'control'")]
    [InlineData("pot.measure.B={delay: 0.1}", "'pot.B' has a 'delay'")]
    [InlineData("sections.pot.measure={A: 0}", "nothing in the objective or the constraints is measured")]
    [InlineData("sections.pot.measure=null", "no measurement to work from")]
    [InlineData("strategies.hold.method=mpa", "use one of two-step, gradient-matching, hold")]
    [InlineData("strategies.two-step.parameters=null", "needs 'parameters'")]
    [InlineData("strategies.two-step.subset=3", "has only 2 to choose from")]
    [InlineData("strategies.gradient-matching.probe={pot.k: 1}", "'pot.k' is not a decision")]
    public void AWrongStudyIsRefused(string change, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => TestStudy.Of(Pot, change).Experiment).Message, StringComparison.Ordinal);

    private static double Yield(double charge, double u, double k, double d) => charge * k * (Math.Exp(-d * u) - Math.Exp(-k * u)) / (k - d);

    private static Func<double, double, bool> Near(double tolerance) => (a, b) => Math.Abs(a - b) <= tolerance;
}
