using Rto.Numerics.Quadratic;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Estimation.Estimators;

/// <summary>A mean and its covariance P, with the algebra that every filter is made of. Matrices are row-major.</summary>
internal sealed class Gaussian(int size)
{
    private readonly double[] cross = new double[size], gain = new double[size];
    private double[]? scratch;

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
        Array.Copy(Mean, from, target.Mean, to, count);
        for (int i = 0; i < count; i++)
            Row(from + i).Slice(from, count).CopyTo(target.Row(to + i)[to..]);
    }

    /// <summary>P ← F P Fᵀ + added.</summary>
    public void Propagate(ReadOnlySpan<double> transition, ReadOnlySpan<double> added)
    {
        double[] product = Scratch;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
                product[(i * size) + j] = Dot(transition.Slice(i * size, size), Row(j));
        }
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
                this[i, j] = this[j, i] = Dot(product.AsSpan(i * size, size), transition.Slice(j * size, size)) + added[(i * size) + j];
        }
    }

    /// <summary>P ← P + weight v vᵀ.</summary>
    public void AddSquare(ReadOnlySpan<double> v, double weight)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
                this[i, j] += weight * (v[i] * v[j]);
        }
    }

    /// <summary>hᵀ P h.</summary>
    public double VarianceOf(ReadOnlySpan<double> h)
    {
        double sum = 0;
        for (int i = 0; i < size; i++)
            sum += h[i] * Dot(Row(i), h);
        return sum;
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
        for (int i = 0; i < h.Length; i++)
            residual -= h[i] * (Mean[first + i] - about[i]);
        for (int i = 0; i < InUse; i++)
            cross[i] = Dot(h, Row(i)[first..]);
        double variance = Math.Max(Dot(h, cross.AsSpan(first)), 0) + r;
        for (int i = 0; i < InUse; i++)
        {
            gain[i] = cross[i] / variance;
            Mean[i] += gain[i] * residual;
        }
        for (int i = 0; i < InUse; i++)
        {
            Span<double> row = Row(i)[..InUse];
            double own = gain[i];
            for (int j = 0; j < row.Length; j++)
                row[j] -= own * cross[j];
            double rest = (r * own) - Dot(h, row[first..]);
            for (int j = 0; j < row.Length; j++)
                row[j] += rest * gain[j];
        }
        for (int i = 0; i < InUse; i++)
        {
            for (int j = 0; j < i; j++)
                this[i, j] = this[j, i] = 0.5 * (this[i, j] + this[j, i]);
        }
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
        double[] root = Scratch, identity = new double[size * size], below = cross, above = gain;
        Cholesky.Factor(Covariance, size, root);
        for (int i = 0; i < size; i++)
            (identity[(i * size) + i], below[i], above[i]) = (1, lower[i] - Mean[i], upper[i] - Mean[i]);
        QpResult move = QuadraticProgram.Solve(identity, new double[size], root, below, above);
        for (int i = 0; i < size; i++)
            Mean[i] = Math.Clamp(Mean[i] + (move.Solved ? Dot(root.AsSpan(i * size, size), move.X) : 0), lower[i], upper[i]);
    }
}
