using Rto.Coordinator.Loop;
using Rto.Coordinator.Optimizing;
using Rto.Equations;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Coordinator.Tests.Optimizing;

/// <summary>Tables, tariffs, largest moves, soft constraints and least-violating moves, mostly on the hill y − u²/2 with y = 2 u.</summary>
public class RealEconomicsTests
{
    private const string Calm = "plant.disturbances=null", Adaptive = "strategies.it.period=adaptive", Backoff = "strategies.it.backoff=2";

    [Fact]
    public void TablesReadArraysOfAUnitAndOfTheStudy()
    {
        // The points of a monotone curve hold its peak, and the two sections have theirs at 2 and at 4.
        Optimum optimum = Solve(TestStudy.Of("""
            format: 1
            constants: {"hours[0:2]": [-5, 0, 9], "price[1:2, 1:3]": 10 * i + j}
            sections:
              p[1:2]:
                unit:
                  constants: {"flow[1:3]": [1, 2, 7], "gain[1:3]": [0.5, 0.8, 0.6]}
                  inputs: {u: {value: 1.5, min: 1, max: 7}}
                  equations: e = table(u, flow, gain)
                set: {"flow[2]": 2 * i}
            economics:
              maximize: sum(steps(t, hours, price[j, 1:3]) * p[j].e for j in 1:2) + table(4, p[2].flow, [0, 1, 6])
              decisions: [p.u]
            """));

        Assert.Equal((0.8 * (12 + 22)) + 1, optimum.Objective, 1e-7);
        // On their right these peaks have no curvature, so the place is less sharp than the height.
        Assert.Equal(2, optimum.Decisions[0], 1e-3);
        Assert.Equal(4, optimum.Decisions[1], 1e-3);
    }

    [Theory]
    [InlineData("strategies.it.period=10", 60)]
    [InlineData(Adaptive, 55)]
    public void ATariffIsFollowedAndScored(string timing, int answered)
    {
        // At the price p the best u is 2 p, and another loses (u − 2 p)² / 2.
        LocalRun run = LocalRun.Of(Plants.Hill, Calm, timing, "economics.maximize=steps(t, [0, 55], [1, 2]) * s.y - s.u^2 / 2");

        Assert.Equal(2, run.Commands("s.u")[answered - 1], 0.02);
        Assert.Equal(4, run.Commands("s.u")[answered], 0.02);
        Assert.Equal(2 * (answered - 55), run.Score.Losses[20..].Sum(), 0.02);
    }

    [Fact]
    public void ALimitThatChangesWithTimeIsFollowedAndScored()
    {
        LocalRun run = LocalRun.Of(Plants.Hill, Calm, "economics.subject_to.cap=s.u <= steps(t, [0, 55], [5, 1.5])");

        Assert.Equal(1.5, run.Commands("s.u")[60], 1e-7);
        Assert.Equal([55, 56, 57, 58, 59], Assert.Single(run.Score.Violations).Samples);
    }

    [Theory]
    [InlineData("s.y <= 2", 0.25, 1.5, 1.625, 0.25)]
    [InlineData("s.y <= 2", 1e6, 1, 1.5, 0.5)]
    [InlineData("s.y <= 9", 0.25, 2, 2, 0)]
    [InlineData("s.y >= 30", 0.5, 3, -10.5, 0.5)]
    [InlineData("s.y == 2", 0.25, 1.5, 1.625, 0.25)]
    [InlineData("s.y == 8", 0.25, 2.5, 1.125, -0.25)]
    public void ASoftConstraintIsBrokenAsFarAsItPays(string limit, double penalty, double u, double objective, double price)
    {
        string soft = $"economics.subject_to.cap={{require: {limit}, penalty: {penalty}}}";
        Optimum most = Solve(TestStudy.Of(Plants.Hill, soft));
        Optimum least = Solve(TestStudy.Of(Plants.Hill.Replace("maximize: s.y - s.u^2 / 2", "minimize: s.u^2 / 2 - s.y", StringComparison.Ordinal), soft));

        Assert.Equal(u, most.Decisions[0], 1e-6);
        Assert.Equal(objective, most.Objective, 1e-6);
        Assert.Equal(-objective, least.Objective, 1e-6);
        Assert.Equal(price, most.Constraints[0].ShadowPrice, 1e-6);
    }

    [Fact]
    public void APenaltyCountsInTheLoss()
    {
        // Held at u = 1 the plant makes 1.5 − 0.25, and at u = 1.5 it would make 1.875 − 0.5.
        LocalRun run = LocalRun.Of(Plants.Hill, Calm, "strategies.it={method: hold}", "economics.subject_to.cap={require: s.y <= 1, penalty: 0.25}");

        Assert.Equal(120 * 0.125, run.Loss, 1e-5);
        Assert.Equal(1, run.ViolatedShare("cap"));
    }

    [Theory]
    [InlineData(Adaptive)]
    [InlineData(Adaptive, Backoff)]
    public void AdaptiveTimingRestsOnASoftConstraintThatPaysToBreak(params string[] changes)
    {
        // The best u is 0.75 k.
        LocalRun run = LocalRun.Of(Plants.Hill, [.. changes, "economics.subject_to.cap={require: s.y <= 1, penalty: 0.25}"]);

        Assert.Equal(1.5, run.Commands("s.u")[49], 0.03);
        Assert.Equal(2.25, run.Commands("s.u")[^1], 0.03);
        Assert.InRange(run.Optimizations.Count, 2, 12);
    }

    [Fact]
    public void ALargestMoveBindsInTheLoopAloneAndTheOtherDecisionsMakeUpForIt()
    {
        // With a = 2 u + v held at 2.5, v must fall by twice what u rises. The best is u = 2.
        Study study = TestStudy.Of(
            Plants.Pair, "control=null", "plant.duration=50", "strategies.it={method: ropa, period: 10}",
            "economics={maximize: -(s.u - 2)^2, subject_to: {level: s.a == 2.5}, decisions: {s.u: {max_move: 0.3}, s.v: {}}}");
        List<Optimization> made = LocalRun.Of(study).Optimizations;

        Assert.Equal([1.3, 1.6, 1.9, 2, 2], made.Select(o => Math.Round(o.Decisions[0], 6)));
        Assert.Equal([-0.1, -0.7, -1.3, -1.5, -1.5], made.Select(o => Math.Round(o.Decisions[1], 6)));
        Assert.Equal("s.u.max_move", Assert.Single(made[0].ActiveBounds).Name);
        Assert.Equal(1.4, made[0].ActiveBounds[0].ShadowPrice, 1e-6);
        Assert.Equal(2, Solve(study).Decisions[0], 1e-6);
    }

    [Fact]
    public void ASetPointGoesByLargestMovesToALimitThatIsOutOfReach()
    {
        LocalRun run = LocalRun.Of(
            Plants.Lag, "c.setpoint=2", "strategies.it={method: ropa, period: 10}", "economics.decisions={c.setpoint: {max_move: 2.5}}", "economics.subject_to.high=s.y >= 9");

        Assert.Equal([4.5, 7, 8, 8, 8, 8], run.Optimizations.Select(o => Math.Round(o.Decisions[0], 5)));
        Assert.Equal([4.5, 2, 1, 1, 1, 1], run.Optimizations.Select(o => Math.Round(Assert.Single(o.Missed).Amount, 5)));
        Assert.Contains("In the way: 'c.setpoint.max_move' (2.5)", run.Notes.First().Text);
        Assert.Contains("In the way: the bound 's.u.max' (4) at study.yaml:5", run.Notes.Last().Text);
    }

    [Theory]
    [InlineData("strategies.it.period=10")]
    [InlineData(Backoff)]
    [InlineData(Adaptive, Backoff, "strategies.it.every=10")]
    public void AnInfeasibleSpellIsSpentAtTheLeastViolatingPoint(params string[] changes)
    {
        Study study = TestStudy.Of(Plants.Hill, [Calm, .. changes, "economics.subject_to.demand=s.y >= steps(t, [0, 30, 60], [1, 25, 1])"]);
        LocalRun run = LocalRun.Of(study);
        Optimization[] failed = [.. run.Optimizations.Where(o => o.Optimum is null)];

        Assert.Equal([30, 40, 50], failed.Select(o => o.Sample));
        Assert.All(failed, o => Assert.Equal(10, o.Decisions[0], 1e-5));
        Assert.All(failed, o => Assert.Equal(5, Assert.Single(o.Missed).Amount, 0.05));
        Assert.Equal(3, run.Notes.Count(note => note.Text.Contains("so the decisions move to the least-violating point", StringComparison.Ordinal)));
        Assert.Equal(2, run.Commands("s.u")[60], 0.01);
        Assert.Equal(run.Bits, LocalRun.Of(study, restart: true).Bits);
    }

    [Theory]
    [InlineData("decisions: [s.u]", "decisions: {s.u: {max_move: 0}}", "'max_move' in 's.u' of 'economics' must be above 0")]
    [InlineData("decisions: [s.u]", "subject_to: {cap: {penalty: 1}}", "the constraint 'cap' needs 'require'")]
    [InlineData("decisions: [s.u]", "subject_to: {cap: {require: s.y <= 1, penalty: -1}}", "'penalty' in the constraint 'cap' must be above 0")]
    public void AWrongSettingIsRefusedAtItsLine(string old, string changed, string cause) =>
        Assert.StartsWith($"study.yaml:13: {cause}", Assert.Throws<InputException>(() => TestStudy.Of(Plants.Hill.Replace(old, changed, StringComparison.Ordinal))).Message);

    private static Optimum Solve(Study study) => new Optimizer(study.EconomicModel).Solve();
}
