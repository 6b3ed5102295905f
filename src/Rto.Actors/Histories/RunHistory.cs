using Google.Protobuf;
using Google.Protobuf.Collections;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Histories;

/// <summary>One plant group through a run. The commands in a row are those in force up to that sample.</summary>
internal sealed record GroupTrace(GroupLayout Layout, Table Readings, Table Truth, Table Commands);

/// <summary>
/// What one section, or the coordinator, believed through a run. Its last <paramref name="Parameters"/> columns are parameters and the
/// others states. <paramref name="Steady"/> has an entry for each sample, or is null without a detector.
/// </summary>
internal sealed record BeliefTrace(
    string Owner, IReadOnlyList<Quantity> Quantities, int Parameters, Table Estimates, Table Deviations, bool[]? Steady, IReadOnlyList<NoteRecord> Notes);

/// <summary>One strategy's run. Plant groups and sections are read when asked for, one at a time, so a large site need not fit in memory.</summary>
internal sealed class RunHistory
{
    /// <summary>The owner of the coordinator's own beliefs. No section can have this name.</summary>
    public const string WholePlant = "whole plant";

    private readonly History history;
    private RunSummary? summary;

    public RunHistory(History history, int run, int lastSample, RunScored? score)
    {
        (this.history, Id, Layout, Score) = (history, history.Id.Coordinator(run), history.Job.Runs[run], score);
        Dictionary<string, string> names = [];
        Stretches = [.. Scan<CoordinatorAdvanced>(Id).Select(stretch => Slim(stretch, names))];
        // A worker may have stored a stretch that the coordinator did not live to store. That one does not count.
        Samples = Math.Min(lastSample, Stretches is [.., var last] ? last.To : 0);
        Optimizations = [.. Stretches.SelectMany(stretch => stretch.Optimizations).Where(o => o.Sample <= Samples)];
    }

    public JobStarted Job => history.Job;

    public StreamId Id { get; }

    public RunLayout Layout { get; }

    /// <summary>The last sample of this history.</summary>
    public int Samples { get; }

    /// <summary>Without their states.</summary>
    public ImmutableArray<CoordinatorAdvanced> Stretches { get; }

    public ImmutableArray<OptimizationRecord> Optimizations { get; }

    /// <summary>Null until the run is scored.</summary>
    public RunScored? Score { get; }

    public RunSummary Summary => summary ??= RunSummary.Of(this);

    /// <summary>The decisions in force just after a sample. In shadow, the latest advice.</summary>
    public double[] DecisionsAfter(int sample)
    {
        (int made, int most) = (0, Optimizations.Length);
        while (made < most)
        {
            int middle = (made + most) / 2;
            (made, most) = Optimizations[middle].Sample <= sample ? (middle + 1, most) : (made, middle);
        }
        return [.. made > 0 ? Optimizations[made - 1].Decisions : Job.StartingDecisions];
    }

    /// <summary>A stream's stretches in order, read as they are taken. Where one was stored again, the later stands.</summary>
    public IEnumerable<T> Scan<T>(StreamId stream)
        where T : class, IStretch
    {
        T? last = null;
        foreach (IMessage stored in history.Events.Scan(stream))
        {
            if (stored is not T stretch)
                continue;
            if (stretch.To < stretch.From || (stretch.From != last?.From && stretch.From < (last?.To ?? 0)))
                throw new InvalidDataException($"in stream {stream}, the event for samples {stretch.From + 1} to {stretch.To} is out of order.");
            if (last is not null && last.From != stretch.From)
                yield return last;
            last = stretch;
        }
        if (last is not null)
            yield return last;
    }

    /// <summary>The stretches of a plant group that begin before this history ends.</summary>
    public IEnumerable<PlantAdvanced> PlantStretches(int group) => Scan<PlantAdvanced>(Id.Plant(group)).Where(stretch => stretch.From < Samples);

    /// <summary>The same of a section.</summary>
    public IEnumerable<SectionAdvanced> SectionStretches(int section) => Scan<SectionAdvanced>(Id.Section(section)).Where(stretch => stretch.From < Samples);

    public GroupTrace Group(int group)
    {
        GroupLayout layout = Job.Groups[group];
        (Table readings, Table truth, List<Move> moves) = (Table.Missing(layout.Sensors.Count, Samples), Table.Missing(layout.Truth.Count, Samples), []);
        foreach (PlantAdvanced stretch in PlantStretches(group))
        {
            readings.Take(stretch, stretch.Readings);
            truth.Take(stretch, stretch.Truth);
            moves.AddRange(stretch.Moves);
        }
        return new(layout, readings, truth, Table.Steps(layout.Commands.Count, Samples, moves.Select(move => Change(move.Sample + 1, move.Commands))));
    }

    public BeliefTrace Section(int section)
    {
        SectionLayout layout = Layout.Sections[section];
        (Table estimates, Table deviations, List<NoteRecord> notes) = (Table.Missing(layout.Estimates.Count, Samples), Table.Missing(layout.Estimates.Count, Samples), []);
        bool[]? steady = null;
        foreach (SectionAdvanced stretch in SectionStretches(section))
        {
            estimates.Take(stretch, stretch.Estimates);
            deviations.Take(stretch, stretch.Deviations);
            steady = WithFlags(steady, stretch.From, stretch.Steady);
            notes.AddRange(stretch.Notes.Where(note => note.Sample <= Samples));
        }
        return new(layout.Name, layout.Estimates, layout.Parameters, estimates, deviations, steady, notes);
    }

    /// <summary>The parameters that the coordinator keeps itself, its plant-wide detector, and its notes with those of the scoring.</summary>
    public BeliefTrace Coordinator()
    {
        FitRecord[] fits = [.. Stretches.SelectMany(stretch => stretch.Fits)];
        int count = Layout.Parameters.Count;
        return new(
            WholePlant,
            Layout.Parameters,
            count,
            Table.Steps(count, Samples, fits.Select(fit => Change(fit.Sample, fit.Estimates)).Prepend(Change(1, Layout.StartingParameters))),
            Table.Steps(count, Samples, fits.Select(fit => Change(fit.Sample, fit.Deviations))),
            Stretches.Aggregate((bool[]?)null, (steady, stretch) => WithFlags(steady, stretch.From, stretch.Steady)),
            [.. Stretches.SelectMany(s => s.Notes).Concat(history.Best?.Notes ?? []).Concat(Score?.Notes ?? []).Where(note => note.Sample <= Samples)]);
    }

    /// <summary>Each section's beliefs, and then the coordinator's.</summary>
    public IEnumerable<BeliefTrace> Beliefs() => Enumerable.Range(0, Layout.Sections.Count + 1).Select(k => k < Layout.Sections.Count ? Section(k) : Coordinator());

    private static (int, IReadOnlyList<double>) Change(int sample, IReadOnlyList<double> row) => (sample, row);

    /// <summary>A copy that is fit to be kept for each stretch of a long run: it has no state, and shares the names of limits with the others.</summary>
    private static CoordinatorAdvanced Slim(CoordinatorAdvanced stretch, Dictionary<string, string> names)
    {
        CoordinatorAdvanced copy = stretch.Clone();
        copy.State.Clear();
        copy.State.Capacity = 0;
        foreach (Price price in copy.Optimizations.SelectMany(optimization => optimization.Active))
            price.Name = names.TryAdd(price.Name, price.Name) ? price.Name : names[price.Name];
        return copy;
    }

    private bool[]? WithFlags(bool[]? flags, int from, RepeatedField<bool> more)
    {
        if (more.Count > 0)
            flags ??= new bool[Samples];
        for (int k = 0; k < more.Count && from + k < Samples; k++)
            flags![from + k] = more[k];
        return flags;
    }
}
