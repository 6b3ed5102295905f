using Rto.Studies;
using Rto.Testing;
using static Rto.Coordinator.Tests.Plants;

namespace Rto.Coordinator.Tests.Control;

public sealed class PiTests
{
    private const string Free = "economics.decisions=[]";

    [Fact]
    public void ClosingALoopAtRestMovesNothing() => Assert.All(LocalRun.Of(Lag).Commands("s.u"), u => Assert.Equal(1, u, 1e-9));

    /// <summary>The positional form u = u₀ + K (e + Σ e Δt / Tᵢ), on the exactly sampled lag.</summary>
    [Fact]
    public void ASetPointStepIsAnsweredAsTheTextbookHasIt()
    {
        LocalRun run = LocalRun.Of(Lag, Free, "plant.disturbances=c.setpoint = if(t < 5, 2, 3)");
        (double y, double u, double integral) = (2, 1, 0);

        foreach ((int k, double command) in run.Commands("s.u").Index())
        {
            Assert.Equal(u, command, 1e-6);
            y = (2 * u) + ((y - (2 * u)) * Math.Exp(-0.1));
            double error = (k + 1 < 10 ? 2 : 3) - y;
            u = 1 + (0.8 * (error + (integral += error * 0.5 / 4)));
        }
    }

    [Theory]
    [InlineData("s.measure.y={}")]
    [InlineData("s.measure.y={every: 1.5, delay: 0.5}")]
    [InlineData("c.period=1.5")]
    [InlineData("c.max_move=0.02")]
    public void ALoadLeavesNoOffset(string change) =>
        Assert.Equal(0.5, LocalRun.Of(Lag, change, "plant.duration=100", "plant.disturbances=s.d = if(t < 5, 0, 1)").Commands("s.u")[^1], 1e-4);

    [Fact]
    public void AVariableWithNoSensorIsControlledByItsEstimate()
    {
        LocalRun run = LocalRun.Of(
            Lag.Replace("equations: der(y) = (2 * u + d - y) / 5", "equations: [der(y) = (2 * u + d - y) / 5, z = 3 * y]"),
            "sections.s.measure={z: 0.001}", "sections.s.estimator={parameters: [d]}", Free, "strategies.it={method: ropa}", "plant.disturbances=s.d = if(t < 5, 0, 1)");

        Assert.Equal(0.5, run.Commands("s.u")[^1], 0.01);
    }

    [Fact]
    public void AnInputLeavesItsLimitAsSoonAsTheSetPointIsInReach()
    {
        double[] u = LocalRun.Of(Lag, Free, "plant.disturbances=c.setpoint = if(t < 1, 2, if(t < 40, 20, 7))").Commands("s.u");

        Assert.Equal(4, u[79]);
        Assert.InRange(u[80], 0, 3.9);
        Assert.All(u, value => Assert.InRange(value, 0, 4));
    }

    [Fact]
    public void NoMoveExceedsItsLimit() =>
        Assert.Equal(0.05, LocalRun.Of(Lag, "c.max_move=0.05", "strategies.it={method: ropa}").Moves("s.u").Max(Math.Abs), 1e-12);

    [Fact]
    public void TheOptimizerHandsDownTheSetPoint()
    {
        LocalRun run = LocalRun.Of(Lag, "strategies.it={method: ropa}", "plant.set={s.d: 1}");

        Assert.Equal(6, run.Optimizations[0].Decisions[0], 1e-6);
        Assert.Equal(6, run.Readings("s.y")[^1], 1e-3);
    }

    /// <summary>A level has no steady state in open loop. The outflow 0.5 × valve must come to equal the inflow.</summary>
    [Theory]
    [InlineData("{method: ropa}")]
    [InlineData("{method: mpa}")]
    public void EachTankOfAnArrayStartsAtRestUnderItsLevelLoop(string strategy)
    {
        Study study = TestStudy.Of($$$"""
            format: 1
            sections:
              tank[1:2]:
                unit:
                  inputs: {valve: {value: 1, min: 0, max: 20}, feed: {value: 2, min: 0, max: 9}}
                  parameters: {size: {value: 0.5, min: 0.1, max: 2}}
                  states: {h: 1}
                  equations: der(h) = feed - size * valve
                measure: {h: 0.001}
                estimator: {parameters: [size]}
            control:
              level[1:2]: {method: pi, controlled: "tank[i].h", manipulated: "tank[i].valve", gain: -1, integral_time: 6, setpoint: 2 * i}
            economics:
              maximize: sum(2 * tank[i].feed - tank[i].valve^2 / 4 for i in 1:2)
              decisions: [tank.feed]
            plant: {sample: 1, duration: 200, set: {"tank[2].size": 0.8}}
            strategies: {it: {{{strategy}}} }
            """);
        LocalRun run = LocalRun.Of(study);

        Assert.Equal(4, study.ClosedModel.Steady()["tank[2].valve"], 1e-9);
        Assert.Equal(2.5, run.Commands("tank[2].valve")[0], 1e-9);
        Assert.Equal(4, run.Readings("tank[2].h")[0], 0.005);
        Assert.Empty(run.Notes.Where(note => note.Kind == "failure").Select(note => note.Text));
        // The best feed is 4 size².
        Assert.Equal(1, run.Commands("tank[1].feed")[^1], 0.02);
        Assert.Equal(2.56, run.Commands("tank[2].feed")[^1], 0.05);
    }
}
