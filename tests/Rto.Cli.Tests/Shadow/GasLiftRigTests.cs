using System.Globalization;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Cli.Tests.Support;
using Rto.Coordinator.Optimizing;
using Rto.Studies;
using Rto.Testing;
using Xunit.Abstractions;

namespace Rto.Cli.Tests.Shadow;

/// <summary>Expected values are the rig's own logs, and a separate solution of its model in SciPy.</summary>
public sealed class GasLiftRigTests(ITestOutputHelper output)
{
    private static readonly int[] Wells = [1, 2, 3];

    [Fact]
    public void The_optimum_is_that_of_SciPy()
    {
        Optimum optimum = new Optimizer(Study.Load("gas-lift-rig").EconomicModel).Solve();
        Assert.Equal(474.3702, optimum.Objective, 1e-4);
        Assert.All(optimum.Decisions.Zip([2.5534, 1, 3.9466]), gas => Assert.Equal(gas.Item2, gas.Item1, 1e-4));
    }

    /// <summary>The limits are the errors of SciPy's optima, with half a unit of their last digit. The rig averaged the pump's pressure over some rows.</summary>
    [SharedTheory]
    [InlineData("ssrto_1", 11, 65, 0.00165, 0.0285)]
    [InlineData("ssrto_3", 11, 62, 0.00175, 0.0135)]
    [InlineData("ropa_1", 30, 118, 0.00295, 0.0465)]
    public void With_the_logged_parameters_the_optima_are_the_logged_ones(string name, int averaged, int count, double median, double worst)
    {
        (Study study, Dictionary<string, double>[] plant) = (Study.Load("gas-lift-rig"), Rows($"{name}_plant"));
        Optimizer optimizer = new(study.EconomicModel);
        List<double> errors = [];
        foreach (Dictionary<string, double> cycle in Cycles(name))
        {
            int row = plant.Index().MinBy(r => Math.Abs(r.Item["time_s"] - cycle["plant_time_s"])).Index;
            double pump = plant[Math.Max(0, row - averaged)..Math.Max(1, row)].Average(r => r["ppump"]);
            foreach (int well in Wells)
            {
                void Set(string variable, double value) => optimizer.Values[study.Model.SlotOf($"well{well}.{variable}")!.Value] = value;
                Set("theta_res", cycle[$"theta_res{well}"]);
                Set("theta_top", cycle[$"theta_top{well}"]);
                Set("v", plant[row][$"valve{well}"]);
                Set("p_pump_gauge", pump);
            }
            errors.Add(optimizer.Solve().Decisions.Zip(Wells, (gas, well) => Math.Abs(gas - cycle[$"gas{well}_opt"])).Max());
        }
        output.WriteLine($"{name}: median {Median(errors):F5}, worst {errors.Max():F4}");
        Assert.Equal(count, errors.Count);
        Assert.InRange(Median(errors), 0, median);
        Assert.InRange(errors.Max(), 0, worst);
    }

    /// <summary>The rig's own filter is tuned so that its estimates scatter by about 7%; its steady fits scatter less.</summary>
    [SharedTheory]
    [InlineData("ssrto_1")]
    [InlineData("ropa_1")]
    [InlineData("drto_3")]
    public async Task The_filter_survives_real_noise_and_follows_the_logged_estimates(string name)
    {
        using Workplace place = new();
        using RunFolder folder = await Shadow(place, name);
        RunHistory run = new History(folder.Store, folder.Job).Runs[0];
        Assert.Equal((118, 0), (run.Summary.Optimizations, run.Summary.Failures));
        double start = Rows($"{name}_plant")[0]["time_s"];
        foreach (string parameter in (string[])["theta_res", "theta_top"])
        {
            double[] errors =
            [
                .. from well in Wells
                   let belief = run.Section(well - 1)
                   let column = belief.Quantities.Select(quantity => quantity.Name).ToList().IndexOf($"well{well}.{parameter}")
                   from cycle in Cycles(name)
                   let sample = Math.Clamp((int)Math.Round(cycle["plant_time_s"] - start), 1, run.Samples)
                   select (belief.Estimates[sample, column] / cycle[$"{parameter}{well}"]) - 1,
            ];
            Assert.InRange(Median(errors), -0.04, 0.04);
            Assert.InRange(Median(errors.Select(Math.Abs)), 0, 0.1);
        }
    }

    /// <summary>SciPy, fitted to the means of the two steady stretches, has these optimal flows and these objectives.</summary>
    [SharedFact]
    public async Task Without_optimization_the_advice_and_the_gain_are_those_of_a_steady_fit()
    {
        using Workplace place = new();
        using RunFolder folder = await Shadow(place, "no_rto");
        RunHistory run = new History(folder.Store, folder.Job).Runs[0];
        Assert.Equal(0, run.Summary.Failures);
        foreach ((int from, int to, double[] gas, double gain) in new[]
        {
            (60, 300, new[] { 2.6188, 1, 3.8812 }, 450.127 - 443.480),
            (1040, 1200, [2.8867, 1.2778, 3.3355], 326.613 - 324.278),
        })
        {
            OptimizationRecord[] made = [.. run.Optimizations.Where(o => o.Sample >= from && o.Sample < to)];
            Assert.All(Wells, well => Assert.Equal(gas[well - 1], made.Average(o => o.Optimum[well - 1]), 0.05));
            Assert.Equal(gain, made.Average(o => Gains.Of(o, maximize: true)), 0.05 * gain);
        }
    }

    private static async Task<RunFolder> Shadow(Workplace place, string name)
    {
        (await place.Run("run", "gas-lift-rig", "--data", SharedFolder.Data($"gaslift_rig/{name}_plant.csv"), "--strategy", "ropa", "--out", "run")).Succeeded();
        return RunFolder.Open(place["run"], null);
    }

    private static IEnumerable<Dictionary<string, double>> Cycles(string name) => Rows($"{name}_rto").Where(cycle => cycle["optimization_ok"] == 1);

    private static Dictionary<string, double>[] Rows(string name)
    {
        string[][] lines = [.. File.ReadLines(SharedFolder.Data($"gaslift_rig/{name}.csv")).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells.Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))).ToDictionary())];
    }

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[sorted.Length / 2] + sorted[(sorted.Length - 1) / 2]) / 2;
    }
}
