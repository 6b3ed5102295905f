using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using Rto.Numerics.Optimization.Ldl;
using Rto.Numerics.Sparse;
using Entry = (int Row, int Column, double Value);

namespace Rto.Numerics.Tests.Optimization;

public class SparseLdlTests
{
    [Fact]
    public void Inertia_and_solutions_agree_with_dense_algebra_on_random_saddle_point_matrices()
    {
        int regular = 0;
        var generator = Gen.Select(Gen.Int[1, 40], Gen.Double[0, 1], Gen.Double[0.03, 0.5], Gen.Int);
        foreach (var (variables, rowShare, density, seed) in generator.Cases(400))
        {
            int size = variables + (int)(rowShare * variables);
            List<Entry> entries = SaddlePoint(variables, size, density, new Random(seed));
            Matrix<double> dense = Dense(size, entries);
            double[] eigenvalues = [.. dense.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real)];
            if (eigenvalues.Any(value => Math.Abs(value) < 1e-5))
                continue;
            regular++;
            var (ldl, inertia) = Factor(size, entries);
            double[] expected = [.. Enumerable.Range(1, size).Select(k => Math.Sin(k))];
            double[] x = (dense * Vector<double>.Build.Dense(expected)).ToArray();
            ldl.Solve(x);

            Assert.Equal(new Inertia(eigenvalues.Count(value => value > 0), eigenvalues.Count(value => value < 0), 0), inertia);
            Assert.Equal(expected, x, (a, b) => Math.Abs(a - b) < 1e-6);
        }
        Assert.InRange(regular, 150, 400);
    }

    [Fact]
    public void A_dependent_row_and_an_empty_one_are_zero_pivots()
    {
        List<Entry> entries = [(0, 0, 2), (1, 1, 3), (2, 0, 0.1), (2, 1, 0.7), (3, 0, 0.3), (3, 1, 2.1)];

        Assert.Equal(new Inertia(2, 1, 2), Factor(5, entries).Inertia);
    }

    [Fact]
    public void A_chain_with_no_diagonal_at_all_has_little_fill()
    {
        // The eigenvalues of a path are 2 cos(k π/(n + 1)): half positive, half negative.
        var (ldl, inertia) = Factor(2000, [.. Enumerable.Range(1, 1999).Select(k => (k, k - 1, 1.0))]);

        Assert.Equal(new Inertia(1000, 1000, 0), inertia);
        Assert.InRange(ldl.FactorEntries, 0, 4000);
    }

    [Fact]
    public void Tiny_pivots_under_a_dense_row_do_not_fill_the_factor()
    {
        const int Size = 20_000;
        List<Entry> entries = [.. Enumerable.Range(1, Size - 1).SelectMany(k => new Entry[] { (k, k, 1e-12), (k, 0, 1) })];

        var (ldl, inertia) = Factor(Size, entries);

        Assert.Equal(new Inertia(Size - 1, 1, 0), inertia);
        Assert.InRange(ldl.FactorEntries, 0, 10 * Size);
    }

    /// <summary>[H Jᵀ; J 0] with half of H's diagonal missing, entries in either triangle, and places that repeat.</summary>
    private static List<Entry> SaddlePoint(int variables, int size, double density, Random random)
    {
        List<Entry> entries = [];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= Math.Min(i, variables - 1); j++)
            {
                for (int repeat = 0; repeat < 2 && random.NextDouble() < (i == j ? 0.5 : density); repeat++)
                    entries.Add(random.Next(2) == 0 ? (i, j, 2 * random.NextDouble() - 1) : (j, i, 2 * random.NextDouble() - 1));
            }
        }
        return entries;
    }

    private static Matrix<double> Dense(int size, List<Entry> entries)
    {
        Matrix<double> matrix = Matrix<double>.Build.Dense(size, size);
        foreach (var (row, column, value) in entries)
            matrix[column, row] = matrix[row, column] += value;
        return matrix;
    }

    private static (SparseLdl Ldl, Inertia Inertia) Factor(int size, List<Entry> entries)
    {
        var ldl = new SparseLdl(new SparsePattern(size, size, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)]));
        return (ldl, ldl.Factor([.. entries.Select(e => e.Value)]));
    }
}
