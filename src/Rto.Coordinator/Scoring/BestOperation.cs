using Rto.Coordinator.Batchwise;
using Rto.Coordinator.Optimizing;
using Rto.Units;

namespace Rto.Coordinator.Scoring;

/// <summary>The true plant's optimum at a sample. Where it has none, the objective is NaN and the failure says why.</summary>
internal sealed record BestPoint(int Sample, double Objective, double[] Decisions, string? Failure)
{
    /// <summary>Maps the plant as it is at this sample, for those who draw it.</summary>
    public Func<Landscape?>? Survey { get; init; }
}

/// <summary>The best that anyone could do with the true plant. It depends on no strategy or seed, so all runs share it.</summary>
internal static class BestOperation
{
    /// <summary>The optimum at the start of each scored sample.</summary>
    public static IEnumerable<BestPoint> Trace(Experiment experiment, CancellationToken cancel) =>
        experiment.Clock.IsBatchwise ? OfBatches(experiment, cancel) : OfSteadyStates(experiment, cancel);

    private static IEnumerable<BestPoint> OfBatches(Experiment experiment, CancellationToken cancel)
    {
        BatchOptimizer optimizer = BatchOptimizer.Exact(experiment.Truth, experiment.Knowledge);
        double[] values = experiment.Truth.Plant.NewValues();
        TruthWatch truth = new(experiment, values);
        BestPoint? point = null;
        for (int sample = 0; sample < experiment.Clock.Samples; sample += experiment.ScoreEvery)
        {
            if (truth.MoveTo(sample) || point is null)
            {
                try
                {
                    Optimum optimum = optimizer.Solve(values, cancel).Optimum;
                    values.Scatter(experiment.Truth.Economics.Decisions, optimum.Decisions);
                    point = new(sample, optimum.Objective, optimum.Decisions, null);
                }
                catch (NoSolutionException failure)
                {
                    point = new(sample, double.NaN, [.. experiment.StartingDecisions.Select(_ => double.NaN)], failure.Message);
                }
            }
            yield return point with { Sample = sample };
        }
    }

    private static IEnumerable<BestPoint> OfSteadyStates(Experiment experiment, CancellationToken cancel)
    {
        Optimizer optimizer = new(experiment.Truth);
        TruthWatch truth = new(experiment, optimizer.Values);
        double[] decisions = experiment.StartingDecisions;
        BestPoint? point = null;
        for (int sample = 0; sample < experiment.Clock.Samples; sample += experiment.ScoreEvery)
        {
            cancel.ThrowIfCancellationRequested();
            if (truth.MoveTo(sample) || point is null)
            {
                try
                {
                    optimizer.Values.Scatter(experiment.Truth.Economics.Decisions, decisions);
                    Optimum optimum = optimizer.Solve(cancel);
                    point = new(sample, optimum.Objective, decisions = optimum.Decisions, null);
                }
                catch (NoSolutionException failure)
                {
                    point = new(sample, double.NaN, [.. decisions.Select(_ => double.NaN)], failure.Message);
                }
            }
            (int at, double[] best) = (sample, point.Decisions);
            yield return point with { Sample = at, Survey = () => Landscape.Survey(experiment, at, best, cancel) };
        }
    }
}

/// <summary>Moves a value vector of the true plant through time, and tells when its steady problem, or its batch, has changed.</summary>
internal sealed class TruthWatch(Experiment experiment, double[] values)
{
    private readonly bool usesTime = experiment.Truth.UsesTime;
    private readonly double[] before = new double[experiment.Truth.Plant.Disturbed.Length], after = new double[experiment.Truth.Plant.Disturbed.Length];

    public bool MoveTo(int sample)
    {
        Subsystem plant = experiment.Truth.Plant;
        if (experiment.Clock.IsBatchwise)
            return plant.SetEarlierBatches(values, sample / experiment.Clock.BatchLength);
        values.Gather(plant.Disturbed, before);
        plant.SetTime(values, sample * experiment.Clock.Sample);
        values.Gather(plant.Disturbed, after);
        return usesTime || !before.SequenceEqual(after);
    }
}
