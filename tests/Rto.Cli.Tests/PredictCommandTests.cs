using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;
using Rto.Testing;

namespace Rto.Cli.Tests;

public sealed class PredictCommandTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task A_transient_is_taken_from_the_last_move_and_a_ramp_has_no_steady_state()
    {
        JsonNode result = (await place.Run("predict", "--data", Record(), "--json")).Json;
        JsonArray signals = result["signals"]!.AsArray();

        Assert.Equal(("valve", 200.0), ((string)result["last_move"]!["input"]!, (double)result["last_move"]!["time"]!));
        Assert.Equal(["level", "total"], signals.Select(signal => (string)signal!["name"]!));
        Assert.InRange((double)signals[0]!["last"]!, 0, 75);
        Assert.Equal(80, (double)signals[0]!["steady"]!, 0.05);
        Assert.True((bool)signals[0]!["firm"]!);
        Assert.Null(signals[1]!["steady"]);
    }

    [Fact]
    public async Task Earlier_moves_tell_where_one_that_has_just_begun_will_end()
    {
        string[] early = ["predict", "--data", Record(), "--tag", "level", "--until", "205"];

        (await place.Run(early)).Failed(2, "since 'valve' last moved", "--whole");
        Assert.Equal(80, (double)(await place.Run([.. early, "--whole", "--json"])).Json["signals"]![0]!["steady"]!, 0.5);
        (await place.Run("predict", "--data", Record(), "--tag", "total")).Failed(3, "no steady state");
    }

    /// <summary>All have the same noise. Only the lag shows where it will settle: the others are in a dead time, keep swinging, or are stuck.</summary>
    [Fact]
    public async Task Only_a_transient_that_stands_out_of_the_noise_is_firm()
    {
        Random random = new(1);
        double Read(double value) => value + (0.1 * (random.NextDouble() - 0.5));
        static double Lag(int t) => 60 - (10 * Math.Exp(-t / 20.0));
        string record = place.Write("odd.csv", "time (s),lag,late,swing,stuck\n" + string.Concat(Enumerable.Range(0, 300).Select(t =>
            FormattableString.Invariant($"{t},{Read(Lag(t))},{Read(50)},{Read(Lag(t) + (2 * Math.Sin(t / 3.0)))},50\n"))));

        JsonArray signals = (await place.Run("predict", "--data", record, "--tag=lag", "--tag=late", "--tag=swing", "--tag=stuck", "--json")).Json["signals"]!.AsArray();

        Assert.Equal(["lag"], signals.Where(signal => (bool)signal!["firm"]!).Select(signal => (string)signal!["name"]!));
        Assert.Equal(["late"], signals.Where(signal => (bool)signal!["at_rest"]!).Select(signal => (string)signal!["name"]!));
        Assert.Equal(60, (double)signals[0]!["steady"]!, 0.05);
    }

    [Fact]
    public async Task A_model_that_does_not_follow_the_whole_record_foretells_nothing()
    {
        string record = place.Write("late.csv", "time (s),valve,level\n" + string.Concat(Enumerable.Range(0, 600).Select(t =>
            FormattableString.Invariant($"{t},{t / 100 % 2},{(t < 50 ? 0 : (t - 50) / 100 % 2) + (0.01 * Math.Sin(t * t))}\n"))));

        (await place.Run("predict", "--data", record, "--whole")).Failed(3, "no steady state");
    }

    /// <summary>The first is what the board reads after 900 s; the second is the steady state of its energy balances, fitted with SciPy.</summary>
    [SharedTheory]
    [InlineData("notre_dame_step_test.csv", "--until=300", 61.84)]
    [InlineData("apmonitor_two_heater_steps.csv", "--whole", 58.47)]
    public async Task A_real_heater_is_foretold_within_a_degree_and_a_half(string file, string flag, double steady)
    {
        JsonNode signal = (await place.Run("predict", "--data", SharedFolder.Data($"tclab/{file}"), flag, "--json")).Json["signals"]![0]!;

        Assert.InRange((double)signal["last"]!, 0, steady - 5);
        Assert.Equal(steady, (double)signal["steady"]!, 1.5);
    }

    /// <summary>The level follows twice the valve through lags of 60 s and 10 s, and a meter counts up.</summary>
    private string Record()
    {
        static double Step(int t) => t <= 0 ? 0 : 1 - (((60 * Math.Exp(-t / 60.0)) - (10 * Math.Exp(-t / 10.0))) / 50);
        return place.Write("record.csv", "time (s),valve,level,total\n" + string.Concat(Enumerable.Range(0, 300).Select(t =>
            FormattableString.Invariant($"{t},{(t < 40 ? 10 : t < 200 ? 20 : 40)},{20 + (20 * Step(t - 40)) + (40 * Step(t - 200)):F4},{3 * t}\n"))));
    }
}
