using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;
using Xunit.Abstractions;

namespace Rto.Cli.Tests;

public sealed class AdviseCommandTests(ITestOutputHelper output) : IDisposable
{
    /// <summary>The column gets the reactor's wave and ramp, and the reactor the column's two steps.</summary>
    private const string Swapped = """
        plant.disturbances=["column.alpha = 6 - if(t >= 200 and t < 500, 1.5 * (1 - cos(2 * pi * (t - 200) / 300)), 0) - 3 * min(max((t - 700) / 300, 0), 1)",
        "reactor.k1 = if(t >= 100 and t < 700, 1.5, 0.75)"]
        """;

    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task The_column_gets_a_steady_fit_and_the_reactor_a_filter_and_the_settings_match_the_hand_tuned()
    {
        double byHand = Loss(await place.Run("run", "column-reactor", "--strategy", "ropa", "--out", "week", "--json"));
        (await place.Run("export", "week", "--out", "tables")).Succeeded();
        JsonNode advice = (await place.Run("advise", "column-reactor", "--data", "tables/ropa.csv", "--json")).Json;
        Assert.Equal(["steady-fit", "ekf"], Estimators(advice));
        Assert.Equal((string)advice["yaml"]!, (string)(await place.Run("advise", "week/journal.db", "--json")).Json["yaml"]!);

        string study = File.ReadAllText(Path.Combine(Workplace.Repository, "src/Rto.Studies/Shipped/column-reactor.yaml"));
        place.Write("advised.yaml", study[..study.IndexOf("strategies:", StringComparison.Ordinal)] + (string)advice["yaml"]!);
        double advised = Loss(await place.Run("run", "advised.yaml", "--json"));
        output.WriteLine($"advised {advised:F1}, by hand {byHand:F1}");
        Assert.InRange(advised, 0, 1.2 * byHand);
    }

    [Fact]
    public async Task Swapped_disturbances_swap_the_estimators()
    {
        (await place.Run("run", "column-reactor", "--set", Swapped.ReplaceLineEndings(" "), "--strategy", "ropa", "--strategy", "hold", "--out", "week")).Succeeded();
        foreach (string strategy in (string[])["ropa", "hold"])
            Assert.Equal(["ekf", "steady-fit"], Estimators((await place.Run("advise", "column-reactor", "--data", "week", "--strategy", strategy, "--json")).Json));
    }

    [Fact]
    public async Task Without_a_study_the_named_tags_are_judged()
    {
        Random random = new(1);
        string Row(int k) => FormattableString.Invariant($"{k * 10},{(k < 300 ? 5 : 6) + (0.1 * random.NextDouble())},{k}");
        string file = place.Write("day.csv", string.Join('\n', Enumerable.Range(0, 600).Select(Row).Prepend("time [s],p,count")));
        JsonNode advice = (await place.Run("advise", "--data", file, "--tag", "p", "--json")).Json;
        Assert.Equal(0.1 / Math.Sqrt(12), (double)Assert.Single(advice["tags"]!.AsArray())!["noise"]!, 0.005);
        Assert.Equal([(0.0, 2990.0), (3090.0, 5990.0)], advice["plant"]!["steady_periods"]!.AsArray().Select(p => ((double)p!["from"]!, (double)p["to"]!)));
        (await place.Run("advise", "--data", file, "--tag", "counts")).Failed(2, "--tag counts", "'count'");
        (await place.Run("advise", "column-reactor")).Failed(2, "--data");
    }

    [Fact]
    public async Task Reconcile_names_the_biased_meter_and_writes_flows_that_balance()
    {
        place.Write("pipes.yaml", """
            format: 1
            sections:
              s:
                unit:
                  inputs: {a: 6, b: 4}
                  equations: |
                    joined = a + b
                    sold = joined
                    a2 = a
                measure: {a: 0.1, a2: 0.1, b: 0.1, joined: {noise: 0.1, tag: FI3}, sold: 0.1}
            """);
        place.Write("pipes.csv", "time,s.a,s.a2,s.b,FI3,s.sold\n0,6,6,4,11,10\n60,7,7,4,12,11\n");
        JsonNode result = (await place.Run("reconcile", "pipes.yaml", "--data", "pipes.csv", "--out", "closed.csv", "--json")).Json;
        JsonNode suspect = Assert.Single(result["suspects"]!.AsArray())!;
        Assert.Equal(("s.joined", 1.0), ((string)suspect["name"]!, Math.Round((double)suspect["bias"]!, 6)));
        string[][] rows = [.. File.ReadLines(place["closed.csv"]).Select(line => line.Split(','))];
        Assert.Equal(11, double.Parse(rows[2][Array.IndexOf(rows[0], "s.joined")], System.Globalization.CultureInfo.InvariantCulture), 1e-6);
        Assert.Contains("s.joined reads 1 too high", (await place.Run("reconcile", "pipes.yaml", "--data", "pipes.csv")).Succeeded().Output, StringComparison.Ordinal);
        (await place.Run("reconcile", "pipes.yaml", "--data", "pipes.csv", "--set", "sections.s.measure.sold=0")).Failed(2, "'s.sold' has no 'noise'");
    }

    private static double Loss(Ended run) => (double)run.Json["runs"]![0]!["profit_loss"]!;

    private static IEnumerable<string> Estimators(JsonNode advice) => advice["sections"]!.AsArray().Select(section => (string)section!["estimator"]!);
}
