using System.Runtime.InteropServices;
using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Documents;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Estimation.Estimators;

/// <summary>
/// The extended Kalman filter with P = L Lᵀ for an L of few columns (Verlaan and Heemink, 1997). Only those are carried through the
/// model, L ← [F L, √Q], so a step's cost grows in proportion to the number of states. Drift of every state would fill any rank,
/// so a state has none but what its settings give it.
/// </summary>
internal sealed class LowRankFilter : IEstimator
{
    private const int DefaultRank = 10;

    private static readonly Rule Ranks = Rule.Whole(1, 200);

    private readonly Partition partition;
    private readonly ProcessModel model;
    private readonly OutlierGate gate;
    private readonly CovarianceRoot root, priorRoot;
    private readonly Gaussian parameters;
    private readonly double[] mean, prior, drifts, expected, slopes, variances;
    private readonly bool[] admitted;
    private readonly List<double> carried = [];

    private LowRankFilter(FilterSetup setup, int rank)
    {
        (partition, Tuning tuning, double limit) = setup;
        (model, gate, parameters) = (new(partition), new(partition.Outputs, limit), new(partition.Parameters.Length));
        int[] slots = [.. partition.States, .. partition.Parameters];
        double[] sizes = [.. slots.Select(partition.Knowledge.SizeOf)];
        (root, priorRoot) = (new(sizes, States, Math.Min(rank, States)), new(sizes, States, 0));
        (mean, prior, admitted) = ([.. model.Start], new double[N], new bool[model.Outputs]);
        (expected, variances, slopes) = (new double[model.Outputs], new double[model.Outputs], new double[model.Outputs * N]);
        drifts = [.. slots.Select((slot, i) => i >= States || tuning.GivesDrift(slot) ? Math.Sqrt(tuning.DriftVariance(slot, partition.Knowledge)) : 0)];
        double[] deviations = [.. slots.Select(slot => Math.Sqrt(tuning.StartingVariance(slot, partition.Knowledge)))];
        bool isMixed = deviations.Take(States).Count(deviation => deviation > 0) > rank;
        root.AddIndependent([.. deviations.Select((deviation, i) => isMixed && i < States ? 0 : deviation)]);
        if (isMixed)
            AddMixed([.. deviations.Select((deviation, i) => i < States ? deviation : 0)], rank);
    }

    public ReadOnlySpan<double> Mean => mean;

    private int N => model.Size;

    private int States => model.States;

    public static IEstimatorMethod Read(Options options)
    {
        int rank = (int)(options.Number("rank", Ranks) ?? DefaultRank);
        return FilterMethod.Read(options, setup => new LowRankFilter(setup, rank), "rank");
    }

    public double Covariance(int i, int j) => root.Covariance(i, j);

    public void Step(Frame frame, int steadyFor, ICollection<Note> notes)
    {
        if (Predict(frame) is { } failure)
            notes.Add(Setbacks.NotPredicted(frame, failure));
        root.AddIndependent(drifts);
        root.Shrink();
        KeepPrior();
        if (!frame.HasOutputs || ((Expect(frame) || (Relocate(frame) && Expect(frame))) && Correct(frame, notes) && Settle(frame)))
            return;
        prior.CopyTo(mean, 0);
        priorRoot.CopyTo(root);
        Setbacks.NoteUnused(frame, partition.Outputs, notes);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(mean);
        root.Exchange(codec);
        gate.Exchange(codec);
        model.Exchange(codec);
    }

    /// <summary>
    /// Stands in for independent errors in more entries than there are columns, by fixed random signs. Each entry gets its variance,
    /// and the model soon turns the columns into its slow directions, which are those that matter.
    /// </summary>
    private void AddMixed(double[] deviations, int columns)
    {
        Random signs = new(1);
        for (int k = 0; k < columns; k++)
        {
            Span<double> column = root.Append();
            for (int i = 0; i < N; i++)
                column[i] = ((2 * signs.Next(2)) - 1) * deviations[i] / Math.Sqrt(columns);
        }
    }

    private void KeepPrior()
    {
        mean.CopyTo(prior, 0);
        root.CopyTo(priorRoot);
    }

    /// <summary>e ← f(e) and L ← F L, with a column for each noisy feed. Null on success; else why not, with both unchanged.</summary>
    private string? Predict(Frame frame)
    {
        // The integrators take one column for each state to be the identity's.
        int columns = root.Columns, first = columns == States ? columns + 1 : columns, width = first + model.Columns - States;
        CollectionsMarshal.SetCount(carried, States * width);
        Span<double> moves = CollectionsMarshal.AsSpan(carried);
        moves.Clear();
        for (int j = 0; j < columns; j++)
        {
            Span<double> column = root.Column(j);
            for (int i = 0; i < States; i++)
                moves[(i * width) + j] = column[i];
        }
        // Where the model has values but no slopes, the states must still move on.
        if (model.Predict(frame, mean, moves) is not null)
            return model.Predict(frame, mean);
        for (int j = 0; j < columns; j++)
        {
            Span<double> column = root.Column(j);
            for (int i = 0; i < States; i++)
                column[i] = moves[(i * width) + j] + Dot(column[States..], moves.Slice((i * width) + first, parameters.Size));
        }
        for (int k = 0; k < partition.NoisyFeeds.Length; k++)
        {
            double deviation = partition.NoisyFeeds[k].Sensor.Deviation(frame.During[partition.NoisyFeeds[k].Feed]);
            Span<double> column = root.Append();
            for (int i = 0; i < States; i++)
                column[i] = deviation * moves[(i * width) + first + parameters.Size + k];
        }
        return null;
    }

    private bool Expect(Frame frame) => model.Measure(frame, prior, expected, slopes, variances);

    private bool Relocate(Frame frame)
    {
        if (Setbacks.Relocate(model, frame, prior, root.Covariance, mean, firstBounded: States) is not { } widening)
            return false;
        widening.CopyTo(root.Append());
        KeepPrior();
        return true;
    }

    /// <summary>Takes in the readings that pass the gate, one at a time. False if the result is not finite.</summary>
    private bool Correct(Frame frame, ICollection<Note> notes)
    {
        for (int j = 0; j < model.Outputs; j++)
        {
            double innovation = frame.Outputs[j] - expected[j];
            admitted[j] = !double.IsNaN(innovation) && gate.Admits(j, innovation / Math.Sqrt(root.VarianceOf(slopes.AsSpan(j * N, N)) + variances[j]), frame, notes);
        }
        for (int j = 0; j < model.Outputs; j++)
        {
            ReadOnlySpan<double> h = slopes.AsSpan(j * N, N);
            double residual = frame.Outputs[j] - expected[j];
            for (int i = 0; i < N; i++)
                residual -= h[i] * (mean[i] - prior[i]);
            if (admitted[j])
                root.Observe(mean, residual, h, variances[j]);
        }
        return mean.AreFinite() && root.IsFinite;
    }

    /// <summary>Moves the parameters to the likeliest point inside their bounds, and backs off from where the model has no value.</summary>
    private bool Settle(Frame frame)
    {
        mean.AsSpan(States).CopyTo(parameters.Mean);
        for (int k = 0; k < parameters.Covariance.Length; k++)
            parameters.Covariance[k] = root.Covariance(States + (k / parameters.Size), States + (k % parameters.Size));
        parameters.Confine(model.Lower.AsSpan(States), model.Upper.AsSpan(States));
        root.MoveParameters(mean, parameters.Mean);
        for (int retreat = 0; retreat < Setbacks.Retreats; retreat++)
        {
            if (model.Admits(frame, mean))
                return true;
            Setbacks.Halve(mean, prior);
        }
        return false;
    }
}
