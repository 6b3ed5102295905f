using Rto.Equations;
using Rto.Estimation.Advice;
using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Estimation.Reconciliation;

/// <summary>A group of connected sections, reconciled in each of its windows. <paramref name="Unknown"/> is the slots that were found along the way.</summary>
internal sealed record ReconciledGroup(
    Reconciler Reconciler, int[] Unknown, (int First, int Last)[] Windows, Observation[] Observations, Findings Findings);

/// <summary>A record's steady windows, reconciled on the model's balances.</summary>
internal sealed record ReconciledRecord(ImmutableArray<ReconciledGroup> Groups, ImmutableArray<string> Notes)
{
    private const int DefaultWindow = 10;

    /// <param name="record">The readings.</param>
    /// <param name="knowledge">The plant.</param>
    /// <param name="parameters">The slots that the study estimates, which are left free.</param>
    /// <param name="window">The rows to average; null for the default.</param>
    /// <param name="takesAll">True to use the rows that are not steady too.</param>
    /// <param name="cancel">Stops the work.</param>
    public static ReconciledRecord Of(SensorRecord record, Knowledge knowledge, int[] parameters, int? window, bool takesAll, CancellationToken cancel)
    {
        List<string> notes = [];
        List<ReconciledGroup> groups = [];
        ImmutableArray<Signal> signals = Signal.Of(record, knowledge);
        foreach (ImmutableArray<Section> sections in knowledge.Model.Groups())
        {
            Signal[] own = [.. signals.Where(signal => sections.Contains(knowledge.Model.SectionOf(signal.Sensor!.Slot)))];
            if (own.Length == 0)
                continue;
            Partition partition = new(knowledge, sections, [.. parameters.Where(slot => sections.Any(section => section.Owns(slot)))], parameters.ToHashSet());
            // Balances without a state hold at every instant.
            bool isDynamic = partition.Subsystem.Differential > 0, canJudge = own.Any(signal => signal.Profile is not null);
            if (isDynamic && !takesAll && !canJudge)
                notes.Add($"The record is too short to tell whether '{sections[0].Name}' is steady, so it is taken to be.");
            IEnumerable<(int First, int Last)> stretches = isDynamic && !takesAll && canJudge
                ? Steadiness.OfAll(record.Times, own.Select(signal => signal.Steadiness)).Stretches()
                : [(0, record.Times.Length - 1)];
            (int, int)[] windows = [.. stretches.SelectMany(rows => Cut(rows.First, rows.Last, window ?? (isDynamic ? DefaultWindow : 1)))];
            ReconciledGroup group = Reconcile(record, partition, [.. own.Select(signal => signal.Sensor!)], windows, cancel);
            int failed = group.Findings.After.Count(balance => balance is null);
            if (failed > 0 || windows.Length == 0)
            {
                notes.Add(windows.Length == 0 ? $"'{sections[0].Name}' and what is connected to it are never steady together. --all reconciles every row regardless."
                    : $"The model of '{sections[0].Name}' has no steady state in {failed} of {windows.Length} windows. Check the units of its inputs.");
            }
            if (group.Findings.After.Count(balance => balance?.Rank < group.Reconciler.Parameters) is > 0 and int loose)
                notes.Add($"In {loose} of {windows.Length} windows an unknown around '{sections[0].Name}' is undetermined or on a bound, so do not rely on the estimates.");
            if (failed < windows.Length)
                groups.Add(group);
        }
        return groups.Count > 0 ? new([.. groups], [.. notes]) : throw new NoSolutionException($"nothing in {record.File} could be reconciled. {string.Join(' ', notes)}");
    }

    /// <summary>The last window takes the rows that are left over.</summary>
    private static IEnumerable<(int First, int Last)> Cut(int first, int last, int window)
    {
        int count = Math.Max(1, (last + 1 - first) / window);
        return Enumerable.Range(0, count).Select(k => (first + (k * window), k == count - 1 ? last : first + ((k + 1) * window) - 1));
    }

    private static ReconciledGroup Reconcile(SensorRecord record, Partition partition, Sensor[] present, (int First, int Last)[] windows, CancellationToken cancel)
    {
        (Subsystem subsystem, Flowsheet model, Knowledge knowledge) = (partition.SteadySubsystem, partition.Model, partition.Knowledge);
        int[] moved = [.. subsystem.Loops.Select(loop => loop.Manipulated)], fed = [.. partition.Feeds.Select(feed => feed.Slot).Except(moved)];
        foreach (Sensor exact in present.Where(sensor => sensor.Noise == 0 && !fed.Contains(sensor.Slot) && !moved.Contains(sensor.Slot)))
            throw new InputException(model.VariableAt(exact.Slot).At, $"'{exact.Name}' has no 'noise', so nothing says how far it may be adjusted. Give one under 'measure'; 'rto advise' estimates it.");
        // An input that a loop moves is an unknown of the closed model, so its command is one more reading.
        Sensor[] sensors =
        [
            .. present.Where(sensor => sensor.Noise > 0)
                .UnionBy(moved.Where(record.Columns.ContainsKey).Select(slot => new Sensor(model.NameOf(slot), slot, 1e-4 * knowledge.SizeOf(slot), false, 1, 0)), sensor => sensor.Slot),
        ];
        int[] unknown = [.. partition.Parameters, .. subsystem.Loops.Select(loop => loop.SetPoint), .. fed.Where(slot => !record.Columns.ContainsKey(slot))];
        Reconciler reconciler = new(subsystem, [.. sensors.Select(sensor => sensor.Slot)], unknown, sensors.Select(sensor => sensor.Slot).Intersect(fed));
        Observation Observe((int First, int Last) rows)
        {
            double[] Read(int slot) => [.. record.Columns[slot][rows.First..(rows.Last + 1)].Where(double.IsFinite)];
            double[] values = knowledge.StartingValues.Gather([.. subsystem.Slots]);
            values[Subsystem.TimePlace] = record.Times[rows.Last];
            foreach (int slot in fed.Where(record.Columns.ContainsKey))
                values[subsystem.Place(slot)] = Read(slot).DefaultIfEmpty(values[subsystem.Place(slot)]).Average();
            Reading Mean(Sensor sensor, double[] read) => read is [] ? default : new(read.Average(), Partition.Deviation(sensor, read.Average()), read.Length);
            return new(values, [.. sensors.Select(sensor => Mean(sensor, Read(sensor.Slot)))]);
        }

        Observation[] observations = [.. windows.Select(Observe)];
        return sensors.Length == 0
            ? throw new InputException(model.VariableAt(present[0].Slot).At, $"'{present[0].Name}' has no 'noise', nor has any sensor connected to it, so there is nothing to adjust.")
            : new(reconciler, unknown, windows, observations, GrossErrors.Find(reconciler, observations, cancel));
    }
}
