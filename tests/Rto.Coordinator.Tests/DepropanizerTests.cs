using Rto.Coordinator.Optimizing;
using Rto.Numerics.Integration;
using Rto.Studies;
using Rto.Testing;
using Rto.Units;
using Rto.Units.Problems;
using Rto.Units.Simulation;
using Xunit.Abstractions;

namespace Rto.Coordinator.Tests;

/// <summary>The study <c>depropanizer</c> against SciPy, to the six digits that were recorded of each value. RTO_FULL tries all gains, and runs all 48 hours.</summary>
public sealed class DepropanizerTests(ITestOutputHelper output)
{
    private static readonly string[] Nominal = ["column.D=6", "column.Q=18"];
    private static readonly bool IsFull = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL"));

    /// <summary>By gain: xD, xB and the largest eM and eP at rest; then xD and xB after 25 and after 50 hours.</summary>
    private static readonly Dictionary<int, double[]> Responses = new()
    {
        [1] = [0.993410, 0.0197701, 0.139713, 0.0991129, 0.988287, 0.00577401, 0.974639, 0.00241946],
        [10] = [0.993423, 0.0197303, 0.0139769, 0.0101031, 0.988988, 0.00604522, 0.981161, 0.00270308],
        [100] = [0.993425, 0.0197263, 0.00139775, 0.00101221, 0.989050, 0.00607105, 0.981714, 0.00273952],
        [1000] = [0.993425, 0.0197259, 0.000139775, 0.000101240, 0.989056, 0.00607362, 0.981769, 0.00274325],
    };

    public static TheoryData<int> Gains => IsFull ? [.. Responses.Keys] : [1, 100];

    [Fact]
    public void HasItsNominalSteadyState()
    {
        Dictionary<string, double> values = Study.Load("depropanizer", Nominal).Steady();

        AssertDigits([82.0977, 88.0977, 292.675, 303.525, 10.9594, 16.3457, 1977.19], Of(values, "R", "V[1]", "T[1]", "T[120]", "P[120]", "Pc", "W"));
    }

    /// <summary>The feed turns leaner at 0, and the duty rises after 25 hours.</summary>
    [Theory]
    [MemberData(nameof(Gains))]
    public void HoldupsAndPressuresTightenWithTheGainAndCompositionsConverge(int gain)
    {
        Study study = Study.Load(
            "depropanizer", [.. Nominal, $"K={gain}", "plant.disturbances=[\"column.zF = if(t > 0, 0.72, 0.75)\", \"column.Q = if(t > 25, 19, 18)\"]"]);
        // The last value of the last gain is within 1e-7 of being rounded the other way.
        double tolerance = gain == 1000 ? 1e-10 : 1e-8;
        Dictionary<string, double>[] path = [.. OpenLoop.Simulate(study.WholePlant, study.Plant.Start, 25, 50, new(tolerance, tolerance / 1000), default).Select(study.WholePlant.Named)];
        double Largest(string array) => path[0].Where(v => v.Key.StartsWith($"column.{array}[", StringComparison.Ordinal)).Max(v => Math.Abs(v.Value));

        AssertDigits(Responses[gain], [.. Of(path[0], "xD", "xB"), Largest("eM"), Largest("eP"), .. Of(path[1], "xD", "xB"), .. Of(path[2], "xD", "xB")]);
    }

    /// <summary>The fastest mode would hold an explicit method to billions of steps.</summary>
    [Fact]
    public void TheStepResponseTakesAFewHundredSteps()
    {
        int[] steps = [.. (IsFull ? [1, 10, 100, 1000] : (int[])[100]).Select(Steps)];

        output.WriteLine($"steps: {string.Join(", ", steps)}");
        Assert.All(steps, count => Assert.InRange(count, 1, 500));
    }

    [Theory]
    [InlineData("0.75", new[] { 6.00614, 19.4268, 0.995, 0.0119819, 89.8318, 2233.52, 3144.02 })]
    [InlineData("0.72", new[] { 5.76442, 19.2882, 0.995, 0.0109142, 89.3538, 2210.50, 2856.26 })]
    public void HasItsOptima(string feed, double[] expected)
    {
        (Optimum optimum, Dictionary<string, double> values) = Study.Load("depropanizer", [.. Nominal, $"column.zF={feed}"]).Optimize();

        AssertDigits(expected, [.. Of(values, "D", "Q", "xD", "xB", "R", "W"), optimum.Objective]);
        Assert.True(optimum.Constraints[0].IsActive);
    }

    /// <summary>The slowest time constant is 67 hours.</summary>
    [Fact]
    public void RopaFindsTheNewOptimumLongBeforeTheColumnIsSteady()
    {
        Study study = Study.Load("depropanizer", IsFull ? [] : ["plant.duration=3 h"]);
        LocalRun ropa = LocalRun.Of(study, "ropa"), mpa = LocalRun.Of(study, "mpa");

        Assert.Empty(ropa.Notes);
        Assert.Equal(IsFull ? 48 : 3, ropa.Optimizations.Count);
        Assert.All(ropa.Optimizations[2..], move => Assert.All(move.Decisions.Zip([5.76442, 19.2882]), pair => Assert.Equal(pair.Second, pair.First, 0.06)));
        Assert.Empty(mpa.Optimizations);
        if (IsFull)
            Assert.InRange(ropa.Loss, 0, mpa.Loss / 5);
    }

    private static int Steps(int gain)
    {
        Study study = Study.Load("depropanizer", [.. Nominal, $"K={gain}"]);
        DynamicProblem column = SimulatedPlant.Started(study.WholeModel, PlantStart.Steady, new());
        DynamicEquations equations = new(study.WholeModel, []);
        (DaeIntegrator integrator, double[] states) = (new(equations, new()), column.Values.Gather(study.WholeModel.Unknowns));
        int After(string name, double value)
        {
            column.Values[study.WholeModel.Places([study.Model.SlotOf(name)!.Value])[0]] = value;
            equations.Load(column.Values);
            IntegrationResult result = integrator.Advance(0, 25, states, 0);
            Assert.Equal(IntegrationStatus.Done, result.Status);
            return result.Steps;
        }

        return After("column.zF", 0.72) + After("column.Q", 19);
    }

    private static double[] Of(Dictionary<string, double> values, params string[] names) => [.. names.Select(name => values[$"column.{name}"])];

    private static void AssertDigits(double[] expected, double[] actual) =>
        Assert.Equal(expected.Select(value => FormattableString.Invariant($"{value:G6}")), actual.Select(value => FormattableString.Invariant($"{value:G6}")));
}
