using System.Net.Security;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;
using Rto.Testing;
using YamlDotNet.RepresentationModel;

namespace Rto.Cli.Tests.Cluster;

public sealed class MemberTests : IDisposable
{
    private readonly Workplace place = new();
    private readonly int port = Workplace.FreePort();

    private string Seed => $"127.0.0.1:{port}";

    public void Dispose() => place.Dispose();

    [UnixFact("initdb")]
    public async Task Runs_share_a_cluster_where_a_node_that_joins_takes_a_share_and_one_that_leaves_hands_over()
    {
        await using Postgres server = await Postgres.Start();
        Command first = Node(server, "--port", $"{port}");
        await first.LineWith("is up");
        // This run is far too long to end, so it is there to be looked at.
        place.Start("run", "site", "--set", "N=4", "--set", "plant.duration=1e6", "--strategy", "ropa", "--cluster", Seed, "--journal", server.Connection);
        await Command.Until(async () => (await Hosted()) is [8]);

        Command second = Node(server, "--port", "0");
        await Command.Until(async () => (await Hosted()) is [> 0, > 0]);
        SiteRun run = new(place, "run", server);
        Command launcher = run.Start("--cluster", Seed);
        await launcher.WhileRunningUntil(() => run.Stored >= 5);
        await Command.Signal("TERM", second.Id);
        (await second.End()).Succeeded();
        JsonNode left = Assert.Single((await run.AssertWhole(launcher)).Json["nodes"]!.AsArray())!;
        Assert.Equal((first.Id, SiteRun.Sections), ((int)left["pid"]!, (int)left["sections"]!));
    }

    [UnixFact("initdb")]
    public async Task Only_a_node_with_the_right_certificate_can_join()
    {
        await using Postgres server = await Postgres.Start();
        (await place.Run("certs", "right")).Succeeded();
        (await place.Run("certs", "wrong")).Succeeded();
        // The stranger trusts the cluster, so only the cluster's own check can keep it out.
        await File.AppendAllTextAsync(place["wrong/ca.pem"], await File.ReadAllTextAsync(place["right/ca.pem"]));
        Command first = Node(server, "--port", $"{port}", "--certs", "right");
        await first.LineWith("is up");
        (Command bare, Command stranger, Command friend) = (Node(server, "--port", "0"), Node(server, "--port", "0", "--certs", "wrong"), Node(server, "--port", "0", "--certs", "right"));
        // One that is kept out says so, whether it then goes on trying or exits.
        await Task.WhenAll(bare.LineWith("same certificates"), stranger.LineWith("same certificates"), friend.LineWith("is up"));
        JsonArray members = (await place.Run("status", "--cluster", Seed, "--certs", "right", "--json")).Json["nodes"]!.AsArray();
        Assert.Equal(new[] { first.Id, friend.Id }.Order(), members.Select(member => (int)member!["pid"]!).Order());
        Assert.True(await IsCutOffWithoutCertificate());
    }

    [Fact]
    public async Task An_address_beyond_loopback_is_refused_without_TLS()
    {
        (await place.Run("node", "--host", "0.0.0.0")).Failed(2, "--host", "rto certs", "--insecure");
        (await place.Run("node", "--port", "0", "--config", place.Write("a.conf", "rto.hots = 1"))).Failed(2, "a.conf", "'host'");
    }

    [UnixFact("initdb", "docker-compose")]
    public async Task The_commands_and_settings_of_the_compose_file_run_the_site_study()
    {
        await using Postgres server = await Postgres.Start();
        Dictionary<string, string> onLoopback = new()
        {
            ["RTO_DB_PASSWORD"] = server.Password,
            ["RTO_DB_HOST"] = "127.0.0.1",
            ["RTO_DB_PORT"] = $"{server.Port}",
            ["RTO_BIND"] = "127.0.0.1",
            ["RTO_SEED1_HOST"] = "127.0.0.1",
            ["RTO_SEED1_PORT"] = $"{port}",
            ["RTO_SEED2_HOST"] = "127.0.0.1",
            ["RTO_SEED2_PORT"] = $"{Workplace.FreePort()}",
        };
        YamlStream compose = [];
        compose.Load(new StringReader((await place.Start("docker-compose", ["-f", Path.Combine(Workplace.Repository, "docker-compose.yml"), "config"], onLoopback).End()).Succeeded().Output));
        Directory.CreateDirectory(place["cluster-config"]);
        foreach (string file in Directory.GetFiles(Path.Combine(Workplace.Repository, "cluster-config")))
            File.Copy(file, place[$"cluster-config/{Path.GetFileName(file)}"]);
        Command Service(string name)
        {
            YamlMappingNode service = (YamlMappingNode)compose.Documents[0].RootNode["services"][name];
            YamlMappingNode environment = service.Children.TryGetValue("environment", out YamlNode? given) ? (YamlMappingNode)given : [];
            return place.Start(Workplace.Dotnet, [Workplace.Tool, .. ((YamlSequenceNode)service["command"]).Select(word => $"{word}")], environment.ToDictionary(pair => $"{pair.Key}", pair => $"{pair.Value}"));
        }

        (await Service("certs").End()).Succeeded();
        Command[] nodes = [Service("seed1"), Service("seed2"), Service("node")];
        Assert.Contains("ropa lost least", (await Service("job").End()).Succeeded().Output, StringComparison.Ordinal);
        Assert.True(File.Exists(place["runs/site-1/report.html"]));
        await Task.WhenAll(nodes.Select(node => node.LineWith("is up")));
    }

    private Command Node(Postgres server, params string[] flags) => place.Start(["node", "--cluster", Seed, "--journal", server.Connection, .. flags]);

    private async Task<int[]> Hosted() => await place.Run("status", "--cluster", Seed, "--json") is { Status: 0 } status
        ? [.. status.Json["nodes"]!.AsArray().Select(node => (int)node!["sections"]!)]
        : [];

    /// <summary>A node that let this client in would wait for it to speak, for longer than this waits.</summary>
    private async Task<bool> IsCutOffWithoutCertificate()
    {
        using TcpClient client = new("127.0.0.1", port);
        using SslStream tls = new(client.GetStream(), false, (_, certificate, _, _) => certificate?.Subject == "CN=rto node");
        try
        {
            await tls.AuthenticateAsClientAsync("127.0.0.1");
            return await tls.ReadAsync(new byte[1]).AsTask().WaitAsync(TimeSpan.FromSeconds(4)) == 0;
        }
        catch (Exception error) when (error is IOException or System.Security.Authentication.AuthenticationException)
        {
            return true;
        }
    }
}
