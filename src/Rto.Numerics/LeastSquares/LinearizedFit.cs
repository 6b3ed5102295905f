using Rto.Numerics.Dense;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Numerics.LeastSquares;

/// <summary>
/// The model ‖r + J S d‖² of a step S d, where S holds the parameters' scales. Rotations reduce it to ‖q + R d‖² plus a constant,
/// with R square, so that nothing after <see cref="Load"/> depends on the number of residuals.
/// </summary>
internal sealed class LinearizedFit(int size)
{
    /// <summary>Directions whose singular value is below this fraction of the largest are not determined by the data.</summary>
    private const double RankTolerance = 1e-10;

    // [R q] by rows, and one more row for the residual being rotated in.
    private readonly double[] triangle = new double[(size + 1) * (size + 1)];
    private readonly double[] residual = new double[size];
    private readonly SingularValues svd = new(size);
    private readonly bool[] decomposedFor = new bool[size];
    private bool decomposed;
    private double cutoff;

    /// <summary>The number of directions that the data determine, as of the last <see cref="Restrict"/>.</summary>
    public int Rank { get; private set; }

    /// <summary>The largest singular value, as of the last <see cref="Restrict"/>.</summary>
    public double Steepest => cutoff / RankTolerance;

    public void Load(ReadOnlySpan<double> residuals, ReadOnlySpan<double> jacobian, ReadOnlySpan<double> scale)
    {
        Array.Clear(triangle);
        decomposed = false;
        Span<double> incoming = Row(size);
        for (int i = 0; i < residuals.Length; i++)
        {
            for (int j = 0; j < size; j++)
                incoming[j] = jacobian[i * size + j] * scale[j];
            incoming[size] = residuals[i];
            for (int j = 0; j < size; j++)
            {
                double diagonal = Row(j)[j], length = Math.Sqrt(diagonal * diagonal + incoming[j] * incoming[j]);
                if (length > 0)
                    RowKernels.Rotate(Row(j)[j..], incoming[j..], diagonal / length, incoming[j] / length);
            }
        }
    }

    /// <summary>Half the slope of the sum of squares along dⱼ.</summary>
    public double Gradient(int j)
    {
        double sum = 0;
        for (int i = 0; i <= j; i++)
            sum += Row(i)[j] * Row(i)[size];
        return sum;
    }

    /// <summary>How much the model says a step lowers the sum of squares.</summary>
    public double Reduction(ReadOnlySpan<double> step)
    {
        double reduction = 0;
        for (int i = 0; i < size; i++)
        {
            double change = Dot(step, Row(i));
            reduction -= change * (2 * Row(i)[size] + change);
        }

        return reduction;
    }

    /// <summary>Chooses the parameters that may move. The members below refer to these alone.</summary>
    public void Restrict(ReadOnlySpan<bool> free)
    {
        if (decomposed && free.SequenceEqual(decomposedFor))
            return;
        for (int j = 0; j < size; j++)
        {
            for (int i = 0; i < size; i++)
                svd.Column(j)[i] = free[j] ? Row(i)[j] : 0;
        }

        svd.Decompose();
        free.CopyTo(decomposedFor);
        (decomposed, cutoff, Rank) = (true, 0, 0);
        foreach (double value in svd.Values)
            cutoff = Math.Max(cutoff, RankTolerance * value);
        foreach (double value in svd.Values)
            Rank += value > cutoff ? 1 : 0;
    }

    /// <summary>The μ ≥ 0 for which the step is about as long as the radius, or shorter: Newton's method on 1/‖d‖ (Moré 1978).</summary>
    public double DampingFor(double radius)
    {
        for (int i = 0; i < size; i++)
            residual[i] = Row(i)[size];
        double damping = 0;
        for (int iteration = 0; iteration < 50; iteration++)
        {
            double squared = 0, slope = 0;
            for (int k = 0; k < size; k++)
            {
                double along = Along(k, damping);
                squared += along * along;
                slope += along == 0 ? 0 : along * along / (svd.Values[k] * svd.Values[k] + damping);
            }

            if (!(Math.Sqrt(squared) > 1.1 * radius))
                break;
            damping += squared / slope * (Math.Sqrt(squared) / radius - 1);
        }

        return damping;
    }

    /// <summary>The shortest d that minimizes the model plus μ‖d‖², with the parameters that are not free moved as in held.</summary>
    public void Minimize(double damping, ReadOnlySpan<double> held, Span<double> step)
    {
        for (int j = 0; j < size; j++)
            step[j] = decomposedFor[j] ? 0 : held[j];
        for (int i = 0; i < size; i++)
            residual[i] = Row(i)[size] + Dot(step, Row(i));
        for (int k = 0; k < size; k++)
            AddRight(k, -Along(k, damping), step);
    }

    /// <summary>Leaves of a move only the part that the residuals do not feel.</summary>
    public void KeepUndetermined(Span<double> move)
    {
        for (int j = 0; j < size; j++)
            move[j] = decomposedFor[j] ? move[j] : 0;
        for (int k = 0; k < size; k++)
        {
            if (svd.Values[k] > cutoff)
                AddRight(k, -Dot(move, svd.Right(k)), move);
        }
    }

    /// <summary>Adds S V Σ⁻² Vᵀ S to a zero covariance, and fills the standard errors.</summary>
    public void Uncertainty(ReadOnlySpan<double> scale, Span<double> covariance, Span<double> standardErrors)
    {
        Span<double> undetermined = residual;
        undetermined.Clear();
        for (int k = 0; k < size; k++)
        {
            ReadOnlySpan<double> v = svd.Right(k);
            double value = svd.Values[k];
            for (int i = 0; i < size; i++)
            {
                undetermined[i] += value > cutoff ? 0 : v[i] * v[i];
                for (int j = 0; j < size && value > cutoff; j++)
                    covariance[i * size + j] += v[i] * scale[i] / value * (v[j] * scale[j] / value);
            }
        }

        for (int j = 0; j < size; j++)
            standardErrors[j] = decomposedFor[j] && undetermined[j] > 1e-12 ? double.PositiveInfinity : Math.Sqrt(covariance[j * size + j]);
    }

    private Span<double> Row(int i) => triangle.AsSpan(i * (size + 1), size + 1);

    /// <summary>σₖ uₖ·q / (σₖ² + μ).</summary>
    private double Along(int k, double damping) =>
        svd.Values[k] > cutoff ? Dot(svd.Column(k), residual) / (svd.Values[k] * svd.Values[k] + damping) : 0;

    private void AddRight(int k, double amount, Span<double> target)
    {
        ReadOnlySpan<double> v = svd.Right(k);
        for (int j = 0; j < size; j++)
            target[j] += amount * v[j];
    }
}
