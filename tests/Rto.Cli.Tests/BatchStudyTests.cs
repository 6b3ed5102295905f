using System.Text.Json.Nodes;
using Rto.Cli.Tests.Support;

namespace Rto.Cli.Tests;

/// <summary>A study with <c>basis: batch</c>. The yields are those of a separate implementation with SciPy.</summary>
public sealed class BatchStudyTests : IDisposable
{
    private readonly Workplace place = new();

    public void Dispose() => place.Dispose();

    [Fact]
    public async Task Simulate_and_optimize_give_the_end_of_the_batch()
    {
        JsonNode batch = (await place.Run("simulate", "penicillin", "--json")).Json, best = (await place.Run("optimize", "penicillin", "--json")).Json;

        Assert.Equal(88.7633, (double)batch["objective"]!, 5e-5);
        Assert.Equal(432.716, (double)best["objective"]!, 5e-4);
        Assert.Equal(120, (double)best["values"]!["fermenter.V"]!, 1e-5);
        Assert.True((bool)best["constraints"]!["volume"]!["active"]!);
    }

    [Fact]
    public async Task Time_and_loss_count_batches()
    {
        (await place.Run("run", "penicillin", "--strategy", "two-step", "--set", "plant.batches=2", "--out", "run")).Succeeded();
        JsonNode first = (await place.Run("replay", "run", "--until", "1", "--json")).Json["runs"]![0]!;

        Assert.Equal(592.459 - 88.7633, (double)first["profit_loss"]!, 1e-3);
        Assert.Equal(24.8238, (double)first["final"]!["fermenter.S0"]!, 1e-3);
        Assert.Contains("over 2 batches", await File.ReadAllTextAsync(place["run/report.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public async Task There_is_no_steady_state() => (await place.Run("steady", "penicillin")).Failed(2, "penicillin.yaml:", "basis: batch");
}
