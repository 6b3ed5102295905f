using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;
using Rto.Studies;

namespace Rto.Cli.Tests;

public sealed class ShippedRunTests : IDisposable
{
    private const int Samples = 120, StiffSamples = 12;

    private readonly Workplace place = new();

    public static TheoryData<string> Shipped => [.. Starters.Studies.Select(study => study.Name)];

    public void Dispose() => place.Dispose();

    [Theory]
    [MemberData(nameof(Shipped))]
    public async Task Each_runs_under_all_its_strategies_and_verifies(string name)
    {
        Study study = Study.Load(name);
        string[] plant = name == "tclab" ? ["--data", WarmingBoard()] : Shortened(study);
        JsonArray runs = (await place.Run(["run", name, "--out", "run", "--json", .. plant])).Json["runs"]!.AsArray();

        Assert.Equal(Math.Max(1, study.Strategies.Length), runs.Count);
        Assert.All(runs, run => Assert.Equal(0, (int)run!["failures"]!));
        Assert.True(study.Economics is null || runs.Any(run => (int)run!["optimizations"]! > 0), "The run is too short for any strategy to act.");
        Assert.True(JsonNode.DeepEquals(runs, (await place.Run("replay", "run", "--verify", "--json")).Json["runs"]));
    }

    [Theory]
    [InlineData("site")]
    [InlineData("fcc")]
    public async Task The_digest_does_not_depend_on_threads_or_vector_width(string name)
    {
        string[] run = [Workplace.Tool, "run", name, "--strategy", "ropa", "--json", .. Shortened(Study.Load(name))];
        Dictionary<string, string>[] machines =
        [
            new() { ["DOTNET_PROCESSOR_COUNT"] = "8", ["DOTNET_MaxVectorTBitWidth"] = "512" },
            new() { ["DOTNET_PROCESSOR_COUNT"] = "1", ["DOTNET_EnableAVX2"] = "0" },
        ];
        Ended[] ends = await Task.WhenAll(machines.Select((machine, k) => place.Start(Workplace.Dotnet, [.. run, "--out", $"run-{k}"], machine).End()));

        Assert.Equal(ends[0].Digests, ends[1].Digests);
    }

    private static string[] Shortened(Study study) =>
        Size.IsFull ? [] : study.IsBatchwise ? ["--set", "plant.batches=4"]
            : ["--set", $"plant.duration={Math.Min(study.Plant.Duration!.Value, (study.Name == "depropanizer" ? StiffSamples : Samples) * study.Plant.Sample!.Value):R}"];

    /// <summary>For the study that is meant for recorded data alone: a board whose first heater is on.</summary>
    private string WarmingBoard() => place.Write(
        "record.csv",
        "time,T1,T2,Q1,Q2\n" + string.Concat(Enumerable.Range(0, Samples).Select(t => $"{t},{23 + (30 * (1 - Math.Exp(-t / 180.0))):F2},{23 + (t / 100.0):F2},50,0\n")));
}
