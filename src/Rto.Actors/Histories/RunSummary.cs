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

    /// <summary>Reads the run a stretch at a time. <paramref name="truthInBlock"/> is how many true values it may keep meanwhile.</summary>
    public static RunSummary Of(RunHistory run, int truthInBlock = 1 << 19)
    {
        RunSummary summary = new()
        {
            Strategy = run.Layout.Strategy,
            Seed = run.Job.Order.Seed,
            Optimizations = run.Optimizations.Length,
            FailedOptimizations = run.Optimizations.Count(o => !o.Succeeded),
            LeastViolatingMoves = run.Optimizations.Count(o => o.Missed.Count > 0),
        };
        using Digest digest = new();
        IEnumerable<Quantity> parameters = run.Layout.Sections.SelectMany(section => section.Estimates.TakeLast(section.Parameters)).Concat(run.Layout.Parameters);
        TrueColumns truth = new(run, parameters.Select(parameter => parameter.Name), truthInBlock);
        HashSet<string> decided = [.. run.Job.Decisions.Select(decision => decision.Name)];
        for (int group = 0; group < run.Job.Groups.Count; group++)
            summary.AddGroup(run, group, decided, truth, digest);
        foreach (OptimizationRecord optimization in run.Optimizations)
        {
            digest.Add(0, [optimization.Sample, .. optimization.Decisions]);
            digest.EndTable(0);
        }
        double[] decisions = run.DecisionsAfter(run.Samples);
        for (int k = 0; k < Math.Min(decisions.Length, run.Job.Decisions.Count); k++)
            summary.Final[run.Job.Decisions[k].Name] = decisions[k];
        for (int section = 0; section < run.Layout.Sections.Count; section++)
            summary.AddSection(run, section, truth, digest);
        summary.AddCoordinator(run.Coordinator(), truth, digest);
        summary.Digest = digest.Finish();
        if (run.Job.Order.Record is not null)
            summary.PredictedGain = Gains.Total(run);
        else if (run.Score is { } score)
            summary.Add(score, run);
        return summary;
    }

    private void AddGroup(RunHistory run, int group, HashSet<string> decided, TrueColumns truth, Digest digest)
    {
        GroupLayout layout = run.Job.Groups[group];
        (int width, Move? last) = (layout.Sensors.Count, null);
        foreach (PlantAdvanced stretch in run.PlantStretches(group))
        {
            digest.Add((long)stretch.From * width, Table.RowsOf(stretch, stretch.Readings, width, run.Samples));
            truth.Take(group, stretch);
            last = stretch.Moves.LastOrDefault(move => move.Sample < run.Samples) ?? last;
        }
        digest.EndTable((long)run.Samples * width);
        if (last is not null && last.Commands.Count != layout.Commands.Count)
            throw new InvalidDataException($"a row at sample {last.Sample + 1} has the wrong length.");
        for (int column = 0; run.Samples > 0 && column < layout.Commands.Count; column++)
        {
            if (!decided.Contains(layout.Commands[column].Name))
                Final[layout.Commands[column].Name] = last?.Commands[column] ?? double.NaN;
        }
    }

    private void AddSection(RunHistory run, int section, TrueColumns truth, Digest digest)
    {
        SectionLayout layout = run.Layout.Sections[section];
        int width = layout.Estimates.Count;
        Tally[] tallies = [.. layout.Estimates.Select((quantity, column) => new Tally(quantity.Name, column < width - layout.Parameters ? null : truth.Next(quantity.Name)))];
        foreach (SectionAdvanced stretch in run.SectionStretches(section))
        {
            ReadOnlySpan<double> rows = Table.RowsOf(stretch, stretch.Estimates, width, run.Samples);
            Table.RowsOf(stretch, stretch.Deviations, width, run.Samples);
            digest.Add((long)stretch.From * width, rows);
            for (int column = 0; column < width && !rows.IsEmpty; column++)
                tallies[column].Add(stretch.From, rows[column..], width);
            Failures += stretch.Notes.Count(note => note.Kind == Note.Failure && note.Sample <= run.Samples);
        }
        digest.EndTable((long)run.Samples * width);
        Array.ForEach(tallies, Add);
    }

    private void AddCoordinator(BeliefTrace belief, TrueColumns truth, Digest digest)
    {
        Table estimates = belief.Estimates;
        for (int k = 0; k < estimates.Samples && estimates.Width > 0; k++)
            digest.Add((long)k * estimates.Width, estimates.Row(k + 1));
        for (int column = 0; column < estimates.Width; column++)
        {
            Tally tally = new(belief.Quantities[column].Name, truth.Next(belief.Quantities[column].Name));
            tally.Add(0, estimates.Column(column), 1);
            Add(tally);
        }
        Failures += belief.Notes.Count(note => note.Kind == Note.Failure);
    }

    private void Add(Tally tally)
    {
        if (double.IsFinite(tally.Last))
            Final[tally.Name] = tally.Last;
        if (tally.Count > 0)
            ParameterRmse[tally.Name] = Math.Sqrt(tally.Squares / tally.Count);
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

    /// <summary>One variable's last finite estimate, and its squared errors where it has true values.</summary>
    private sealed class Tally(string name, double[]? truth)
    {
        public string Name => name;

        public double Last { get; private set; } = double.NaN;

        public double Squares { get; private set; }

        public int Count { get; private set; }

        /// <summary>Takes the estimates after sample <paramref name="from"/>, which stand <paramref name="stride"/> cells apart.</summary>
        public void Add(int from, ReadOnlySpan<double> cells, int stride)
        {
            (double last, double squares, int count) = (Last, Squares, Count);
            for (int cell = 0, k = from; cell < cells.Length; cell += stride, k++)
            {
                double estimate = cells[cell], error = estimate - (truth is null ? double.NaN : truth[k]);
                if (double.IsFinite(estimate))
                    last = estimate;
                if (double.IsFinite(error * error))
                    (squares, count) = (squares + (error * error), count + 1);
            }
            (Last, Squares, Count) = (last, squares, count);
        }
    }
}
