using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Numerics.Quadratic;

/// <summary>A = L Lᵀ for a small symmetric matrix that may be only semidefinite.</summary>
internal static class Cholesky
{
    /// <summary>A pivot that has cancelled to this share of its diagonal entry is rounding error.</summary>
    private const double Cancelled = 1e-15;

    /// <summary>Fills L, row-major. False if A is not positive definite; the columns of L that have no pivot are then zero.</summary>
    public static bool Factor(ReadOnlySpan<double> a, int size, Span<double> root)
    {
        bool definite = true;
        root[..(size * size)].Clear();
        for (int j = 0; j < size; j++)
        {
            ReadOnlySpan<double> row = root.Slice(j * size, j);
            double pivot = a[(j * size) + j] - Dot(row, row);
            if (!(pivot > Cancelled * Math.Abs(a[(j * size) + j])))
            {
                definite = false;
                continue;
            }
            double diagonal = root[(j * size) + j] = Math.Sqrt(pivot);
            for (int i = j + 1; i < size; i++)
                root[(i * size) + j] = (a[(i * size) + j] - Dot(row, root.Slice(i * size, j))) / diagonal;
        }
        return definite;
    }
}
