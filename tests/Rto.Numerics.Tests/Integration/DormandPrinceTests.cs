using Rto.Numerics.Integration;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Tests.Integration;

public sealed class DormandPrinceTests
{
    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-6)]
    public void ErrorsStayWithinAFewTolerances(double tolerance)
    {
        Random random = new(1);
        for (int trial = 0; trial < 200; trial++)
        {
            (double k, double a, double b, double t) = (2 * random.NextDouble(), 0.1 + random.NextDouble(), 0.1 + random.NextDouble(), 2 * random.NextDouble());
            (double[] x, double[] alone, double[] slopes, double d) = ([a, b], [a, b], new double[6], 1 + (k * a * t));
            DormandPrince integrator = new(new Dimerization(k), new(tolerance, 1e-3 * tolerance), tolerance);

            Assert.True(integrator.TryAdvance(t, x, slopes) && integrator.TryAdvance(t, alone, []), $"trial {trial}");

            bool Near(double expected, double actual) => Math.Abs(expected - actual) <= 5 * tolerance * Math.Max(1, Math.Abs(expected));
            Assert.Equal([a / d, b + a - (a / d)], x, Near);
            Assert.Equal([a / d, b + a - (a / d)], alone, Near);
            Assert.Equal([1 / (d * d), 0, -a * a * t / (d * d), 1 - (1 / (d * d)), 1, a * a * t / (d * d)], slopes, Near);
        }
    }

    [Theory]
    [InlineData(1e4)]
    [InlineData(-2)]
    [InlineData(double.NaN)]
    public void GivesUpOnStiffnessABlowUpOrNoValueAndChangesNothing(double k)
    {
        (double[] x, double[] slopes) = ([1, 2], [7, 7, 7, 7, 7, 7]);
        Assert.False(new DormandPrince(new Dimerization(k), new(1e-6, 1e-9), 1e-4).TryAdvance(1, x, slopes));
        Assert.Equal([1, 2, 7, 7, 7, 7, 7, 7], x.Concat(slopes));
    }

    /// <summary>a' = −k a² and b' = k a², so a = a₀ / (1 + k a₀ t).</summary>
    private sealed class Dimerization(double k) : IOdeSystem
    {
        public CompressedRows Pattern { get; } = new([0, 2, 4], [0, 2, 0, 2], []);

        public int Columns => 3;

        public void Evaluate(ReadOnlySpan<double> x, Span<double> rates) => (rates[0], rates[1]) = (-k * x[0] * x[0], k * x[0] * x[0]);

        public void Linearize(ReadOnlySpan<double> x, Span<double> rates, Span<double> slopes)
        {
            Evaluate(x, rates);
            (slopes[0], slopes[1], slopes[2], slopes[3]) = (-2 * k * x[0], -x[0] * x[0], 2 * k * x[0], x[0] * x[0]);
        }
    }
}
