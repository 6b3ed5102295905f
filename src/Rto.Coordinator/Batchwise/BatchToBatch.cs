using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Modifiers;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Batchwise;

/// <summary>
/// Batch-to-batch optimization in rounds. A round is one batch at the decisions in force and, for gradient matching, one more to probe each
/// decision. Then the model is adapted and optimized.
/// </summary>
internal sealed class BatchToBatch : IStrategy
{
    /// <summary>In standard deviations.</summary>
    private const double Significant = 3;

    private readonly BatchSettings settings;
    private readonly Clock clock;
    private readonly MeasuredModel model;
    private readonly Adaptation adaptation;
    private readonly BatchOptimizer optimizer;
    private readonly Damper? damper;
    private readonly int[] axes;

    /// <summary>The outputs through the round's first batch, laid out as a run's path; and the sum and count of each measured input's readings in the latest batch.</summary>
    private readonly double[] readings, sums, counts;

    /// <summary>For each batch of the round so far, its decisions, its measured inputs and then its last readings.</summary>
    private readonly List<double[]> round = [];
    private double[] last = [];

    public BatchToBatch(BatchSettings settings, Experiment experiment)
    {
        (this.settings, clock) = (settings, experiment.Clock);
        model = new(experiment.Model, experiment.Knowledge, settings.Parameters);
        if (model.Outputs.Length == 0)
            throw new InputException(settings.At, "this strategy has no measurement to work from. Add a state or an expression under 'measure'.");
        if (settings.Truncation is not null && !model.Matters.Contains(true))
            throw new InputException(settings.At, "this strategy needs the plant's gradients, but nothing in the objective or the constraints is measured. Add that under 'measure'.");
        adaptation = new(settings, model, experiment.Knowledge);
        optimizer = new(model, experiment.Knowledge, BatchSimulation.Working, keepsMoves: true);
        (axes, damper) = settings.Truncation is null ? ([], null) : (Mover.Axes, new Damper(Mover, Decisions.Length));
        readings = [.. Enumerable.Repeat(double.NaN, (clock.BatchLength + 1) * model.Outputs.Length)];
        (sums, counts) = (new double[model.Inputs.Length], new double[model.Inputs.Length]);
    }

    private Mover Mover => optimizer.Mover;

    private int[] Decisions => model.Model.Economics.Decisions;

    public int NextDue(int sample) => Clock.NextTick(sample, clock.BatchLength);

    public bool Watch(int sample, ReadOnlySpan<double> row, ReadOnlySpan<double> commands, StretchLog log)
    {
        last = new double[model.Outputs.Length];
        for (int j = 0; j < last.Length; j++)
            last[j] = row[model.Outputs[j].Index];
        int within = clock.WithinBatch(sample);
        if (round.Count == 0)
            last.CopyTo(readings, within * last.Length);
        for (int i = 0; i < sums.Length; i++)
        {
            (sums[i], counts[i]) = within == 1 ? (0, 0) : (sums[i], counts[i]);
            if (row[model.Inputs[i].Index] is var reading && !double.IsNaN(reading))
                (sums[i], counts[i]) = (sums[i] + reading, counts[i] + 1);
        }
        return false;
    }

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        // A round that the batches left cannot finish is not begun.
        if (round.Count == 0 && (clock.Samples - sample) / clock.BatchLength < axes.Length)
            return;
        round.Add([.. operation.Decisions, .. model.Inputs.Select(MeanOf), .. last]);
        (adaptation.Cancel, Mover.Now) = (cancel, model.PointOf(operation.Decisions));
        PlantBatch[] batches = [.. round.Select(BatchOf)];
        Vector<double> centre = model.PointOf(round[0][..Decisions.Length]);
        if (round.Count > axes.Length)
        {
            round.Clear();
            double[] errors = adaptation.Adapt(batches, readings, (kind, text) => log.Notes.Add(new(sample, kind, text)));
            log.Fits.Add(new(sample, [.. adaptation.Estimates], errors));
        }
        Surface surface = optimizer.SurfaceAt(
            batches[0].With(settings.Parameters, adaptation.Estimates).Values, settings.Truncation is null ? null : adaptation.OffsetsAt(batches[0]), cancel);
        try
        {
            Mover.Apply(round.Count == 0 ? Optimum(surface, centre) : Probe(surface, centre, axes[round.Count - 1], sample), operation, isAdvice: false, sample, log);
        }
        catch (NoSolutionException failure)
        {
            operation.Decisions = batches[0].Values.Gather(Decisions);
            round.Clear();
            log.Notes.Add(new(sample, Note.Failure, $"the optimization failed: {failure.Message}"));
            log.Optimizations.Add(new(sample, null, operation.Decisions, [], []));
        }
    }

    public void Exchange(StateCodec codec)
    {
        adaptation.Exchange(codec);
        damper?.Exchange(codec);
        codec.Move(readings);
        codec.Move(sums);
        codec.Move(counts);
        codec.MoveRows(round, Decisions.Length + model.Inputs.Length + model.Outputs.Length);
    }

    private PlantBatch BatchOf(double[] row)
    {
        double[] values = model.Model.Plant.NewValues();
        values.Scatter(Decisions, row);
        values.Scatter([.. model.Inputs.Select(input => input.Slot)], row.AsSpan(Decisions.Length));
        return new(values, row[(Decisions.Length + model.Inputs.Length)..]);
    }

    /// <summary>A measured input in the latest batch. A probe keeps the value of the round's first batch, unless they differ by more than noise.</summary>
    private double MeanOf(Source input, int i)
    {
        double before = round.Count > 0 ? round[0][Decisions.Length + i] : model.Model.Plant.Flowsheet.Values[input.Slot];
        if (counts[i] == 0)
            return before;
        double mean = sums[i] / counts[i];
        return round.Count > 0 && Math.Abs(mean - before) <= Significant * input.Sensor!.Deviation(mean) * Math.Sqrt(2 / counts[i]) ? before : mean;
    }

    private Move Optimum(Surface surface, Vector<double> centre)
    {
        Move best = optimizer.Search(surface, centre);
        best = best with { To = Mover.Visit(CreateVector.Dense(settings.Filter.Blend([.. centre], [.. best.To])), surface).To };
        return damper?.Damped(best, centre) ?? best;
    }

    /// <summary>
    /// To the side that keeps the limits, and else up and down in turns. Always probing one side can come to rest short of the optimum,
    /// where the model explains the plant's change by its own curvature.
    /// </summary>
    private Move Probe(Surface surface, Vector<double> centre, int axis, int sample)
    {
        Response here = optimizer.TermsAt(surface, centre);
        double size = settings.Probes.TryGetValue(Decisions[axis], out double given) ? given / model.Spans[axis] : settings.Probe;
        Response leaning = here with { Slopes = here.Slopes.Clone() };
        double lean = Math.Max(here.Slopes.Row(model.Limits.Length).L2Norm(), 1e-3 * Math.Abs(here.Cost));
        leaning.Slopes[model.Limits.Length, axis] = sample / clock.BatchLength / (axes.Length + 1) % 2 == 0 ? -lean : lean;
        return Mover.Probe(centre, axis, point => leaning.After(point - centre), size) with { Surface = point => here.After(point - centre) };
    }
}
