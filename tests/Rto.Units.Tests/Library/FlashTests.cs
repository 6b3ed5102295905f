using Rto.Testing;
using static Rto.Units.Tests.Library.Shipped;

namespace Rto.Units.Tests.Library;

public class FlashTests
{
    /// <summary>Seader and Henley, Separation Process Principles, example 4.1: propane to hexane, with the book's K-values.</summary>
    [Fact]
    public void FourComponentsSplitAsInTheTextbook()
    {
        Dictionary<string, double> flash = Unit("flash", $"nc: 4, M: 0.1, antoine_A: 5, antoine_B: 0, antoine_C: 0, p: 1e5, gamma: [4.2, 1.75, 0.74, 0.34], w_in: [0.1, 0.2, 0.3, 0.4]").Steady();

        Assert.Equal(0.1219, flash["a.beta"], 1e-4);
        Assert.Equal(0.0719, flash["a.w_liquid[1]"], 1e-4);
        Assert.Equal(0.3021, flash["a.w_gas[1]"], 1e-4);
    }

    [Fact]
    public void TwoComponentsFollowRaoultsLawAndTheLeverRule()
    {
        Dictionary<string, double> flash = Unit("flash", $"F_in: 2, T_in: 358").Steady();
        double light = flash["a.K[1]"], heavy = flash["a.K[2]"], x = (1 - heavy) / (light - heavy);
        static double ByMass(double moles) => 78.11 * moles / ((78.11 * moles) + (92.14 * (1 - moles)));
        double gas = 2 * (0.5 - ByMass(x)) / (ByMass(light * x) - ByMass(x));

        Assert.Equal(ByMass(x), flash["a.w_liquid[1]"], 1e-6);
        Assert.Equal(gas, flash["a.F_gas"], 1e-6);
        Assert.Equal((2 * 1900 * 10) + (gas * 3.8e5), flash["a.duty"], 1.0);
        Assert.Equal(1, (flash["a.F_gas"] * flash["a.w_gas[1]"]) + (flash["a.F_liquid"] * flash["a.w_liquid[1]"]), 1e-12);
    }

    [Theory]
    [InlineData(1, 353.25)]
    [InlineData(2, 383.75)]
    public void BenzeneAndTolueneBoilWhereTheyShould(int component, double temperature) =>
        Assert.Equal(1, Unit("flash", $"T: {temperature}").Steady()[$"a.K[{component}]"], 3e-3);

    [Theory]
    [InlineData(250, "liquid")]
    [InlineData(360, "liquid")]
    [InlineData(375, "gas")]
    [InlineData(600, "gas")]
    public void OutsideTheTwoPhaseRangeTheFeedLeavesWhole(double temperature, string phase)
    {
        Dictionary<string, double> flash = Unit("flash", $"T: {temperature}").Steady();

        Assert.Equal(1, flash[$"a.F_{phase}"], 1e-6);
        Assert.Equal(0.5, flash[$"a.w_{phase}[1]"], 1e-6);
    }
}
