using Rto.Estimation.Detectors;
using Rto.Units.Simulation;

namespace Rto.Estimation.Tests;

public sealed class DetectorTests
{
    private static readonly Sensor Exact = new("z", 1, 0, false, 1, 0);

    /// <summary>With every λ = ½, the readings 0, 2, 4 give v = 2, 5.5, d = 2, 3 and m = 1, so R = 1.5 and 2.75.</summary>
    [Theory]
    [InlineData(1.49, false, false)]
    [InlineData(1.51, true, false)]
    [InlineData(2.74, true, false)]
    [InlineData(2.76, true, true)]
    public void RhinehartsRatioIsAsWorkedOut(double critical, bool second, bool third) =>
        Assert.Equal([false, second, third], new double[] { 0, 2, 4 }.Select(new Rhinehart(0.5, 0.5, 0.5, critical, Exact).Passes));

    /// <summary>For 1, 3, 2, 6: Σ τ z = 7, Σ τ² = 5 and s² = 21 / 6, so t = 1.6733.</summary>
    [Theory]
    [InlineData(1.67, false)]
    [InlineData(1.68, true)]
    public void TheSlopesStatisticIsAsWorkedOut(double critical, bool passes) =>
        Assert.Equal([false, false, false, passes], new double[] { 1, 3, 2, 6 }.Select(new SlopeTest(4, critical, Exact).Passes));

    [Theory]
    [InlineData("rhinehart", "noise: 0.01")]
    [InlineData("rhinehart", "noise: 0")]
    [InlineData("rhinehart", "noise: 0.01, every: 2")]
    [InlineData("slope", "noise: 0.01")]
    [InlineData("slope", "noise: 0")]
    [InlineData("slope", "noise: 0.01, every: 2")]
    public void RestIsToldFromAStepAndARamp(string method, string sensor)
    {
        List<bool> steady = new Trial($$$"""
            format: 1
            sections:
              s:
                unit:
                  states: {z: {start: 5}}
                  equations: der(z) = (5 + if(t > 200, 1, 0) + 0.01 * max(t - 700, 0) - z) / 10
                measure: {z: { {{{sensor}}} }}
                detector: {method: {{{method}}}}
            plant: {sample: 1, duration: 900}
            """).Run(window: 100).Steady;
        Assert.DoesNotContain(true, steady[..10].Concat(steady[206..230]).Concat(steady[750..]));
        Assert.InRange(steady[60..200].Concat(steady[550..700]).Count(s => s), 260, 290);
    }
}
