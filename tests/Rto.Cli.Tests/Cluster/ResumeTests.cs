using Rto.Cli.Tests.Support;
using Rto.Testing;

namespace Rto.Cli.Tests.Cluster;

public sealed class ResumeTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task A_run_that_is_killed_at_any_moment_resumes_to_the_same_digest()
    {
        Random random = new(3);
        for (int k = 0; k < Size.Of(quick: 3, full: 20); k++)
        {
            // The first is killed before any actor has started, and the second while it is being scored.
            (SiteRun run, int moment) = (new(place, $"run{k}"), k == 0 ? 0 : k == 1 ? SiteRun.Stretches : random.Next(1, SiteRun.Stretches));
            Command command = run.Start();
            await command.WhileRunningUntil(() => run.Stored >= moment);
            command.Kill();
            await command.End();
            await run.AssertWhole(run.Resume());
        }
    }

    [UnixFact]
    public async Task Nodes_end_with_a_killed_launcher_and_other_nodes_finish_the_run()
    {
        SiteRun run = new(place, "run");
        Command launcher = run.Start("--nodes", "2");
        await launcher.WhileRunningUntil(() => run.Stored >= 5);
        launcher.Kill();
        Assert.Equal(2, SiteRun.NodesOf(launcher).Length);
        foreach (int node in SiteRun.NodesOf(launcher))
            await Command.Until(async () => !await Command.IsAlive(node));
        Assert.InRange(run.Stored, 5, SiteRun.Stretches - 1);
        await run.AssertWhole(run.Resume("--nodes", "1"));
    }

    [UnixFact]
    public Task A_second_writer_is_refused_and_an_interrupt_leaves_the_journal_whole() => RefuseThenInterrupt(null);

    [UnixFact("initdb")]
    public async Task On_PostgreSQL_too_and_the_run_can_be_replayed_exported_and_copied_out_without_its_password()
    {
        await using Postgres server = await Postgres.Start();
        Ended resumed = await RefuseThenInterrupt(server);
        string url = $"postgresql://rto:{server.Password}@127.0.0.1:{server.Port}/rto";
        Ended replayed = await place.Start(Workplace.Dotnet, [Workplace.Tool, "replay", "run", "--json", "--verbose"], new() { ["RTO_JOURNAL"] = url }).End();
        Assert.Equal(resumed.Digests, replayed.Digests);
        (await place.Start(Workplace.Dotnet, [Workplace.Tool, "export", "run"], new() { ["PGPASSWORD"] = server.Password }).End()).Succeeded();
        (await place.Run("copy", "run", "--journal", url, "--out", "copy")).Succeeded();
        Assert.Equal(resumed.Digests, (await place.Run("replay", "copy", "--verify", "--json")).Digests);

        Ended misplaced = await place.Run("replay", url), misplacedToo = await place.Run("replay", "run", server.Connection);
        IEnumerable<string> written = Directory.GetFiles(place.Folder, "*", SearchOption.AllDirectories).Select(File.ReadAllText);
        Assert.All([.. written, .. new[] { resumed, replayed, misplaced, misplacedToo }.Select(e => e.Output + e.Errors)], text => Assert.False(text.Contains(server.Password, StringComparison.Ordinal)));
    }

    [UnixFact]
    public async Task A_full_disk_is_named_and_the_run_resumes_once_there_is_room()
    {
        SiteRun run = new(place, "run");
        // A limit on file size makes writes fail as a full disk does. The runtime's own code pages would count against it.
        Command cramped = place.Start(
            "sh", ["-c", "trap '' XFSZ; ulimit -f 1500; exec \"$@\"", "sh", Workplace.Dotnet, Workplace.Tool, .. run.Arguments()], new() { ["DOTNET_EnableWriteXorExecute"] = "0" });
        (await cramped.End()).Failed(1, "disk is full", "rto resume");
        await run.AssertWhole(run.Resume());
    }

    private async Task<Ended> RefuseThenInterrupt(Postgres? server)
    {
        SiteRun run = new(place, "run", server);
        Command first = run.Start();
        await first.WhileRunningUntil(() => run.Stored >= 3);
        await Command.Signal("STOP", first.Id);
        (await run.Resume().End()).Failed(2, "another process is writing");
        await Command.Signal("TERM", first.Id);
        await Command.Signal("CONT", first.Id);
        (await first.End()).Failed(1, "rto resume");
        return await run.AssertWhole(run.Resume());
    }
}
