using System.Numerics;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using Rto.Numerics.Integration;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Tests.Integration;

public class IterationMatricesTests
{
    private const double RealShift = 3;
    private static readonly Complex ComplexShift = new(2, -3);

    [Fact]
    public void Planted_solutions_are_found_whatever_the_pattern_and_the_order_of_the_algebraic_equations()
    {
        Random random = new(4);
        for (int trial = 0; trial < 200; trial++)
        {
            int size = random.Next(1, 40), differential = random.Next(size + 1);
            int[] solvedFor = CompressedRows.Identity(size);
            random.Shuffle(solvedFor.AsSpan(differential));
            List<(int, int, double)> entries = [.. Enumerable.Range(differential, size - differential).Select(row => (row, solvedFor[row], 2 + random.NextDouble()))];
            for (int k = random.Next(3 * size); k > 0; k--)
                entries.Add((random.Next(size), random.Next(size), random.NextDouble() - 0.5));
            Check(size, differential, entries, columns: 1 + trial % 3);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-13)]
    public void A_vanishing_pivot_on_the_diagonal_is_avoided(double pivot) =>
        Check(2, 2, [(0, 0, RealShift - pivot), (0, 1, 1), (1, 0, 1), (1, 1, -1)], columns: 2);

    [Fact]
    public void A_matrix_that_fills_too_far_for_a_plan_is_solved_too()
    {
        const int Size = 160;
        Random random = new(5);
        List<(int Row, int Column, double)> entries = [.. Enumerable.Range(0, Size * Size).Select(k => (k / Size, k % Size, (random.NextDouble() - 0.5) / 10))];
        Assert.Null(EliminationPlan.For(new(Size, Size, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)])));
        Check(Size, Size, entries, columns: 1);
    }

    [Fact]
    public void A_chain_fills_to_at_most_twice_its_entries()
    {
        const int Size = 5000;
        (int Row, int Column)[] entries = [.. Enumerable.Range(1, 3 * Size - 2).Select(k => (k / 3, k / 3 + k % 3 - 1))];
        EliminationPlan plan = EliminationPlan.For(new(Size, Size, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)]))!;
        Assert.InRange(plan.Substitution.Length, 2 * Size - 2, 4 * Size);
    }

    [Fact]
    public void A_singular_matrix_is_refused()
    {
        Assert.False(Loaded(1, 1, [(0, 0, RealShift)]).Factor(RealShift, ComplexShift));
        Assert.False(Loaded(2, 1, [(0, 1, 1), (1, 1, 0)]).Factor(RealShift, ComplexShift));
    }

    private static IterationMatrices Loaded(int size, int differential, List<(int Row, int Column, double Value)> entries)
    {
        IterationMatrices matrices = new(new(size, size, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)]), differential);
        matrices.Load([.. entries.Select(e => Vector256.Create(double.NaN, 7, e.Value, 0))], lane: 2);
        return matrices;
    }

    private static void Check(int size, int differential, List<(int Row, int Column, double Value)> entries, int columns)
    {
        IterationMatrices matrices = Loaded(size, differential, entries);
        Assert.True(matrices.Factor(RealShift, ComplexShift));
        Lanes[] planted = [.. Enumerable.Range(0, size * columns).Select(i => Vector256.Create(Math.Sin(i + 1), 0, Math.Cos(i), Math.Sin(3 * i)))];
        Span<Lanes> x = new LaneArray(planted.Length).Span;
        for (int i = 0; i < x.Length; i++)
        {
            Complex shifted = ComplexShift * new Complex(planted[i][2], planted[i][3]);
            x[i] = i % size < differential ? Vector256.Create(RealShift * planted[i][0], 0, shifted.Real, shifted.Imaginary) : Lanes.Zero;
            foreach ((_, int column, double value) in entries.Where(e => e.Row == i % size))
                x[i] -= value * planted[i - i % size + column];
        }

        matrices.Solve(x);
        for (int i = 0; i < x.Length; i++)
            Assert.InRange(Vector256.Sum(Vector256.Abs(x[i] - planted[i])), 0, 1e-9); // Fixed pivots may cost six digits.
    }
}
