using Rto.Numerics.Optimization;
using Rto.Numerics.Optimization.Ipopt;
using Rto.Testing;

namespace Rto.Numerics.Tests.Optimization;

public class LargeProgramTests
{
    // The expected values are SciPy's, from the same equations.
    [Theory]
    [InlineData(3, 222.60570, 0.06675)]
    [InlineData(10, 719.94438, 0.06260)]
    [InlineData(100, 7150.2488, 0.05853)]
    [InlineData(1000, 71527.975, 0.05835)]
    public void The_site_has_its_reference_profit_and_steam_price(int trains, double profit, double price)
    {
        NlpResult result = SiteProgram.Study(trains).Solve();

        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.Equal(1, -result.Objective / profit, 3e-8);
        Assert.Equal(price, result.Point.Multipliers[SiteProgram.SteamRow], 5e-6);
    }

    [Theory]
    [InlineData(0, 5, 45)]
    [InlineData(1.5, 0, 0)]
    public void Reactors_that_make_no_product_pin_concentrations_to_zero(double rate, double leastReagent, double mostReagent)
    {
        var program = new SiteProgram(10, steam: 38, i => 4.5 + Math.Cos(i), _ => rate);
        foreach (var (distillate, reagent) in program.Feeds)
        {
            program.SetRange(distillate, 5, 30);
            program.SetRange(reagent, leastReagent, mostReagent);
        }

        NlpResult result = program.Solve();

        // With nothing to sell, all flows are at their least: Qd = 5, and Qv = 10 for no reflux.
        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.Equal(10 * (0.1 * 205 - 0.05 * (10 + 5 + leastReagent)), -result.Objective, 2e-7);
    }

    [Fact]
    public void A_hundred_thousand_active_bounds_leave_nine_digits_in_the_objective()
    {
        var program = new PolynomialProgram();
        program.Add(PolynomialProgram.Objective, 1);
        for (int j = 0; j < 100_000; j++)
            program.Add(PolynomialProgram.Objective, 1 + j % 3, program.AddVariable(1, 0, double.PositiveInfinity));

        NlpResult result = program.Solve();

        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.Equal(1, result.Objective, 1e-9);
    }

    [Fact]
    public void Thousands_of_equally_good_variables_may_share_one_row()
    {
        // No variable has curvature, so each would be delayed to the shared row's front if nothing limited that.
        var program = new PolynomialProgram();
        int budget = program.AddRow(double.NegativeInfinity, 2000);
        for (int j = 0; j < 5000; j++)
        {
            int x = program.AddVariable(0.1 + 0.1 * (j % 7), 0, 1);
            program.Add(PolynomialProgram.Objective, -3, x);
            program.Add(budget, 1, x);
        }

        NlpResult result = program.Solve();

        Assert.Equal(NlpStatus.Optimal, result.Status);
        Assert.Equal(-6000, result.Objective, 6e-6);
        Assert.Equal(3, result.Point.Multipliers[budget], 1e-7);
    }

    [IpoptFact]
    public void A_column_of_200_stages_agrees_with_Ipopt()
    {
        foreach (double volatility in new[] { 1.05, 1.2, 2 })
        {
            var program = new SiteProgram(1, steam: 100, _ => volatility, _ => 0.75, stages: 200);

            NlpResult result = program.Solve();
            NlpResult peer = new IpoptSolver(program).Solve(program.Start);

            Assert.Equal((NlpStatus.Optimal, NlpStatus.Optimal), (result.Status, peer.Status));
            Assert.Equal(1, result.Objective / peer.Objective, 1e-8);
        }
    }
}
