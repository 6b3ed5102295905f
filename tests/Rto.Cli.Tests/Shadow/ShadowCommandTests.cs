using System.Reflection;
using System.Text.Json.Nodes;
using Microsoft.Data.Sqlite;
using Rto.Cli.Commands;
using Rto.Cli.Tests.Support;
using Spectre.Console.Cli;

namespace Rto.Cli.Tests.Shadow;

public sealed class ShadowCommandTests : IDisposable
{
    /// <summary>At rest x = u / k, so the objective is 2 u / k − u². Its optimum is 1 / k², at u = 1 / k.</summary>
    private const string Tank = """
        format: 1
        sections:
          tank:
            unit:
              inputs: {u: {value: 1, min: 0, max: 5}}
              parameters: {k: {value: 2, min: 0.1, max: 5}}
              states: {x: {start: 1}}
              equations: der(x) = u - k * x
            measure: {x: {noise: 0.01, tag: level}, u: {tag: feed}}
            estimator: {method: ekf, parameters: {k: {drift: 0.01}}}
        economics: {maximize: 2 * tank.x - tank.u^2, decisions: [tank.u]}
        """;

    private readonly Workplace place = new();

    public ShadowCommandTests() => place.Write("tank.yaml", Tank);

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task Advice_is_recorded_and_not_applied_and_the_journal_serves_without_the_file()
    {
        // The gain is (u − 1/k)²: 1 at the optimizations at t = 20, 40, ..., 100, and 4 at the four that follow, each for 20 s.
        JsonNode result = (await place.Run("run", "tank.yaml", "--data", Record(), "--decimal", "comma", "--out", "run", "--json")).Json, run = result["runs"]![0]!;
        File.Delete(place["record.csv"]);
        Assert.Equal(("ropa", 200, 10, 0), ((string)run["strategy"]!, (double)run["time"]!, (int)run["optimizations"]!, (int)run["failures"]!));
        Assert.Null(run["profit_loss"]);
        Assert.Equal(420, (double)run["predicted_gain"]!, 0.1);
        Assert.Equal(420 / ((100 * 0.75) + (80 * 3.75)), (double)run["predicted_gain_share"]!, 1e-3);
        Assert.Equal(0.5, (double)run["final"]!["tank.u"]!, 1e-3);
        Assert.Contains("predicts a gain of 420", await File.ReadAllTextAsync(place["run/report.html"]), StringComparison.Ordinal);

        Assert.True(JsonNode.DeepEquals(result["runs"], (await place.Run("replay", "run", "--verify", "--json")).Json["runs"]));
        Assert.Equal(40, (double)(await place.Run("replay", "run", "--until", "60", "--json")).Json["runs"]![0]!["predicted_gain"]!, 0.1);
        JsonNode other = (await place.Run("replay", "run", "--set", "strategies.ropa.period=50", "--json")).Json;
        Assert.True((bool)other["finished"]!);
        Assert.Equal(50 + 50 + 200, (double)other["runs"]![0]!["predicted_gain"]!, 0.1);

        (await place.Run("replay", "run", "--set", "tank.measure.x.tag=feed")).Failed(2, "only the columns that were read");

        (await place.Run("export", "run")).Succeeded();
        string[][] rows = [.. File.ReadLines(place["run/export/ropa.csv"]).Select(line => line.Split(','))];
        Assert.Equal(["1.5", "2.5"], rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], "decision:tank.u")]).Distinct());

        ForgetAllAfterTheThirdStretch(place["run/journal.db"]);
        Assert.False((bool)(await place.Run("replay", "run", "--json")).Json["finished"]!);
        Assert.True(JsonNode.DeepEquals(result["runs"], (await place.Run("resume", "run", "--nodes", "1", "--json")).Json["runs"]));
    }

    /// <summary>Fed what a closed loop measured and did, the same strategy must estimate and advise just what it did there.</summary>
    [Theory]
    [InlineData("column-reactor", "plant.duration=200", "reactor.measure.CE.delay=4")]
    [InlineData("williams-otto", "plant.duration=40 min", "strategies.ropa.period=10 min")]
    public async Task The_export_of_a_closed_loop_gives_that_loops_estimates_and_decisions_in_shadow(string study, string duration, string change)
    {
        string[] run = ["run", study, "--strategy", "ropa", "--set", change, "--json"];
        Ended closed = await place.Run([.. run, "--set", duration, "--out", "closed"]);
        (await place.Run("export", "closed")).Succeeded();
        JsonNode shadow = (await place.Run([.. run, "--data", "closed/export/ropa.csv"])).Json["runs"]![0]!["final"]!;
        Assert.Contains(shadow.AsObject(), value => value.Key.StartsWith("reactor.", StringComparison.Ordinal));
        Assert.All(shadow.AsObject(), value => Assert.Equal((double)closed.Json["runs"]![0]!["final"]![value.Key]!, (double)value.Value!, 1e-10));
    }

    [Fact]
    public async Task A_set_point_comes_from_its_own_column_or_else_from_its_variable()
    {
        string[] loop =
        [
            "--set", "control={keep: {method: pi, controlled: tank.x, manipulated: tank.u, gain: 1, integral_time: 1}}",
            "--set", "economics.decisions=[keep.setpoint]", "--json",
        ];
        Ended read = await place.Run(["run", "tank.yaml", "--data", Record(), .. loop]);
        Assert.Equal(420, (double)read.Json["runs"]![0]!["predicted_gain"]!, 0.1);
        Assert.Contains("the reading of 'tank.x' stands for it", read.Errors, StringComparison.Ordinal);

        // A set-point of 1 needs u = 2, which leaves (2 − 0.5)² to gain from t = 20 on.
        File.WriteAllLines(place["logged.csv"], File.ReadLines(place["record.csv"]).Select((line, row) => line + (row == 0 ? ";keep.setpoint" : ";1")));
        Assert.Equal(2.25 * 180, (double)(await place.Run(["run", "tank.yaml", "--data", "logged.csv", .. loop])).Json["runs"]![0]!["predicted_gain"]!, 0.1);
    }

    [Fact]
    public async Task Estimators_run_without_economics_and_from_the_first_row()
    {
        // With no feed, x = 7 exp(−k t) for k = 0.05: far from the state's own start, and from rest.
        string file = place.Write("decay.csv", "time (s),level,feed\n" + string.Concat(Enumerable.Range(0, 41).Select(t => $"{t},{7 * Math.Exp(-0.05 * t)},0\n")));
        string[] arguments = ["run", "tank.yaml", "--data", file, "--set", "economics=null", "--set", "plant.start=measured", "--set", "tank.k={value: 0.06, min: 0}"];
        JsonNode run = (await place.Run([.. arguments, "--set", "tank.estimator.states={x: {sd: 0, drift: 0}}", "--json"])).Json["runs"]![0]!;
        Assert.Equal((0, 0), ((int)run["optimizations"]!, (int)run["failures"]!));
        Assert.Null(run["predicted_gain"]);
        Assert.Equal(0.05, (double)run["final"]!["tank.k"]!, 1e-3);
        JsonNode first = (await place.Run("replay", "runs/tank-1", "--until", "1", "--json")).Json["runs"]![0]!["final"]!;
        Assert.Equal(0.05, (double)first["tank.k"]!, 1e-3);
    }

    [Fact]
    public async Task What_cannot_run_in_shadow_is_refused_with_its_cause()
    {
        (await place.Run("run", "tank.yaml", "--zone", "UTC")).Failed(2, "--zone", "needs --data");
        (await place.Run("run", "tank.yaml", "--data", place.Write("other.csv", "time,levels,feed\n0,1,1\n1,2,1\n"))).Failed(2, "'level'", "levels");
        (await place.Run("run", "tank.yaml", "--data", Record(), "--set", "plant.sample=500")).Failed(2, "shorter than one sample");
        Assert.False(Directory.Exists(place["runs"]));
    }

    [Fact]
    public void Run_has_every_flag_of_an_experiment_and_hands_each_on()
    {
        PropertyInfo[] flags = [.. typeof(ExperimentSettings).GetProperties().Where(property => property.IsDefined(typeof(CommandOptionAttribute)))];
        Assert.NotEmpty(flags);
        foreach (PropertyInfo flag in flags)
        {
            (RunSettings settings, PropertyInfo own) = (new(), typeof(RunSettings).GetProperty(flag.Name)!);
            Type type = Nullable.GetUnderlyingType(flag.PropertyType) ?? flag.PropertyType;
            object value = type.IsArray ? (string[])["7"] : Convert.ChangeType(7, type, null);
            own.SetValue(settings, value);
            Assert.Equal(value, flag.GetValue(settings.Experiment()));
            Assert.Equal(flag.GetCustomAttribute<CommandOptionAttribute>()!.LongNames, own.GetCustomAttribute<CommandOptionAttribute>()!.LongNames);
        }
    }

    private static void ForgetAllAfterTheThirdStretch(string file)
    {
        using SqliteConnection journal = new($"Data Source={file};Pooling=False");
        journal.Open();
        using SqliteCommand forget = new("DELETE FROM journal WHERE sequence_number > CASE WHEN persistence_id LIKE '%.%' THEN 3 ELSE 1 END", journal);
        forget.ExecuteNonQuery();
    }

    /// <summary>A row each 2 s. The feed steps from 1.5 to 2.5 at t = 110, and the level follows it exactly, for k = 2.</summary>
    private string Record() => place.Write("record.csv", "time (s);level;feed\n" + string.Concat(
        from t in Enumerable.Range(0, 101).Select(row => 2 * row)
        let level = t <= 110 ? 0.75 : 1.25 - (0.5 * Math.Exp(-2 * (t - 110)))
        select FormattableString.Invariant($"{t};{level:F9};{(t < 110 ? 1.5 : 2.5)}\n").Replace('.', ',')));
}
