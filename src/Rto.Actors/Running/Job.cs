using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Coordinator;
using Rto.Coordinator.Strategies;
using Rto.Studies;

namespace Rto.Actors.Running;

/// <summary>One study and seed, to be run under some strategies. Where <paramref name="Events"/> is in memory, nothing is stored.</summary>
internal sealed record Job(string Name, Study Study, JobOrder Order, IEventSource Events)
{
    public Experiment Experiment => Study.Experiment;

    public static JobOrder OrderFor(Study study, long seed, IEnumerable<string> strategies) =>
        new() { Study = Records.Text(study.Source), Seed = seed, Strategies = { strategies } };

    public StrategyPlan Strategy(int run) => Experiment.Strategy(Order.Strategies[run]);
}

/// <summary>The jobs that this process works on. One that it has not seen is read from the journal, so a node needs no files.</summary>
internal sealed class JobCatalog(IEventSource journal)
{
    /// <summary>A job stays only while one of its actors, or whoever added it, holds it.</summary>
    private readonly Dictionary<string, WeakReference<Job>> jobs = [];
    private readonly Lock loading = new();

    /// <summary>Makes what a worker computes with. Tests wrap it, to have a worker crash or dawdle.</summary>
    public Func<Job, StreamId, IEngine> EngineFor { get; init; } = IEngine.For;

    public Job Add(Job job)
    {
        lock (jobs)
        {
            foreach (string gone in jobs.Where(known => !known.Value.TryGetTarget(out _)).Select(known => known.Key).ToList())
                jobs.Remove(gone);
            jobs[job.Name] = new(job);
        }
        return job;
    }

    public Job? Find(string name)
    {
        lock (jobs)
            return jobs.TryGetValue(name, out WeakReference<Job>? known) && known.TryGetTarget(out Job? job) ? job : null;
    }

    /// <summary>May read the journal and compile the study, so it is not for a mailbox's thread.</summary>
    public Job Get(string name)
    {
        if (Find(name) is { } known)
            return known;
        lock (loading)
        {
            if (Find(name) is { } loaded)
                return loaded;
            JobOrder order = journal.Read(new(name)) is [JobStarted started, ..]
                ? started.Order
                : throw new FaultException($"this node's journal does not hold the run {name}. All nodes and the command must use the same journal.", FaultKind.BadInput);
            return Add(new(name, Study.Load(Records.Source(order.Study)), order, journal));
        }
    }
}
