using System.Text.Json.Nodes;
using Google.Protobuf;
using Microsoft.Data.Sqlite;
using Rto.Actors.Wire;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

public sealed class RunCommandTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    /// <summary>The expected losses are those of the SciPy script in benchmarks/peers.</summary>
    [Fact]
    public async Task The_column_and_reactor_lose_what_the_reference_does()
    {
        JsonArray runs = (await place.Run("run", "column-reactor", "--seed", "2", "--json")).Json["runs"]!.AsArray();
        JsonNode Run(string strategy) => runs.Single(run => (string)run!["strategy"]! == strategy)!;
        Assert.Equal(1842.205, (double)Run("hold")["profit_loss"]!, 0.01);
        Assert.InRange((double)Run("mpa")["profit_loss"]!, 440, 500);
        Assert.InRange((double)Run("ropa")["profit_loss"]!, 125, 175);
        Assert.Equal((40, 0), ((int)Run("ropa")["optimizations"]!, (int)Run("ropa")["failed_optimizations"]!));
        Assert.InRange((double)Run("ropa")["parameter_rmse"]!["reactor.k1"]!, 0, 0.01);
        Assert.InRange((double)Run("ropa")["parameter_rmse"]!["reactor.k2"]!, 0, 0.02);
        Assert.Equal(["journal.db", "report.html"], Directory.GetFiles(place["runs/column-reactor-1"]).Select(Path.GetFileName).Order());
    }

    [Fact]
    public async Task One_seed_gives_one_digest_however_the_runs_compete_and_another_seed_another()
    {
        Task<Ended> Run(int seed, int k) => place.Run("run", "column-reactor", "--set", "plant.duration=400", "--seed", $"{seed}", "--out", $"{seed}-{k}", "--json");
        List<Ended> same = [];
        for (int round = 0; round < Size.Of(quick: 1, full: 7); round++)
            same.AddRange(await Task.WhenAll(Enumerable.Range(3 * round, 3).Select(k => Run(1, k))));
        Assert.All(same, ended => Assert.Equal(same[0].Digests, ended.Digests));
        Assert.Empty((await Run(2, 0)).Digests.Intersect(same[0].Digests));
    }

    [Fact]
    public async Task A_journal_replays_without_its_study_is_never_overwritten_and_shows_tampering()
    {
        File.Copy(Path.Combine(Workplace.Repository, "examples", "catalyst.yaml"), place["own.yaml"]);
        Ended run = await place.Run("run", "own.yaml", "--out", "first", "--json");
        byte[] stored = await File.ReadAllBytesAsync(place["first/journal.db"]);
        (await place.Run("run", "own.yaml", "--out", "first")).Failed(2, "never overwritten");
        File.Delete(place["own.yaml"]);

        Assert.True(JsonNode.DeepEquals(run.Json["runs"], (await place.Run("replay", "first", "--verify", "--json")).Json["runs"]));
        Assert.Equal(20, (int)(await place.Run("replay", "first", "--set", "strategies.ropa.period=30", "--json")).Json["runs"]![0]!["optimizations"]!);
        JsonNode believed = (await place.Run("replay", "first", "--until", "200", "--json")).Json["runs"]![0]!["beliefs"]!["reactor"]!["estimates"]!["reactor.k"]!;
        Assert.Equal(0.15, (double)believed["value"]!, 3 * (double)believed["sd"]!);
        (await place.Run("export", "first")).Succeeded();
        Assert.Equal(602, File.ReadLines(place["first/export/ropa.csv"]).Count());
        Assert.Equal(stored, await File.ReadAllBytesAsync(place["first/journal.db"]));

        AlterOneEstimate(place["first/journal.db"]);
        (await place.Run("replay", "first", "--verify")).Failed(1, "t = 41", "the estimate of reactor.k");
    }

    [Fact]
    public async Task Without_a_journal_a_run_gives_the_same_results_and_leaves_only_its_report()
    {
        string[] site = ["site", "--set", "N=2", "--set", "plant.duration=60", "--json"];
        Ended stored = await place.Run(["run", .. site]), bare = await place.Run(["run", .. site, "--journal", "none", "--out", "bare"]);
        Assert.True(JsonNode.DeepEquals(stored.Json["runs"], bare.Json["runs"]));
        Assert.Equal(["report.html"], Directory.GetFiles(place["bare"]).Select(Path.GetFileName));
        (await place.Run("compare", "site", "--journal", "none")).Failed(2, "only 'rto run' in one process");
    }

    [Fact]
    public async Task A_plant_that_diverges_exits_3_and_leaves_a_report()
    {
        string study = place.Write("runaway.yaml", """
            format: 1
            sections: {a: {unit: {inputs: {u: {value: 0, min: 0, max: 1}}, parameters: {p: 0}, states: {x: 0}, equations: der(x) = u - x + p * (1 + x^2)}}}
            economics: {maximize: a.x, decisions: [a.u]}
            plant: {sample: 1, duration: 50, disturbances: 'a.p = if(t < 20, 0, 5)'}
            strategies: {ropa: {period: 5}}
            """);
        (await place.Run("run", study, "--out", "run")).Failed(3, "under 'ropa'", "a.x");
        Assert.True(File.Exists(place["run/report.html"]));
    }

    private static void AlterOneEstimate(string file)
    {
        using SqliteConnection journal = new($"Data Source={file};Pooling=False");
        journal.Open();
        using SqliteCommand read = new("SELECT message FROM journal WHERE persistence_id LIKE '%.0.section.0' AND sequence_number = 5", journal);
        SectionAdvanced stretch = SectionAdvanced.Parser.ParseFrom((byte[])read.ExecuteScalar()!);
        stretch.Estimates[1] *= 1.001;
        using SqliteCommand write = new("UPDATE journal SET message = @m WHERE persistence_id LIKE '%.0.section.0' AND sequence_number = 5", journal);
        write.Parameters.AddWithValue("@m", stretch.ToByteArray());
        write.ExecuteNonQuery();
    }
}
