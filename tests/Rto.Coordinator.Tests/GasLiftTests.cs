using Rto.Coordinator.Optimizing;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Coordinator.Tests;

/// <summary>The shipped study against a separate implementation with SciPy, to the digits that it printed.</summary>
public sealed class GasLiftTests
{
    [Theory]
    [InlineData(0, 0, 7, 1.57161, 0.737570, 69.7518, 4863.81)]
    [InlineData(0, 0, 5, 2.05471, 1.37846, 59.5629, 3544.68)]
    [InlineData(0, 1, 7, 1.59150, 0.761559, 69.3529, 4808.27)]
    [InlineData(0, 1, 5, 2.07175, 1.39882, 59.2229, 3504.23)]
    [InlineData(1, 0, 7, 1.58637, 0.757342, 69.4382, 4820.11)]
    [InlineData(1, 0, 5, 2.06730, 1.39556, 59.2932, 3512.58)]
    [InlineData(1, 1, 7, 1.60617, 0.781215, 69.0411, 4765.08)]
    [InlineData(1, 1, 5, 2.08426, 1.41581, 58.9550, 3472.52)]
    public void EachModelHasItsOptimum(int wells, int riser, int productivity, double first, double second, double oil, double profit)
    {
        (Optimum optimum, Dictionary<string, double> values) =
            Study.Load("gas-lift", $"wells.friction={wells}", $"riser.friction={riser}", $"reservoir.PI={productivity}").Optimize();

        Assert.Equal([$"{first:G6}", $"{second:G6}", $"{oil:G6}", $"{profit:G6}"], optimum.Decisions.Append(values["riser.w_o"]).Append(optimum.Objective).Select(x => $"{x:G6}"));
        Assert.True(optimum.Constraints[0].IsActive);
    }

    [Fact]
    public void ThePlantHasFrictionAtItsOptimumAndNoneAtItsStart()
    {
        Study study = Study.Load("gas-lift");

        Assert.Equal(3472.52, new Optimizer(study.Experiment.Truth).Solve().Objective, 0.005);
        Assert.Equal(3322.04, Math.Pow(study.WholePlant.Steady()["riser.w_o"], 2) - (0.75 * 0.75), 0.005);
    }
}
