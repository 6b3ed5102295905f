using Rto.Coordinator.Loop;
using Rto.Equations;
using Rto.Estimation;
using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Estimation.Models;
using Rto.Estimation.Prediction;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Strategies;

/// <summary>
/// Model parameter adaptation, the classical two-step scheme (Chen and Joseph, 1987): wait until the whole plant is steady,
/// fit all parameters together, optimize. The joint fit falls apart exactly into one for each group of connected sections.
/// </summary>
internal sealed class Mpa : IStrategy
{
    private readonly Settings settings;
    private readonly Detector? detector;
    private readonly Predictor? predictor;
    private readonly (Partition Partition, FrameMaker Frames, SteadyFit Fit)[] groups;
    private readonly int window;
    private int lastRun;

    private Mpa(Settings settings, Partition[] partitions)
    {
        this.settings = settings;
        detector = settings.Detector is SignalTests tests ? new(tests, tests.Watched) : null;
        predictor = settings.Detector is PredictionPlan prediction ? new(prediction) : null;
        groups = [.. partitions.Select(partition => (partition, new FrameMaker(partition), new SteadyFit(partition, new(), settings.Window)))];
        window = groups.Select(group => group.Fit.Window).Append(1).Max();
    }

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        options.Allowing([.. StrategyPlan.CommonKeys, "filter", "min_gap", "first", "detector", "window", "parameters"]);
        Knowledge knowledge = context.Knowledge;
        DetectorPlan detector = DetectorPlan.Read(options.Open(options.Map["detector"], $"the detector of {options.Where}"), knowledge);
        int window = detector.Window(options);
        int gap = options.Samples("min_gap", Rule.NotNegative) ?? window;
        Settings settings = new(detector, window, gap, options.Samples("first", Rule.NotNegative) ?? gap, InputFilter.Read(options, context.Decisions));
        foreach ((int slot, SourcePosition at, Options own) in options.Variables("parameters"))
        {
            own.Allowing();
            EstimatorPlan.RequireEstimable(slot, at, knowledge);
        }
        int[] fitted = options.Map["parameters"] is null
            ? StrategyMethod.ParametersOf(context.Sections)
            : [.. options.Variables("parameters").Select(p => p.Slot).Distinct()];
        Lazy<Partition[]> partitions = new(() => Partitions(knowledge, fitted));
        return new(fitted, _ => new Mpa(settings, partitions.Value));
    }

    public bool Watch(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, StretchLog log)
    {
        foreach ((Partition partition, FrameMaker frames, SteadyFit fit) in groups)
            fit.Record(frames.Make(sample, readings.Gather(partition.Sensors), commands.Gather(partition.Commands), []));
        int steadyFor = detector?.Step(readings) ?? (predictor!.Step(sample, readings, commands, log.Notes) ? window : 0);
        log.Steady.Add(steadyFor > 0);
        return steadyFor >= window && sample - lastRun >= (lastRun == 0 ? settings.First : settings.MinGap);
    }

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        lastRun = sample;
        SteadyPrediction? prediction = predictor?.Prediction;
        predictor?.Restart();
        if (prediction is not null)
            log.Notes.Add(prediction.Note);
        Note[] notes = [.. groups.Select(group => prediction is null ? group.Fit.Fit(cancel) : group.Fit.Fit(prediction.For(group.Partition), cancel))];
        log.Notes.AddRange(notes.Distinct());
        foreach ((Partition partition, _, SteadyFit fit) in groups)
            operation.Believe(partition.Parameters, fit.Mean, fit.Covariance);
        operation.LogFit(sample, log);
        operation.Optimize(sample, settings.Filter, log, cancel);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref lastRun);
        detector?.Exchange(codec);
        predictor?.Exchange(codec);
        foreach ((_, FrameMaker frames, SteadyFit fit) in groups)
        {
            frames.Exchange(codec);
            fit.Exchange(codec);
        }
    }

    private static Partition[] Partitions(Knowledge knowledge, int[] fitted)
    {
        ILookup<Section, int> bySection = fitted.ToLookup(knowledge.Model.SectionOf);
        HashSet<int> adapted = [.. fitted];
        return [.. knowledge.Model.Groups().Where(set => set.Any(bySection.Contains)).Select(set => new Partition(knowledge, set, [.. set.SelectMany(s => bySection[s])], adapted))];
    }

    private sealed record Settings(DetectorPlan Detector, int Window, int MinGap, int First, InputFilter Filter);
}
