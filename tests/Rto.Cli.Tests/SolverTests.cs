using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;
using Rto.Testing;

namespace Rto.Cli.Tests;

public sealed class SolverTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [IpoptFact]
    public async Task Ipopt_finds_the_reference_optimum_of_the_site_and_its_steam_price()
    {
        JsonNode result = (await place.Run("optimize", "site", "--set", "N=3", "--solver", "ipopt", "--json")).Json;

        Assert.Equal("ipopt", (string)result["solver"]!);
        Assert.Equal(222.60570, (double)result["objective"]!, 1e-5);
        Assert.Equal(0.06675, (double)result["constraints"]!["steam"]!["shadow_price"]!, 5e-6);
    }

    [IpoptFact]
    public async Task A_journal_keeps_the_solver_and_needs_it_only_to_verify()
    {
        Ended run = await place.Run("run", "column-reactor", "--strategy", "ropa", "--set", "plant.duration=60", "--solver", "ipopt", "--out", "run", "--json");

        Assert.Equal(run.Digests, (await place.Run("replay", "run", "--verify", "--json")).Digests);
        Assert.Equal(run.Digests, (await WithoutIpopt("replay", "run", "--json")).Digests);
        (await WithoutIpopt("replay", "run", "--verify")).Failed(2, "Ipopt is not installed");
    }

    [Fact]
    public async Task A_solver_that_is_unknown_or_not_installed_is_refused_before_anything_is_written()
    {
        (await place.Run("optimize", "column-reactor", "--solver", "snopt")).Failed(2, "--solver snopt", "'builtin' or 'ipopt'");
        (await WithoutIpopt("run", "column-reactor", "--set", "economics.solver=ipopt", "--out", "run")).Failed(2, "Ipopt is not installed", "coinor-libipopt-dev");

        Assert.False(Directory.Exists(place["run"]));
    }

    private Task<Ended> WithoutIpopt(params string[] arguments) =>
        place.Start(Workplace.Dotnet, [Workplace.Tool, .. arguments], new() { ["RTO_IPOPT"] = place["libipopt.so"] }).End();
}
