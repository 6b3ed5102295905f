using Rto.Numerics.Dense;
using Rto.Numerics.Quadratic;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Estimation.Estimators;

/// <summary>A mean and its covariance P, with the algebra that every filter is made of. P is row-major and exactly symmetric.</summary>
internal sealed class Gaussian(int size)
{
    private readonly double[] cross = new double[size], gain = new double[size], rest = new double[size];
    private double[]? scratch, transposed;
    private QuadraticProgram? nearest;

    public int Size => size;

    /// <summary>How many entries a reading can affect. The rest have no covariance yet.</summary>
    public int InUse { get => field > 0 ? field : size; set; }

    public double[] Mean { get; } = new double[size];

    public double[] Covariance { get; } = new double[size * size];

    private double[] Scratch => scratch ??= new double[size * size];

    public ref double this[int i, int j] => ref Covariance[(i * size) + j];

    public Span<double> Row(int i) => Covariance.AsSpan(i * size, size);

    /// <summary>Copies <paramref name="count"/> entries that stand together, with their covariance.</summary>
    public void CopyTo(Gaussian target, int count, int from = 0, int to = 0)
    {
        Mean.AsSpan(from, count).CopyTo(target.Mean.AsSpan(to));
        if (count == size && count == target.Size)
        {
            Covariance.AsSpan().CopyTo(target.Covariance);
            return;
        }
        for (int i = 0; i < count; i++)
            Row(from + i).Slice(from, count).CopyTo(target.Row(to + i)[to..]);
    }

    /// <summary>P ← F P Fᵀ + added.</summary>
    public void Propagate(ReadOnlySpan<double> transition, ReadOnlySpan<double> added)
    {
        (double[] product, double[] columns) = (Scratch, transposed ??= new double[size * size]);
        for (int i = 0; i < size; i++)
        {
            RowKernels.Combine(transition.Slice(i * size, size), Covariance, size, product.AsSpan(i * size, size));
            for (int j = 0; j < size; j++)
                columns[(j * size) + i] = transition[(i * size) + j];
        }
        for (int i = 0; i < size; i++)
        {
            Span<double> row = Row(i)[..(i + 1)];
            RowKernels.Combine(product.AsSpan(i * size, size), columns, size, row);
            for (int j = 0; j < row.Length; j++)
                this[j, i] = row[j] += added[(i * size) + j];
        }
    }

    /// <summary>P ← P + weight v vᵀ.</summary>
    public void AddSquare(ReadOnlySpan<double> v, double weight) => RowKernels.AddSquare(Covariance, v[..size], weight);

    /// <summary>hᵀ P h.</summary>
    public double VarianceOf(ReadOnlySpan<double> h)
    {
        RowKernels.Combine(h, Covariance, size, cross);
        return Dot(h, cross);
    }

    /// <summary>
    /// Takes in one reading y ≈ y₀ + hᵀ(e − e₀) with noise of variance r, where h and e₀ cover the entries from <paramref name="first"/> on.
    /// P ← (I − k hᵀ) P (I − k hᵀ)ᵀ + k r kᵀ is Joseph's form, which stays positive under rounding.
    /// </summary>
    /// <param name="residual">y − y₀.</param>
    /// <param name="h">The slopes.</param>
    /// <param name="about">e₀.</param>
    /// <param name="r">The noise's variance.</param>
    /// <param name="first">The entry that h begins at.</param>
    public void Observe(double residual, ReadOnlySpan<double> h, ReadOnlySpan<double> about, double r, int first = 0)
    {
        Span<double> mean = Mean, c = cross.AsSpan(0, InUse), k = gain.AsSpan(0, c.Length), left = rest.AsSpan(0, c.Length);
        for (int i = 0; i < h.Length; i++)
            residual -= h[i] * (mean[first + i] - about[i]);
        RowKernels.Combine(h, Covariance.AsSpan(first * size), size, c);
        double variance = Math.Max(Dot(h, c[first..]), 0) + r;
        for (int i = 0; i < c.Length; i++)
        {
            k[i] = c[i] / variance;
            mean[i] += k[i] * residual;
        }

        // With c = P h and P' = P − k cᵀ, the result is P' + (r k − P' h) kᵀ.
        left.Clear();
        for (int j = 0; j < h.Length; j++)
        {
            if (h[j] == 0)
                continue;
            ReadOnlySpan<double> column = Row(first + j);
            (double slope, double own) = (h[j], c[first + j]);
            for (int i = 0; i < left.Length; i++)
                left[i] += slope * (column[i] - (k[i] * own));
        }
        for (int i = 0; i < left.Length; i++)
            left[i] = (r * k[i]) - left[i];
        RowKernels.UpdateSymmetric(Covariance, size, k, c, left);
    }

    /// <summary>
    /// Moves the mean m to the likeliest point inside bounds: min (e − m)ᵀ P⁻¹ (e − m). With P = L Lᵀ and e = m + L w that is
    /// min wᵀw, which needs no inverse. If P allows no such point, the mean is just clipped.
    /// </summary>
    public void Confine(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        bool outside = false;
        for (int i = 0; i < size; i++)
            outside |= Mean[i] < lower[i] || Mean[i] > upper[i];
        if (!outside)
            return;
        double[] root = Scratch, below = cross, above = gain;
        Cholesky.Factor(Covariance, size, root);
        for (int i = 0; i < size; i++)
            (below[i], above[i]) = (lower[i] - Mean[i], upper[i] - Mean[i]);
        bool solved = (nearest ??= new(size, size)).Shortest(root, below, above);
        for (int i = 0; i < size; i++)
            Mean[i] = Math.Clamp(Mean[i] + (solved ? Dot(root.AsSpan(i * size, size), nearest.X) : 0), lower[i], upper[i]);
    }
}
