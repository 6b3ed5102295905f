using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Google.Protobuf;
using Rto.Actors.Hosting;
using Rto.Actors.Running;
using Rto.Actors.Wire;

namespace Rto.Actors.Clustering;

/// <summary>A node's door for commands. It relays each answer itself, since a command can be reached only on the connection that it opened.</summary>
internal sealed class Gateway : ReceiveActor
{
    public const string Name = "gateway";

    /// <summary>How long a node waits for another.</summary>
    public static readonly TimeSpan Wait = TimeSpan.FromSeconds(2);

    private readonly ActorSystem system = Context.System;

    public Gateway(IActorRef jobs, Regions regions)
    {
        Receive<Poll>(poll => Relay(Inquiry.Ask(system, jobs, poll, Wait)));
        Receive<Survey>(survey => survey.Own, _ => Sender.Tell(new Overview { Members = { new NodeStatus { Pid = Environment.ProcessId } } }));
        Receive<Survey>(survey => Relay(Look(jobs, regions, survey)));
    }

    public static ActorSelection At(IActorRefFactory system, Address node) => system.ActorSelection(new RootActorPath(node) / "user" / Name);

    private static async Task<int> Hosts(IActorRef region)
    {
        try
        {
            return (await region.Ask<CurrentRegions>(GetCurrentRegions.Instance, Wait)).Regions.Count;
        }
        catch (AskTimeoutException)
        {
            return 0;
        }
    }

    private void Relay(Task<IMessage?> answer)
    {
        IActorRef asker = Sender;
        answer.ContinueWith(task => Parcels.Send(asker, task.Result ?? new Overview(), "", null), CancellationToken.None, TaskContinuationOptions.OnlyOnRanToCompletion, TaskScheduler.Default);
    }

    private async Task<IMessage?> Look(IActorRef jobs, Regions regions, Survey survey)
    {
        ClusterEvent.CurrentClusterState state = Cluster.Get(system).State;
        Member? oldest = state.Members.Where(member => member.Status is MemberStatus.Up or MemberStatus.Leaving).Min(Member.AgeOrdering);
        async Task<NodeStatus> Describe(Member member) => new()
        {
            Address = Network.NameOf(member.Address),
            State = state.Unreachable.Contains(member) ? "unreachable" : $"{member.Status}".ToLowerInvariant(),
            Pid = (await Inquiry.Ask(system, At(system, member.Address), new Survey { Own = true }, Wait) as Overview)?.Members[0].Pid ?? 0,
            Coordinates = member.Equals(oldest),
        };

        if (oldest is null)
            return new Overview();
        Task<NodeStatus[]> members = Task.WhenAll(state.Members.Select(Describe));
        Task<int[]> hosts = Task.WhenAll(Hosts(regions.Plants), Hosts(regions.Sections), Hosts(regions.Trials));
        Overview? running = await Inquiry.Ask(system, jobs, survey, Wait) as Overview;
        return new Overview { Members = { await members }, Jobs = { running?.Jobs ?? [] }, Ready = running is null ? 0 : (await hosts).Min() };
    }
}
