using Rto.Estimation.Models;
using Rto.Numerics.Dense;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>
/// The reduced extended Kalman filter (Salau, Trierweiler and Secchi, 2014). In variables divided by their sizes the predicted
/// covariance is Σ λᵢ vᵢ vᵢᵀ. The gain uses only the terms with λᵢ ≤ threshold, so the estimate stays put in the directions that the
/// sensors do not see. P itself is updated whole, so that no information is lost. A direction that this sample's readings bring
/// below the threshold is kept too: else a poor start or a long gap would shut it out just when it is most needed.
/// </summary>
internal sealed class ReducedKalmanFilter : RecursiveFilter
{
    /// <summary>Just above the variance that a variable starts with by default.</summary>
    private const double DefaultThreshold = 0.012;

    /// <summary>A parameter counts as unseen if this share of it lies in the unseen directions.</summary>
    private const double NamedShare = 0.05;

    /// <summary>The samples with readings for which a change must last before it is reported.</summary>
    private const int Patience = 10;

    private readonly double threshold;
    private readonly string[] names;
    private readonly double[] sizes, scales, direction;
    private readonly SingularValues spectrum;
    private readonly Gaussian reduced;
    private readonly List<int> unseen = [];

    /// <summary>For each parameter 1 if it takes part in an unseen direction, and last the number of those directions.</summary>
    private readonly int[] current, reported;
    private int changedFor;

    private ReducedKalmanFilter(FilterSetup setup, double threshold)
        : base(setup)
    {
        (Partition partition, this.threshold) = (setup.Partition, threshold);
        names = [.. partition.Parameters.Select(partition.Model.NameOf)];
        sizes = [.. partition.States.Concat(partition.Parameters).Select(slot => setup.Tuning.Scale(slot, partition.Knowledge))];
        (scales, direction, spectrum, reduced) = (new double[N], new double[N], new(N), new(N));
        (current, reported) = (new int[names.Length + 1], new int[names.Length + 1]);
    }

    public static IEstimatorMethod Read(Options options)
    {
        double threshold = options.Number("threshold", Rule.Positive) ?? DefaultThreshold;
        return FilterMethod.Read(options, setup => new ReducedKalmanFilter(setup, threshold), "threshold");
    }

    public override void Exchange(StateCodec codec)
    {
        base.Exchange(codec);
        codec.Move(reported);
        codec.Move(ref changedFor);
    }

    protected override void Correct(Frame frame)
    {
        base.Correct(frame);
        FindUnseen();
        if (unseen.Count == 0)
            return;
        Prior.CopyTo(reduced, N);
        Array.Clear(reduced.Covariance);
        for (int k = 0; k < N; k++)
        {
            if (unseen.Contains(k))
                continue;
            for (int i = 0; i < N; i++)
                direction[i] = spectrum.Right(k)[i] * scales[i];
            reduced.AddSquare(direction, spectrum.Values[k]);
        }
        Observe(frame, reduced, Prior.Mean);
        reduced.Mean.CopyTo(Estimate.Mean, 0);
    }

    protected override void Conclude(Frame frame, ICollection<Note> notes)
    {
        if (!frame.HasOutputs)
            return;
        for (int n = unseen.Count - 1; n >= 0; n--)
        {
            ReadOnlySpan<double> part = spectrum.Right(unseen[n])[Model.States..];
            if (SingularValues.Dot(part, part) < NamedShare)
                unseen.RemoveAt(n);
        }
        for (int p = 0; p < names.Length; p++)
        {
            double share = 0;
            foreach (int k in unseen)
                share += Math.Pow(spectrum.Right(k)[Model.States + p], 2);
            // Once named, a parameter stays so down to half the share, or one near the line would come and go.
            current[p] = share >= NamedShare / (1 + reported[p]) ? 1 : 0;
        }
        current[^1] = unseen.Count;
        changedFor = current.AsSpan().SequenceEqual(reported) ? 0 : changedFor + 1;
        if (changedFor < Patience)
            return;
        current.CopyTo(reported, 0);
        changedFor = 0;
        notes.Add(new(frame.Sample, Note.Unseen, unseen.Count == 0 ? "the measurements determine every parameter again."
            : $"the measurements do not determine {string.Join("; ", unseen.Select(Describe))}."));
    }

    private void FindUnseen()
    {
        unseen.Clear();
        double trace = 0;
        for (int i = 0; i < N; i++)
        {
            // A state may grow far beyond its size at the start.
            scales[i] = i < Model.States ? Math.Max(sizes[i], Math.Abs(Prior.Mean[i])) : sizes[i];
            trace += Prior[i, i] / (scales[i] * scales[i]);
        }
        if (trace <= threshold)
            return;
        for (int i = 0; i < N; i++)
        {
            for (int j = 0; j < N; j++)
                spectrum.Column(i)[j] = Prior[i, j] / (scales[i] * scales[j]);
        }
        spectrum.Decompose();
        for (int k = 0; k < N; k++)
        {
            for (int i = 0; i < N; i++)
                direction[i] = spectrum.Right(k)[i] / scales[i];
            if (spectrum.Values[k] > threshold && Estimate.VarianceOf(direction) > threshold)
                unseen.Add(k);
        }
    }

    /// <summary>A direction as its larger terms, such as "0.71 tank.a - 0.71 tank.b".</summary>
    private string Describe(int k)
    {
        double[] weights = spectrum.Right(k)[Model.States..].ToArray();
        double length = Math.Sqrt(SingularValues.Dot(weights, weights));
        int[] terms = [.. Enumerable.Range(0, names.Length).Where(p => Math.Abs(weights[p]) >= Math.Min(0.2, 0.9 * weights.Max(Math.Abs) / length) * length)];
        if (terms is [int only])
            return names[only];
        return string.Concat(terms.Select((p, n) =>
            $"{(n == 0 ? "" : weights[p] * weights[terms[0]] > 0 ? " + " : " - ")}{Math.Abs(weights[p]) / length:F2} {names[p]}"));
    }
}
