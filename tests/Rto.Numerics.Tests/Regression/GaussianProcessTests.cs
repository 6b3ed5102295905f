using Rto.Numerics.Regression;

namespace Rto.Numerics.Tests.Regression;

public sealed class GaussianProcessTests
{
    /// <summary>With one value y at 0: mean = k y / (a² + v) and variance = a² − k² / (a² + v).</summary>
    [Fact]
    public void OneValueGivesTheClosedForm()
    {
        GaussianProcess process = new([[0]], [3], [1], new(Amplitude: 2, Length: 0.5, Noise: 0), hasLevel: false);
        double k = 4 * Math.Exp(-2);

        Assert.Equal(k * 3 / 5, process.At([1]).Mean, 1e-9);
        Assert.Equal(Math.Sqrt(4 - (k * k / 5)), process.At([1]).Deviation, 1e-9);
        Assert.Equal(-((9.0 / 5) + Math.Log(5 * Math.Tau)) / 2, process.LogLikelihood, 1e-9);
    }

    [Fact]
    public void AnUnknownLevelIsTheWeightedMean()
    {
        Posterior belief = new GaussianProcess([[0], [1]], [10, 20], [1, 4], new(Amplitude: 1e-6, Length: 1, Noise: 0), hasLevel: true).At([7]);

        Assert.Equal(12, belief.Mean, 1e-6);
        Assert.Equal(Math.Sqrt(0.8), belief.Deviation, 1e-6);
    }

    [Fact]
    public void SlopesAgreeWithDifferences()
    {
        Random random = new(1);
        double[][] points = [.. Enumerable.Range(0, 8).Select(_ => new[] { random.NextDouble(), random.NextDouble() })];
        GaussianProcess process = new(points, [.. points.Select(p => Math.Sin(3 * p[0]) + p[1])], new double[8], new(1, 0.4, 0.05, Trend: 0.7), hasLevel: true);
        (Posterior here, Posterior above, Posterior below) = (process.At([0.3, 1.2]), process.At([0.3, 1.2 + 1e-5]), process.At([0.3, 1.2 - 1e-5]));

        Assert.Equal((above.Mean - below.Mean) / 2e-5, here.MeanSlope[1], 1e-6);
        Assert.Equal((above.Deviation - below.Deviation) / 2e-5, here.DeviationSlope[1], 1e-6);
        Assert.Equal(here.Mean - process.At([0, 0]).Mean, process.ChangeTo([0.3, 1.2]).Mean, 1e-9);
        Assert.Equal((process.ChangeTo([0.3, 1.2 + 1e-5]).Deviation - process.ChangeTo([0.3, 1.2 - 1e-5]).Deviation) / 2e-5, process.ChangeTo([0.3, 1.2]).DeviationSlope[1], 1e-6);
    }

    [Fact]
    public void TheLikelihoodFindsPlantedNoise()
    {
        double[][] points = [.. Enumerable.Range(0, 60).Select(k => new[] { k / 10.0 })];
        double[] values = [.. points.Select((p, k) => Math.Sin(p[0]) + (k % 2 == 0 ? 0.1 : -0.1))];
        GaussianProcess process = GaussianProcess.Fit(kernel => new(points, values, new double[60], kernel, hasLevel: true), new(1, 1, 1e-2), double.PositiveInfinity);

        Assert.InRange(process.Hyperparameters.Noise, 0.08, 0.13);
        Assert.Equal(Math.Sin(2.05), process.At([2.05]).Mean, 0.03);
    }
}
