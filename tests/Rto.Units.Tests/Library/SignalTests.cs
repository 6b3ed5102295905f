using Rto.Studies;
using Rto.Testing;
using static Rto.Units.Tests.Library.Shipped;

namespace Rto.Units.Tests.Library;

public class SignalTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 1 + 2 + 2)]
    public void LagsAnswerAStepWithErlangsDistribution(int lags, double series)
    {
        Study study = Unit("lag", $"n: {lags}, gain: 3, tau: 5, u: 2, x: 0");

        Assert.Equal(6, study.Steady()["a.y"], 1e-12);
        Assert.Equal(6 * (1 - (series * Math.Exp(-2))), study.Simulate(10)["a.y"], 1e-8);
    }

    [Fact]
    public void ADeadTimeHasUnitGain() => Assert.Equal(7, Unit("dead-time", $"u: 7, x: 0").Steady()["a.y"], 1e-12);

    /// <summary>The error falls as the cube of the number of stages.</summary>
    [Theory]
    [InlineData(5, 2e-3)]
    [InlineData(20, 3e-5)]
    public void ADeadTimeShiftsASine(int stages, double error)
    {
        Study study = TestStudy.Of($"format: 1\nsections:\n  a:\n    unit: dead-time\n    set:\n      n: {stages}\nplant:\n  disturbances: a.u = sin(t / 5)");

        Assert.All([60.0, 68.0], time => Assert.Equal(Math.Sin((time - 10) / 5), study.Simulate(time)["a.y"], error));
    }
}
