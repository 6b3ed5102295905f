using Rto.Studies;
using Rto.Testing;
using Rto.Units.Problems;
using static Rto.Testing.StudyQueries;

namespace Rto.Units.Tests;

public class SteadyStateTests
{
    private const string Recycle = """
        format: 1
        constants: {share: 0.99}
        sections:
          mixer: {unit: {inputs: {fresh: 2, back: }, equations: out = fresh + back}}
          tank: {unit: {inputs: {in: {max: 1}}, states: {h: {min: 0}}, equations: "out = sqrt(h)\nder(h) = in - out"}}
        connections: |
          tank.in = mixer.out
          mixer.back = share * tank.out
        """;

    [Fact]
    public void ARecycleBetweenSectionsConvergesFromZero()
    {
        Dictionary<string, double> values = TestStudy.Of(Recycle).Steady();

        Assert.Equal(200, values["tank.in"], 1e-6);
        Assert.Equal(40_000, values["tank.h"], 1e-3);
    }

    [Theory]
    [InlineData("{start: -2}", -1)]
    [InlineData("{start: 0.3}", 0.1)]
    [InlineData("{start: 2 * u}", 3)]
    [InlineData("{min: 2.5}", 3)]
    [InlineData("{max: -0.8}", -1)]
    public void StartAndBoundsPickAnAlgebraicsRoot(string attributes, double root)
    {
        Study study = TestStudy.Of(Around($"inputs: {{u: 2}}\nalgebraics: {{z: {attributes}}}\nequations: 0 = (z + 1) * (z - 0.1) * (z - 3)", "plant: {start: given}"));

        Assert.Equal(root, study.Steady()["a.z"], 1e-9);
        Assert.Equal(root, study.Simulate(1)["a.z"], 1e-9);
    }

    [Fact]
    public void ASteadyStateMayLieOutsideTheBoundsThatBindTheOptimizer() =>
        Assert.Equal(5, TestStudy.Of(Around("states: {x: {min: 0, max: 1}}\nequations: der(x) = 5 - x")).Steady()["a.x"], 1e-10);

    [Fact]
    public void AnUnstableSteadyStateIsFound() =>
        Assert.Equal(2, TestStudy.Of(Around("states: {x: {start: 1.5}}\nequations: der(x) = x^2 - 4")).Steady()["a.x"], 1e-10);

    [Theory]
    [InlineData(1)]
    [InlineData(1e5)]
    [InlineData(1e-6)]
    public void TheAnswerDoesNotDependOnTheUnitOfPressure(double bar)
    {
        Dictionary<string, double> values = TestStudy.Of(Around($$$"""
            constants: {bar: {{{bar}}}}
            algebraics: {p: {start: 2 * bar}}
            equations: 0 = 2 * sqrt((6 * bar - p) / bar) - sqrt((p - bar) / bar)
            """)).Steady();

        Assert.Equal(5, values["a.p"] / bar, 1e-9);
    }

    [Theory]
    [InlineData("der(x) = 1 + x^2", "der(a.x) at study.yaml:6")]
    [InlineData("der(x) = log(-1 - x^2)", "der(a.x) at study.yaml:6 is not a number")]
    public void AMissingSteadyStateNamesTheEquation(string line, string words) =>
        Assert.Contains(words, Assert.Throws<NoSolutionException>(() => TestStudy.Of(Around($"states: {{x: }}\nequations: {line}")).Steady()).Message);

    [Fact]
    public void TheStructureShowsAStateThatNothingDetermines()
    {
        Assert.Contains("'a.h'", Structure.SteadyDefect(TestStudy.Of(Around("inputs: {u: 1}\nstates: {h: }\nequations: der(h) = u")).WholeModel));
        Assert.Null(Structure.SteadyDefect(TestStudy.Of(Recycle).WholeModel));
    }

    [Fact]
    public void StartsDoNotDependOnEarlierValues()
    {
        Subsystem plant = TestStudy.Of(Recycle).WholeModel;
        SteadyProblem steady = new(plant);
        steady.SolveOrThrow("the model");

        plant.SetStarts(steady.Values);

        Assert.Equal(plant.NewValues(), steady.Values);
    }

    [Fact]
    public void LinearizationGivesTheSteadyGain()
    {
        Study study = TestStudy.Of(Recycle);
        Subsystem plant = study.WholeModel;
        SteadyProblem steady = new(plant);
        steady.SolveOrThrow("the model");
        int Slot(string name) => study.Model.SlotOf(name)!.Value;
        Linearization gain = new(plant.Equations, 0, plant.Unknowns, plant.Reader([Slot("tank.h"), Slot("mixer.out")]), plant.Places([Slot("mixer.fresh")]));
        double[] slopes = new double[2];

        // h = (100 fresh)² and out = 100 fresh.
        Assert.True(gain.Evaluate(steady.Values, slopes));
        Assert.Equal(40_000, slopes[0], 1e-3);
        Assert.Equal(100, slopes[1], 1e-7);
    }
}
