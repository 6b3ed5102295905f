using System.Runtime.ExceptionServices;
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
        List<RunScored> scores = [];
        using (IEnumerator<IMessage> own = events.Scan(Id).GetEnumerator())
        {
            Job = own.MoveNext() && own.Current is JobStarted started ? started : throw new InvalidDataException("it holds no run: the run was stopped before it stored its study.");
            Manifests.RequireReadable(Job.Format);
            BestTrace best = new(events, Id, Job);
            while (own.MoveNext())
            {
                if (own.Current is BestTraced piece)
                    best.Add(piece);
                else if (own.Current is RunScored score)
                    scores.Add(score);
            }
            Best = best.IsWhole ? best : null;
        }
        int last = (int)Math.Min(Job.Samples, Math.Floor(until / Job.Sample * (1 + 1e-12)));
        Runs = [.. Job.Runs.Select((_, run) => new RunHistory(this, run, last, scores.Find(score => score.Run == run)))];
    }

    public IEventSource Events { get; }

    public StreamId Id { get; }

    /// <summary>The study, and the names and units of every column.</summary>
    public JobStarted Job { get; }

    /// <summary>What took the plant's place in a run in shadow; else null.</summary>
    public RecordedData? Record => Job.Order.Record;

    /// <summary>Null until the job is scored, and in shadow.</summary>
    public BestTrace? Best { get; }

    public ImmutableArray<RunHistory> Runs { get; }

    /// <summary>True if the plant ran one batch after another. Time then counts batches, and each is one scored sample.</summary>
    public bool IsBatchwise => Job.TimeUnit == Units.Simulation.Clock.Batches;

    public bool IsFinished => Runs.All(run => run.Score is not null);

    /// <summary>Makes something of each run, with the runs spread over the cores. It fails as the first run that fails does.</summary>
    public T[] ForEachRun<T>(Func<RunHistory, T> make)
    {
        if (Runs.Length < 2)
            return [.. Runs.Select(make)];
        T[] made = new T[Runs.Length];
        ExceptionDispatchInfo?[] failures = new ExceptionDispatchInfo?[made.Length];
        Parallel.For(0, made.Length, new() { MaxDegreeOfParallelism = Environment.ProcessorCount + 1 }, run =>
        {
            try
            {
                made[run] = make(Runs[run]);
            }
            catch (Exception error)
            {
                failures[run] = ExceptionDispatchInfo.Capture(error);
            }
        });
        Array.Find(failures, failure => failure is not null)?.Throw();
        return made;
    }

    public double TimeOf(int sample) => sample * Job.Sample;

    /// <summary>In shadow, a decision as the plant had it just after each sample from 0 on.</summary>
    public IList<double> RecordedDecision(int decision) =>
        Record?.Columns.FirstOrDefault(column => column.Name == Job.Decisions[decision].Name)?.Values ?? [.. Enumerable.Repeat(Job.StartingDecisions[decision], Job.Samples + 1)];
}
