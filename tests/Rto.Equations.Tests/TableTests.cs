using Rto.Equations.Blocks;

namespace Rto.Equations.Tests;

public class TableTests
{
    private const string Curve = "table(x, [0, 1, 2.5, 3, 6], [1, 4, 4.5, 2, 2.5])";

    /// <summary>Between the ends, the figures are those of SciPy's PchipInterpolator.</summary>
    [Theory]
    [InlineData(Curve, 0.4, 2.580754929577465, 3.6291830985915494, -2.6531455399061032)]
    [InlineData(Curve, 1.7, 4.351234220135629, 0.3625665101721439, -0.41815336463223785)]
    [InlineData(Curve, 2.6, 4.24, -4.8, -36)]
    [InlineData(Curve, 5, 58.0 / 27, 2.0 / 9, 2.0 / 9)]
    [InlineData(Curve, 8, 3.5, 0.5, 0)]
    [InlineData(Curve, -3, -11.2, 61.0 / 15, 0)]
    [InlineData("table(x^2, [-1, 2 * 2], [0, 10])", 1.5, 6.5, 6, 4)]
    [InlineData("steps(x, [0, 8, 20], [3, 7, 5])", -1, 3, 0, 0)]
    [InlineData("steps(x, [0, 8, 20], [3, 7, 5])", 7.999, 3, 0, 0)]
    [InlineData("steps(x, [0, 8, 20], [3, 7, 5])", 8, 7, 0, 0)]
    [InlineData("x * steps(x, [0, 8, 20], [3, 7, 5])", 30, 150, 5, 0)]
    [InlineData("steps(x, [4], [9])", 0, 9, 0, 0)]
    public void ATableHasItsValueSlopeAndCurvature(string text, double x, double value, double slope, double curvature)
    {
        BlockFunction function = Language.Compile(text);
        double Sum(BlockDerivative derivative)
        {
            double[] entries = new double[derivative.Pattern.Count];
            derivative.Evaluate([x], entries, [1]);
            return entries.Sum();
        }

        Assert.Equal(value, function.Evaluate([x])[0], 1e-12);
        Assert.Equal(slope, Sum(BlockDerivative.Jacobian(function, [0])), 1e-12);
        Assert.Equal(curvature, Sum(BlockDerivative.Hessian(function, [0])), 1e-11);
    }

    [Fact]
    public void ARandomTableGoesThroughItsPointsAndStaysBetweenThem()
    {
        Random random = new(1);
        for (int trial = 0; trial < 40; trial++)
        {
            double at = -5;
            double[] points = [.. Enumerable.Range(0, 2 + (trial % 9)).Select(_ => at += Math.Pow(10, (3 * random.NextDouble()) - 2))];
            double[] values = [.. points.Select(_ => Math.Pow(random.Next(-3, 4), 3))];
            BlockFunction function = Language.Compile($"table(x, [{string.Join(", ", points)}], [{string.Join(", ", values)}])");
            for (int k = 1; k < points.Length; k++)
            {
                double[] course = [.. Enumerable.Range(0, 21).Select(n => function.Evaluate([double.Lerp(points[k - 1], points[k], n / 20.0)])[0])];
                Assert.Equal(values[k - 1], course[0], 1e-9);
                Assert.Equal(values[k], course[^1], 1e-9);
                Assert.Equal(Math.Abs(values[k] - values[k - 1]), course.Zip(course.Skip(1), (a, b) => Math.Abs(b - a)).Sum(), 1e-9);
            }
        }
    }

    [Theory]
    [InlineData("table(x, [1, 2])", "takes 3 arguments")]
    [InlineData("table(x, [1, 2], [1, 2, 3])", "has 2 and 3")]
    [InlineData("table(x, [1], [1])", "two points or more")]
    [InlineData("steps(x, [1, 3, 3], [1, 2, 3])", "3 follows 3")]
    [InlineData("table(x, [1, 2], [1, y])", "'y' is not")]
    [InlineData("table(x, [1, 2], [1, 1 / 0])", "finite constants")]
    [InlineData("table(x, 1, 2)", "as lists")]
    [InlineData("table(x, flow, [1, 2])", "unknown name 'flow")]
    [InlineData("tabel(x, y, z)", "Did you mean 'table'?")]
    public void AWrongTableIsRefusedAtItsLine(string text, string cause)
    {
        InputException error = Assert.Throws<InputException>(() => Language.Compile(text));

        Assert.Contains(cause, error.Cause);
        Assert.Equal(Language.Start, error.At);
    }
}
