using Google.Protobuf.Collections;
using Rto.Actors.Histories;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Coordinator.Loop;
using Rto.Estimation;
using Rto.Units;

namespace Rto.Actors.Replay;

/// <summary>The first thing in a journal that does not follow from what is stored before it.</summary>
internal sealed record Difference(string Strategy, double Time, string What, double Stored, double Recomputed)
{
    public override string ToString() => $"run '{Strategy}', t = {Time:G8}: {What} is stored as {Stored:R}, but is recomputed as {Recomputed:R}.";
}

/// <summary>
/// Computes every measurement, estimate, decision and command again. Each stretch starts from its stored state and is fed the stored
/// measurements, so a last-bit difference in another build cannot snowball.
/// </summary>
internal sealed class Verifier
{
    /// <summary>The build that wrote a journal must give the same bits. Another may differ by what its solvers' tolerances allow.</summary>
    private const double OtherBuildTolerance = 1e-5;

    private readonly Job job;
    private readonly RunHistory run;
    private readonly bool exact;
    private readonly List<(int Sample, Difference Difference)> found = [];

    private Verifier(Job job, RunHistory run) => (this.job, this.run, exact) = (job, run, run.Job.Build == Records.Build);

    /// <summary>Null if all agrees.</summary>
    public static async Task<Difference?> FirstDifference(History history, CancellationToken cancel)
    {
        Job job = new(history.Id.Job, Job.StudyOf(history.Job.Order), history.Job.Order, history.Events);
        foreach (RunHistory run in history.Runs)
        {
            if (await new Verifier(job, run).Check(cancel) is { } difference)
                return difference;
        }
        return null;
    }

    private async Task<Difference?> Check(CancellationToken cancel)
    {
        Dictionary<int, SectionAdvanced>[] sections = [.. run.Layout.Sections.Select((_, k) => run.Scan<SectionAdvanced>(run.Id.Section(k)).ToDictionary(s => s.From))];
        Dictionary<int, PlantAdvanced>[] plants = [.. run.Job.Groups.Select((_, g) => run.Scan<PlantAdvanced>(run.Id.Plant(g)).ToDictionary(s => s.From))];
        PlantEngine[] engines = [.. plants.Select((_, g) => new PlantEngine(job.Experiment, g, job.Order.Seed))];
        (double[]?[] sectionStates, double[]?[] plantStates) = (new double[]?[sections.Length], new double[]?[plants.Length]);
        RunLoop loop = new(job.Experiment, job.Strategy(run.Id.Run));
        Recording recording = new(run, job.Experiment);
        ReplaySite site = new(job, run.Id.Run, recording)
        {
            Commanded = (sample, commands) => CheckCommands(sample, recording, commands),
            Lags = run.Stretches.SelectMany(stretch => stretch.Lags).ToDictionary(lag => (lag.Sample, lag.Section), lag => lag.Reached),
        };
        bool mayLag = job.Strategy(run.Id.Run).Patience.MaxWait is not null;
        foreach (CoordinatorAdvanced stored in run.Scan<CoordinatorAdvanced>(run.Id).TakeWhile(stretch => stretch.To <= run.Samples).ToList())
        {
            for (int g = 0; g < plants.Length; g++)
                plantStates[g] = CheckPlant(engines[g], plantStates[g], plants[g].GetValueOrDefault(stored.From) ?? new() { From = stored.From }, stored.To, g, cancel);
            site.Begin(stored.From, k => sectionStates[k]);
            CoordinatorAdvanced recomputed = Records.Of(await loop.Advance(site, cancel), loop, job.Experiment);
            for (int k = 0; k < sections.Length; k++)
            {
                // In free-running mode a slow section may never have got to a stretch.
                if (sections[k].TryGetValue(stored.From, out SectionAdvanced? own) || !mayLag)
                    sectionStates[k] = CheckSection(own ?? new() { From = stored.From }, (SectionAdvanced)site.Committed[k], run.Layout.Sections[k]);
            }
            CheckCoordinator(stored, recomputed);
            if (found.Count > 0)
                return found.MinBy(difference => difference.Sample).Difference;
            StateCodec.Load(loop, [.. stored.State]);
        }
        return null;
    }

    private double[] CheckPlant(PlantEngine engine, double[]? state, PlantAdvanced stored, int to, int group, CancellationToken cancel)
    {
        GroupLayout layout = run.Job.Groups[group];
        if (!Compare(stored.From + 1, () => $"the last sample of plant group {group}'s event", stored.To, to))
            return [];
        engine.Begin(stored.From, state);
        foreach ((int k, Move move) in stored.Moves.Index())
            engine.Advance(new() { From = move.Sample, To = k + 1 < stored.Moves.Count ? stored.Moves[k + 1].Sample : to, Commands = { move.Commands } }, cancel);
        PlantAdvanced recomputed = (PlantAdvanced)engine.End(to, cancel);
        CompareRows(stored.From, "the measurement of", layout.Sensors, stored.Readings, recomputed.Readings);
        CompareRows(stored.From, "the true value of", layout.Truth, stored.Truth, recomputed.Truth);
        return CompareState($"plant group {group}", stored, recomputed);
    }

    private void CheckCommands(int sample, Recording recording, double[] recomputed)
    {
        Knowledge knowledge = job.Experiment.Knowledge;
        for (int k = 0; sample < recording.End && k < recomputed.Length; k++)
        {
            // It shows in the next sample, so a difference in the decision or estimate behind it is named first.
            if (!Compare(sample + 1, () => $"the command {knowledge.Model.NameOf(knowledge.Commanded[k])}", recording.Row(sample)[k], recomputed[k]))
                return;
        }
    }

    private double[] CheckSection(SectionAdvanced stored, SectionAdvanced recomputed, SectionLayout layout)
    {
        CompareRows(stored.From, "the estimate of", layout.Estimates, stored.Estimates, recomputed.Estimates);
        CompareRows(stored.From, "the standard deviation of", layout.Estimates, stored.Deviations, recomputed.Deviations);
        CompareFlags(stored.From, $"section '{layout.Name}'", stored.Steady, recomputed.Steady);
        return CompareState($"section '{layout.Name}'", stored, recomputed);
    }

    private void CheckCoordinator(CoordinatorAdvanced stored, CoordinatorAdvanced recomputed)
    {
        CompareFlags(stored.From, "the whole plant", stored.Steady, recomputed.Steady);
        Compare(Math.Min(stored.To, recomputed.To), () => "the sample of the next checkpoint", stored.To, recomputed.To);
        Compare(stored.To, () => "the number of fits", stored.Fits.Count, recomputed.Fits.Count);
        Compare(stored.To, () => "the number of optimizations", stored.Optimizations.Count, recomputed.Optimizations.Count);
        foreach ((FitRecord a, FitRecord b) in stored.Fits.Zip(recomputed.Fits))
        {
            CompareRows(a.Sample - 1, "the estimate of", run.Layout.Parameters, a.Estimates, b.Estimates);
            CompareRows(a.Sample - 1, "the standard deviation of", run.Layout.Parameters, a.Deviations, b.Deviations);
        }
        foreach ((OptimizationRecord a, OptimizationRecord b) in stored.Optimizations.Zip(recomputed.Optimizations))
        {
            CompareRows(a.Sample - 1, "the decision", run.Job.Decisions, a.Decisions, b.Decisions);
            CompareRows(a.Sample - 1, "the optimum of", run.Job.Decisions, a.Optimum, b.Optimum);
            Compare(a.Sample, () => "the number of limits missed", a.Missed.Count, b.Missed.Count);
            foreach ((Miss kept, Miss again) in a.Missed.OrderBy(miss => miss.Name, StringComparer.Ordinal).Zip(b.Missed.OrderBy(miss => miss.Name, StringComparer.Ordinal)))
                Compare(a.Sample, () => $"the miss of {kept.Name}", kept.Amount, again.Amount);
            Compare(a.Sample, () => "the objective", a.Objective, b.Objective);
            Compare(a.Sample, () => "the objective at the recorded decisions", a.ObjectiveInForce, b.ObjectiveInForce);
        }
        CompareState("the coordinator", stored, recomputed);
    }

    private void CompareRows(int from, string what, RepeatedField<Quantity> columns, RepeatedField<double> stored, RepeatedField<double> recomputed)
    {
        for (int k = 0; k < Math.Min(stored.Count, recomputed.Count); k++)
        {
            if (!Agree(stored[k], recomputed[k]) && !Compare(from + 1 + (k / columns.Count), () => $"{what} {columns[k % columns.Count].Name}", stored[k], recomputed[k]))
                return;
        }
        Compare(from + 1 + (Math.Min(stored.Count, recomputed.Count) / Math.Max(1, columns.Count)), () => $"the number of values for {what} {columns.FirstOrDefault()?.Name}", stored.Count, recomputed.Count);
    }

    private void CompareFlags(int from, string whose, RepeatedField<bool> stored, RepeatedField<bool> recomputed) =>
        CompareRows(from, "the steady flag of", [new Quantity { Name = whose }], [.. stored.Select(flag => flag ? 1.0 : 0)], [.. recomputed.Select(flag => flag ? 1.0 : 0)]);

    /// <summary>A state holds step sizes and warm starts, which only the same build must reproduce. Gives the stored one.</summary>
    private double[] CompareState(string whose, IStretch stored, IStretch recomputed)
    {
        for (int k = 0; exact && k < Math.Min(stored.State.Count, recomputed.State.Count); k++)
        {
            if (!Agree(stored.State[k], recomputed.State[k]) && !Compare(stored.To, () => $"number {k + 1} in the state of {whose}", stored.State[k], recomputed.State[k]))
                break;
        }
        return [.. stored.State];
    }

    private bool Agree(double stored, double recomputed) =>
        stored.Equals(recomputed) || (!exact && Math.Abs(stored - recomputed) <= 1e-9 + (OtherBuildTolerance * Math.Min(Math.Abs(stored), Math.Abs(recomputed))));

    private bool Compare(int sample, Func<string> what, double stored, double recomputed)
    {
        if (Agree(stored, recomputed))
            return true;
        found.Add((sample, new(run.Layout.Strategy, sample * run.Job.Sample, what(), stored, recomputed)));
        return false;
    }
}
