using Google.Protobuf;
using Rto.Actors.Batches;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Running;

/// <summary>The jobs and batches that this process works on. One that it has not seen is read from the journal, so a node needs no files.</summary>
internal sealed class JobCatalog(JournalStore? journal)
{
    /// <summary>Each stays only while one of its actors, or whoever added it, holds it.</summary>
    private readonly Dictionary<string, WeakReference<object>> known = [];
    private readonly Lock loading = new();

    /// <summary>Makes what a worker computes with. Tests wrap it, to have a worker crash or dawdle.</summary>
    public Func<Job, StreamId, IEngine> EngineFor { get; init; } = IEngine.For;

    public Job Add(Job job) => Add(job.Name, job);

    public Job? Find(string name) => Find<Job>(name);

    /// <summary>May read the journal and compile the study, so it is not for a mailbox's thread.</summary>
    public Job Get(string name) => Get<Job, JobStarted>(name, started => new(name, Job.StudyOf(started.Order), started.Order, journal!));

    /// <summary>May read the journal, so it is not for a mailbox's thread.</summary>
    public Batch GetBatch(string name) => Get<Batch, BatchStarted>(name, started => new(started));

    private T Get<T, TFirst>(string name, Func<TFirst, T> load)
        where T : class
        where TFirst : IMessage
    {
        if (Find<T>(name) is { } found)
            return found;
        lock (loading)
        {
            return Find<T>(name) ?? (journal?.First(name) is TFirst first
                ? Add(name, load(first))
                : throw new FaultException($"a node's journal, {journal?.Name}, does not hold the run {name}. All nodes and the command must use the same journal.", FaultKind.BadInput));
        }
    }

    private T Add<T>(string name, T value)
        where T : class
    {
        lock (known)
        {
            foreach (string gone in known.Where(entry => !entry.Value.TryGetTarget(out _)).Select(entry => entry.Key).ToList())
                known.Remove(gone);
            known[name] = new(value);
        }
        return value;
    }

    private T? Find<T>(string name)
        where T : class
    {
        lock (known)
            return known.TryGetValue(name, out WeakReference<object>? entry) && entry.TryGetTarget(out object? value) ? value as T : null;
    }
}
