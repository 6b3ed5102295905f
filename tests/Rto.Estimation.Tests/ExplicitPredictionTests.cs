using Rto.Studies;
using Rto.Testing;
using static Rto.Estimation.Tests.Plants;

namespace Rto.Estimation.Tests;

/// <summary>Filters that predict by the explicit method, against the same with the implicit one.</summary>
public sealed class ExplicitPredictionTests
{
    /// <summary>The feed passes from a noisy sensor through a section with no states, and the second tank sends some back.</summary>
    private const string Chain = """
        format: 1
        sections:
          s:
            unit:
              inputs: {feed: 1, back: 0}
              parameters: {k: 1}
              states: {c: {start: 1}}
              equations: |
                der(c) = feed + back - k * max(c, 0.1)^1.5
                sent = c + 0.1 * feed
            measure: {c: {noise: 0.005}}
            estimator: {method: ekf, parameters: {k: {}}, include: [next, pipe]}
          next:
            unit:
              inputs: {feed: 1}
              states: {c: {start: 1}}
              equations: |
                der(c) = feed - c
                shown = c + 0.2 * feed
            measure: {shown: {noise: 0.005}}
          pipe:
            unit:
              inputs: {supply: 1}
              equations: flow = 0.5 * supply
            measure: {supply: {noise: 0.002}}
        connections: |
          next.feed = s.sent
          s.back = 0.2 * next.c
          s.feed = pipe.flow
        plant: {sample: 1, duration: 30, set: {s.k: 1.3}}
        """;

    public static TheoryData<string> DenseFilters => [.. Trial.Filters.Except(["low-rank"])];

    [Theory]
    [MemberData(nameof(DenseFilters))]
    public void TheEstimatesAgreeToASmallPartOfTheirDeviation(string method)
    {
        (Trial quick, Trial slow) = Both(Chain, Method(method));
        Assert.NotEqual(slow.Bits, quick.Bits);
        Assert.All(["s.k", "s.c"], name =>
        {
            Assert.All(slow.Deviations(name).Index(), d => Assert.Equal(slow.Estimates(name)[d.Index], quick.Estimates(name)[d.Index], 0.01 * d.Item));
            Assert.Equal(slow.Deviations(name), quick.Deviations(name), (a, b) => Math.Abs(a - b) < 1e-3 * a);
        });
    }

    [Fact]
    public void AStiffSectionIsLeftToTheImplicitMethod()
    {
        (Trial quick, Trial slow) = Both(Tank, "plant.sample=1000", "plant.duration=5000");
        Assert.NotNull(quick.Plans[0].Partition.OdeForm);
        Assert.Equal(slow.Bits, quick.Bits);
    }

    [Theory]
    [InlineData("0.2 * next.c", "0.2 * next.shown")]
    [InlineData("der(c) = feed - c", "der(c) = feed - c + if(t < 10.5, 0, 0.1)")]
    public void SoIsOneWithTimeOrARingOfConnections(string text, string replacement)
    {
        Trial trial = new(Chain.Replace("c + 0.1 * feed", "c + 0.1 * back").Replace(text, replacement));
        Assert.Null(trial.Plans[0].Partition.OdeForm);
        trial.Run().AssertRecovers("s.k", 1.3, 0.02);
    }

    private static (Trial Quick, Trial Slow) Both(string yaml, params string[] changes)
    {
        Study older = TestStudy.Of(yaml, changes);
        older.Knowledge.MayPredictExplicitly = false;
        return (new Trial(yaml, changes).Run(), new Trial(older).Run());
    }
}
