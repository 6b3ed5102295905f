using System.Runtime.InteropServices;
using Rto.Numerics.Dense;
using Rto.Units;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Estimation.Estimators;

/// <summary>A covariance P = L Lᵀ of states and then parameters, for an L of few columns. It allocates only while L grows.</summary>
/// <param name="sizes">What each entry is divided by when columns are compared.</param>
/// <param name="states">How many of the entries are states.</param>
/// <param name="rank">How many columns that hold only states are kept.</param>
internal sealed class CovarianceRoot(double[] sizes, int states, int rank) : IStateful
{
    private readonly int size = sizes.Length;
    private readonly List<double> entries = [], spare = [];
    private readonly List<int> pivots = [];
    private readonly double[] cross = new double[sizes.Length];
    private SingularValues? gram;

    public int Columns => size == 0 ? 0 : entries.Count / size;

    public bool IsFinite => All.AreFinite();

    private Span<double> All => CollectionsMarshal.AsSpan(entries);

    public Span<double> Column(int k) => All.Slice(k * size, size);

    /// <summary>Adds a column of zeros, to be filled.</summary>
    public Span<double> Append()
    {
        CollectionsMarshal.SetCount(entries, entries.Count + size);
        All[^size..].Clear();
        return All[^size..];
    }

    /// <summary>P ← P + diag(deviations²).</summary>
    public void AddIndependent(ReadOnlySpan<double> deviations)
    {
        for (int i = 0; i < size; i++)
        {
            if (deviations[i] > 0)
                Append()[i] = deviations[i];
        }
    }

    public void CopyTo(CovarianceRoot target)
    {
        target.entries.Clear();
        target.entries.AddRange(All);
    }

    public double Covariance(int i, int j)
    {
        double sum = 0;
        for (int start = 0; start < entries.Count; start += size)
            sum += entries[start + i] * entries[start + j];
        return sum;
    }

    /// <summary>hᵀ P h.</summary>
    public double VarianceOf(ReadOnlySpan<double> h) => Dot(Project(h), CollectionsMarshal.AsSpan(spare));

    /// <summary>
    /// Takes in one reading of hᵀe with noise of variance r, in Potter's form. With a = Lᵀh and s = aᵀa + r:
    /// e ← e + L a residual / s, and L ← L − L a aᵀ / (s + √(s r)).
    /// </summary>
    public void Observe(Span<double> mean, double residual, ReadOnlySpan<double> h, double r)
    {
        Span<double> a = Project(h);
        double variance = Dot(a, a) + r;
        RowKernels.Combine(a, All, size, cross);
        Add(mean, residual / variance, cross);
        for (int k = 0; k < a.Length; k++)
            Add(Column(k), -a[k] / (variance + Math.Sqrt(variance * r)), cross);
    }

    /// <summary>Sets the parameters of a mean, and moves its states to where they are then likeliest.</summary>
    public void MoveParameters(Span<double> mean, ReadOnlySpan<double> parameters)
    {
        Triangulate();
        for (int k = 0; k < pivots.Count; k++)
            Add(mean, (parameters[pivots[k] - states] - mean[pivots[k]]) / Column(k)[pivots[k]], Column(k));
        parameters.CopyTo(mean[states..]);
    }

    /// <summary>Keeps the parameters' rows of P as they are, and of the rest of L the largest singular directions.</summary>
    public void Shrink()
    {
        Triangulate();
        int first = pivots.Count, count = Columns - first;
        if (count <= rank)
            return;
        Span<double> rest = All[(first * size)..], scaled = Spare(rest.Length);
        for (int k = 0; k < rest.Length; k++)
            scaled[k] = rest[k] / sizes[k % size];
        gram = gram?.Values.Length == count ? gram : new(count);
        for (int j = 0; j < count; j++)
        {
            for (int k = 0; k <= j; k++)
                gram.Column(j)[k] = gram.Column(k)[j] = Dot(scaled.Slice(j * size, size), scaled.Slice(k * size, size));
        }
        gram.Decompose();
        rest.CopyTo(scaled);
        for (int k = 0; k < rank; k++)
        {
            int largest = 0;
            for (int j = 1; j < count; j++)
                largest = gram.Values[j] > gram.Values[largest] ? j : largest;
            gram.Values[largest] = -1;
            RowKernels.Combine(gram.Right(largest), scaled, size, Column(first + k));
        }
        CollectionsMarshal.SetCount(entries, (first + rank) * size);
    }

    public void Exchange(StateCodec codec) => codec.MoveList(entries);

    private static void Add(Span<double> target, double factor, ReadOnlySpan<double> vector)
    {
        for (int i = 0; i < target.Length; i++)
            target[i] += factor * vector[i];
    }

    private Span<double> Spare(int length)
    {
        CollectionsMarshal.SetCount(spare, length);
        return CollectionsMarshal.AsSpan(spare);
    }

    /// <summary>Lᵀh.</summary>
    private Span<double> Project(ReadOnlySpan<double> h)
    {
        Span<double> a = Spare(Columns);
        for (int k = 0; k < a.Length; k++)
            a[k] = Dot(Column(k), h);
        return a;
    }

    /// <summary>Rotates the parameters' rows into echelon form, and lists the row at which each of the first columns begins. The others then hold only states.</summary>
    private void Triangulate()
    {
        pivots.Clear();
        for (int row = states; row < size && pivots.Count < Columns; row++)
        {
            Span<double> first = Column(pivots.Count);
            for (int k = pivots.Count + 1; k < Columns; k++)
            {
                Span<double> other = Column(k);
                if (other[row] == 0)
                    continue;
                double length = double.Hypot(first[row], other[row]);
                RowKernels.Rotate(first, other, first[row] / length, other[row] / length);
                other[row] = 0;
            }
            if (first[row] != 0)
                pivots.Add(row);
        }
    }
}
