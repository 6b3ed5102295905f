using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Rto.Numerics.Dense;

/// <summary>
/// The inner loops of dense algebra. Vector instructions run along a row and never across a sum, and no product is fused with an
/// addition. So each element takes the same roundings at every vector width, and in the plain loop that ends a row or does all of it.
/// </summary>
internal static class RowKernels
{
    /// <summary>result = Σ weightₖ rowₖ, where row k begins at k × stride. A row whose weight is 0 is not read.</summary>
    [MethodImpl(LaneSpans.Hot)]
    public static void Combine(ReadOnlySpan<double> weights, ReadOnlySpan<double> rows, int stride, Span<double> result)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(stride, result.Length);
        if (!weights.IsEmpty)
            ArgumentOutOfRangeException.ThrowIfLessThan(rows.Length, ((long)(weights.Length - 1) * stride) + result.Length);
        int j = 0, width = Vector<double>.Count;

        // Four sums at a time keep the adders busy while each waits for its own last term.
        for (; Vector.IsHardwareAccelerated && j + (4 * width) <= result.Length; j += 4 * width)
        {
            Vector<double> a = default, b = default, c = default, d = default;
            for (int k = 0, at = j; k < weights.Length; k++, at += stride)
            {
                if (weights[k] == 0)
                    continue;
                Vector<double> weight = new(weights[k]);
                a += weight * Load(rows, at);
                b += weight * Load(rows, at + width);
                c += weight * Load(rows, at + (2 * width));
                d += weight * Load(rows, at + (3 * width));
            }

            Store(a, result, j);
            Store(b, result, j + width);
            Store(c, result, j + (2 * width));
            Store(d, result, j + (3 * width));
        }

        // The last vector may overlap the one before, whose elements it computes again.
        for (; Vector.IsHardwareAccelerated && result.Length >= width && j < result.Length; j += width)
        {
            j = Math.Min(j, result.Length - width);
            Vector<double> sum = default;
            for (int k = 0, at = j; k < weights.Length; k++, at += stride)
            {
                if (weights[k] != 0)
                    sum += new Vector<double>(weights[k]) * Load(rows, at);
            }

            Store(sum, result, j);
        }

        for (; j < result.Length; j++)
        {
            double sum = 0;
            for (int k = 0, at = j; k < weights.Length; k++, at += stride)
            {
                if (weights[k] != 0)
                    sum += weights[k] * rows[at];
            }

            result[j] = sum;
        }
    }

    /// <summary>A ← A + weight v vᵀ, for a row-major square matrix as wide as v.</summary>
    [MethodImpl(LaneSpans.Hot)]
    public static void AddSquare(Span<double> matrix, ReadOnlySpan<double> v, double weight)
    {
        for (int i = 0; i < v.Length; i++)
        {
            Span<double> row = matrix.Slice(i * v.Length, v.Length);
            int j = 0;
            for (; Vector.IsHardwareAccelerated && j <= row.Length - Vector<double>.Count; j += Vector<double>.Count)
                Store(Load(row, j) + (weight * (v[i] * Load(v, j))), row, j);
            for (; j < row.Length; j++)
                row[j] += weight * (v[i] * v[j]);
        }
    }

    /// <summary>A ← the symmetric part of A − a bᵀ + c aᵀ, for a symmetric A as wide as a, whose row i begins at i × stride.</summary>
    [MethodImpl(LaneSpans.Hot)]
    public static void UpdateSymmetric(Span<double> matrix, int stride, ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c)
    {
        b = b[..a.Length];
        c = c[..a.Length];
        for (int i = 0; i < a.Length; i++)
        {
            Span<double> row = matrix.Slice(i * stride, a.Length);
            (double ai, double bi, double ci, int j) = (a[i], b[i], c[i], 0);
            for (; Vector.IsHardwareAccelerated && j <= row.Length - Vector<double>.Count; j += Vector<double>.Count)
            {
                Vector<double> old = Load(row, j), aj = Load(a, j);
                Store(0.5 * (old - (ai * Load(b, j)) + (ci * aj) + (old - (aj * bi) + (Load(c, j) * ai))), row, j);
            }

            for (; j < row.Length; j++)
                row[j] = 0.5 * (row[j] - (ai * b[j]) + (ci * a[j]) + (row[j] - (a[j] * bi) + (c[j] * ai)));
        }
    }

    /// <summary>(a, b) ← (c a + s b, c b − s a).</summary>
    [MethodImpl(LaneSpans.Hot)]
    public static void Rotate(Span<double> a, Span<double> b, double cosine, double sine)
    {
        b = b[..a.Length];
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> x = Load(a, i), y = Load(b, i);
            Store((cosine * x) + (sine * y), a, i);
            Store((cosine * y) - (sine * x), b, i);
        }

        for (; i < a.Length; i++)
            (a[i], b[i]) = ((cosine * a[i]) + (sine * b[i]), (cosine * b[i]) - (sine * a[i]));
    }

    // The callers have checked the lengths.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ReadOnlySpan<double> from, int at) => Vector.LoadUnsafe(in MemoryMarshal.GetReference(from), (nuint)at);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<double> value, Span<double> to, int at) => value.StoreUnsafe(ref MemoryMarshal.GetReference(to), (nuint)at);
}
