namespace Rto.Numerics.Dense;

/// <summary>
/// A V = U Σ for a small square matrix, by plane rotations that make its columns orthogonal (Hestenes 1958).
/// Small singular values come out with high relative accuracy. They are not sorted.
/// </summary>
internal sealed class SingularValues(int size)
{
    private const int MaxSweeps = 40;

    private readonly double[] columns = new double[size * size], right = new double[size * size];

    public double[] Values { get; } = new double[size];

    /// <summary>Column k of A before <see cref="Decompose"/>, and σₖ uₖ after.</summary>
    public Span<double> Column(int k) => columns.AsSpan(k * size, size);

    /// <summary>vₖ.</summary>
    public Span<double> Right(int k) => right.AsSpan(k * size, size);

    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    public void Decompose()
    {
        Array.Clear(right);
        for (int k = 0; k < size; k++)
            right[k * size + k] = 1;
        double negligible = 1e-34 * Dot(columns, columns);
        bool rotated = true;
        for (int sweep = 0; rotated && sweep < MaxSweeps; sweep++)
        {
            rotated = false;
            for (int j = 0; j < size; j++)
            {
                for (int k = j + 1; k < size; k++)
                    rotated |= Orthogonalize(j, k, negligible);
            }
        }

        for (int k = 0; k < size; k++)
            Values[k] = Math.Sqrt(Dot(Column(k), Column(k)));
    }

    private bool Orthogonalize(int j, int k, double negligible)
    {
        double first = Dot(Column(j), Column(j)), second = Dot(Column(k), Column(k)), overlap = Dot(Column(j), Column(k));
        if (Math.Min(first, second) <= negligible || Math.Abs(overlap) <= 1e-15 * Math.Sqrt(first) * Math.Sqrt(second))
            return false;
        double cotangent = (first - second) / (2 * overlap);
        double tangent = Math.CopySign(1, cotangent) / (Math.Abs(cotangent) + Math.Sqrt(1 + cotangent * cotangent));
        double cosine = 1 / Math.Sqrt(1 + tangent * tangent);
        RowKernels.Rotate(Column(j), Column(k), cosine, cosine * tangent);
        RowKernels.Rotate(Right(j), Right(k), cosine, cosine * tangent);
        return true;
    }
}
