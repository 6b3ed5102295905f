using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Estimation.Estimators;

/// <summary>What every filter is built from. <paramref name="Gate"/> is in standard deviations, and infinite when off.</summary>
internal sealed record FilterSetup(Partition Partition, Tuning Tuning, double Gate);

/// <summary>
/// What the filters share: a mean e = [states; parameters] with covariance P, parameters as random walks, and a step that
/// predicts, gates, corrects and keeps to the bounds. By default each part is the extended Kalman filter's.
/// </summary>
internal abstract class RecursiveFilter : IEstimator
{
    private readonly ImmutableArray<Sensor> sensors;
    private readonly OutlierGate gate;
    private readonly double[] accepted;
    private readonly int firstBounded;

    protected RecursiveFilter(FilterSetup setup, bool boundsStates = false)
    {
        (Partition partition, Tuning tuning, _) = setup;
        (Model, sensors) = (new(partition), partition.Outputs);
        int[] slots = [.. partition.States, .. partition.Parameters];
        (Estimate, Prior, gate) = (new(N), new(N), new(sensors, setup.Gate));
        Model.Start.CopyTo(Estimate.Mean, 0);
        for (int i = 0; i < N; i++)
            Estimate[i, i] = tuning.StartingVariance(slots[i], partition.Knowledge);
        Drift = [.. slots.Select(slot => tuning.DriftVariance(slot, partition.Knowledge))];
        firstBounded = boundsStates ? 0 : Model.States;
        Lower = [.. Model.Lower.Select((bound, i) => i >= firstBounded ? bound : double.NegativeInfinity)];
        Upper = [.. Model.Upper.Select((bound, i) => i >= firstBounded ? bound : double.PositiveInfinity)];
        (Transition, Added) = (new double[N * N], new double[N * N]);
        (Expected, Variances, Slopes) = (new double[Model.Outputs], new double[Model.Outputs], new double[Model.Outputs * N]);
        accepted = new double[Frame.Width(partition)];
    }

    public ReadOnlySpan<double> Mean => Estimate.Mean;

    protected ProcessModel Model { get; }

    protected int N => Model.Size;

    protected Gaussian Estimate { get; }

    /// <summary>The prediction for this sample, before its readings.</summary>
    protected Gaussian Prior { get; }

    /// <summary>The diagonal of Q.</summary>
    protected double[] Drift { get; }

    protected double[] Lower { get; }

    protected double[] Upper { get; }

    /// <summary>F.</summary>
    protected double[] Transition { get; }

    /// <summary>The covariance that the noise of measured feeds adds over a sample.</summary>
    protected double[] Added { get; }

    /// <summary>h at the prediction.</summary>
    protected double[] Expected { get; }

    /// <summary>The diagonal of R.</summary>
    protected double[] Variances { get; }

    /// <summary>H.</summary>
    protected double[] Slopes { get; }

    public double Covariance(int i, int j) => Estimate[i, j];

    public void Step(Frame frame, int steadyFor, ICollection<Note> notes)
    {
        if (Predict(frame) is { } failure)
            notes.Add(Setbacks.NotPredicted(frame, failure));
        for (int i = 0; i < N; i++)
            Estimate[i, i] += Drift[i];
        Estimate.CopyTo(Prior, N);
        frame = frame.CopyTo(accepted);
        if (frame.HasOutputs && !Update(frame, notes))
        {
            Prior.CopyTo(Estimate, N);
            Setbacks.NoteUnused(frame, sensors, notes);
            frame.Outputs.Fill(double.NaN);
        }
        Estimate.Confine(Lower, Upper);
        Conclude(frame, notes);
    }

    public virtual void Exchange(StateCodec codec)
    {
        codec.Move(Estimate.Mean);
        codec.Move(Estimate.Covariance);
        gate.Exchange(codec);
        Model.Exchange(codec);
    }

    /// <summary>e ← f(e) and P ← F P Fᵀ, with the noise of measured feeds. Null on success; else why not, with both unchanged.</summary>
    protected virtual string? Predict(Frame frame)
    {
        if (Model.Predict(frame, Estimate.Mean, Transition, Added) is { } failure)
            return failure;
        Estimate.Propagate(Transition, Added);
        return null;
    }

    /// <summary>Fills <see cref="Expected"/>, <see cref="Slopes"/> and <see cref="Variances"/>. False if the model has no value.</summary>
    protected virtual bool Expect(Frame frame) => Model.Measure(frame, Prior.Mean, Expected, Slopes, Variances);

    /// <summary>The variance of an output's prediction, without the sensor's noise.</summary>
    protected virtual double Uncertainty(int output) => Prior.VarianceOf(SlopesOf(output));

    /// <summary>Corrects the estimate by the readings that passed the gate.</summary>
    protected virtual void Correct(Frame frame) => Observe(frame, Estimate, Prior.Mean);

    /// <summary>Ends the step. The frame holds the readings that were used, and lasts only until the next step.</summary>
    protected virtual void Conclude(Frame frame, ICollection<Note> notes)
    {
    }

    /// <summary>
    /// Takes the readings in one at a time, so that a missing one skips only its own row. With independent noise that
    /// equals the update by all at once. h is taken as linear about a point.
    /// </summary>
    protected void Observe(Frame frame, Gaussian target, ReadOnlySpan<double> about, int first = 0)
    {
        for (int j = 0; j < Model.Outputs; j++)
        {
            if (!double.IsNaN(frame.Outputs[j]))
                target.Observe(frame.Outputs[j] - Expected[j], SlopesOf(j), about, Variances[j], first);
        }
    }

    private Span<double> SlopesOf(int output) => Slopes.AsSpan(output * N, N);

    private bool Update(Frame frame, ICollection<Note> notes)
    {
        if (!Expect(frame) && !(Relocate(frame) && Expect(frame)))
            return false;
        for (int j = 0; j < Model.Outputs; j++)
        {
            double innovation = frame.Outputs[j] - Expected[j];
            if (!double.IsNaN(innovation) && !gate.Admits(j, innovation / Math.Sqrt(Math.Max(0, Uncertainty(j)) + Variances[j]), frame, notes))
                frame.Outputs[j] = double.NaN;
        }
        Correct(frame);
        return Estimate.Covariance.AreFinite() && Estimate.Mean.AreFinite() && Settle(frame);
    }

    private bool Relocate(Frame frame)
    {
        if (Setbacks.Relocate(Model, frame, Prior.Mean, (i, j) => Prior[i, j], Estimate.Mean, firstBounded) is not { } widening)
            return false;
        Estimate.AddSquare(widening, 1);
        Estimate.CopyTo(Prior, N);
        return true;
    }

    /// <summary>Keeps to the bounds, and backs off from a point such as the square root of a negative pressure drop.</summary>
    private bool Settle(Frame frame)
    {
        for (int retreat = 0; retreat < Setbacks.Retreats; retreat++)
        {
            Estimate.Confine(Lower, Upper);
            if (Model.Admits(frame, Mean))
                return true;
            Setbacks.Halve(Estimate.Mean, Prior.Mean);
        }
        return false;
    }
}
