using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

public sealed class EconomicsCommandTests : IDisposable
{
    /// <summary>At rest x = u / 2. From t = 20 to 40 the demand is out of reach. Otherwise x − u²/8 less the penalty is best at u = 1.6.</summary>
    private const string Tank = """
        format: 1
        sections:
          tank:
            unit:
              inputs: {u: {value: 1, min: 0, max: 3}}
              parameters: {k: {value: 2, min: 0.1, max: 5}}
              states: {x: {start: 1}}
              equations: der(x) = u - k * x
            measure: {x: {noise: 0.0001}}
            estimator: {method: ekf, parameters: {k: {drift: 0.001}}}
        economics:
          maximize: tank.x - tank.u^2 / 8
          subject_to:
            demand: tank.x >= steps(t, [0, 20, 40], [0.1, 2, 0.1])
            wear: {require: tank.u <= 1, penalty: 0.1}
          decisions: {tank.u: {max_move: 1}}
        plant: {sample: 1, duration: 60}
        strategies:
          ropa: {period: 10, backoff: 1}
        """;

    private readonly Workplace place = new();

    public EconomicsCommandTests() => place.Write("tank.yaml", Tank);

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task A_least_violating_move_counts_as_failed_and_is_told_in_closed_loop_and_in_shadow()
    {
        JsonNode result = (await place.Run("run", "tank.yaml", "--out", "run", "--json")).Json, run = result["runs"]![0]!;
        Assert.Equal((6, 2), ((int)run["optimizations"]!, (int)run["failed_optimizations"]!));
        Assert.Equal(1.6, (double)run["final"]!["tank.u"]!, 0.01);
        Assert.Contains("ropa could not keep demand in 2 optimizations, and moved to the least-violating point", (string)result["verdict"]!, StringComparison.Ordinal);
        Assert.Contains("Limits that no decisions could keep", await File.ReadAllTextAsync(place["run/report.html"]), StringComparison.Ordinal);
        (await place.Run("replay", "run", "--verify")).Succeeded();

        (await place.Run("export", "run")).Succeeded();
        Ended shadow = await place.Run("run", "tank.yaml", "--data", "run/export/ropa.csv", "--json");
        Assert.Equal((string)run["digest"]!, (string)shadow.Json["runs"]![0]!["digest"]!);
        Assert.Contains("advised the least-violating point", (string)shadow.Json["verdict"]!, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Optimize_shows_what_a_soft_constraint_costs()
    {
        JsonNode result = (await place.Run("optimize", "tank.yaml", "--json")).Json;
        Assert.Equal(0.8 - 0.32 - 0.06, (double)result["objective"]!, 1e-7);
        Assert.Equal(0.06, (double)result["penalty"]!, 1e-7);
        Assert.Equal(0.6, (double)result["constraints"]!["wear"]!["violation"]!, 1e-7);
    }

    [Theory]
    [InlineData("flash-recycle", "purity=flash.w_gas[2] >= 90", "'purity' at --set", "misses by 89.0")]
    [InlineData("flash-recycle", "purity=flash.w_gas[2] >= 1.01", "'purity' at --set", "misses by 0.0")]
    [InlineData("exothermic-reactor", "temperature=reactor.T <= 107", "'temperature' at --set", "misses by 2")]
    public async Task A_limit_in_the_wrong_unit_is_named_and_the_model_is_not_blamed(string example, string limit, string name, string amount) =>
        (await place.Run("optimize", Path.Combine(Workplace.Repository, "examples", $"{example}.yaml"), "--set", $"economics.subject_to.{limit}"))
            .Failed(3, "is infeasible", $"least, the constraint {name}", amount, "In the way: ");
}
