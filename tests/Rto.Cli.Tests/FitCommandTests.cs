using System.Globalization;
using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;
using Rto.Testing;

namespace Rto.Cli.Tests;

public sealed class FitCommandTests : IDisposable
{
    private const string Tank = """
        format: 1
        sections:
          tank:
            unit: {parameters: {k: 1, idle: 7}, states: {x: {start: 3, unit: m}}, equations: der(x) = -k * x}
            set: {k: 0.5}  # a guess
            measure: {x: {noise: 0.01, tag: <level>}}
            estimator: {parameters: [k, idle]}
        plant: {start: given}
        """;

    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task A_fit_gives_json_a_report_and_a_study()
    {
        JsonNode fit = (await place.Run(
            "fit", place.Write("tank.yaml", Tank), "--data", Decay("a.csv", 4), "--data", Decay("b&.csv", 2),
            "--validate", Decay("c.csv", 5), "--fit-start", "--out", "fit", "--write", "tank.yaml", "--json")).Json;
        Assert.Equal(0.1, (double)fit["parameters"]!["tank.k"]!["value"]!, 1e-6);
        Assert.Null(fit["parameters"]!["tank.idle"]!["std_error"]);
        Assert.Equal(2, (double)fit["records"]![1]!["start"]!["tank.x"]!["value"]!, 1e-5);
        Assert.InRange((double)fit["rmse"]!["tank.x"]! + (double)fit["validation"]![0]!["rmse"]!["tank.x"]!, 0, 1e-5);
        Assert.Equal((57, false), ((int)fit["chi_square"]!["degrees_of_freedom"]!, (bool)fit["chi_square"]!["rejected"]!));
        Assert.Matches(@"set: \{k: 0\.(1|09999)\d*\}  # a guess", await File.ReadAllTextAsync(place["tank.yaml"]));
        string report = await File.ReadAllTextAsync(place["fit/report.html"]);
        Assert.All(["Residuals of tank.x", "tank.idle cannot be identified", "b&amp;.csv"], words =>
            Assert.Contains(words, report, StringComparison.Ordinal));
        Assert.DoesNotContain("<level>", report, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_text_ends_with_the_verdict()
    {
        Ended ended = (await place.Run("fit", place.Write("tank.yaml", Tank), "--data", Decay("a.csv", 4))).Succeeded();
        Assert.Contains("The structure is rejected", ended.Output.TrimEnd().Split('\n')[^1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("'parameters'", "--set", "tank.estimator.method=none")]
    [InlineData("The nearest is '<level> (cm)'", "--set", "tank.measure.x.tag=levl")]
    [InlineData("'sample'", "--set", "tank.measure.x.delay=2")]
    [InlineData("No other file is overwritten", "--write", "a.csv")]
    public async Task What_is_wrong_is_named(string words, string flag, string value) =>
        (await place.Run("fit", place.Write("tank.yaml", Tank), "--data", Decay("a.csv", 4), flag, value)).Failed(2, words);

    /// <summary>The expected values are from SciPy's least_squares on the same model. NaN marks what it cannot identify.</summary>
    [SharedTheory]
    [InlineData("apmonitor_two_heater_steps.csv", 0.6250, 0.7583, 0.060, new[] { 3.77959, 10.2410, 0.00668156, 0.00333376, 16.2833 })]
    [InlineData("notre_dame_step_test.csv", 0.1200, 0.1218, 0.013, new[] { 4.15944, 15.1880, 0.0106925, double.NaN, 16.2568 })]
    public async Task Tclab_fits_as_SciPy_does(string file, double rmse1, double rmse2, double errorOfU, double[] values)
    {
        JsonNode fit = (await place.Run("fit", "tclab", "--data", SharedFolder.Data($"tclab/{file}"), "--json")).Json;
        Assert.Equal([rmse1, rmse2], fit["rmse"]!.AsObject().Select(pair => Math.Round((double)pair.Value!, 4)));
        Assert.Equal(errorOfU, (double)fit["parameters"]!["lab.U"]!["std_error"]!, 0.001);
        Assert.Equal(
            values, fit["parameters"]!.AsObject()
                .Select(pair => (bool)pair.Value!["identifiable"]! ? (double)pair.Value["value"]! : double.NaN),
            (a, b) => a.Equals(b) || Math.Abs((b / a) - 1) < 1e-4);
    }

    /// <summary>In centimetres, which the study wants in metres.</summary>
    private string Decay(string file, double start) => place.Write(file, "time (s),<level> (cm)\n" + string.Concat(
        Enumerable.Range(0, 30).Select(t => string.Create(CultureInfo.InvariantCulture, $"{t},{100 * start * Math.Exp(-0.1 * t)}\n"))));
}
