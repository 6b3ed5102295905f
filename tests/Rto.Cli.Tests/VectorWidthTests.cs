using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

/// <summary>Without any vector instructions nothing precompiled can be used, which is slow, so that is left to RTO_FULL.</summary>
public sealed class VectorWidthTests : IDisposable
{
    private static readonly string[] Switches =
        ["DOTNET_EnableAVX2", .. string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL")) ? [] : (string[])["DOTNET_EnableHWIntrinsic"]];

    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task Every_filter_gives_one_digest_at_any_vector_width()
    {
        string[] sweep =
        [
            Workplace.Tool, "sweep", "column-reactor", "--strategy", "ropa", "--vary", "sections.reactor.estimator.method=ekf,rekf,cekf,ukf,mhe",
            "--set", "plant.duration=35", "--set", "reactor.k1.max=0.76", "--json",
        ];
        async Task<string[]> Digests(Dictionary<string, string> environment) =>
        [
            .. (await place.Start(Workplace.Dotnet, sweep, environment).End()).Json["points"]!.AsArray()
                .Select(point => (string)point!["strategies"]![0]!["seeds"]![0]!["digest"]!),
        ];

        string[] widest = await Digests([]);
        Assert.Equal(5, widest.Count(digest => digest.Length == 32));
        foreach (string name in Switches)
            Assert.Equal(widest, await Digests(new() { [name] = "0" }));
    }
}
