using Rto.Numerics.Dense;

namespace Rto.Numerics.Tests.Dense;

/// <summary>At every length, and so in every mix of vector and plain loops, each element has the very bits of its formula.</summary>
public sealed class RowKernelsTests
{
    private readonly Random random = new(1);

    [Fact]
    public void CombinesRows() => AtEachLength(n =>
    {
        (double[] weights, double[] rows, double[] result) = (Numbers(5), Numbers(5 * (n + 3)), Numbers(n + 1));
        (weights[2], rows[2 * (n + 3)], double beyond) = (0, double.NaN, result[n]);
        RowKernels.Combine(weights, rows, n + 3, result.AsSpan(0, n));
        Assert.Equal([.. Each(n, j => Sum(5, k => k == 2 ? 0 : weights[k] * rows[(k * (n + 3)) + j])), beyond], result);
    });

    [Fact]
    public void AddsASquare() => AtEachLength(n =>
    {
        (double[] matrix, double[] v) = (Numbers(n * n), Numbers(n));
        double[] expected = Each(n * n, e => matrix[e] + (0.3 * (v[e / n] * v[e % n])));
        RowKernels.AddSquare(matrix, v, 0.3);
        Assert.Equal(expected, matrix);
    });

    [Fact]
    public void KeepsAnUpdatedMatrixExactlySymmetric() => AtEachLength(n =>
    {
        (double[] cells, double[] a, double[] b, double[] c) = (Numbers(n * n), Numbers(n), Numbers(n), Numbers(n));
        double[] matrix = Each(n * n, e => cells[e] + cells[(e % n * n) + (e / n)]);
        double Updated(int i, int j) => matrix[(i * n) + j] - (a[i] * b[j]) + (c[i] * a[j]);
        double[] expected = Each(n * n, e => 0.5 * (Updated(e / n, e % n) + Updated(e % n, e / n)));
        RowKernels.UpdateSymmetric(matrix, n, a, b, c);
        Assert.Equal(expected, matrix);
    });

    [Fact]
    public void Rotates() => AtEachLength(n =>
    {
        (double[] a, double[] b) = (Numbers(n), Numbers(n));
        double[] expected = [.. Each(n, i => (0.6 * a[i]) + (0.8 * b[i])), .. Each(n, i => (0.6 * b[i]) - (0.8 * a[i]))];
        RowKernels.Rotate(a, b, 0.6, 0.8);
        Assert.Equal(expected, a.Concat(b));
    });

    [Fact]
    public void RefusesRowsThatAreTooShort() => Assert.Throws<ArgumentOutOfRangeException>(() => RowKernels.Combine([1, 1], new double[15], 8, new double[8]));

    private static void AtEachLength(Action<int> check) => Enumerable.Range(1, 41).ToList().ForEach(check);

    private static double[] Each(int count, Func<int, double> element) => [.. Enumerable.Range(0, count).Select(element)];

    private static double Sum(int count, Func<int, double> term) => Each(count, term).Aggregate(0.0, (sum, next) => sum + next);

    private double[] Numbers(int count) => Each(count, _ => random.NextDouble() - 0.5);
}
