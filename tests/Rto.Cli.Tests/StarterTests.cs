using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

public sealed class StarterTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task The_list_names_and_describes_what_is_shipped()
    {
        JsonNode list = (await place.Run("list", "--json")).Json;
        string[] Names(string kind) => [.. list[kind]!.AsArray().Where(item => (string)item!["description"]! != "").Select(item => (string)item!["name"]!)];
        string[] Files(string folder) =>
            [.. Directory.GetFiles(Path.Combine(Workplace.Repository, "src", folder), "*.yaml").Order(StringComparer.Ordinal).Select(file => Path.GetFileNameWithoutExtension(file))];
        Assert.Equal(Files("Rto.Studies/Shipped"), Names("studies"));
        Assert.Equal(Files("Rto.Units/Library"), Names("units"));
    }

    [Fact]
    public async Task A_copy_has_its_own_name_and_units_and_overwrites_nothing()
    {
        (await place.Run("new", "a/mine: 1", "--from", "column-reactor")).Succeeded();
        Assert.StartsWith("mine: 1: no errors", (await place.Run("check", "a/mine: 1")).Succeeded().Output, StringComparison.Ordinal);
        string unit = place["a/units/stirred-reactor.yaml"];
        await File.AppendAllTextAsync(unit, "typo: 1\n");
        (await place.Run("check", "a/mine: 1.yaml")).Failed(2, "stirred-reactor.yaml", "typo");
        (await place.Run("new", "a/other", "--from", "column-reactor")).Failed(2, "stirred-reactor.yaml", "never overwritten");
        Assert.False(File.Exists(place["a/other.yaml"]));
        Assert.EndsWith("typo: 1\n", await File.ReadAllTextAsync(unit), StringComparison.Ordinal);
    }
}
