using Rto.Coordinator.Batchwise;
using Rto.Coordinator.Control;
using Rto.Coordinator.Optimizing;
using Rto.Estimation;
using Rto.Units;

namespace Rto.Coordinator.Scoring;

/// <summary>The scored samples at which a run's decisions broke a true limit, and by how much.</summary>
internal sealed record Violation(string Name, List<int> Samples, List<double> Amounts);

/// <summary>For each scored sample, the true steady objective at the decisions in force and the loss that it adds; NaN where it has none.</summary>
internal sealed record Score(double[] Objectives, double[] Losses, ImmutableArray<Violation> Violations, ImmutableArray<Note> Notes);

/// <summary>Judges a run's decisions on the true plant: loss = Σ sample × |best steady objective − steady objective at the decisions|.</summary>
/// <remarks>For batches it is the sum over them of |best objective − the batch's|, and the values judged are those at the batch's end.</remarks>
internal sealed class Scorer
{
    private readonly Experiment experiment;
    private readonly EconomicModel truth;
    private readonly RestProblem steady;
    private readonly BatchSimulation? batch;
    private readonly double[] lower, upper;
    private readonly List<(string Name, double Amount)> broken = [];

    private Scorer(Experiment experiment)
    {
        (this.experiment, truth) = (experiment, experiment.Truth);
        steady = new(truth.Plant, experiment.Controllers);
        batch = experiment.Clock.IsBatchwise ? new(new(truth, experiment.Knowledge, []), experiment.Clock, [], BatchSimulation.Fine) : null;
        (lower, upper) = truth.Plant.UnknownBounds();
    }

    /// <param name="experiment">The study.</param>
    /// <param name="best">The best objective at each scored sample.</param>
    /// <param name="decisionsAfter">The decisions in force just after a sample.</param>
    /// <param name="cancel">Stops the work.</param>
    public static Score Judge(Experiment experiment, IReadOnlyList<double> best, Func<int, double[]> decisionsAfter, CancellationToken cancel) =>
        new Scorer(experiment).Judge(best, decisionsAfter, cancel);

    private Score Judge(IReadOnlyList<double> best, Func<int, double[]> decisionsAfter, CancellationToken cancel)
    {
        TruthWatch watch = new(experiment, steady.Values);
        OrderedDictionary<string, Violation> violations = [];
        (double[] objectives, double[] losses) = (new double[best.Count], new double[best.Count]);
        List<Note> notes = [];
        double[]? inForce = null;
        for (int k = 0; k < best.Count; k++)
        {
            cancel.ThrowIfCancellationRequested();
            int sample = k * experiment.ScoreEvery, covered = Math.Min(experiment.ScoreEvery, experiment.Clock.Samples - sample);
            double[] decisions = decisionsAfter(sample);
            objectives[k] = watch.MoveTo(sample) | inForce?.SequenceEqual(decisions) != true ? Settle(inForce = decisions, cancel) : objectives[k - 1];
            if (double.IsNaN(objectives[k]) && (k == 0 || !double.IsNaN(objectives[k - 1])))
                notes.Add(new(sample, Note.Failure, $"from here the true plant has no {(batch is null ? "steady " : "")}objective to score: {Solve(cancel) ?? "it is not a number."}"));
            foreach ((string name, double amount) in broken)
            {
                Violation violation = violations.GetValueOrDefault(name) ?? (violations[name] = new(name, [], []));
                violation.Samples.Add(sample);
                violation.Amounts.Add(amount);
            }
            double shortfall = truth.Economics.Maximize ? best[k] - objectives[k] : objectives[k] - best[k];
            losses[k] = shortfall < 0 && broken.Count > 0 ? 0 : Math.Abs(shortfall) * covered * experiment.Clock.Step;
        }
        return new(objectives, losses, [.. violations.Values], [.. notes]);
    }

    /// <summary>The objective at which these decisions would settle. Lists the limits that are broken there.</summary>
    private double Settle(double[] decisions, CancellationToken cancel)
    {
        broken.Clear();
        (Economics economics, Subsystem plant, double[] values) = (truth.Economics, truth.Plant, steady.Values);
        values.Scatter(economics.Decisions, decisions);
        if (Solve(cancel) is not null)
            return double.NaN;
        double[] excess = truth.Excess.Evaluate(values);
        for (int c = 0; c < excess.Length; c++)
        {
            if (economics.Constraints[c].Violation(excess[c]) is > 0 and double amount)
                broken.Add((economics.Constraints[c].Name, amount));
        }
        for (int k = 0; k < lower.Length; k++)
            CheckBounds(plant.Unknowns[k], lower[k], upper[k]);
        foreach (int slot in economics.Decisions)
            CheckBounds(slot, plant.Flowsheet.Lower[slot], plant.Flowsheet.Upper[slot]);
        return truth.ObjectiveAt(values);
    }

    private string? Solve(CancellationToken cancel)
    {
        if (batch is null)
            return steady.Solve(cancel);
        batch.Cancel = cancel;
        BatchRun? run = batch.Run(steady.Values);
        run?.Values.CopyTo(steady.Values, 0);
        return run is null ? batch.Failure : null;
    }

    private void CheckBounds(int slot, double min, double max)
    {
        double value = steady.Values[slot];
        if (value < min - Constraint.ToleranceAt(min))
            broken.Add(($"{truth.Plant.NameAt(slot)}.min", min - value));
        else if (value > max + Constraint.ToleranceAt(max))
            broken.Add(($"{truth.Plant.NameAt(slot)}.max", value - max));
    }
}
