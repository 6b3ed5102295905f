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
        Stretches = Read<CoordinatorAdvanced>(Id);
        // A worker may have stored a stretch that the coordinator did not live to store. That one does not count.
        Samples = Math.Min(lastSample, Stretches is [.., var last] ? last.To : 0);
        Optimizations = [.. Stretches.SelectMany(stretch => stretch.Optimizations).Where(o => o.Sample <= Samples)];
    }

    public JobStarted Job => history.Job;

    public StreamId Id { get; }

    public RunLayout Layout { get; }

    /// <summary>The last sample of this history.</summary>
    public int Samples { get; }

    public ImmutableArray<CoordinatorAdvanced> Stretches { get; }

    public ImmutableArray<OptimizationRecord> Optimizations { get; }

    /// <summary>Null until the run is scored.</summary>
    public RunScored? Score { get; }

    public RunSummary Summary => summary ??= RunSummary.Of(this);

    /// <summary>The decisions in force just after a sample. In shadow, the latest advice.</summary>
    public double[] DecisionsAfter(int sample) => [.. Optimizations.LastOrDefault(o => o.Sample <= sample)?.Decisions ?? Job.StartingDecisions];

    /// <summary>A stream's stretches in order. Where one was stored again, the later stands.</summary>
    public ImmutableArray<T> Read<T>(StreamId stream)
        where T : IStretch => [.. history.Events.Read(stream).OfType<T>().GroupBy(stretch => stretch.From).Select(versions => versions.Last())];

    public GroupTrace Group(int group)
    {
        (GroupLayout layout, ImmutableArray<PlantAdvanced> stretches) = (Job.Groups[group], Read<PlantAdvanced>(Id.Plant(group)));
        return new(
            layout,
            Table.Join(stretches, s => s.Readings, layout.Sensors.Count, Samples),
            Table.Join(stretches, s => s.Truth, layout.Truth.Count, Samples),
            Steps(layout.Commands.Count, stretches.SelectMany(s => s.Moves).Select(move => (move.Sample + 1, move.Commands.ToArray()))));
    }

    public BeliefTrace Section(int section)
    {
        (SectionLayout layout, ImmutableArray<SectionAdvanced> stretches) = (Layout.Sections[section], Read<SectionAdvanced>(Id.Section(section)));
        return new(
            layout.Name,
            layout.Estimates,
            layout.Parameters,
            Table.Join(stretches, s => s.Estimates, layout.Estimates.Count, Samples),
            Table.Join(stretches, s => s.Deviations, layout.Estimates.Count, Samples),
            Flags(stretches, s => s.Steady),
            [.. stretches.SelectMany(s => s.Notes).Where(note => note.Sample <= Samples)]);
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
            Steps(count, fits.Select(fit => (fit.Sample, fit.Estimates.ToArray())).Prepend((1, [.. Layout.StartingParameters]))),
            Steps(count, fits.Select(fit => (fit.Sample, fit.Deviations.ToArray()))),
            Flags(Stretches, s => s.Steady),
            [.. Stretches.SelectMany(s => s.Notes).Concat(history.Best?.Notes ?? []).Concat(Score?.Notes ?? []).Where(note => note.Sample <= Samples)]);
    }

    /// <summary>Each section's beliefs, and then the coordinator's.</summary>
    public IEnumerable<BeliefTrace> Beliefs() => Enumerable.Range(0, Layout.Sections.Count + 1).Select(k => k < Layout.Sections.Count ? Section(k) : Coordinator());

    /// <summary>A table whose rows change at the given samples, and are NaN before the first.</summary>
    private Table Steps(int width, IEnumerable<(int Sample, double[] Row)> changes)
    {
        double[] cells = new double[width * Samples], row = [.. Enumerable.Repeat(double.NaN, width)];
        int next = 1;
        foreach ((int sample, double[] changed) in changes.Append((Samples + 1, row)))
        {
            for (; next < Math.Min(sample, Samples + 1); next++)
                row.CopyTo(cells, (next - 1) * width);
            row = changed.Length == width ? changed : throw new InvalidDataException($"a row at sample {sample} has the wrong length.");
        }
        return new(width, Samples, cells);
    }

    private bool[]? Flags<T>(ImmutableArray<T> stretches, Func<T, IList<bool>> field)
        where T : IStretch
    {
        bool[] flags = new bool[Samples];
        foreach (T stretch in stretches)
        {
            for (int k = 0; k < field(stretch).Count && stretch.From + k < Samples; k++)
                flags[stretch.From + k] = field(stretch)[k];
        }
        return stretches.Any(stretch => field(stretch).Count > 0) ? flags : null;
    }
}
