using Akka.Actor;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;

namespace Rto.Actors.Hosting;

/// <summary>Where jobs run: this process, or a cluster.</summary>
internal interface IVenue : IAsyncDisposable
{
    /// <summary>How long to wait between two polls.</summary>
    TimeSpan Interval { get; }

    /// <summary>Null if there is no answer just now.</summary>
    /// <exception cref="FaultException">There will be no more answers.</exception>
    Task<JobStatus?> Poll(Poll poll);

    /// <summary>The nodes that take part; none for this process alone.</summary>
    Task<IReadOnlyList<NodeStatus>> Members() => Task.FromResult<IReadOnlyList<NodeStatus>>([]);
}

/// <summary>Runs jobs on actors in this process.</summary>
internal sealed class LocalVenue(ActorSystem system, JobCatalog catalog, ActorHost? host = null) : IVenue
{
    private readonly IActorRef jobs = StartActors(system, catalog);

    public TimeSpan Interval => TimeSpan.FromMilliseconds(20);

    public static async Task<LocalVenue> Start(JournalStore? store, JobCatalog catalog)
    {
        ActorHost host = await ActorHost.Start(store, _ => { });
        return new(host.System, catalog, host);
    }

    public async Task<JobStatus?> Poll(Poll poll) => await Inquiry.Ask(system, jobs, poll, TimeSpan.FromSeconds(5)) as JobStatus;

    public ValueTask DisposeAsync() => host?.DisposeAsync() ?? ValueTask.CompletedTask;

    private static IActorRef StartActors(ActorSystem system, JobCatalog catalog)
    {
        IActorRef workers = system.ActorOf(Props.Create<LocalRegion>(catalog));
        return system.ActorOf(Props.Create<JobHost>(catalog, Regions.Local(workers)));
    }
}
