using Rto.Coordinator.Optimizing;
using Rto.Equations;
using Rto.Testing;
using static Rto.Coordinator.Tests.Plants;

namespace Rto.Coordinator.Tests.Control;

public sealed class ControlBlockTests
{
    [Theory]
    [InlineData("s.u=1.5", 3, 1.5)]
    [InlineData("c.setpoint=5", 5, 2.5)]
    [InlineData("control.c.setpoint=5", 5, 2.5)]
    [InlineData("control.c={method: pi, controlled: [s.y], manipulated: [s.u], gain: 1, integral_time: 1, setpoint: [5]}", 5, 2.5)]
    public void ASetPointIsAsGivenOrWhereTheGivenInputsLead(string change, double y, double u)
    {
        Dictionary<string, double> values = TestStudy.Of(Lag, change).ClosedModel.Steady();

        Assert.Equal(y, values["c.setpoint"], 1e-9);
        Assert.Equal(y, values["s.y"], 1e-9);
        Assert.Equal(u, values["s.u"], 1e-9);
    }

    [Theory]
    [InlineData("s.u.max=2", 4)]
    [InlineData("c.setpoint.max=5", 5)]
    [InlineData("economics.subject_to={most: c.setpoint <= 3}", 3)]
    public void TheOptimumKeepsTheBoundsOfSetPointAndInput(string change, double best)
    {
        (Optimum optimum, Dictionary<string, double> values) = TestStudy.Of(Lag, change).Optimize();

        Assert.Equal(best, optimum.Decisions[0], 1e-6);
        Assert.Equal(best / 2, values["s.u"], 1e-6);
    }

    [Theory]
    [InlineData(Lag, "economics.decisions=[s.u]", "Decide 'c.setpoint'")]
    [InlineData(Lag, "economics.decisions=[c]", "Its set-point is 'c.setpoint'")]
    [InlineData(Lag, "c.gain=null", "needs 'gain'")]
    [InlineData(Lag, "c.gain=0", "other than 0")]
    [InlineData(Lag, "c.gian=1", "gain")]
    [InlineData(Lag, "c.horizon=3", "unknown key 'horizon'")]
    [InlineData(Lag, "c.method=pid", "unknown method")]
    [InlineData(Lag, "c.controlled=null", "needs 'controlled'")]
    [InlineData(Lag, "c.controlled=s.d", "no other input can move")]
    [InlineData(Lag, "c.manipulated=s.y", "only an input")]
    [InlineData(Lag, "c.manipulated=c.setpoint", "cascaded")]
    [InlineData(Lag, "control.s={method: pi}", "is taken")]
    [InlineData(Lag, "control.b={method: pi, controlled: s.y, manipulated: s.u}", "already controlled by controller 'c'")]
    [InlineData(Lag, "connections=s.d = c.setpoint", "set-point")]
    [InlineData(Lag, "plant.disturbances=s.u = t", "moved by a controller")]
    [InlineData(Lag, "sections.s.estimator={parameters: [u]}", "moved by a controller")]
    [InlineData(Lag, "strategies.it.estimators={c: {}}", "not the name of a section")]
    [InlineData(Pair, "c.manipulated=[s.u]", "one input for each")]
    [InlineData(Pair, "c.moves=7", "from 1 to 6")]
    [InlineData(Pair, "c.controlled.s.a.weight=0", "above 0")]
    public void AWrongControllerIsRefused(string plant, string change, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => TestStudy.Of(plant, change).Experiment).Cause);
}
