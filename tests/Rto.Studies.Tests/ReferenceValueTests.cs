using Rto.Coordinator.Optimizing;
using Rto.Testing;
using Rto.Units.Problems;

namespace Rto.Studies.Tests;

/// <summary>The shipped studies against values from SciPy, solved to 1e-10.</summary>
public class ReferenceValueTests
{
    [Fact]
    public void ColumnReactorHasItsSteadyState()
    {
        Study study = Study.Load("column-reactor");
        SteadyProblem steady = new(study.WholeModel);
        steady.SolveOrThrow("the model");
        Dictionary<string, double> values = study.WholeModel.Named(steady.Values);

        string[] names = ["column.x[1]", "column.x[2]", "column.x[3]", "column.x[4]", "reactor.CA", "reactor.CC", "reactor.CD", "reactor.CE"];
        double[] expected = [0.471539, 0.540256, 0.841674, 0.969602, 1.230857, 0.109788, 2.027004, 0.361604];
        Assert.All(names.Zip(expected), pair => Assert.Equal(pair.Second, values[pair.First], 1e-6));
        Assert.Equal(64.725110, study.EconomicModel.Objective.Evaluate(steady.Values)[0], 1e-6);
    }

    [Fact]
    public void ColumnReactorFollowsItsDisturbancesInOpenLoop()
    {
        Dictionary<string, double> values = Study.Load("column-reactor").Simulate(350);

        Assert.Equal(0.887213, values["column.x[4]"], 1e-6);
        Assert.Equal(0.596790, values["reactor.CA"], 1e-6);
        Assert.Equal(2.384245, values["reactor.CD"], 1e-6);
    }

    [Theory]
    [InlineData(6, 0.75, 42.7730, 12.74631, 12.25369, 66.629419)]
    [InlineData(3, 0.75, 54.4956, 13.14621, 11.85379, 63.095612)]
    [InlineData(3, 2, 55.2752, 12.64449, 12.35551, 73.002307)]
    public void ColumnReactorHasItsOptima(double alpha, double k1, double boilUp, double distillate, double feed, double profit)
    {
        (Optimum optimum, Dictionary<string, double> values) = Study.Load("column-reactor", $"column.alpha={alpha}", $"reactor.k1={k1}").Optimize();

        Assert.Equal(profit, optimum.Objective, 1e-6);
        Assert.Equal(boilUp, values["column.Qv"], 1e-3);
        Assert.Equal(distillate, values["column.Qd"], 1e-4);
        Assert.Equal(feed, values["reactor.Qc"], 1e-4);
        Assert.Equal([true, false], optimum.Constraints.Select(binding => binding.IsActive));
    }

    [Theory]
    [InlineData(3, 222.60570, 0.06675)]
    [InlineData(10, 719.94438, 0.06260)]
    [InlineData(100, 7150.2488, 0.05853)]
    public void SiteHasItsOptimaAndPriceOfSteam(int trains, double profit, double price)
    {
        (Optimum optimum, _) = Study.Load("site", $"N={trains}").Optimize();

        Assert.Equal(profit, optimum.Objective, 3e-8 * profit);
        Assert.True(optimum.Constraints[0].IsActive);
        Assert.Equal(price, optimum.Constraints[0].ShadowPrice, 1e-5);
    }

    [Theory]
    [InlineData(0, 4.786146, 89.68166, 191.077861)]
    [InlineData(30000, 4.544208, 86.89936, 116.321427)]
    [InlineData(80000, 5.133787, 90.56698, 197.567442)]
    public void WilliamsOttoHasItsOptimaAsThePlantChanges(double time, double feed, double temperature, double profit)
    {
        Study study = Study.Load("williams-otto");
        Optimizer optimizer = new(study.Experiment.Truth);
        study.ClosedPlant.SetTime(optimizer.Values, time);

        Optimum optimum = optimizer.Solve();
        Dictionary<string, double> values = study.ClosedPlant.Named(optimizer.Values);

        Assert.Equal(profit, optimum.Objective, 1e-6);
        Assert.Equal(feed, values["reactor.FB"], 1e-5);
        Assert.Equal(temperature, values["reactor.TR"], 1e-4);
        Assert.Equal(values["reactor.XE"], optimum.Decisions[0], 1e-9);
    }

    [Fact]
    public void WilliamsOttoHasItsProfitAtTheStartingInputsDuringTheUpset()
    {
        Study study = Study.Load("williams-otto");
        SteadyProblem steady = new(study.WholePlant);
        study.WholePlant.SetTime(steady.Values, 30000);
        steady.SolveOrThrow("the plant");

        Assert.Equal(115.111168, study.WholePlant.Compile([study.TrueEconomics!.Objective]).Evaluate(steady.Values)[0], 1e-6);
    }

    [Fact]
    public void FccHasItsSteadyState() =>
        AssertFcc(Study.Load("fcc").ClosedModel.Steady(), 580, 77.61, 579.3, 0.327793, 1.12237, 940.501, 0.794582, 1100.26, 0.705966, 1102.89, 47.8276);

    [Fact]
    public void FccHasItsOptimum() =>
        AssertFcc(Study.Load("fcc").Optimize().Values, 580, 80, 566.016, 0.310340, 1.34877, 932.152, 1.03843, 1084.37, 0.730019, 1087.09, 48.5508);

    [Fact]
    public void FccHasItsOptimumWithMoreCoke() => AssertFcc(
        Study.Load("fcc", "riser.kcc=104.1", "riser.Ecc=28890").Optimize().Values,
        574.814, 80, 525.669, 0.286985, 2.41042, 899.427, 2.12344, 1042.52, 0.816734, 1045.56, 50.0726);

    [Fact]
    public void TheNumberOfKernelsDoesNotGrowWithThePlant()
    {
        static int Kernels(int trains)
        {
            Study study = Study.Load("site", $"N={trains}");
            _ = study.Experiment.Groups;
            return study.Model.Kernels.Count;
        }

        Assert.InRange(Kernels(400), 1, Kernels(40) + 4);
    }

    /// <summary>To the six digits that are given.</summary>
    private static void AssertFcc(Dictionary<string, double> values, params double[] expected)
    {
        string[] names =
        [
            "riser.Tfp", "riser.Rrc", "regenerator.Rai", "riser.Ccat", "riser.Csc", "riser.Tra", "regenerator.Crc", "regenerator.Trg", "regenerator.Ofg",
            "regenerator.Tfg", "riser.gasoline",
        ];
        Assert.Equal(expected.Select(value => $"{value:G6}"), names.Select(name => $"{values[name]:G6}"));
    }
}
