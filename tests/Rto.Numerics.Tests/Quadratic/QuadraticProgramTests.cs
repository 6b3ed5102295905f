using Rto.Numerics.Quadratic;

namespace Rto.Numerics.Tests.Quadratic;

public sealed class QuadraticProgramTests
{
    private const double Inf = double.PositiveInfinity;

    [Fact]
    public void SolvesHockSchittkowski35()
    {
        QpResult result = QuadraticProgram.Solve(
            [4, 2, 2, 2, 4, 0, 2, 0, 2], [-8, -6, -4], [1, 1, 2, 1, 0, 0, 0, 1, 0, 0, 0, 1], [-Inf, 0, 0, 0], [3, Inf, Inf, Inf]);
        Assert.True(result.Solved);
        Assert.Equal([4.0 / 3, 7.0 / 9, 4.0 / 9], result.X, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void WithoutLimitsGivesTheFreeMinimum() =>
        Assert.Equal([1, -2], QuadraticProgram.Solve([4, 0, 0, 1], [-4, 2], [], [], []).X);

    [Fact]
    public void RefusesWhatHasNoSolution()
    {
        Assert.False(QuadraticProgram.Solve([1, 0, 0, 1], [0, 0], [1, 0, 0, 1, 1, 1], [1, 1, -Inf], [Inf, Inf, 1]).Solved);
        Assert.False(QuadraticProgram.Solve([1], [0], [1], [2], [1]).Solved);
        Assert.False(QuadraticProgram.Solve([1], [0], [0], [1], [2]).Solved);
        Assert.False(QuadraticProgram.Solve([1, 2, 2, 1], [0, 0], [], [], []).Solved);
        Assert.False(QuadraticProgram.Solve([1], [double.NaN], [], [], []).Solved);
    }

    [Fact]
    public void FindsOneShortestVectorAfterAnother()
    {
        QuadraticProgram program = new(2, 2);
        Assert.True(program.Shortest([3, 4, 1, 0], [25, -Inf], [Inf, Inf]));
        Assert.Equal([3, 4], program.X, (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.False(program.Shortest([1, 0, 1, 0], [1, -Inf], [Inf, 0]));
        Assert.True(program.Shortest([3, 4, 1, 0], [25, -Inf], [Inf, -1]));
        Assert.Equal([-1, 7], program.X, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    /// <summary>The gradient is chosen so that a planted point meets the optimality conditions, often with more active rows than unknowns.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void FindsPlantedMinima(int decades)
    {
        Random random = new(1);
        double Any() => (2 * random.NextDouble()) - 1;
        for (int trial = 0; trial < 1000; trial++)
        {
            int n = random.Next(1, 12), m = random.Next(30);
            double[] Vector(int length) => [.. Enumerable.Range(0, length).Select(_ => Any())];
            double[] scale = [.. Vector(n).Select(e => Math.Pow(10, decades * e))], x = Vector(n), root = Vector(n * n), rows = Vector(m * n);
            double Entry(int i, int j) => Enumerable.Range(0, n).Sum(k => root[(i * n) + k] * root[(j * n) + k]) + (i == j ? 0.01 : 0);
            double[] hessian = [.. Enumerable.Range(0, n * n).Select(k => Entry(k / n, k % n))];
            double[] gradient = [.. Enumerable.Range(0, n).Select(i => -Enumerable.Range(0, n).Sum(k => hessian[(i * n) + k] * x[k]))];
            double[] lower = new double[m], upper = new double[m];
            for (int row = 0; row < m; row++)
            {
                if (row > 0 && random.Next(8) == 0)
                    Array.Copy(rows, (row - 1) * n, rows, row * n, n);
                double value = Enumerable.Range(0, n).Sum(i => rows[(row * n) + i] * x[i]);
                (lower[row], upper[row], double multiplier) = random.Next(8) switch
                {
                    0 => (value, Inf, random.NextDouble()),
                    1 => (value - 1, value, -random.NextDouble()),
                    2 => (value, value, Any()),
                    3 => (-Inf, value, 0),
                    _ => (value - random.NextDouble(), value + random.NextDouble(), 0),
                };
                for (int i = 0; i < n; i++)
                    gradient[i] += multiplier * rows[(row * n) + i];
            }

            QpResult result = QuadraticProgram.Solve(
                [.. hessian.Select((h, k) => h * scale[k / n] * scale[k % n])],
                [.. gradient.Select((g, i) => g * scale[i])],
                [.. rows.Select((a, k) => a * scale[k % n])],
                lower,
                upper);

            Assert.True(result.Solved, $"trial {trial}");
            Assert.Equal(x, result.X.Select((v, i) => v * scale[i]), (a, b) => Math.Abs(a - b) < 1e-7);
            for (int i = 0; i < n; i++)
            {
                double slope = gradient[i] + Enumerable.Range(0, n).Sum(k => hessian[(i * n) + k] * x[k]);
                Assert.Equal(-slope, Enumerable.Range(0, m).Sum(row => result.Multipliers[row] * rows[(row * n) + i]), 1e-5);
            }
        }
    }
}
