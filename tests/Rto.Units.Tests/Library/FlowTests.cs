using Rto.Studies;
using Rto.Testing;
using static Rto.Testing.StudyQueries;
using static Rto.Units.Tests.Library.Shipped;

namespace Rto.Units.Tests.Library;

public class FlowTests
{
    private const double Gravity = 9.80665;

    [Theory]
    [InlineData("tank", "F")]
    [InlineData("mixer", "T")]
    [InlineData("splitter", "F[2]")]
    [InlineData("jacketed-reactor", "w[2]")]
    [InlineData("plug-flow-reactor", "w[2]")]
    [InlineData("heat-exchanger", "duty")]
    [InlineData("flash", "F_gas")]
    [InlineData("valve", "F")]
    [InlineData("lag", "y")]
    [InlineData("dead-time", "y")]
    public void WithItsDefaultsAUnitRestsAsASectionAndAsAPart(string name, string outlet)
    {
        Study part = TestStudy.Of(Around($"parts: {{inner: {{unit: {name}}}}}"));
        Dictionary<string, double> section = Unit(name, $"").Steady();

        Assert.All(section.Values, value => Assert.True(double.IsFinite(value)));
        Assert.Equal(section[$"a.{outlet}"], part.Simulate(100)[$"a.inner.{outlet}"], 1e-6);
    }

    [Fact]
    public void ATankRestsAtTorricellisLevel()
    {
        Dictionary<string, double> tank = Unit("tank", $"F_in: 5, F_pump: 2, orifice: 5e-4, rho: 800, duty: 41800").Steady();

        Assert.Equal(Math.Pow(3 / (800 * 5e-4), 2) / (2 * Gravity), tank["a.h"], 1e-8);
        Assert.Equal(5, tank["a.F"], 1e-10);
        Assert.Equal(302, tank["a.T"], 1e-9);
    }

    [Fact]
    public void ATankDrainsAlongAParabolaAndStaysEmpty()
    {
        Study study = Unit("tank", $"F_in: 0, area: 2, orifice: 0.01, h: 4");

        Assert.Equal(Math.Pow(2 - (0.01 / 2 * Math.Sqrt(Gravity / 2) * 100), 2), study.Simulate(100)["a.h"], 1e-7);
        Assert.Equal(0, study.Simulate(1000)["a.h"], 1e-8);
    }

    [Fact]
    public void ATankThatFillsDilutesWhatItHeld()
    {
        Dictionary<string, double> tank = Unit("tank", $"nc: 2, orifice: 0, F_in: 10, T: 340, w: [0, 1]").Simulate(300);

        Assert.Equal(4, tank["a.h"], 1e-8);
        Assert.Equal(310, tank["a.T"], 1e-6);
        Assert.Equal(0.25, tank["a.w[2]"], 1e-8);
    }

    [Theory]
    [InlineData("[1, 3, 0]", 4, 330, 0.625)]
    [InlineData("0", 0, 340, 0.5)]
    public void AMixerWeighsItsInletsByFlow(string flows, double flow, double temperature, double fraction)
    {
        Dictionary<string, double> mixer = Unit("mixer", $"n: 3, nc: 2, F_in: {flows}, T_in: [300, 340, 380], w_in: [[1, 0], [0.5, 0.5], [0, 1]]").Steady();

        Assert.Equal(flow, mixer["a.F"]);
        Assert.Equal(temperature, mixer["a.T"], 1e-9);
        Assert.Equal(fraction, mixer["a.w[1]"], 1e-9);
    }

    [Fact]
    public void ASplittersLastOutletTakesTheRest()
    {
        Dictionary<string, double> splitter = Unit("splitter", $"n: 3, F_in: 8, T_in: 310, share: [0.5, 0.125]").Steady();

        Assert.Equal((4, 1, 3, 310), (splitter["a.F[1]"], splitter["a.F[2]"], splitter["a.F[3]"], splitter["a.T"]));
    }

    /// <summary>Kv is the flow of water in m³/h under one bar.</summary>
    [Theory]
    [InlineData("opening: 1", 36)]
    [InlineData("opening: 0.25, p_in: 5e5", 18)]
    [InlineData("opening: 1, rho: 640", 28.8)]
    [InlineData("opening: 0.5, equal_percentage: 1, rangeability: 36", 6)]
    [InlineData("opening: 1, p: 3e5", -36)]
    [InlineData("opening: 1, p: 2e5", 0)]
    public void AValvePassesWhatItsKvSays(string set, double tonnesAnHour) =>
        Assert.Equal(tonnesAnHour, 3.6 * Unit("valve", $"Av: 36 / 36000, {set}").Steady()["a.F"], 1e-8);

    [Fact]
    public void ARecycleOf99PercentThroughAReactorConvergesFromZero()
    {
        Dictionary<string, double> loop = TestStudy.Of(Around("""
            parts:
              mixer: {unit: mixer, set: {nc: 2, F_in: [1, 0], w_in: [[1, 0], [0, 0]]}}
              reactor: {unit: jacketed-reactor, set: {F_in: 0, w_in: 0, k_ref: 3e-3}}
              splitter: {unit: splitter, set: {nc: 2, F_in: 0, w_in: 0, share: 0.99}}
            equations: |
              reactor.F_in = mixer.F
              splitter.F_in = reactor.F
              mixer.F_in[2] = splitter.F[1]
              for i in 1:2:
                reactor.w_in[i] = mixer.w[i]
                splitter.w_in[i] = reactor.w[i]
                mixer.w_in[2, i] = splitter.w[i]
            """)).Steady();

        // A recycle around a stirred tank does not change its conversion.
        Assert.Equal(100, loop["a.reactor.F"], 1e-8);
        Assert.Equal(0.75, loop["a.splitter.w[2]"], 1e-9);
    }
}
