using System.Numerics;
using CsCheck;
using Rto.Numerics.Sparse;
using Rto.Numerics.Tests.Roots;
using Entry = (int Row, int Column, double Value);

namespace Rto.Numerics.Tests.Sparse;

public class LinearSolverTests
{
    private const int Large = 125_000;

    [Fact]
    public void An_empty_matrix_can_be_factored()
    {
        var solver = new LinearSolver(new(0, 0, [], []));
        Assert.True(solver.Factor([]));
        solver.Solve([]);
    }

    [Fact]
    public void Random_matrices_in_any_units_give_back_a_planted_solution() => Repeat(400, random =>
    {
        int n = random.Next(1, 90);
        double[] rowUnit = Draw(n, () => Math.Pow(10, random.Next(-12, 13))), columnUnit = Draw(n, () => Math.Pow(10, random.Next(-3, 4)));
        Entry[] entries = [.. RandomMatrix(random, n).Select(e => e with { Value = e.Value * rowUnit[e.Row] / columnUnit[e.Column] })];
        Near.Equal(columnUnit, Solve(new LinearSolver(Pattern(n, entries)), entries, Multiply(entries, columnUnit)), 1e-7);
    });

    [Fact]
    public void Complex_matrices_give_back_a_planted_solution() => Repeat(100, random =>
    {
        int n = random.Next(1, 60);
        Entry[] entries = RandomMatrix(random, n);
        Complex[] values = [.. entries.Select(e => Complex.FromPolarCoordinates(e.Value, random.Next(7)))], rhs = new Complex[n];
        for (int p = 0; p < values.Length; p++)
            rhs[entries[p].Row] += values[p] * new Complex(1, entries[p].Column);
        var pattern = Pattern(n, entries);
        var factors = LuFactors<Complex>.For(pattern, LinearSolver.OrderingFor(pattern), 0);
        Assert.True(factors.Factor(values));
        factors.Solve(rhs);
        Assert.All(rhs, (x, j) => Assert.Equal(0, (x - new Complex(1, j)).Magnitude, 1e-9));
    });

    [Theory]
    [InlineData(4)]
    [InlineData(40)]
    public void Singular_and_undefined_matrices_are_refused(int n)
    {
        Entry[] rest = [.. Enumerable.Range(2, n - 2).SelectMany(i => (Entry[])[(i, i, 1), (i, i - 1, 1)])];
        Assert.True(Factors((0, 0, 0.1), (0, 1, 0.7), (1, 0, 0.3), (1, 1, 2.1 + 1e-10)));
        Assert.True(Factors((0, 0, 1), (1, 0, 1), (1, 1, 1e-40)));
        Assert.False(Factors((0, 0, 0.1), (0, 1, 0.7), (1, 0, 0.3), (1, 1, 2.1)));
        Assert.False(Factors((0, 0, 1), (1, 0, 1)));
        Assert.False(Factors((0, 0, 1), (1, 1, 1), (1, 1, -1)));
        Assert.False(Factors((0, 0, 1), (1, 1, 1), (1, 0, double.NaN)));
        Assert.False(Factors((0, 0, 1), (1, 1, 1), (0, 1, double.PositiveInfinity)));

        bool Factors(params Entry[] corner) =>
            new LinearSolver(Pattern(n, [.. corner, .. rest])).Factor([.. corner.Concat(rest).Select(e => e.Value)]);
    }

    [Fact]
    public void A_used_solver_gives_the_same_bits_as_a_fresh_one() => Repeat(50, random =>
    {
        int n = random.Next(2, 60);
        Entry[] entries = RandomMatrix(random, n);
        var used = new LinearSolver(Pattern(n, entries));
        used.Factor(Draw(entries.Length, () => random.Next(-1, 4)));
        double[] rhs = Draw(n, random.NextDouble);
        Near.SameBits(Solve(new LinearSolver(Pattern(n, entries)), entries, [.. rhs]), Solve(used, entries, rhs));
    });

    [Theory]
    [InlineData("chain")]
    [InlineData("arrow")]
    [InlineData("arrow with a weak diagonal")]
    [InlineData("shuffled chain")]
    public void Large_matrices_fill_little(string shape)
    {
        int[] rowAt = [.. Enumerable.Range(0, Large)];
        var random = new Random(1);
        if (shape == "shuffled chain")
            random.Shuffle(rowAt);
        Entry[] Around(int i) => shape switch
        {
            "arrow" => [(i, i, 1), (0, i, 5), (i, 0, 1)],
            "arrow with a weak diagonal" => [(i, i, 1e-3 * (0.1 + random.NextDouble())), (0, i, 1), (i, 0, 1)],
            _ => [(rowAt[i], i, 3), (rowAt[i], i - 1, -1), (rowAt[i - 1], i, -1)],
        };
        Entry[] entries = [(rowAt[0], 0, 3), .. Enumerable.Range(1, Large - 1).SelectMany(Around)];
        double[] planted = Draw(Large, () => 1 + random.NextDouble()), rhs = Multiply(entries, planted);

        var factors = new SparseLu<double>(new LuOrdering(Pattern(Large, entries)), 1e-14);
        Assert.True(factors.Factor([.. entries.Select(e => e.Value)]));
        factors.Solve(rhs);
        Near.Equal(planted, rhs, 1e-7);
        Assert.InRange(factors.Entries, Large, 2 * entries.Length);
    }

    [Fact]
    public void A_matching_is_as_large_as_the_rank_of_a_generic_matrix() => Repeat(200, random =>
    {
        int rows = random.Next(1, 15), columns = random.Next(1, 15);
        Entry[] entries =
            [.. Enumerable.Range(0, random.Next(30)).Select(_ => (random.Next(rows), random.Next(columns), 1 + random.NextDouble()))];
        int[] columnOfRow = Matching.ColumnOfRow(Pattern(rows, entries) with { Columns = columns });
        int[] matched = [.. columnOfRow.Where(column => column >= 0)];
        Assert.Distinct(matched);
        Assert.All(columnOfRow, (column, row) => Assert.True(column < 0 || entries.Any(e => (e.Row, e.Column) == (row, column))));
        var singular = MathNet.Numerics.LinearAlgebra.Double.DenseMatrix.OfIndexed(rows, columns, entries).Svd().S;
        Assert.Equal(singular.Count(value => value > 1e-10), matched.Length);
    });

    [Fact]
    public void Blocks_are_the_loops_and_levels_count_what_precedes_them()
    {
        // Row 3 gives x0. Rows 0 and 2 then give x1 and x2 together, and row 4 gives x4. Row 1 gives x3 last.
        var form = BlockTriangularForm.Of(new SparsePattern(5, 5, [3, 0, 0, 0, 2, 2, 4, 4, 1, 1], [0, 0, 1, 2, 1, 2, 0, 4, 2, 3]));
        Assert.Equal((true, 4, form.BlockOfRow[0]), (form.FullRank, form.Blocks, form.BlockOfRow[2]));
        Assert.Equal([1, 2, 1, 0, 1], form.BlockOfRow.Select(block => form.LevelOfBlock[block]));
    }

    private static void Repeat(int times, Action<Random> check) =>
        Array.ForEach(Gen.Int.Array[times].Generate(new PCG(1, 1), null, out _), seed => check(new Random(seed)));

    /// <summary>A diagonally dominant matrix, so well conditioned, with its rows shuffled and some places given twice.</summary>
    private static Entry[] RandomMatrix(Random random, int n)
    {
        int[] rowAt = [.. Enumerable.Range(0, n)];
        random.Shuffle(rowAt);
        int others = random.Next(1, 5);
        Entry[] entries =
        [
            .. Enumerable.Range(0, n).Select(i => (rowAt[i], i, 1.0)),
            .. Enumerable.Range(0, n * others).Select(k => (k / others, random.Next(n), (random.NextDouble() - 0.5) * 1.9 / others)),
        ];
        random.Shuffle(entries);
        return entries;
    }

    private static SparsePattern Pattern(int n, Entry[] entries) =>
        new(n, n, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)]);

    private static double[] Draw(int length, Func<double> next) => [.. Enumerable.Range(0, length).Select(_ => next())];

    private static double[] Multiply(Entry[] entries, double[] x)
    {
        var product = new double[x.Length];
        foreach (var (row, column, value) in entries)
            product[row] += value * x[column];
        return product;
    }

    private static double[] Solve(LinearSolver solver, Entry[] entries, double[] rhs)
    {
        Assert.True(solver.Factor([.. entries.Select(e => e.Value)]));
        solver.Solve(rhs);
        return rhs;
    }
}
