using Rto.Testing;
using static Rto.Units.Tests.Library.Shipped;

namespace Rto.Units.Tests.Library;

public sealed class ColumnTests
{
    [Fact]
    public void AColumnOfAnySizeComesToRestAndConservesMatterAndEnergy()
    {
        Random random = new(1);
        for (int trial = 0; trial < 8; trial++)
        {
            int n = random.Next(4, 30), nf = random.Next(2, n);
            (double zF, double distillate, double duty) = (0.3 + (0.5 * random.NextDouble()), 3 + (3 * random.NextDouble()), 12 + (10 * random.NextDouble()));
            Dictionary<string, double> v = Unit("ddpa-column", $"n: {n}, nf: {nf}, zF: {zF}, D: {distillate}, Q: {duty}, TF: 295, heat_pump: {trial % 2}").Steady();
            static double Liquid(double temperature) => 118 * (temperature - 300);
            double overhead = (38 * (v["a.T[1]"] - 300)) + (13900 * v["a.xD"]) + (14700 * (1 - v["a.xD"]));
            double leaving = (v["a.V[1]"] * overhead) - (v["a.R"] * Liquid(v["a.Tc"])) + (v["a.B"] * Liquid(v[$"a.T[{n}]"]));

            Assert.Equal(8, distillate + v["a.B"], 1e-5);
            Assert.Equal(8 * zF, (distillate * v["a.xD"]) + (v["a.B"] * v["a.xB"]), 1e-5);
            Assert.Equal((60000 * duty) + (8 * Liquid(295)), leaving, 0.1);
            Assert.True(v["a.xB"] < zF && zF < v["a.xD"]);
        }
    }

    /// <summary>Fenske's equation. With next to no feed, the separation is the volatility to the power of the number of stages.</summary>
    [Fact]
    public void AtTotalRefluxEachStageSeparatesByTheRelativeVolatility()
    {
        Dictionary<string, double> v = Unit("ddpa-column", $"n: 12, nf: 6, a1: 0, zF: 0.5, F: 0.002, D: 0.001, Bref: 0.001").Steady();

        Assert.Equal(Math.Pow(1.2, 12), v["a.xD"] / (1 - v["a.xD"]) * (1 - v["a.xB"]) / v["a.xB"], 2e-3);
    }
}
