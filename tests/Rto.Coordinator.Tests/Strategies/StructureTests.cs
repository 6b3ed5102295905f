using Rto.Coordinator.Loop;
using Rto.Coordinator.Structures;
using Rto.Equations;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Coordinator.Tests.Strategies;

public sealed class StructureTests
{
    /// <summary>The plant is the candidate <c>bent</c>, which has an unknown and a bound of its own. Its best u, for 4 u − u² − u, is 1.5.</summary>
    private const string Bent = """
        format: 1
        sections:
          a:
            unit:
              inputs: {u: {value: 0.5, min: 0, max: 4}, feed: 4}
              parameters: {k: 1}
              equations: y = k * feed * u
            measure: [y, feed]
            candidates:
              straight: {}
              half: {set: {k: 0.5}}
              bent:
                unit: &bent
                  inputs: {u: {}, feed: 4}
                  algebraics: {loss: {max: 100}}
                  equations: |
                    0 = loss - u^2
                    y = feed * u - loss
        economics: {maximize: a.y - a.u, decisions: [a.u]}
        plant: {sample: 1, duration: 30, units: {a: *bent}, set: {a.u: {value: 0.5, min: 0, max: 4}}}
        strategies:
          ma-structure: {}
        """;

    [Theory]
    [InlineData(1.5)]
    [InlineData(2.5, "plant.disturbances=a.feed = if(t < 10, 4, 6)")]
    [InlineData(1, "economics.subject_to={most: a.y <= 3}")]
    public void ThePlantsOwnStructureIsChosenAndGivesItsOptimum(double best, params string[] changes)
    {
        LocalRun run = LocalRun.Of(TestStudy.Of(Bent, changes), restart: true);

        Assert.Equal(["a: bent"], Choices(run).Select(note => note.Text));
        Assert.Equal(best, run.Optimizations.Last(o => o.Optimum!.Iterations > 0).Decisions[0], 1e-4);
    }

    /// <summary>A separate implementation with SciPy picks the same models in the same order, and passes through the same points.</summary>
    [Fact]
    public void GasLiftPassesThroughFourModelsToThePlantsOptimum()
    {
        Study study = Study.Load("gas-lift");
        LocalRun run = LocalRun.Of(study, "plain");
        Optimization[] moves = [.. run.Optimizations.Where(o => o.Optimum!.Iterations > 0)];

        Assert.Equal(
            ["0 reservoir: poor", "0 wells: smooth", "0 riser: smooth", "1 wells: rough", "2 wells: smooth", "2 riser: rough", "3 wells: rough"],
            Choices(run).Select(note => $"{Array.FindIndex(moves, move => move.Sample == note.Sample)} {note.Text}"));
        Assert.Equal([1.27189, 1.00138, 1.86413, 1.25533, 2.06714, 1.40333], [.. moves[0].Decisions, .. moves[4].Decisions, .. moves[9].Decisions], (a, b) => Math.Abs(a - b) < 2e-3);
        Assert.Equal([2.08426, 1.41581], moves[^1].Decisions, (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(run.Bits, LocalRun.Of(study, "plain", restart: true).Bits);
    }

    [Fact]
    public void NoiseNeitherStopsTheMovesNorPicksTheWrongReservoir()
    {
        LocalRun run = LocalRun.Of(Study.Load("gas-lift", "level=1", "plant.duration=126 h"), "plain", seed: 2);

        Assert.All(run.Optimizations, optimization => Assert.NotNull(optimization.Optimum));
        Assert.Equal("reservoir: poor", Assert.Single(Choices(run), note => note.Text.StartsWith("reservoir", StringComparison.Ordinal)).Text);
    }

    [Theory]
    [InlineData("sections.a.candidates=null", "nothing to choose from")]
    [InlineData("sections.a.candidates.half={set: {kk: 1}}", "with the candidates 'a: half', ")]
    [InlineData("sections.a.candidates.half={k: 1}", "unknown key 'k' in the candidate 'half'")]
    [InlineData("sections.a.candidates.half={unit: {inputs: {u: 1}, equations: y = u}}", "'a.feed' is measured")]
    [InlineData("sections.a.candidates.half={unit: {inputs: {u: 1, feed: 1, y: 1}}}", "the measured 'a.y' is an input")]
    [InlineData("sections.a.candidates.half={unit: {inputs: {u: 1, feed: 1, z: {}}, equations: y = z}}", "'a.z' has no value")]
    [InlineData("strategies.ma-structure.size=big", "must be one of scaled, plain")]
    public void WrongCandidatesAreNamed(string change, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => TestStudy.Of(Bent, change)).Message, StringComparison.Ordinal);

    private static IEnumerable<Estimation.Note> Choices(LocalRun run) => run.Notes.Where(note => note.Kind == StructureChoice.NoteKind);
}
