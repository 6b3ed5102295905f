using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Rto.Numerics.Sparse;

/// <summary>An eigenvalue, and the states that take part in its mode, the largest first.</summary>
internal sealed record Mode(Complex Rate, int[] States);

/// <summary>
/// The fastest growing mode in each block of x' = A x + B z, 0 = C x + D z, from the eigenvalues of A − B D⁻¹ C.
/// <paramref name="Skipped"/> counts the states in blocks that are too large, or whose D is singular.
/// </summary>
internal sealed record GrowingModes(ImmutableArray<Mode> Modes, int Skipped)
{
    public const int LargestBlock = 300;

    /// <summary>A real part below this share of the block's largest eigenvalue is rounding error.</summary>
    private const double Neutral = 1e-9;

    /// <summary>The row of a state is its derivative.</summary>
    public static GrowingModes Of(SparsePattern pattern, double[] values, Func<int, bool> isState)
    {
        // A state's derivative ties its row to its column, whatever the Jacobian has there.
        int[] all = [.. Enumerable.Range(0, pattern.Rows).Where(isState)];
        var blocks = new DiagonalBlocks(pattern with { RowOf = [.. pattern.RowOf, .. all], ColumnOf = [.. pattern.ColumnOf, .. all] }, [.. values, .. new double[all.Length]]);
        List<Mode> modes = [];
        int skipped = all.Length;
        foreach (MatrixPart part in blocks.Affordable(LargestBlock))
        {
            int[] states = [.. part.Rows.Where(isState)];
            if (states.Length == 0 || !states.SequenceEqual(part.Columns.Where(isState)))
                continue;
            Matrix<double> a = Reduced(blocks.Dense(part), part, isState, states.Length);
            if (!a.ForAll(double.IsFinite))
                continue;
            try
            {
                modes.AddRange(Fastest(a, states) is { } mode ? [mode] : []);
                skipped -= states.Length;
            }
            catch (NonConvergenceException)
            {
                // These states stay among the skipped.
            }
        }

        return new([.. modes.OrderByDescending(mode => mode.Rate.Real)], skipped);
    }

    private static Matrix<double> Reduced(Matrix<double> block, MatrixPart part, Func<int, bool> isState, int n)
    {
        int m = block.RowCount - n;
        if (m == 0)
            return block;
        int[] StatesFirst(int[] numbers) => [.. Enumerable.Range(0, numbers.Length).OrderBy(k => !isState(numbers[k]))];
        (int[] rows, int[] columns) = (StatesFirst(part.Rows), StatesFirst(part.Columns));
        Matrix<double> Piece(int top, int height, int left, int width) => Matrix<double>.Build.Dense(height, width, (i, j) => block[rows[top + i], columns[left + j]]);
        return Piece(0, n, 0, n) - Piece(0, n, n, m) * Piece(n, m, n, m).LU().Solve(Piece(n, m, 0, n));
    }

    private static Mode? Fastest(Matrix<double> a, int[] states)
    {
        if (states.Length == 1)
            return a[0, 0] > 0 ? new(a[0, 0], states) : null;
        Balance(a);
        Evd<double> evd = a.Evd(Symmetricity.Asymmetric);
        (int k, Complex rate) = evd.EigenValues.Index().MaxBy(value => value.Item.Real);
        if (!(rate.Real > Neutral * evd.EigenValues.Max(value => value.Magnitude)))
            return null;

        // The two columns of a complex pair hold the real and the imaginary part of its vector.
        int other = k + Math.Sign(rate.Imaginary);
        double[] shares = [.. states.Select((_, i) => double.Hypot(evd.EigenVectors[i, k], evd.EigenVectors[i, other]))];
        double largest = shares.Max();
        return new(rate, [.. states.Index().Where(s => !(shares[s.Index] < 0.1 * largest)).OrderByDescending(s => shares[s.Index]).Select(s => s.Item)]);
    }

    /// <summary>Rescales the states so that their units do not matter (Osborne 1960).</summary>
    private static void Balance(Matrix<double> a)
    {
        for (int step = 0; step < 10 * a.RowCount; step++)
        {
            int i = step % a.RowCount;
            (double row, double column) = (0, 0);
            for (int j = 0; j < a.RowCount; j++)
                (row, column) = j == i ? (row, column) : (row + Math.Abs(a[i, j]), column + Math.Abs(a[j, i]));
            double factor = Math.Sqrt(row / column);
            for (int j = 0; j < a.RowCount && double.IsNormal(factor); j++)
            {
                if (j != i)
                    (a[i, j], a[j, i]) = (a[i, j] / factor, a[j, i] * factor);
            }
        }
    }
}
