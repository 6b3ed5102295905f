using System.Text.Json.Nodes;
using Rto.Actors.Wire;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

/// <summary>Each fixture is a journal as a release wrote it, beside what that release's replay printed. None is ever written again.</summary>
public sealed class JournalFormatTests : IDisposable
{
    private static readonly string Fixtures = Path.Combine(AppContext.BaseDirectory, "Fixtures");

    private readonly Workplace place = new();

    public static TheoryData<string> Journals => [.. Directory.GetFiles(Fixtures, "*.db").Select(file => Path.GetFileNameWithoutExtension(file))];

    public void Dispose() => place.Dispose();

    [Fact]
    public void Every_format_has_a_fixture() => Assert.All(Enumerable.Range(1, Manifests.JournalFormat), format => Assert.NotEmpty(Directory.GetFiles(Fixtures, $"format-{format}-*.db")));

    [Theory]
    [MemberData(nameof(Journals))]
    public async Task A_released_journal_opens_whole(string name)
    {
        File.Copy(Path.Combine(Fixtures, $"{name}.db"), place["journal.db"]);
        JsonNode then = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(Fixtures, $"{name}.json")))!;
        then.AsObject().Remove("verdict");
        AssertHolds(then, (await place.Run(["replay", ".", "--json", .. then["verified"] is null ? Array.Empty<string>() : ["--verify"]])).Json);
        (await place.Run("report", ".")).Succeeded();
        (await place.Run("export", ".")).Succeeded();
    }

    /// <summary>A later version may add fields.</summary>
    private static void AssertHolds(JsonNode? then, JsonNode? now)
    {
        if (then is JsonObject fields)
            Assert.All(fields, field => AssertHolds(field.Value, now?[field.Key]));
        else if (then is JsonArray items)
            Assert.Collection(now!.AsArray(), [.. items.Select(item => (Action<JsonNode?>)(other => AssertHolds(item, other)))]);
        else if (then is JsonValue value && value.TryGetValue(out double number))
            Assert.Equal(number, (double)now!, 1e-9 * Math.Abs(number));
        else
            Assert.Equal(then?.ToJsonString(), now?.ToJsonString());
    }
}
