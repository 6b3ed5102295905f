using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

public sealed class GainsCommandTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task The_gains_are_printed_by_name()
    {
        JsonNode law = (await place.Run("gains", "cstr-ne", "--strategy", "ne-published", "--json")).Json;
        Assert.Equal(0.782516, (double)law["nominal"]!["reactor.CD"]!, 1e-6);
        Assert.Equal(-1.760, (double)law["gains"]!["reactor.Qc"]!["reactor.CA"]!, 1e-3);
        Assert.Equal(-0.171, (double)law["gains"]!["reactor.Qa"]!["reactor.Qc"]!, 1e-3);
        (await place.Run("gains", "cstr-ne", "--strategy", "hold")).Failed(2, "ne-blind");
    }
}
