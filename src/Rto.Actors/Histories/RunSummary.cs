using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Rto.Actors.Wire;
using Rto.Estimation;

namespace Rto.Actors.Histories;

/// <summary>The share of a run in which its decisions broke a true limit, and the largest amount.</summary>
internal readonly record struct ViolationShare(double Share, double Worst);

/// <summary>How a run went, in a few numbers.</summary>
internal sealed class RunSummary
{
    public required string Strategy { get; init; }

    public required long Seed { get; init; }

    /// <summary>Null if the run is not scored, or no sample of it could be.</summary>
    public double? ProfitLoss { get; private set; }

    /// <summary>In shadow, what the model says that the advice would have brought. See <see cref="Gains"/>.</summary>
    public (double Amount, double Share)? PredictedGain { get; private set; }

    /// <summary>The samples at which the true plant had no optimum or no steady state, and which so add no loss.</summary>
    public int UnscoredSamples { get; private set; }

    /// <summary>Every named constraint, and each bound that was broken.</summary>
    public OrderedDictionary<string, ViolationShare> Violations { get; } = [];

    /// <summary>Those that failed are counted too.</summary>
    public required int Optimizations { get; init; }

    public required int FailedOptimizations { get; init; }

    /// <summary>Of the failed optimizations, those that were infeasible and went to the least-violating point.</summary>
    public int LeastViolatingMoves { get; private init; }

    /// <summary>All failures: of fits, filter steps, optimizations and scoring.</summary>
    public int Failures { get; private set; }

    /// <summary>The root mean square over all samples of each parameter's estimate less its true value.</summary>
    public OrderedDictionary<string, double> ParameterRmse { get; } = [];

    /// <summary>The last decisions and estimates, and the inputs that controllers gave last.</summary>
    public OrderedDictionary<string, double> Final { get; } = [];

    /// <summary>A hash of the measurements, estimates and decisions.</summary>
    public string Digest { get; private set; } = "";

    public static RunSummary Of(RunHistory run)
    {
        RunSummary summary = new()
        {
            Strategy = run.Layout.Strategy,
            Seed = run.Job.Order.Seed,
            Optimizations = run.Optimizations.Length,
            FailedOptimizations = run.Optimizations.Count(o => !o.Succeeded),
            LeastViolatingMoves = run.Optimizations.Count(o => o.Missed.Count > 0),
        };
        using IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        void Hash(double[] numbers) => hash.AppendData(MemoryMarshal.AsBytes(numbers.AsSpan()));

        HashSet<string> parameters = [.. run.Layout.Sections.SelectMany(s => s.Estimates.TakeLast(s.Parameters)).Concat(run.Layout.Parameters).Select(q => q.Name)];
        HashSet<string> decided = [.. run.Job.Decisions.Select(decision => decision.Name)];
        Dictionary<string, double[]> truth = [];
        foreach (GroupTrace group in Enumerable.Range(0, run.Job.Groups.Count).Select(run.Group))
        {
            Hash(group.Readings.Cells);
            foreach ((int column, Quantity command) in group.Layout.Commands.Index().Where(c => run.Samples > 0 && !decided.Contains(c.Item.Name)))
                summary.Final[command.Name] = group.Commands[run.Samples, column];
            foreach ((int column, Quantity quantity) in group.Layout.Truth.Index().Where(q => parameters.Contains(q.Item.Name)))
                truth[quantity.Name] = group.Truth.Column(column);
        }
        foreach (OptimizationRecord optimization in run.Optimizations)
            Hash([optimization.Sample, .. optimization.Decisions]);
        foreach ((Quantity decision, double value) in run.Job.Decisions.Zip(run.DecisionsAfter(run.Samples)))
            summary.Final[decision.Name] = value;
        foreach (BeliefTrace belief in run.Beliefs())
        {
            Hash(belief.Estimates.Cells);
            summary.Add(belief, truth);
        }
        summary.Digest = Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 16));
        if (run.Job.Order.Record is not null)
            summary.PredictedGain = Gains.Total(run);
        else if (run.Score is { } score)
            summary.Add(score, run);
        return summary;
    }

    private void Add(BeliefTrace belief, Dictionary<string, double[]> truth)
    {
        Failures += belief.Notes.Count(note => note.Kind == Note.Failure);
        foreach ((int column, Quantity quantity) in belief.Quantities.Index())
        {
            double[] estimates = belief.Estimates.Column(column);
            if (Array.FindLastIndex(estimates, double.IsFinite) is >= 0 and int last)
                Final[quantity.Name] = estimates[last];
            double[] squares = [.. estimates.Zip(truth.GetValueOrDefault(quantity.Name) ?? [], (a, b) => (a - b) * (a - b)).Where(double.IsFinite)];
            if (squares.Length > 0)
                ParameterRmse[quantity.Name] = Math.Sqrt(squares.Average());
        }
    }

    private void Add(RunScored score, RunHistory run)
    {
        int every = run.Job.ScoreEvery;
        int Covered(int sample, int end) => Math.Clamp(end - sample, 0, every);
        ProfitLoss = run.Samples == 0 ? 0 : null;
        for (int k = 0; k < score.Losses.Count && k * every < run.Samples; k++)
        {
            if (double.IsNaN(score.Losses[k]))
                UnscoredSamples += Covered(k * every, run.Samples);
            else
                ProfitLoss = (ProfitLoss ?? 0) + (score.Losses[k] * Covered(k * every, run.Samples) / Covered(k * every, run.Job.Samples));
        }
        foreach (string name in run.Job.Constraints)
            Violations[name] = default;
        foreach (ViolationRecord violation in score.Violations.Where(v => v.Samples.Any(sample => sample < run.Samples)))
        {
            Violations[violation.Name] = new(
                (double)violation.Samples.Sum(sample => Covered(sample, run.Samples)) / run.Samples,
                violation.Amounts.Where((_, k) => violation.Samples[k] < run.Samples).Max());
        }
    }
}
