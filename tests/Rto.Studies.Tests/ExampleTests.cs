using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Tests;
using Rto.Testing;
using Rto.Units.Problems;

namespace Rto.Studies.Tests;

/// <summary>
/// The example plants against SciPy: the reactor reduced to one heat balance, the recycle by successive substitution,
/// and the exchangers by their effectiveness.
/// </summary>
public class ExampleTests
{
    [Theory]
    [InlineData(302.239073, "reactor.T=300", "reactor.w[1]=0.2")]
    [InlineData(331.118307, "reactor.T=335", "reactor.w[1]=0.1")]
    [InlineData(380.244722)]
    public void TheStartPicksOneOfTheReactorsThreeSteadyStates(double temperature, params string[] start) =>
        Assert.Equal(temperature, Example("exothermic-reactor", start).Steady()["reactor.T"], 1e-6);

    [Theory]
    [InlineData("exothermic-reactor", 0.50352108, new[] { 2.419291, 2.035842 })]
    [InlineData("flash-recycle", 0.29308701, new[] { 1.215486, 375.094649, 0.970861 })]
    [InlineData("exchanger-train", 0.37743211, new[] { 0.587779 })]
    public void AnExampleIsSoundAndHasItsOptimum(string name, double objective, double[] decisions)
    {
        Study study = Example(name);
        (Optimum optimum, _) = study.Optimize();

        Assert.Empty(study.Warnings);
        Assert.Null(Structure.SteadyDefect(study.WholeModel));
        Assert.Equal(objective, optimum.Objective, 1e-8);
        Assert.Equal(decisions, optimum.Decisions, (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Theory]
    [InlineData("exothermic-reactor")]
    [InlineData("flash-recycle")]
    [InlineData("exchanger-train")]
    public void RopaSavesMostOfWhatHoldingStillLoses(string name)
    {
        Study study = Example(name);
        LocalRun ropa = LocalRun.Of(study, "ropa"), mpa = LocalRun.Of(study, "mpa");

        Assert.InRange(ropa.Loss, 0, LocalRun.Of(study, "hold").Loss / 3);
        Assert.NotEmpty(mpa.Optimizations);
        Assert.All(ropa.Optimizations.Concat(mpa.Optimizations), optimization => Assert.NotNull(optimization.Optimum));
    }

    private static Study Example(string name, params string[] changes) =>
        Study.Load(Path.Combine(AppContext.BaseDirectory, "examples", $"{name}.yaml"), changes);
}
