using Rto.Equations;
using Rto.Studies;
using Rto.Testing;
using Rto.Units.Problems;
using Rto.Units.Simulation;
using static Rto.Testing.StudyQueries;

namespace Rto.Units.Tests;

public class OpenLoopTests
{
    private const string Integrator = "inputs: {u: 0, v: 0}\nstates: {x: }\nalgebraics: {z: }\nequations: |\n  der(x) = z\n  0 = z - u";
    private const string Lag = "inputs: {u: 1}\nparameters: {k: 2}\nstates: {x: {start: 3 * u + k}}\nequations: der(x) = k * u - x";

    [Theory]
    [InlineData("if(t >= 3.4 and t < 3.401, 1000, 0)", 1)]
    [InlineData("if(abs(t - 7.3) < 1e-6, 5e5, 0)", 1)]
    [InlineData("max(0, 1 - 1000 * abs(t - 2.5))", 1e-3)]
    [InlineData("if(t >= 4, 1, 0)", 6)]
    [InlineData("if(t > 4, 1, 0)", 6)]
    [InlineData("if(t < 4.25, 0, 1)", 5.75)]
    [InlineData("t > 0", 10)]
    [InlineData("if(t >= 10, 1e6, 0)", 0)]
    [InlineData("if(sin(2 * pi * t * 3) > 0, 1, 0)", 5)]
    [InlineData("if(t > 6, sqrt(t - 6), 0)", 16.0 / 3)]
    [InlineData("if(t > 8, max(log(t - 8), 5), 0) + if(t > 3.4 and t < 3.401, 1000, 0)", 11)]
    public void NoJumpOrPulseIsSteppedOver(string input, double area)
    {
        string plant = $"plant:\n  start: given\n  sample: 1\n  disturbances: a.u = {input}";

        Assert.Equal(area, TestStudy.Of(Around(Integrator, plant)).Simulate(10)["a.x"], 1e-7);
        Assert.Equal(area, TestStudy.Of(Around($"states: {{x: }}\nequations: der(x) = {input}", "plant: {start: given}")).Simulate(10)["a.x"], 1e-7);
    }

    [Fact]
    public void AUnitsOwnThresholdOnADisturbanceIsNotSteppedOver()
    {
        Study study = TestStudy.Of(Around("inputs: {u: 0}\nstates: {x: }\nequations: der(x) = if(u > 3.4 and u < 3.401, 1000, 0)", "plant: {start: given, disturbances: a.u = t / 2}"));

        Assert.Equal(2, study.Simulate(10)["a.x"], 1e-7);
    }

    [Theory]
    [InlineData("t >= 2", 1)]
    [InlineData("t > 2", 0)]
    public void AJumpOnASampleShowsThereAsItsComparisonSays(string condition, double value) =>
        Assert.Equal(value, TestStudy.Of(Around(Integrator, $"plant: {{start: given, sample: 1, disturbances: a.u = {condition}}}")).Simulate(2)["a.z"], 1e-12);

    [Fact]
    public void ThePlantStartsAtRestUnlessItsStartIsGiven()
    {
        Assert.Equal(2, TestStudy.Of(Around(Lag)).Simulate(1)["a.x"], 1e-9);
        Assert.Equal(2 + (3 * Math.Exp(-1)), TestStudy.Of(Around(Lag, "plant: {start: given}")).Simulate(1)["a.x"], 1e-8);
    }

    [Fact]
    public void ATankFillsFromEmpty()
    {
        Study study = TestStudy.Of(Around("states: {h: {min: 0}}\nequations: der(h) = 1 - sqrt(h)", "plant: {start: given}"));

        // t = −2 (√h + log(1 − √h)).
        Assert.Equal(0.25, study.Simulate(-2 * (0.5 + Math.Log(0.5)))["a.h"], 1e-7);
    }

    [Fact]
    public void ATankDrainsToEmptyAndStaysThere()
    {
        Study study = TestStudy.Of(Around("states: {h: {start: 1}}\nequations: der(h) = -sqrt(max(h, 0))", "plant: {start: given}"));

        Assert.Equal(0.25, study.Simulate(1)["a.h"], 1e-8);
        Assert.Equal(0, study.Simulate(5)["a.h"], 1e-7);
    }

    [Fact]
    public void PlantSetChangesTheTruthAlone()
    {
        Study study = TestStudy.Of(Around(Lag, "plant:\n  start: given\n  set: {a.k: 4, a.x: {start: 0}}"));

        Assert.Equal(2, study.Steady()["a.x"], 1e-10);
        Assert.Equal(4 * (1 - Math.Exp(-1)), study.Simulate(1)["a.x"], 1e-8);
    }

    [Theory]
    [InlineData("s: *other", 27, 27)]
    [InlineData("s[2]: *other", 9, 27)]
    [InlineData("s[2]: {unit: *other, set: {power: 1}}", 9, 3)]
    public void PlantUnitsPutsAnotherUnitIntoTheTruth(string entry, double first, double second)
    {
        Study study = TestStudy.Of($$$"""
            format: 1
            sections:
              s[1:2]:
                unit: {inputs: {u: 1}, parameters: {k: 1}, equations: y = k * u}
                set: {u: 3, k: 3}
            plant:
              units:
                {{{entry.Replace("*other", "{constants: {power: 3}, inputs: {u: 1}, equations: y = u^power}")}}}
            """);

        Assert.Equal(9, study.Steady()["s[2].y"]);
        Assert.Equal((first, second), (study.Simulate(1)["s[1].y"], study.Simulate(1)["s[2].y"]));
    }

    [Fact]
    public void DisturbancesUseOneAnotherInAnyOrder()
    {
        Study study = TestStudy.Of(Around(Integrator, "constants: {c: 3}\nplant:\n  start: given\n  disturbances: |\n    a.u = c * a.v\n    a.v = t^2"));

        Assert.Equal(8, study.Simulate(2)["a.x"], 1e-8);
        Assert.Equal(0, study.Model.Values[study.Model.SlotOf("a.u")!.Value]);
    }

    [Fact]
    public void ADisturbanceMayStepADecisionInOpenLoopOnly()
    {
        Study study = Study.Load("column-reactor", "plant.disturbances=column.Qv = if(t < 1, 90, 50)");

        Assert.Equal(50, study.Simulate(2)["column.Qv"]);
        Assert.Contains("'column.Qv' is both decided and disturbed", Assert.Throws<InputException>(() => study.Experiment).Message);
    }

    [Fact]
    public void RowsFallOnEachSampleAndOnTheEnd()
    {
        Subsystem plant = TestStudy.Of(Around(Lag)).WholePlant;
        double[] Times(double sample, double until) =>
            [.. OpenLoop.Simulate(plant, PlantStart.Steady, sample, until, new(), default).Select(values => values[Subsystem.TimePlace])];

        Assert.Equal([0, 1, 2, 2.5], Times(1, 2.5));
        Assert.Equal([0, 0.3, 0.6, 0.9], Times(0.3, 0.9));
    }

    [Fact]
    public void EveryRowIsRightAcrossJumpsAndBatchesUpToAFailure()
    {
        // x = e^(−t/100), and v = 1 / (7 − t/100), which blows up.
        Subsystem plant = TestStudy.Of(Around(
            "inputs: {u: 0}\nstates: {x: 1, v: 1 / 7}\nalgebraics: {z: 1}\nequations: |\n  der(x) = -x / 100\n  der(v) = v^2 / 100\n  0 = log(z) - x - u",
            "plant:\n  start: given\n  disturbances: a.u = (t >= 256) + (t > 300) + (t >= 400.5)")).WholePlant;
        int t = 0;

        Assert.Throws<NoSolutionException>(() =>
        {
            foreach (Dictionary<string, double> row in OpenLoop.Simulate(plant, PlantStart.Given, 1, 800, new(1e-8, 1e-10), default).Select(plant.Named))
            {
                Assert.Equal(Math.Exp(-t / 100.0), row["a.x"], 2e-8);
                Assert.Equal(row["a.x"] + (t >= 256 ? 1 : 0) + (t > 300 ? 1 : 0) + (t > 400 ? 1 : 0), Math.Log(row["a.z"]), 1e-11);
                t++;
            }
        });
        Assert.InRange(t, 700, 701);
    }

    [Fact]
    public void APulseThatAnInputBringsForwardIsNotSteppedOver()
    {
        Subsystem plant = TestStudy.Of(Around("inputs: {due: 1e6}\nstates: {x: 0}\nequations: der(x) = if(t > due and t < due + 0.001, 1000, 0)")).WholePlant;
        DynamicProblem problem = new(plant, new());
        for (int t = 0; t < 40; t++)
        {
            problem.Values[plant.Place(plant.Flowsheet.SlotOf("a.due")!.Value)] = t < 20 ? 1e6 : 21.3;
            Assert.Null(problem.Advance(t, t + 1));
        }

        Assert.Equal(1, plant.Named(problem.Values)["a.x"], 1e-7);
    }

    [Theory]
    [InlineData("2", 20)]
    [InlineData("2 - 3 * s[9].y", 5)]
    public void LongChainsAndLoopsOfConnectionsAreSolved(string first, double last)
    {
        Subsystem plant = TestStudy.Of($$"""
            format: 1
            sections:
              s[1:9]:
                unit: {inputs: {u: 0}, states: {x: 2}, equations: "y = u + x\nder(x) = 0"}
            connections: |
              s[1].u = {{first}}
              for i in 2:9: s[i].u = s[i-1].y
            """).WholePlant;
        DynamicProblem problem = new(plant, new());

        Assert.Null(problem.MakeConsistent(0));
        Assert.Equal(last, plant.Named(problem.Values)["s[9].y"], 1e-12);
    }

    [Fact]
    public void AWarmSampleAllocatesNothing()
    {
        DynamicProblem problem = SimulatedPlant.Started(Study.Load("column-reactor").WholePlant, PlantStart.Steady, new());
        long Allocated(int sample)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Null(problem.Advance(sample, sample + 1));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // Each of the few tapes is compiled at one sample.
        Assert.InRange(Enumerable.Range(0, 400).Count(sample => Allocated(sample) > 0), 0, 20);
    }

    [Theory]
    [InlineData("der(x) = x^2", "at t = 1")]
    [InlineData("der(x) = sqrt(0.5 - t)", "at t = 0.5")]
    public void ASimulationThatCannotGoOnSaysWhenAndWhere(string line, string words)
    {
        Study study = TestStudy.Of(Around($"states: {{x: 1}}\nequations: {line}", "plant: {start: given}"));

        string message = Assert.Throws<NoSolutionException>(() => study.Simulate(2)).Message;

        Assert.Contains(words, message);
        Assert.Contains("der(a.x) at study.yaml:6", message);
    }
}
