using Rto.Coordinator.Optimizing;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Coordinator.Tests;

/// <summary>The study <c>cstr</c> against SciPy and against chapter 4 of Cadavid (2016). RTO_FULL tries the thesis's 100 seeds.</summary>
public sealed class CstrTests
{
    private static readonly int Seeds = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL")) ? 2 : 100;
    private static readonly string[] Truth = ["reactor.k1=1.4", "reactor.k2=0.4", "reactor.cA_in=2.5"];

    [Fact]
    public void ModelAndPlantHaveTheirSteadyStates()
    {
        Study study = Study.Load("cstr");

        AssertConcentrations([0.5294202, 0.0678017, 0.4575636, 0.1171984], study.Steady());
        AssertConcentrations([0.5594899, 0.0506460, 0.6742399, 0.0174381], study.WholePlant.Steady());
    }

    /// <summary>The limits are given as in the thesis: G = value / limit − 1.</summary>
    [Theory]
    [InlineData(false, 14.517808, 14.900724, 4.509228, -0.5247, 0)]
    [InlineData(true, 17.2020, 30.298142, 15.424677, 0, -0.1880)]
    public void ModelAndPlantHaveTheirOptimaOnDifferentLimits(bool isPlant, double uA, double uB, double profit, double heat, double byProduct)
    {
        (Optimum optimum, Dictionary<string, double> values) = Study.Load("cstr", isPlant ? Truth : []).Optimize();

        Assert.Equal(uA, values["reactor.uA"], isPlant ? 5e-5 : 1e-6);
        Assert.Equal(uB, values["reactor.uB"], 1e-6);
        Assert.Equal(profit, optimum.Objective, 5e-7);
        Assert.Equal(heat, (values["reactor.heat"] / 110) - 1, 5e-5);
        Assert.Equal(byProduct, (values["reactor.cD"] / Concentrations(values).Sum() / 0.1) - 1, 5e-5);
        Assert.Equal([isPlant, !isPlant], optimum.Constraints.Select(binding => binding.IsActive));
    }

    /// <summary>Section 4.3.2: within 10% in 30 minutes and there in about 60, also if the model has the right feed.</summary>
    [Theory]
    [InlineData(2.5)]
    [InlineData(2)]
    public void WithoutNoiseLdmIsAtTheOptimumWithinAnHour(double feed)
    {
        double[] best = Study.Load("cstr", [.. Truth, $"reactor.cA_in={feed}"]).Optimize().Optimum.Decisions;
        LocalRun run = LocalRun.Of(Study.Load("cstr", Sensors(0), $"plant.set.reactor.cA_in={feed}", "plant.duration=60"), "ldm");
        double Off(int minute) => run.Optimizations.Last(o => o.Sample <= minute).Decisions.Zip(best, (u, b) => Math.Abs((u / b) - 1)).Max();

        Assert.InRange(Off(30), 0, 0.1);
        Assert.InRange(Off(60), 0, 0.001);
        Assert.Empty(run.Notes);
    }

    [Theory]
    [InlineData(5, 1e-3, 68.8)]
    [InlineData(10, 5e-3, 125.2)]
    [InlineData(10, 1e-2, 172.3)]
    public void WithNoiseLdmLosesNoMoreThanInTheThesisAndRopaLessStill(int period, double noise, double published)
    {
        Study study = Study.Load("cstr", Sensors(noise), $"period={period}", "plant.duration=50 * period");
        double Loss(string strategy) => Enumerable.Range(1, Seeds).Average(seed => LocalRun.Of(study, strategy, seed).Loss);

        Assert.InRange(Loss("ldm"), Loss("ropa"), 1.2 * published);
    }

    private static string Sensors(double noise) =>
        FormattableString.Invariant($"sections.reactor.measure={{cA: {noise}, cB: {noise}, cC: {noise}, cD: {noise}}}");

    private static IEnumerable<double> Concentrations(Dictionary<string, double> values) => "ABCD".Select(name => values[$"reactor.c{name}"]);

    private static void AssertConcentrations(double[] expected, Dictionary<string, double> values) =>
        Assert.All(expected.Zip(Concentrations(values)), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
}
