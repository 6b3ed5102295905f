using Akka.Actor;
using Rto.Actors.Batches;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Running;

/// <summary>Where requests for plant groups, sections and a batch's trials go: shard regions in a cluster, else one <see cref="LocalRegion"/>.</summary>
/// <remarks><c>Cores</c> says how many trials can run at once just now.</remarks>
internal sealed record Regions(IActorRef Plants, IActorRef Sections, IActorRef Trials, Func<int> Cores)
{
    public static Regions Local(IActorRef region) => new(region, region, region, () => Environment.ProcessorCount);

    /// <summary>The worker that a message is for.</summary>
    public static string? WorkerOf(object message) => (message as Request)?.Worker ?? (message as TrialRequest)?.Worker ?? (message as Parcel)?.Addressee;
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

    public static Props WorkerProps(string name, JobCatalog catalog) => StreamId.Parse(name) is var id && id.Kind == StreamKind.Trial
        ? Props.Create<TrialActor>(catalog)
        : Props.Create<Worker>(id, catalog);
}
