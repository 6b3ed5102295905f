using Rto.Numerics.LeastSquares;
using Rto.Numerics.Tests.Roots;
using static Rto.Numerics.Tests.Roots.Tangent;

namespace Rto.Numerics.Tests.LeastSquares;

public class BoundedLeastSquaresTests
{
    private const double Infinity = double.PositiveInfinity;

    private static CurveFit Line => new(2, [0, 1, 2], [1, 3, 8], (p, x) => p[0] + p[1] * x);

    [Theory]
    [InlineData(0)]
    [InlineData(1e-17)]
    [InlineData(-1e6)]
    public void A_line_has_the_textbook_covariance(double start)
    {
        var fit = Converged(Line, [start, 1]);
        Near.Equal([0.5, 3.5, 1.5], [.. fit.Parameters, fit.SumOfSquares], 1e-9);
        Near.Equal([5.0 / 6, -0.5, -0.5, 0.5], fit.Covariance, 1e-9);
    }

    [Fact]
    public void With_no_parameters_or_no_data_the_start_is_returned()
    {
        Assert.Equal(4, Converged(new CurveFit(0, [1], [3], (_, x) => x), []).SumOfSquares);
        var fit = Converged(new CurveFit(1, [], [], (p, _) => p[0]), [7]);
        Assert.Equal([7, Infinity, 0], (double[])[.. fit.Parameters, .. fit.StandardErrors, fit.Rank]);
    }

    [Fact]
    public void A_bound_is_met_exactly_and_never_crossed()
    {
        var line = Line;
        var fit = Converged(line, [9, 1], [0, 0], [5, 3]);
        Assert.Equal(3, fit.Parameters[1]);
        Assert.Equal(1, fit.Parameters[0], 1e-10);
        Assert.All(line.Tried, p => Assert.True(p[0] is >= 0 and <= 5 && p[1] is >= 0 and <= 3));
    }

    [Fact]
    public void Equal_bounds_fix_a_parameter()
    {
        var fit = Converged(Line, [1, 1], [0, 0], [0, 9]);
        Near.Equal([0, 3.8, 0, Math.Sqrt(0.2), 1], [.. fit.Parameters, .. fit.StandardErrors, fit.Rank], 1e-10);
    }

    [Fact]
    public void Random_bounded_linear_fits_satisfy_the_optimality_conditions()
    {
        var random = new Random(5);
        double[] Draw(int length, double size) => [.. Enumerable.Range(0, length).Select(_ => size * (2 * random.NextDouble() - 1))];
        for (int trial = 0; trial < 300; trial++)
        {
            int n = random.Next(1, 9), m = random.Next(1, 14);
            double[][] a = [.. Enumerable.Range(0, m).Select(_ => Draw(n, 1))];
            double[] y = Draw(m, 3);
            Tangent Model(Tangent[] p, double i) => p.Zip(a[(int)i], (u, v) => u * v).Aggregate((u, v) => u + v);
            var problem = new CurveFit(n, [.. Enumerable.Range(0, m).Select(i => (double)i)], y, Model);
            double[] found = Converged(problem, Draw(n, 1.5), [.. Enumerable.Repeat(-1.0, n)], [.. Enumerable.Repeat(1.0, n)]).Parameters;
            for (int j = 0; j < n; j++)
            {
                double gradient = Enumerable.Range(0, m).Sum(i => a[i][j] * (Model(Seed(found, -1), i).Value - y[i]));
                Assert.Equal(found[j], Math.Clamp(found[j] - gradient, -1, 1), 1e-7);
            }
        }
    }

    [Fact]
    public void Parameters_of_very_different_sizes_are_recovered()
    {
        static Tangent Rate(Tangent[] p, double kelvin) => p[0] * Exp(-p[1] / kelvin) + p[2];
        double[] truth = [1e12, 1e4, 1e-3], kelvins = [300, 320, 340, 360, 380];
        var fit = Converged(new CurveFit(3, kelvins, [.. kelvins.Select(t => Rate(Seed(truth, -1), t).Value)], Rate), [5e11, 1.05e4, 2e-3]);
        Near.Equal(truth, fit.Parameters, 1e-8);
        Assert.Equal(3, fit.Rank);
    }

    [Fact]
    public void What_the_data_cannot_see_has_an_infinite_error_and_moves_least()
    {
        // Only p0 p1 and p2 show. The nearest point with four times the product doubles both factors.
        var fit = Converged(new CurveFit(4, [0, 1, 2], [5, 13, 21], (p, x) => p[0] * p[1] * x + p[2]), [1e6, 2e-6, 1, 7]);
        Near.Equal([2e6, 4e-6, 5, 7], fit.Parameters, 1e-8);
        Assert.Equal(2, fit.Rank);
        Assert.Equal([Infinity, Infinity, Infinity], fit.StandardErrors.Where((_, j) => j != 2));
        Assert.Equal(Math.Sqrt(5.0 / 6), fit.StandardErrors[2], 1e-9);
        Assert.All(fit.Covariance, value => Assert.True(double.IsFinite(value)));
    }

    [Fact]
    public void On_a_curved_valley_the_point_nearest_the_start_is_taken()
    {
        // The ellipse p0² + 4 p1² = 1 has the normal (p0, 4 p1) = (0.6, 1.6) at (0.6, 0.4). In relative terms the start lies on it.
        double Start(double p, double normal) => (1 - Math.Sqrt(1 - 4 * 0.3 * normal * p)) / (2 * 0.3 * normal);
        var fit = Converged(new CurveFit(2, [0], [1], (p, _) => p[0] * p[0] + 4 * p[1] * p[1]), [Start(0.6, 0.6), Start(0.4, 1.6)]);
        Near.Equal([0.6, 0.4], fit.Parameters, 2e-4);
    }

    [Fact]
    public void A_failed_evaluation_shortens_the_step()
    {
        var problem = new CurveFit(1, [0], [-3], (p, _) => Log(p[0] - 1));
        Near.Equal([1 + Math.Exp(-3)], Converged(problem, [5]).Parameters, 1e-9);
        Assert.Contains(problem.Tried, p => p[0] <= 1);
    }

    [Fact]
    public void A_model_that_fails_at_the_start_or_bars_the_way_is_reported()
    {
        var problem = new CurveFit(1, [0], [0], (p, _) => p[0].Value < 1 ? double.NaN : p[0]);
        Assert.Equal(FitStatus.ModelFailed, BoundedLeastSquares.Solve(problem, [0.5], [], []).Status);
        var barred = BoundedLeastSquares.Solve(problem, [3], [], []);
        Assert.Equal(FitStatus.ModelFailed, barred.Status);
        Assert.Equal(1, barred.Parameters[0], 1e-6);
    }

    [Fact]
    public void Cancellation_is_honoured() =>
        Assert.Throws<OperationCanceledException>(() => BoundedLeastSquares.Solve(Line, [1, 1], [], [], new CancellationToken(true)));

    private static FitResult Converged(CurveFit problem, double[] start, double[]? lower = null, double[]? upper = null)
    {
        var fit = BoundedLeastSquares.Solve(problem, start, lower, upper);
        Assert.Equal(FitStatus.Converged, fit.Status);
        return fit;
    }
}
