using Rto.Estimation.Models;
using Rto.Units;

namespace Rto.Estimation.Estimators;

/// <summary>
/// What the Kalman filters share: a mean e = [states; parameters] with covariance P, parameters as random walks,
/// and a step that predicts and then corrects. By default both are the extended filter's.
/// </summary>
internal abstract class RecursiveFilter : IEstimator
{
    /// <summary>How often a correction is halved in search of a point where the model has a value.</summary>
    private const int Retreats = 12;

    private readonly double[] transition, product, added, cross, gain, prior, priorCovariance;

    protected RecursiveFilter(Partition partition, Tuning tuning)
    {
        Partition = partition;
        Model = new(partition);
        int[] slots = [.. partition.States, .. partition.Parameters];
        (E, P) = ([.. Model.Start], new double[N * N]);
        Drift = [.. slots.Select(slot => tuning.DriftVariance(slot, partition.Knowledge))];
        for (int i = 0; i < N; i++)
            P[(i * N) + i] = tuning.StartingVariance(slots[i], partition.Knowledge);
        (transition, product, added, priorCovariance) = (new double[N * N], new double[N * N], new double[N * N], new double[N * N]);
        (cross, gain, prior) = (new double[N], new double[N], new double[N]);
        (Expected, Variances, H) = (new double[Model.Outputs], new double[Model.Outputs], new double[Model.Outputs * N]);
    }

    public ReadOnlySpan<double> Mean => E;

    protected Partition Partition { get; }

    protected ProcessModel Model { get; }

    protected int N => Model.Size;

    protected double[] E { get; }

    protected double[] P { get; }

    /// <summary>The diagonal of Q.</summary>
    protected double[] Drift { get; }

    /// <summary>h at the predicted mean.</summary>
    protected double[] Expected { get; }

    /// <summary>The diagonal of R.</summary>
    protected double[] Variances { get; }

    protected double[] H { get; }

    public double Covariance(int i, int j) => P[(i * N) + j];

    public void Step(Frame frame, int steadyFor, ICollection<Note> notes)
    {
        if (Predict(frame) is { } failure)
            notes.Add(new(frame.Sample, Note.Failure, $"the filter could not predict: {failure}"));
        for (int i = 0; i < N; i++)
            P[(i * N) + i] += Drift[i];
        if (frame.Outputs.IndexOfAnyExcept(double.NaN) < 0)
            return;
        E.CopyTo(prior, 0);
        P.CopyTo(priorCovariance, 0);
        if (Correct(frame, notes) && P.AreFinite() && Settle(frame))
            return;
        prior.CopyTo(E, 0);
        priorCovariance.CopyTo(P, 0);
        notes.Add(new(frame.Sample, Note.Failure, "the filter could not use this sample: the model has no value near the estimate."));
    }

    public virtual void Exchange(StateCodec codec)
    {
        codec.Move(E);
        codec.Move(P);
        Model.Exchange(codec);
    }

    /// <summary>e ← f(e) and P ← F P Fᵀ, with the noise of measured feeds. Null on success; else why not, with both unchanged.</summary>
    protected virtual string? Predict(Frame frame)
    {
        Array.Clear(added);
        if (Model.Predict(frame, E, transition, added) is { } failure)
            return failure;
        for (int i = 0; i < N; i++)
        {
            for (int j = 0; j < N; j++)
                product[(i * N) + j] = Dot(Row(transition, i), Row(P, j));
        }
        for (int i = 0; i < N; i++)
        {
            for (int j = 0; j <= i; j++)
                P[(i * N) + j] = P[(j * N) + i] = Dot(Row(product, i), Row(transition, j)) + added[(i * N) + j];
        }
        return null;
    }

    /// <summary>
    /// Takes the readings in one at a time, so that a missing one skips only its own row. With independent noise that
    /// equals the update by all at once. False if the model has no value.
    /// </summary>
    protected virtual bool Correct(Frame frame, ICollection<Note> notes)
    {
        if (!Model.Measure(frame, E, Expected, H, Variances))
            return false;
        for (int j = 0; j < Model.Outputs; j++)
        {
            if (double.IsNaN(frame.Outputs[j]))
                continue;
            ReadOnlySpan<double> h = Row(H, j);
            double innovation = frame.Outputs[j] - Expected[j];
            for (int i = 0; i < N; i++)
            {
                innovation -= h[i] * (E[i] - prior[i]);
                cross[i] = Dot(Row(P, i), h);
            }
            double variance = Dot(cross, h) + Variances[j];
            for (int i = 0; i < N; i++)
            {
                gain[i] = cross[i] / variance;
                E[i] += gain[i] * innovation;
            }
            Joseph(h, Variances[j]);
        }
        return true;
    }

    protected static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    protected Span<double> Row(double[] matrix, int row) => matrix.AsSpan(row * N, N);

    /// <summary>P ← (I − k h) P (I − k h)ᵀ + k r kᵀ, which stays positive under rounding.</summary>
    private void Joseph(ReadOnlySpan<double> h, double r)
    {
        for (int i = 0; i < N; i++)
        {
            Span<double> row = Row(P, i);
            for (int j = 0; j < row.Length; j++)
                row[j] -= gain[i] * cross[j];
            double rest = (r * gain[i]) - Dot(row, h);
            for (int j = 0; j < row.Length; j++)
                row[j] += rest * gain[j];
        }
        for (int i = 0; i < N; i++)
        {
            for (int j = 0; j < i; j++)
                P[(i * N) + j] = P[(j * N) + i] = 0.5 * (P[(i * N) + j] + P[(j * N) + i]);
        }
    }

    /// <summary>Keeps the parameters inside their bounds, and backs off from a point such as the square root of a negative pressure drop.</summary>
    private bool Settle(Frame frame)
    {
        for (int i = Model.States; i < N; i++)
            E[i] = Math.Clamp(E[i], Model.Lower[i], Model.Upper[i]);
        for (int retreat = 0; retreat < Retreats; retreat++)
        {
            if (E.AreFinite() && Model.Admits(frame, E))
                return true;
            for (int i = 0; i < N; i++)
                E[i] = 0.5 * (E[i] + prior[i]);
        }
        return false;
    }
}
