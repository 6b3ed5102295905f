using Akka.Actor;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Running;

/// <summary>Where requests for plant groups and for sections go: shard regions in a cluster, else one <see cref="LocalRegion"/>.</summary>
internal sealed record Regions(IActorRef Plants, IActorRef Sections)
{
    /// <summary>The worker that a message is for.</summary>
    public static string? WorkerOf(object message) => (message as Request)?.Worker ?? (message as Parcel)?.Addressee;
}

/// <summary>Does in one process what Cluster Sharding does in many: starts each worker at its first message, and restarts one that crashes.</summary>
internal sealed class LocalRegion : ReceiveActor
{
    public LocalRegion(JobCatalog catalog) => Receive<object>(message => Regions.WorkerOf(message) is not null, message =>
    {
        string name = Regions.WorkerOf(message)!;
        IActorRef worker = Context.Child(name);
        (worker.IsNobody() ? Context.ActorOf(WorkerProps(name, catalog), name) : worker).Forward(message);
    });

    public static Props WorkerProps(string name, JobCatalog catalog) => Props.Create<Worker>(StreamId.Parse(name), catalog);
}
