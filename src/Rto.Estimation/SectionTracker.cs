using Rto.Equations.Blocks;
using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Estimation.Models;
using Rto.Estimation.Prediction;
using Rto.Units;

namespace Rto.Estimation;

/// <summary>What a section tells the coordinator once it has reached a sample.</summary>
/// <param name="Sample">The sample that it has reached.</param>
/// <param name="Parameters">Its parameters' estimates.</param>
/// <param name="Covariance">Their covariance, row-major.</param>
/// <param name="Exports">Its estimates of what others need; NaN where it has none.</param>
internal sealed record Publication(int Sample, double[] Parameters, double[] Covariance, double[] Exports);

/// <summary>What a section found at each sample of a stretch. Estimates and deviations have a row for each sample.</summary>
internal sealed class SectionLog
{
    public List<double> Estimates { get; } = [];

    public List<double> Deviations { get; } = [];

    /// <summary>Empty without a detector.</summary>
    public List<bool> Steady { get; } = [];

    public List<Note> Notes { get; } = [];

    public void Clear()
    {
        Estimates.Clear();
        Deviations.Clear();
        Steady.Clear();
        Notes.Clear();
    }
}

/// <summary>One section's detector and estimator: windows of samples in, estimates out.</summary>
internal sealed class SectionTracker : IStateful
{
    private readonly SectionPlan plan;
    private readonly FrameMaker frames;
    private readonly Detector? detector;
    private readonly Predictor? predictor;
    private readonly IEstimator? estimator;
    private readonly int[] logged;
    private readonly BlockFunction exports;

    /// <summary>Gives the exports. Where no filter tracks the states, it simulates them in open loop.</summary>
    private readonly ProcessModel? model;
    private readonly double[] extended = [];

    public SectionTracker(SectionPlan plan)
    {
        this.plan = plan;
        (Partition partition, (_, DetectorPlan? watch, EstimatorPlan? method)) = (plan.Partition, plan.Settings);
        frames = new(partition);
        detector = watch is SignalTests tests ? new(tests, [.. tests.Watched.Select(sensor => Array.IndexOf(partition.Sensors, sensor))]) : null;
        predictor = watch is PredictionPlan prediction ? new(prediction, partition.Sensors, partition.Commands) : null;
        estimator = method?.Method.Create(partition, method.Tuning, watch?.Hold ?? 0);
        int[] estimated = [.. method?.Method.TracksStates == true ? partition.States : [], .. partition.Parameters];
        logged = [.. plan.Logged.Select(slot => Array.IndexOf(estimated, slot))];
        exports = partition.Subsystem.Reader(plan.Exports);
        if (plan.Exports.Length > 0)
            extended = [.. (model = new(partition)).Start];
    }

    public Publication Observe(Window window, SectionLog log, CancellationToken cancel = default)
    {
        int width = plan.Partition.Sensors.Length;
        Frame frame = default;
        for (int sample = window.From + 1; sample <= window.To; sample++)
        {
            cancel.ThrowIfCancellationRequested();
            ReadOnlySpan<double> readings = window.Readings.AsSpan((sample - window.From - 1) * width, width);
            frame = frames.Make(sample, readings, window.Commands, window.Imports);
            int steadyFor = detector?.Step(readings) ?? 0;
            if (detector is not null)
                log.Steady.Add(steadyFor > 0);
            estimator?.Step(frame, steadyFor, log.Notes);
            if (predictor is not null)
                Foretell(predictor, sample, readings, window.Commands, log, cancel);
            foreach (int i in logged)
            {
                log.Estimates.Add(estimator!.Mean[i]);
                log.Deviations.Add(Math.Sqrt(Math.Max(0, estimator.Covariance(i, i))));
            }
            Follow(frame, log);
        }
        return Publish(frame);
    }

    public void Exchange(StateCodec codec)
    {
        frames.Exchange(codec);
        detector?.Exchange(codec);
        predictor?.Exchange(codec);
        estimator?.Exchange(codec);
        model?.Exchange(codec);
        codec.Move(extended);
    }

    private void Foretell(Predictor predictor, int sample, ReadOnlySpan<double> readings, double[] commands, SectionLog log, CancellationToken cancel)
    {
        log.Steady.Add(predictor.Step(sample, readings, commands, log.Notes));
        if (predictor.Prediction is not { } prediction)
            return;
        log.Notes.Add(prediction.Note);
        if (estimator is SteadyFit fit)
            log.Notes.Add(fit.Fit(prediction, cancel));
        predictor.Restart();
    }

    private void Follow(Frame frame, SectionLog log)
    {
        if (model is null)
            return;
        estimator?.Mean.CopyTo(extended.AsSpan(^estimator.Mean.Length));
        if (plan.Settings.Estimator?.Method.TracksStates != true && model.Predict(frame, extended) is { } failure)
            log.Notes.Add(new(frame.Sample, Note.Failure, $"the section's model could not be simulated for its neighbours: {failure}"));
    }

    private Publication Publish(Frame frame)
    {
        int count = plan.Partition.Parameters.Length, first = (estimator?.Mean.Length ?? 0) - count;
        double[] covariance = new double[count * count], exported = new double[plan.Exports.Length];
        for (int k = 0; k < covariance.Length; k++)
            covariance[k] = estimator!.Covariance(first + (k / count), first + (k % count));
        if (model?.Read(frame, extended, exports, exported) == false)
            Array.Fill(exported, double.NaN);
        return new(frame.Sample, estimator?.Mean[first..].ToArray() ?? [], covariance, exported);
    }
}
