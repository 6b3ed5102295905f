using Google.Protobuf;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Histories;

/// <summary>A job as its events tell it. Reports, exports and replays read this, and nothing else.</summary>
internal sealed class History
{
    /// <summary>With <paramref name="until"/>, the history as it stood at that simulated time.</summary>
    /// <exception cref="InvalidDataException">The events are missing, damaged or of a later format.</exception>
    public History(IEventSource events, string job, double until = double.PositiveInfinity)
    {
        (Events, Id) = (events, new(job));
        IReadOnlyList<IMessage> own = events.Read(Id);
        Job = own is [JobStarted started, ..] ? started : throw new InvalidDataException("it holds no run: the run was stopped before it stored its study.");
        Manifests.RequireReadable(Job.Format);
        int last = (int)Math.Min(Job.Samples, Math.Floor(until / Job.Sample * (1 + 1e-12)));
        Best = own.OfType<BestTraced>().FirstOrDefault();
        Runs = [.. Job.Runs.Select((_, run) => new RunHistory(this, run, last, own.OfType<RunScored>().FirstOrDefault(score => score.Run == run)))];
    }

    public IEventSource Events { get; }

    public StreamId Id { get; }

    /// <summary>The study, and the names and units of every column.</summary>
    public JobStarted Job { get; }

    /// <summary>What took the plant's place in a run in shadow; else null.</summary>
    public RecordedData? Record => Job.Order.Record;

    /// <summary>Null until the job is scored, and in shadow.</summary>
    public BestTraced? Best { get; }

    public ImmutableArray<RunHistory> Runs { get; }

    public bool IsFinished => Runs.All(run => run.Score is not null);

    public double TimeOf(int sample) => sample * Job.Sample;

    /// <summary>In shadow, a decision as the plant had it just after each sample from 0 on.</summary>
    public IList<double> RecordedDecision(int decision) =>
        Record?.Columns.FirstOrDefault(column => column.Name == Job.Decisions[decision].Name)?.Values ?? [.. Enumerable.Repeat(Job.StartingDecisions[decision], Job.Samples + 1)];
}
