using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

public sealed class StructureReportTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task The_report_draws_the_choice_and_the_journal_verifies()
    {
        (await place.Run("run", "gas-lift", "--strategy", "plain", "--set", "plant.duration=45 h", "--out", "a")).Succeeded();
        string chapter = (await File.ReadAllTextAsync(place["a/report.html"])).Split("<section id=\"model-structure\">")[1].Split("</section>")[0];
        Assert.All(["reservoir: poor", "wells: smooth", "wells: rough", "riser: rough"], lane => Assert.Contains(lane, chapter, StringComparison.Ordinal));
        Assert.DoesNotContain("reservoir: rich", chapter, StringComparison.Ordinal);
        (await place.Run("replay", "a", "--verify")).Succeeded();
    }
}
