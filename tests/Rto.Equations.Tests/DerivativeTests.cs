using Rto.Equations.Blocks;

namespace Rto.Equations.Tests;

public class DerivativeTests
{
    private const double Step = 1e-6;

    [Fact]
    public void DerivativesAgreeWithCentralDifferencesOnRandomExpressions()
    {
        Random random = new(1);
        for (int trial = 0; trial < 600; trial++)
        {
            string text = Language.RandomExpression(random, 1 + (trial % 4));
            BlockFunction function = Language.Compile(text);
            double[] point = [.. Enumerable.Range(0, 3).Select(_ => (3 * random.NextDouble()) - 1.5)];
            (double[] gradient, double[,] hessian) = (Gradient(function, point), Hessian(function, point));
            void Agree(double difference, double exact) =>
                Assert.True(Math.Abs((difference / (2 * Step)) - exact) <= 1e-6 * (1 + Math.Abs(exact)), $"{text}: {difference / (2 * Step)} against {exact}");
            for (int i = 0; i < 3; i++)
            {
                double[] above = [.. point], below = [.. point];
                (above[i], below[i]) = (point[i] + Step, point[i] - Step);
                Agree(function.Evaluate(above)[0] - function.Evaluate(below)[0], gradient[i]);
                for (int j = 0; j <= i; j++)
                    Agree(Gradient(function, above)[j] - Gradient(function, below)[j], hessian[i, j]);
            }
        }
    }

    [Theory]
    [InlineData("if(x > 0, sqrt(x), x^2)", -1, -2, 2)]
    [InlineData("3 * if(x <= 0, 0, log(x)) + x", -1, 1, 0)]
    [InlineData("if(x > 0, 1 / x, 2 * x)", 0, 2, 0)]
    [InlineData("sqrt(2 * max(x, 0) / y)", -1, 0, 0)]
    [InlineData("x^y", 0, 1, 0)]
    [InlineData("x^(y - 1)", 0, 0, 0)]
    [InlineData("x^(y + 1)", 0, 0, 2)]
    public void AnUndefinedValueThatIsNotUsedDoesNotSpread(string text, double x, double slope, double curvature)
    {
        BlockFunction function = Language.Compile(text);

        Assert.Equal(slope, Gradient(function, [x, 1, 1])[0]);
        Assert.Equal(curvature, Hessian(function, [x, 1, 1])[0, 0]);
    }

    [Fact]
    public void OnlyStructuralNonzerosAreKept()
    {
        BlockFunction function = Language.Compile("x * y + 2 * (z > 1)");

        Assert.Equal([0, 1], BlockDerivative.Jacobian(function, [0, 1, 2]).Pattern.ColumnOf.Order());
        Assert.Equal([1], BlockDerivative.Hessian(function, [0, 1, 2]).Pattern.RowOf);
    }

    private static double[] Gradient(BlockFunction function, double[] point)
    {
        BlockDerivative jacobian = BlockDerivative.Jacobian(function, [0, 1, 2]);
        double[] entries = new double[jacobian.Pattern.Count], gradient = new double[3];
        jacobian.Evaluate(point, entries);
        foreach ((int k, double entry) in entries.Index())
            gradient[jacobian.Pattern.ColumnOf[k]] += entry;
        return gradient;
    }

    private static double[,] Hessian(BlockFunction function, double[] point)
    {
        const double Weight = 2;
        BlockDerivative hessian = BlockDerivative.Hessian(function, [0, 1, 2]);
        double[] entries = new double[hessian.Pattern.Count];
        double[,] lower = new double[3, 3];
        hessian.Evaluate(point, entries, [Weight]);
        foreach ((int k, double entry) in entries.Index())
            lower[hessian.Pattern.RowOf[k], hessian.Pattern.ColumnOf[k]] += entry / Weight;
        return lower;
    }
}
