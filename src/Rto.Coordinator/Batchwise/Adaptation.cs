using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Modifiers;
using Rto.Estimation;
using Rto.Numerics.LeastSquares;
using Rto.Units;

namespace Rto.Coordinator.Batchwise;

/// <summary>
/// Keeps a batch model's parameters: it chooses some, fits them to a batch's readings, and with probes goes on to match the gradients.
/// What the matching does to the outputs is kept as a correction, which the next fit takes off the model.
/// </summary>
internal sealed class Adaptation(BatchSettings settings, MeasuredModel model, Knowledge knowledge) : IStateful
{
    private static readonly FitLimits Effort = new(1e-8, 40);

    private readonly Dictionary<string, BatchSimulation> simulations = [];
    private readonly double[] correction = new double[settings.Truncation is null ? 0 : (knowledge.Clock.BatchLength + 1) * model.Outputs.Length];

    public double[] Estimates { get; } = knowledge.Model.Values.Gather(settings.Parameters);

    public CancellationToken Cancel { get; set; }

    /// <summary>Adapts to a batch and its probes, and gives each parameter's standard error in the fit; NaN for one that was not fitted.</summary>
    /// <param name="batches">The batch, and then its probes.</param>
    /// <param name="readings">The first one's, laid out as a run's path.</param>
    /// <param name="note">Is told the kind and text of what happened.</param>
    public double[] Adapt(PlantBatch[] batches, double[] readings, Action<string, string> note)
    {
        double[] errors = [.. Estimates.Select(_ => double.NaN)];
        try
        {
            int[] chosen = Choose(Believed(batches)), slots = [.. chosen.Select(i => settings.Parameters[i])];
            errors.Scatter(chosen, Fit(chosen, slots, Believed(batches)[0], readings));
            note(Note.Fit, chosen.Length < Estimates.Length ? $"the subset is {string.Join(", ", slots.Select(knowledge.Model.NameOf))}." : "");
            if (batches.Length > 1)
                Match(chosen, slots, Believed(batches));
        }
        catch (NoSolutionException failure)
        {
            note(Note.Failure, failure.Message);
        }
        return errors;
    }

    /// <summary>What takes the model's outputs to a batch's last readings; null if it cannot be simulated.</summary>
    public Vector<double>? OffsetsAt(PlantBatch batch) => For([]).Run(Believed([batch])[0].Values) is { } run ? batch.OffsetsOf(run).Values : null;

    /// <summary>The candidates in order of their effect at a batch and its probes.</summary>
    public IEnumerable<(int Candidate, double Score)> Rank(PlantBatch[] batches)
    {
        BatchSimulation all = For(settings.Parameters);
        BatchRun[] runs = [.. batches.Select((batch, k) => all.Run(batch.Values, sampled: k == 0) ?? throw Failed("choice of parameters", all))];
        PlantChanges? changes = batches.Length == 1 ? null : PlantChanges.Of(model, For([]), batches) ?? throw Failed("choice of parameters", For([]));
        Response[] terms = changes is null ? [] : [.. runs.Select(run => changes.Among(all.Terms(run) ?? throw Failed("choice of parameters", all)))];
        Flowsheet flowsheet = knowledge.Model;
        return SubsetChoice.Rank(runs[0].Path, model.Outputs.Length, terms, [.. settings.Parameters.Select((slot, i) => flowsheet.Upper[slot] > flowsheet.Lower[slot] ? SizeOf(i) : 0)]);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(Estimates);
        codec.Move(correction);
    }

    private static NoSolutionException Failed(string step, BatchSimulation simulation) => new($"the {step} failed, as the model's batch cannot be simulated: {simulation.Failure}");

    private PlantBatch[] Believed(PlantBatch[] batches) => [.. batches.Select(batch => batch.With(settings.Parameters, Estimates))];

    private int[] Choose(PlantBatch[] batches) =>
        [.. (settings.Subset < Estimates.Length ? Rank(batches).Take(settings.Subset).Select(pick => pick.Candidate) : Enumerable.Range(0, Estimates.Length)).Order()];

    /// <summary>A parameter's magnitude, with a floor so that one near 0 can still move.</summary>
    private double SizeOf(int candidate) =>
        Math.Max(Math.Abs(Estimates[candidate]), (knowledge.Model.Values[settings.Parameters[candidate]] == 0 ? 0.1 : 1e-3) * knowledge.SizeOf(settings.Parameters[candidate]));

    /// <summary>Each parameter's bounds, narrowed to a range that is given by its value and size.</summary>
    private (double[] Lower, double[] Upper) Bounds(int[] chosen, Func<double, double, (double Min, double Max)> range)
    {
        double Within(int i, double value) => Math.Clamp(value, knowledge.Model.Lower[settings.Parameters[i]], knowledge.Model.Upper[settings.Parameters[i]]);
        return ([.. chosen.Select(i => Within(i, range(Estimates[i], SizeOf(i)).Min))], [.. chosen.Select(i => Within(i, range(Estimates[i], SizeOf(i)).Max))]);
    }

    /// <summary>One fit at most doubles a magnitude.</summary>
    private double[] Fit(int[] chosen, int[] slots, PlantBatch batch, double[] readings)
    {
        int width = model.Outputs.Length;
        BatchRun before = For([]).Run(batch.Values) ?? throw Failed("fit", For([]));
        // No sensor is read at the start. In the means, the model's own start stands in.
        double[] means = BatchFit.Means([.. before.Path.Values.Take(width), .. readings.Skip(width)], width);
        double[] deviations = settings.WeighsByMean ? [.. means.Select(Math.Sqrt)] : BatchFit.ByNoise([.. model.Outputs.Select(output => output.Sensor!)], means);
        BatchFit problem = new(For(slots), batch, slots, [.. readings.Select((reading, cell) => reading + correction.ElementAtOrDefault(cell))], deviations);
        (double[] lower, double[] upper) = Bounds(chosen, (_, size) => (-2 * size, 2 * size));
        FitResult fit = BoundedLeastSquares.Solve(problem, Estimates.Gather(chosen), lower, upper, Effort, Cancel);
        if (double.IsNaN(fit.SumOfSquares))
            throw Failed("fit", For(slots));
        Estimates.Scatter(chosen, fit.Parameters);
        double spread = Math.Sqrt(fit.SumOfSquares / Math.Max(1, problem.Residuals - slots.Length));
        return [.. fit.StandardErrors.Select(error => double.IsFinite(error) ? spread * error : double.NaN)];
    }

    /// <summary>One matching changes a magnitude by at most a factor e.</summary>
    private void Match(int[] chosen, int[] slots, PlantBatch[] batches)
    {
        const string Step = "gradient matching";
        BatchSimulation simulation = For(slots);
        PlantChanges changes = PlantChanges.Of(model, For([]), batches) ?? throw Failed(Step, For([]));
        Response fitted = simulation.Run(batches[0].Values, sampled: true)?.Path ?? throw Failed(Step, simulation);
        (double[] lower, double[] upper) = Bounds(chosen, (value, size) =>
            value < 0 ? (value - ((Math.E - 1) * size), value + ((1 - (1 / Math.E)) * size)) : (value - ((1 - (1 / Math.E)) * size), value + ((Math.E - 1) * size)));
        double[] matched = new GradientMatch(simulation, slots, batches, changes, fitted, correction, settings.Truncation!.Value).Solve(lower, upper) ?? throw Failed(Step, simulation);
        Response moved = simulation.Run(batches[0].With(slots, matched).Values, sampled: true)?.Path ?? throw Failed(Step, simulation);
        for (int cell = 0; cell < correction.Length; cell++)
            correction[cell] += moved.Values[cell] - fitted.Values[cell];
        Estimates.Scatter(chosen, matched);
    }

    private BatchSimulation For(int[] slots)
    {
        string key = string.Join(' ', slots);
        BatchSimulation simulation = simulations.GetValueOrDefault(key) ?? (simulations[key] = new(model, knowledge.Clock, slots, BatchSimulation.Working));
        simulation.Cancel = Cancel;
        return simulation;
    }
}
