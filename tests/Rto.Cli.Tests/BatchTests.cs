using System.Data.Common;
using System.Text.Json.Nodes;
using Rto.Actors.Journal;
using Rto.Cli.Tests.Support;
using Rto.Equations;

namespace Rto.Cli.Tests;

public sealed class BatchTests : IDisposable
{
    private static readonly string Example = Path.Combine(Workplace.Repository, "examples", "catalyst.yaml");

    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task A_comparison_is_that_of_single_runs_with_the_interval_of_Student()
    {
        JsonNode comparison = (await place.Run("compare", Example, "--seeds", "2", "--seed", "7", "--json")).Json;
        JsonNode[] singles = [(await place.Run("run", Example, "--seed", "7", "--json")).Json["runs"]!, (await place.Run("run", Example, "--seed", "8", "--json")).Json["runs"]!];
        double Loss(int seed, int strategy) => (double)singles[seed][strategy]!["profit_loss"]!;
        void AssertSpread(JsonNode spread, double a, double b)
        {
            // With one degree of freedom, t(0.975) = tan(0.475 π).
            double half = Math.Tan(0.475 * Math.PI) * Math.Abs(a - b) / 2;
            Assert.Equal([(a + b) / 2, Math.Abs(a - b) / Math.Sqrt(2), ((a + b) / 2) - half, ((a + b) / 2) + half], spread.AsObject().Select(figure => (double)figure.Value!), (x, y) => Math.Abs(x - y) < 1e-6);
        }

        JsonNode ropa = comparison["strategies"]![0]!;
        Assert.Equal(("ropa", 2, 0), ((string)ropa["strategy"]!, (int)ropa["runs"]!, (int)ropa["failed"]!));
        Assert.All([0, 1, 2], k =>
            Assert.Equal(singles.Select(runs => (string)runs[k]!["digest"]!), comparison["strategies"]![k]!["seeds"]!.AsArray().Select(seed => (string)seed!["digest"]!)));
        AssertSpread(ropa["profit_loss"]!, Loss(0, 0), Loss(1, 0));
        JsonNode pair = comparison["differences"]!.AsArray().Single(d => ((string)d!["strategy"]!, (string)d["against"]!) == ("hold", "ropa"))!;
        AssertSpread(pair["profit_loss"]!, Loss(0, 2) - Loss(0, 0), Loss(1, 2) - Loss(1, 0));
    }

    [Fact]
    public async Task One_core_three_nodes_and_a_killed_comparison_all_give_the_same_numbers()
    {
        string[] compare = ["compare", Example, "--seeds", "30", "--json"];
        JsonNode oneCore = (await place.Start(Workplace.Dotnet, [Workplace.Tool, .. compare], new() { ["DOTNET_PROCESSOR_COUNT"] = "1" }).End()).Json["strategies"]!;
        Assert.True(JsonNode.DeepEquals(oneCore, (await place.Run([.. compare, "--nodes", "3"])).Json["strategies"]));

        Command killed = place.Start([.. compare, "--out", "killed"]);
        await killed.WhileRunningUntil(() => Events("killed") > 1);
        killed.Kill();
        await killed.End();
        Assert.InRange(Events("killed"), 2, 90);
        Assert.True(JsonNode.DeepEquals(oneCore, (await place.Run("resume", "killed", "--json")).Json["strategies"]));
        Assert.Equal(91, Events("killed"));
    }

    [Fact]
    public async Task A_sweep_covers_its_grid_and_goes_on_past_a_point_that_fails()
    {
        JsonArray points = (await place.Run(
            "sweep", Example, "--strategy", "ropa", "--vary", "strategies.ropa.period=20,-1,60", "--vary", "plant.duration=120,max(1, 240)", "--out", "sweep", "--json")).Json["points"]!.AsArray();
        Assert.Equal([6, 12, null, null, 2, 4], points.Select(point => (double?)point!["strategies"]![0]!["optimizations"]!["mean"]));
        Assert.Equal([false, false, true, true, false, false], points.Select(point => (bool)point!["failed"]!));
        Assert.Contains("must be above 0", (string)points[2]!["error"]!, StringComparison.Ordinal);
        JsonNode single = (await place.Run("run", Example, "--strategy", "ropa", "--set", "strategies.ropa.period=60", "--set", "plant.duration=240", "--json")).Json["runs"]![0]!;
        Assert.Equal((double)single["profit_loss"]!, (double)points[5]!["strategies"]![0]!["profit_loss"]!["mean"]!);
        (await place.Run("export", "sweep")).Succeeded();
        Assert.Equal(7, File.ReadLines(place["sweep/export/runs.csv"]).Count());
        (await place.Run("sweep", Example, "--vary", "strategies.ropa.perod=1,2")).Failed(2, "--vary", "'period'");
    }

    private int Events(string name)
    {
        try
        {
            using RunFolder folder = RunFolder.Open(place[name], null);
            return folder.Store.Read(new(folder.Job)).Count;
        }
        catch (Exception error) when (error is InputException or DbException)
        {
            return 0;
        }
    }
}
