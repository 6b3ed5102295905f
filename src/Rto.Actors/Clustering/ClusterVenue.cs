using System.Diagnostics;
using Akka.Actor;
using Google.Protobuf;
using Rto.Actors.Hosting;
using Rto.Actors.Wire;

namespace Rto.Actors.Clustering;

/// <summary>Runs jobs on a cluster, as a client that is no member. When the node that it talks to goes quiet, it turns to the next that it knows.</summary>
internal sealed class ClusterVenue : IVenue
{
    private static readonly TimeSpan Wait = Gateway.Wait + TimeSpan.FromSeconds(1), SurveyEvery = TimeSpan.FromSeconds(5);

    private readonly Network network;
    private readonly LocalNodes? own;
    private readonly List<Address> contacts;
    private readonly Stopwatch surveyed = Stopwatch.StartNew();
    private Task<Overview?> survey = Task.FromResult<Overview?>(null);
    private Task<ActorHost> client;
    private int contact;

    private ClusterVenue(ActorHost host, Network network, IEnumerable<Address> contacts, LocalNodes? own) =>
        (client, this.network, this.contacts, this.own) = (Task.FromResult(host), network, [.. contacts], own);

    public TimeSpan Interval => TimeSpan.FromMilliseconds(100);

    /// <summary>Connects to the network's seeds, or to nodes of the command's own, which then end with this venue.</summary>
    /// <exception cref="FaultException">No node answers in time.</exception>
    public static async Task<ClusterVenue> Connect(Network network, LocalNodes? own, TimeSpan patience, CancellationToken cancel)
    {
        try
        {
            ClusterVenue venue = new(await StartClient(network), network, own is null ? network.Seeds : await own.Form(cancel), own);
            await venue.Await(cluster => cluster.Ready >= (own?.Count ?? 1), patience, cancel);
            return venue;
        }
        catch
        {
            own?.Dispose();
            throw;
        }
    }

    /// <summary>How the cluster stands, as the first node that answers sees it.</summary>
    public static async Task<Overview> Look(Network network, TimeSpan patience, CancellationToken cancel)
    {
        await using ClusterVenue venue = new(await StartClient(network), network, network.Seeds.DefaultIfEmpty(Network.Usual), null);
        return await venue.Await(_ => true, patience * venue.contacts.Count, cancel);
    }

    public async Task<JobStatus?> Poll(Poll poll)
    {
        own?.RequireAlive();
        if (survey.IsCompleted && surveyed.Elapsed > SurveyEvery)
        {
            surveyed.Restart();
            survey = Survey();
        }
        return await Ask(poll) as JobStatus;
    }

    /// <summary>Null if there is no answer just now.</summary>
    public async Task<Overview?> Survey()
    {
        Overview? overview = await Ask(new Survey()) as Overview;
        lock (contacts)
        {
            if (overview is { Members.Count: > 0 } && own is null)
            {
                Address answered = contacts[contact % contacts.Count];
                Address[] known = [.. overview.Members.Select(member => Network.AddressOf(member.Address, new("a member's address"))).Prepend(answered).Union(network.Seeds)];
                contacts.Clear();
                contacts.AddRange(known);
                contact = 0;
            }
        }
        return overview;
    }

    public async Task<IReadOnlyList<NodeStatus>> Members() => own?.Members ?? [.. (await Survey() ?? await survey)?.Members ?? []];

    public async ValueTask DisposeAsync()
    {
        own?.Dispose();
        // The nodes may be gone, and a polite goodbye to each would wait for them.
        await Task.WhenAny((await client).DisposeAsync().AsTask(), Task.Delay(own is null ? Gateway.Wait : TimeSpan.Zero));
    }

    /// <summary>Two commands on different machines may get the same loopback port, but never the same name.</summary>
    private static Task<ActorHost> StartClient(Network network) => ActorHost.Start(null, network.ForClient, $"client-{Guid.NewGuid():N}");

    private async Task<Overview> Await(Func<Overview, bool> condition, TimeSpan patience, CancellationToken cancel)
    {
        for (Stopwatch waited = Stopwatch.StartNew(); waited.Elapsed < patience; await Task.Delay(Interval, cancel))
        {
            own?.RequireAlive();
            if (await Survey().WaitAsync(cancel) is { } cluster && condition(cluster))
                return cluster;
        }
        throw new FaultException($"no cluster answers at {string.Join(", ", contacts.Select(Network.NameOf))}. "
            + "Check that a node runs there, that the address is the one it advertises, and that both use the same certificates.");
    }

    private async Task<IMessage?> Ask(IMessage question)
    {
        Address node;
        lock (contacts)
        {
            node = contacts[contact % contacts.Count];
            // Akka ends a system whose TLS handshake fails, as it does when a node dies in the middle of one.
            if (client.IsCompletedSuccessfully && client.Result.IsEnding)
                client = StartClient(network);
        }
        ActorHost host = await client;
        IMessage? answer = null;
        try
        {
            answer = await Inquiry.Ask(host.System, Gateway.At(host.System, network.Reach(node)), question, Wait).WaitAsync(2 * Wait);
        }
        catch (Exception error) when (error is TimeoutException || host.IsEnding)
        {
            // That counts as no answer.
        }
        // An empty overview is how a node says that it cannot help.
        if (answer is not null and not Overview { Members.Count: 0 })
            return answer;
        lock (contacts)
            contact += contacts[contact % contacts.Count] == node ? 1 : 0;
        return null;
    }
}
