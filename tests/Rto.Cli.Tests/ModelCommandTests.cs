using System.Globalization;
using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

/// <summary>In the example, A = q / (q + 20) at steady state, and the product is 20 q / (q + 20), for a feed q.</summary>
public sealed class ModelCommandTests : IDisposable
{
    private static readonly string Example = Path.Combine(Workplace.Repository, "examples", "catalyst.yaml");

    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Theory]
    [InlineData("check")]
    [InlineData("steady")]
    [InlineData("optimize")]
    public async Task A_command_that_skips_the_parser_prints_what_a_parsed_one_does(string command) =>
        Assert.Equal((await place.Run(command, "--json", Example)).Succeeded().Output, (await place.Run(command, Example, "--json")).Succeeded().Output);

    [Fact]
    public async Task Check_counts()
    {
        JsonNode counts = (await place.Run("check", "site", "--set", "N=3", "--json")).Json;
        Assert.Equal((6, 24, 0, 9), ((int)counts["sections"]!, (int)counts["states"]!, (int)counts["algebraics"]!, (int)counts["decisions"]!));
    }

    [Fact]
    public async Task Check_warns_and_still_succeeds()
    {
        JsonNode report = (await place.Run("check", Example, "--set", "reactor.k=-0.3", "--set", "reactor.A.min=-10", "--json")).Json;
        string[] warnings = [.. report["warnings"]!.AsArray().Select(warning => (string)warning!)];
        Assert.Equal(2, warnings.Length);
        Assert.Contains("'reactor.k' is -0.3, below its min of 0.01", warnings[0]);
        Assert.Contains("the steady state is unstable: a small upset of 'reactor.A' doubles every 6.93 min", warnings[1]);
    }

    [Fact]
    public async Task Steady_gives_every_value_and_the_objective()
    {
        JsonNode steady = (await place.Run("steady", Example, "--set", "reactor.feed=5", "--json")).Json;
        Assert.Equal(["reactor.A", "reactor.feed", "reactor.k", "reactor.product"], steady["values"]!.AsObject().Select(value => value.Key).Order(StringComparer.Ordinal));
        Assert.Equal(0.2, (double)steady["values"]!["reactor.A"]!, 1e-9);
        Assert.Equal(11, (double)steady["objective"]!, 1e-8);
    }

    [Fact]
    public async Task Optimize_prices_the_constraint_that_binds()
    {
        // A product of p takes a feed of 20 p / (20 − p), so one more unit of it earns 4 − 400 / (20 − p)².
        JsonNode optimum = (await place.Run("optimize", Example, "--json")).Json;
        Assert.Equal(("optimal", true), ((string)optimum["status"]!, (bool)optimum["constraints"]!["capacity"]!["active"]!));
        Assert.Equal(36 - (180.0 / 11), (double)optimum["objective"]!, 1e-6);
        Assert.Equal(4 - (400.0 / 121), (double)optimum["constraints"]!["capacity"]!["shadow_price"]!, 1e-5);
    }

    [Fact]
    public async Task Simulate_prints_a_row_for_each_sample()
    {
        string[] lines = (await place.Run("simulate", Example, "--until", "180 s", "--set", "plant.start=given", "--set", "plant.disturbances=reactor.k = 0.3")).Succeeded().Output.Split('\n');
        int column = Array.IndexOf(lines[0].Split(','), "reactor.A");
        Assert.Equal(5, lines.Length);
        Assert.All(lines.Skip(1).Index(), line => Assert.Equal(0.4 + (0.6 * Math.Exp(-0.5 * line.Index)), double.Parse(line.Item.Split(',')[column], CultureInfo.InvariantCulture), 1e-7));
    }

    [Theory]
    [InlineData("k * A\n", "kk * A\n", "wrong.yaml:24:", "kk")]
    [InlineData("der(A) = feed / V * (1 - A) - k * A", "rate = k * A", "wrong.yaml:", "der(A)")]
    [InlineData("product = feed * (1 - A)", "product = 2 * product", "wrong.yaml:25:", "product")]
    [InlineData("{noise: 0.005}", "{noise: 0.005", "wrong.yaml:", "YAML")]
    [InlineData("product = feed * (1 - A)", "for i in 1:2: y[i] = A\n        product = y[3]", "wrong.yaml:26:", "y[3]")]
    public async Task A_wrong_study_exits_2_with_file_line_and_cause(string right, string wrong, string where, string cause)
    {
        string study = place.Write("wrong.yaml", (await File.ReadAllTextAsync(Example)).Replace(right, wrong, StringComparison.Ordinal));
        (await place.Run("run", study)).Failed(2, where, cause);
        Assert.False(Directory.Exists(place["runs"]));
    }

    [Fact]
    public async Task An_infeasible_problem_exits_3_and_is_not_called_optimal()
    {
        Ended ended = await place.Run("optimize", Example, "--set", "economics.subject_to.capacity=reactor.product >= 15", "--json");
        ended.Failed(3, "infeasible", "capacity");
        Assert.Equal("no_solution", (string)JsonNode.Parse(ended.Output)!["status"]!);
    }

    [Theory]
    [InlineData("sed", "run", "site", "--sed", "1")]
    [InlineData("ropa, mpa", "run", "site", "--strategy", "rop")]
    [InlineData("--until", "simulate", "site", "--until", "soon")]
    [InlineData("journal.db", "replay", "nowhere")]
    public async Task A_wrong_flag_exits_2(string word, params string[] arguments) => (await place.Run(arguments)).Failed(2, word);
}
