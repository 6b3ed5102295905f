using System.Diagnostics;
using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;
using Rto.Testing;
using Xunit.Abstractions;

namespace Rto.Cli.Tests.Cluster;

public sealed class FailoverTests(ITestOutputHelper log) : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [UnixFact]
    public async Task Three_nodes_give_the_digest_of_one_with_sections_on_each_and_leave_no_process()
    {
        SiteRun run = new(place, "run");
        Command launcher = run.Start("--nodes", "3");
        JsonNode[] nodes = [.. (await run.AssertWhole(launcher)).Json["nodes"]!.AsArray()!];
        Assert.Equal(SiteRun.NodesOf(launcher), nodes.Select(node => (int)node["pid"]!));
        Assert.Equal(3, nodes.Count(node => (int)node["sections"]! > 0 && (int)node["pid"]! != launcher.Id));
        Assert.Equal(SiteRun.Sections, nodes.Sum(node => (int)node["sections"]!));
        foreach (int node in SiteRun.NodesOf(launcher))
            Assert.False(await Command.IsAlive(node));
    }

    [UnixFact]
    public Task A_killed_node_is_survived_on_SQLite() => Survive(null, nodes => Command.Signal("KILL", nodes[0]));

    [UnixFact("initdb")]
    public Task A_killed_worker_node_is_survived() => OnPostgres((_, nodes) => Command.Signal("KILL", nodes[2]));

    [UnixFact("initdb")]
    public Task The_killed_node_of_the_coordinator_is_survived() => OnPostgres((_, nodes) => Command.Signal("KILL", nodes[0]));

    [UnixFact("initdb")]
    public Task A_restart_of_PostgreSQL_is_survived() => OnPostgres((server, _) => server.Restart());

    [UnixFact("initdb")]
    public Task A_frozen_node_that_wakes_after_it_was_downed_writes_nothing() =>
        OnPostgres((_, nodes) => Command.Signal("STOP", nodes[0]), nodes => Command.Signal("CONT", nodes[0]));

    private async Task OnPostgres(Func<Postgres, int[], Task> blow, Func<int[], Task>? afterRecovery = null)
    {
        await using Postgres server = await Postgres.Start();
        await Survive(server, nodes => blow(server, nodes), afterRecovery);
    }

    private async Task Survive(Postgres? server, Func<int[], Task> blow, Func<int[], Task>? afterRecovery = null)
    {
        SiteRun run = new(place, "run", server);
        Command launcher = run.Start("--nodes", "3");
        await launcher.WhileRunningUntil(() => run.Stored >= 5);
        Stopwatch recovery = Stopwatch.StartNew();
        await blow(SiteRun.NodesOf(launcher));
        int struckAt = run.Stored;
        Assert.InRange(struckAt, 5, SiteRun.Stretches - 5);
        // One more stretch may have been on its way to the journal.
        await launcher.WhileRunningUntil(() => run.Stored >= struckAt + 2);
        log.WriteLine($"Recovery took {recovery.Elapsed.TotalSeconds:F1} s.");
        await (afterRecovery?.Invoke(SiteRun.NodesOf(launcher)) ?? Task.CompletedTask);
        await run.AssertWhole(launcher);
    }
}
