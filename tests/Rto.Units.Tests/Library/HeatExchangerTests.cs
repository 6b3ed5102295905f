using CsCheck;
using Rto.Testing;
using static Rto.Units.Tests.Library.Shipped;

namespace Rto.Units.Tests.Library;

public class HeatExchangerTests
{
    [Fact]
    public void TheDutyIsUATimesTheLogMeanDifferenceForAnyNumberOfCells() =>
        Gen.Select(Gen.Int[1, 8], Gen.Double[0.5, 3], Gen.Double[0.5, 3], Gen.Double[100, 8000]).Sample(
            (cells, hot, cold, ua) =>
            {
                Dictionary<string, double> at = Unit("heat-exchanger", $"n: {cells}, F_hot_in: {hot}, F_cold_in: {cold}, UA: {ua}, cp_hot: 2345").Steady();
                double first = 350 - at["a.T_cold"], second = at["a.T_hot"] - 300, duty = at["a.duty"];

                Assert.Equal(ua * (first - second) / duty, Math.Log(first / second), 1e-7);
                Assert.Equal(1, hot * 2345 * (350 - at["a.T_hot"]) / duty, 1e-9);
                Assert.Equal(1, cold * 4180 * (at["a.T_cold"] - 300) / duty, 1e-9);
            },
            seed: "0000000000001", iter: 30, threads: 1);

    [Theory]
    [InlineData("UA: 3 * 4180", 312.5, 337.5)]
    [InlineData("UA: 0", 350, 300)]
    [InlineData("F_cold_in: 0", 350, 350)]
    public void EqualFlowsNoWallAndNoFlowAreNotSingular(string set, double hot, double cold)
    {
        Dictionary<string, double> at = Unit("heat-exchanger", $"{set}").Steady();

        Assert.Equal(hot, at["a.T_hot"], 1e-6);
        Assert.Equal(cold, at["a.T_cold"], 1e-6);
    }

    [Fact]
    public void OneCellSettlesWithEachSidesResidenceTime()
    {
        Dictionary<string, double> at = Unit("heat-exchanger", $"n: 1, UA: 4180, mass_cold: 100").Simulate(100);

        Assert.Equal(325 + (25 * Math.Exp(-2)), at["a.T_hot"], 1e-6);
        Assert.Equal(325 - (25 * Math.Exp(-1)), at["a.T_cold"], 1e-6);
    }
}
