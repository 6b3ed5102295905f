using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Loop;
using Rto.Estimation.Detectors;
using Rto.Estimation.Prediction;
using Rto.Units;

namespace Rto.Coordinator.Modifiers;

/// <summary>How long to wait after a move, in samples: <paramref name="Settle"/>, then for the detector if there is one, then <paramref name="Window"/> readings.</summary>
internal sealed record Waiting(int Settle, DetectorPlan? Detector, int Window);

/// <summary>Waits for the plant to settle after a move, and then averages its readings. With a predictor it waits only until it can tell where.</summary>
internal sealed class Observer : IStateful
{
    private readonly Waiting waiting;
    private readonly MeasuredModel model;
    private readonly Detector? detector;
    private readonly Predictor? predictor;
    private readonly Source[] sources;
    private readonly double[] sums;
    private readonly int[] counts;
    private int since, rows;

    public Observer(Waiting waiting, MeasuredModel model)
    {
        (this.waiting, this.model, sources) = (waiting, model, [.. model.Outputs, .. model.Inputs]);
        detector = waiting.Detector is SignalTests tests ? new(tests, tests.Watched) : null;
        predictor = waiting.Detector is PredictionPlan prediction ? new(prediction) : null;
        (sums, counts) = (new double[sources.Length], new int[sources.Length]);
    }

    /// <summary>True once the window is full, and each output that the economics depend on has a reading that was taken at rest.</summary>
    public bool IsReady => rows >= waiting.Window && Enumerable.Range(0, model.Outputs.Length).All(k => counts[k] > 0 || !model.Matters[k]);

    /// <summary>The prediction that the last sample gave.</summary>
    public SteadyPrediction? Prediction => predictor?.Prediction;

    /// <summary>The sample at which it can be ready at the earliest.</summary>
    public int Earliest(int sample) => (int)Math.Min(int.MaxValue, Math.Max(sample + 1L, Math.Max((long)since, sample) + (predictor?.Wait ?? (waiting.Window - rows))));

    /// <summary>The plant was moved at this sample.</summary>
    public void Moved(int sample) => Restart((int)Math.Min(int.MaxValue, (long)sample + waiting.Settle));

    /// <summary>Forgets all readings, and takes only those from after this sample.</summary>
    public void Restart(int sample)
    {
        since = Math.Max(since, sample);
        Forget();
        predictor?.Restart();
    }

    public void Read(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, StretchLog log)
    {
        if (detector is not null)
        {
            log.Steady.Add(detector.Step(readings) > 0);
            if (!log.Steady[^1])
                Restart(sample);
        }
        if (predictor is not null)
        {
            Forget();
            log.Steady.Add(sample > since && predictor.Step(sample, readings, commands, log.Notes));
            if (Prediction is { } prediction)
                Take(int.MaxValue, prediction.Readings, prediction.Commands);
        }
        else if (sample > since)
        {
            Take(sample, readings, commands);
        }
    }

    public Observation Mean(Vector<double> point)
    {
        double[] means = [.. sums.Select((sum, k) => sum / counts[k])];
        double[] variances = [.. model.Outputs.Select((output, k) => counts[k] == 0 ? 0 : Math.Pow(Deviation(output, means[k]), 2) / counts[k])];
        return new(point, means[..variances.Length], variances, means[variances.Length..]);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref since);
        codec.Move(ref rows);
        codec.Move(sums);
        codec.Move(counts);
        detector?.Exchange(codec);
        predictor?.Exchange(codec);
    }

    private double Deviation(Source source, double value) => Prediction is not { } prediction ? source.Sensor?.Deviation(value) ?? 0
        : prediction.Deviations[source.Index + (source.Sensor is null ? prediction.Sensors : 0)] is var own && double.IsFinite(own) ? own : Math.Abs(value);

    private void Forget()
    {
        rows = 0;
        Array.Clear(sums);
        Array.Clear(counts);
    }

    private void Take(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands)
    {
        rows++;
        foreach ((int k, Source source) in sources.Index())
        {
            double value = source.Sensor is null ? commands[source.Index] : readings[source.Index];
            if (double.IsFinite(value) && sample - (source.Sensor?.Delay ?? 0) > since)
                (sums[k], counts[k]) = (sums[k] + value, counts[k] + 1);
        }
    }
}
