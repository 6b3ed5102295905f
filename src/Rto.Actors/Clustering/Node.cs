using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Hosting;
using Rto.Actors.Hosting;
using Rto.Actors.Journal;
using Rto.Actors.Running;

namespace Rto.Actors.Clustering;

/// <summary>A member of the cluster. Sharding places the workers, and the <see cref="JobHost"/> with its coordinators is a singleton.</summary>
internal sealed class Node : IAsyncDisposable
{
    /// <summary>Enough to share evenly among some ten nodes, and few enough to place in a moment.</summary>
    private const int Shards = 60;

    /// <summary>All that a lost message was for is asked again, so nothing need be buffered for the singleton or kept on disk.</summary>
    private const string Hocon = """
        akka.cluster {
          run-coordinated-shutdown-when-down = on
          singleton-proxy { buffer-size = 0, log-singleton-identification-failure = off }
          distributed-data.durable.keys = []
          sharding { state-store-mode = ddata, remember-entities = off, distributed-data.durable.keys = [] }
        }
        """;

    private readonly ActorHost host;
    private readonly Network network;
    private readonly Cluster cluster;

    private Node(ActorHost host, Network network, JobCatalog catalog)
    {
        (this.host, this.network, cluster) = (host, network, Cluster.Get(host.System));
        ActorSystem system = host.System;
        IMessageExtractor byNumber = new ByNumber();
        IActorRef Region(string name) => ClusterSharding.Get(system).Start(name, worker => LocalRegion.WorkerProps(worker, catalog), ClusterShardingSettings.Create(system), byNumber);

        Regions regions = new(Region("plants"), Region("sections"), Region("trials"), () => Environment.ProcessorCount * cluster.State.Members.Count(m => m.Status == MemberStatus.Up));
        system.ActorOf(ClusterSingletonManager.Props(Props.Create<JobHost>(catalog, regions), PoisonPill.Instance, ClusterSingletonManagerSettings.Create(system)), "jobs");
        IActorRef jobs = system.ActorOf(ClusterSingletonProxy.Props("/user/jobs", ClusterSingletonProxySettings.Create(system)));
        system.ActorOf(Props.Create<Gateway>(jobs, regions), Gateway.Name);
    }

    public string Address => Network.NameOf(cluster.SelfAddress);

    /// <summary>Completes once this node is out of the cluster, as when the others have given it up for dead.</summary>
    public Task Ended => host.System.WhenTerminated;

    public string WhyEnded => host.HasFailedHandshake
        ? "a TLS handshake with another node failed. Check that all use the same certificates."
        : "it was cut off from the majority, or given up for dead.";

    public static async Task<Node> Start(Network network, Listener listener, JournalStore store)
    {
        ActorHost host = await ActorHost.Start(store, akka =>
        {
            network.ForNode(akka, listener);
            akka.AddHocon(Hocon, HoconAddMode.Prepend).AddHocon(ClusterSharding.DefaultConfig().WithFallback(ClusterSingleton.DefaultConfig()), HoconAddMode.Append);
        });
        return new(host, network, new(store));
    }

    /// <summary>Completes once it is a member. The first seed founds the cluster if no other answers; with no seeds, this node does.</summary>
    public Task Join(IReadOnlyList<Address> seeds)
    {
        TaskCompletionSource joined = new(TaskCreationOptions.RunContinuationsAsynchronously);
        cluster.RegisterOnMemberUp(joined.SetResult);
        cluster.JoinSeedNodes(seeds.Select(network.Reach).DefaultIfEmpty(cluster.SelfAddress));
        return joined.Task;
    }

    /// <summary>Leaves the cluster, and hands its actors over.</summary>
    public ValueTask DisposeAsync() => host.DisposeAsync();

    /// <summary>Sections of one array have numbers in a row, so they spread evenly.</summary>
    private sealed class ByNumber() : HashCodeMessageExtractor(Shards)
    {
        public override string? EntityId(object message) => Regions.WorkerOf(message);

        public override string ShardId(string entityId, object? messageHint = null) => $"{StreamId.Parse(entityId).Number % Shards}";
    }
}
