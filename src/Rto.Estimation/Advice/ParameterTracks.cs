using Rto.Estimation.Models;
using Rto.Units;

namespace Rto.Estimation.Advice;

/// <summary>One parameter as a filter followed it through a record, with an entry for each sample from the first on.</summary>
internal sealed record Track(double[] Estimates, double[] Deviations)
{
    /// <summary>The samples over which a change is measured.</summary>
    public const int Span = 20;

    private const double Significant = 3;

    /// <summary>The first span is left out, as the filter is then still leaving the model's value.</summary>
    public IEnumerable<int> Judged => Enumerable.Range(2 * Span, Math.Max(0, Estimates.Length - (2 * Span)));

    /// <summary>The step in each sample of a random walk that would change as much over a span.</summary>
    public double Step => Math.Sqrt(Judged.Select(k => Math.Pow(Estimates[k] - Estimates[k - Span], 2)).DefaultIfEmpty().Average() / Span);

    public bool MovesAt(int k) => Math.Abs(Estimates[k] - Estimates[k - Span]) > Significant * Math.Max(Deviations[k], Deviations[k - Span]);
}

/// <summary>Runs the sections' filters over a record, to learn how their parameters moved.</summary>
internal static class ParameterTracks
{
    /// <summary>Each estimated parameter's track by slot, and the share of samples at which each section's filter failed.</summary>
    public static (Dictionary<int, Track> Tracks, Dictionary<Section, double> Failures) Follow(
        SensorRecord record, Knowledge knowledge, ImmutableArray<SectionPlan> plans, CancellationToken cancel)
    {
        (SectionTracker Tracker, SectionLog Log)[] runs = [.. plans.Select(plan => (new SectionTracker(plan), new SectionLog()))];
        double[] beliefs = [.. knowledge.StartingValues];
        for (int sample = 1; sample < record.Times.Length; sample++)
        {
            Publication[] published = [.. plans.Select((plan, k) => runs[k].Tracker.Observe(WindowAt(sample, record, plan.Partition, beliefs), runs[k].Log, cancel))];
            foreach ((SectionPlan plan, Publication news) in plans.Zip(published))
            {
                beliefs.Scatter(plan.Partition.Parameters, news.Parameters);
                if (news.Exports.AreFinite())
                    beliefs.Scatter(plan.Exports, news.Exports);
            }
        }
        Dictionary<int, Track> tracks = [];
        foreach ((SectionPlan plan, (_, SectionLog log)) in plans.Zip(runs))
        {
            double[] Column(List<double> rows, int slot) => [.. rows.Chunk(plan.Logged.Length).Select(row => row[Array.IndexOf(plan.Logged, slot)])];
            foreach (int slot in plan.Partition.Parameters)
                tracks[slot] = new(Column(log.Estimates, slot), Column(log.Deviations, slot));
        }
        double FailedShare(SectionLog log) => (double)log.Notes.Where(note => note.Kind == Note.Failure).DistinctBy(note => note.Sample).Count() / record.Times.Length;
        return (tracks, plans.Zip(runs).ToDictionary(run => run.First.Section, run => FailedShare(run.Second.Log)));
    }

    /// <summary>A record has each reading where it was taken; a section expects it when it arrives.</summary>
    public static Window WindowAt(int sample, SensorRecord record, Partition partition, double[] beliefs)
    {
        Knowledge knowledge = partition.Knowledge;
        double At(int slot, int row) => row >= 0 && record.Columns.TryGetValue(slot, out double[]? column) ? column[row] : double.NaN;
        return new(
            sample - 1,
            sample,
            [.. partition.Sensors.Select(s => At(knowledge.Sensors[s].Slot, sample - knowledge.Sensors[s].Delay))],
            [.. partition.Commands.Select(c => At(knowledge.Commanded[c], sample - 1))],
            beliefs.Gather(partition.Imports));
    }
}
