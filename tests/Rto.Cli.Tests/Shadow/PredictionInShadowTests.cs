using System.Globalization;
using System.Text.RegularExpressions;
using Rto.Cli.Tests.Support;
using Rto.Testing;

namespace Rto.Cli.Tests.Shadow;

public sealed partial class PredictionInShadowTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    /// <summary>The sensor moves in steps of 0.32 °C, and reads 61.84 after 900 s.</summary>
    [SharedFact]
    public async Task A_coarse_real_sensor_still_gives_a_prediction()
    {
        (await place.Run(
            "run", "tclab", "--data", SharedFolder.Data("tclab/notre_dame_step_test.csv"), "--out", "run",
            "--set", "strategies={mpa: {detector: {method: predict, window: 80, tolerance: 1}}}")).Succeeded();
        GroupCollection first = Foretold().Match(File.ReadAllText(place["run/report.html"])).Groups;

        Assert.InRange(int.Parse(first["samples"].Value, CultureInfo.InvariantCulture), 80, 600);
        Assert.Equal(61.84, double.Parse(first["value"].Value, CultureInfo.InvariantCulture), 1.0);
    }

    [GeneratedRegex(@"foretells the steady state after (?<samples>\d+) samples: lab\.T1 (?<value>[\d.]+)")]
    private static partial Regex Foretold();
}
