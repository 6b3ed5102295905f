using Rto.Numerics.Regression;

namespace Rto.Numerics.Tests.Regression;

public sealed class SavitzkyGolayTests
{
    /// <summary>The first halves of <c>scipy.signal.savgol_coeffs(n, order, deriv, delta=0.5, use='dot')</c>.</summary>
    [Theory]
    [InlineData(1, new[] { 0.333333333333, 0.333333333333 }, new[] { -1.0, 0 })]
    [InlineData(3, new[] { -0.0857142857143, 0.342857142857, 0.485714285714 }, new[] { 0.166666666667, -1.33333333333, 0 })]
    [InlineData(
        2,
        new[] { -0.0952380952381, 0.142857142857, 0.285714285714, 0.333333333333 },
        new[] { -0.214285714286, -0.142857142857, -0.0714285714286, 0 })]
    [InlineData(
        5,
        new[] { 0.034965034965, -0.128205128205, 0.0699300699301, 0.314685314685, 0.417249417249 },
        new[] { -0.0592074592075, 0.321911421911, -0.528904428904, -0.671095571096, 0 })]
    public void TheWeightsAreSciPys(int order, double[] value, double[] slope)
    {
        int half = value.Length - 1;
        SavitzkyGolay filter = SavitzkyGolay.At([.. Enumerable.Range(-half, (2 * half) + 1).Select(k => 0.5 * k)], order);

        for (int k = 0; k <= half; k++)
        {
            Assert.Equal(value[k], filter.Value[k], 1e-11);
            Assert.Equal(value[k], filter.Value[^(k + 1)], 1e-11);
            Assert.Equal(slope[k], filter.Slope[k], 1e-11);
            Assert.Equal(-slope[k], filter.Slope[^(k + 1)], 1e-11);
        }
    }

    [Fact]
    public void APolynomialOfItsOrderIsExactAtUnevenTimesOfAnyScale()
    {
        Random random = new(1);
        for (int trial = 0; trial < 200; trial++)
        {
            (int order, double scale) = (random.Next(1, 8), Math.Pow(10, random.Next(-6, 7)));
            int points = order + random.Next(1, 95);
            double[] at = [.. Enumerable.Range(0, points).Select(k => (k - (points / 2) + (0.6 * random.NextDouble())) / points)];
            double[] terms = [.. Enumerable.Range(0, order + 1).Select(_ => random.NextDouble() - 0.5)];
            double[] readings = [.. at.Select(x => terms.Select((term, power) => term * Math.Pow(x, power)).Sum())];
            SavitzkyGolay filter = SavitzkyGolay.At([.. at.Select(x => x * scale)], order);

            Assert.Equal(terms[0], filter.Value.Zip(readings, (w, y) => w * y).Sum(), 1e-9);
            Assert.Equal(terms[1], scale * filter.Slope.Zip(readings, (w, y) => w * y).Sum(), 1e-9);
        }
    }
}
