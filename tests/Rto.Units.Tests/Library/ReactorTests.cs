using Rto.Testing;
using static Rto.Units.Tests.Library.Shipped;

namespace Rto.Units.Tests.Library;

public class ReactorTests
{
    /// <summary>
    /// The reactor of Seborg, Edgar, Mellichamp and Doyle, Process Dynamics and Control, example 2.5, in SI units, with so much coolant that
    /// the jacket stays at 300 K. The book gives the middle state as 350 K and 0.5 mol/L; the digits are from SciPy.
    /// </summary>
    [Theory]
    [InlineData(320, 0.09, 324.475, 877.25)]
    [InlineData(351, 0.05, 350.006, 499.92)]
    [InlineData(372, 0.02, 369.705, 208.76)]
    public void AJacketedReactorHasTheTextbooksSteadyStates(double start, double fraction, double temperature, double concentration)
    {
        Dictionary<string, double> reactor = Unit("jacketed-reactor", $"""
            volume: 0.1, cp: 239, F_in: 100 / 60, T_in: 350, w_in: [0.1, 0], T_ref: 350, k_ref: 7.2e10 / 60 * exp(-25), E: 8750 * 8.314462618,
                dH: -5e4, UA: 5e4 / 60, F_jacket_in: 1e7, T: {start}, w: [{fraction}, 0.05]
            """).Steady();

        Assert.Equal(temperature, reactor["a.T"], 1e-3);
        Assert.Equal(concentration, reactor["a.c[1]"], 1e-2);
    }

    [Fact]
    public void ABatchOfSecondOrderKeepsItsMassAndHeatsByWhatReacts()
    {
        // A + B -> C, with 2000 mol/m³ of each at first, so c = c₀ / (1 + k c₀ t).
        Dictionary<string, double> batch = Unit("jacketed-reactor", $"""
            nc: 3, nr: 1, nu: [[-1, -1, 1]], M: [0.1, 0.2, 0.3], b: 2, order_b: 1, w: [0.2, 0.4, 0], k_ref: 1e-5, E: 0, dH: -41800, F_in: 0, UA: 0
            """).Simulate(150);

        Assert.Equal(500, batch["a.c[2]"], 1e-5);
        Assert.Equal(0.45, batch["a.w[3]"], 1e-8);
        Assert.Equal(315, batch["a.T"], 1e-6);
    }

    [Fact]
    public void AClosedJacketSharesItsHeatWithTheContents()
    {
        Dictionary<string, double> batch = Unit("jacketed-reactor", $"F_in: 0, F_jacket_in: 0, mass_jacket: 500, cp_jacket: 2090, UA: 8360, T_jacket: 350").Simulate(100);

        Assert.Equal(310 - (10 * Math.Exp(-1)), batch["a.T"], 1e-6);
        Assert.Equal(310 + (40 * Math.Exp(-1)), batch["a.T_jacket"], 1e-6);
    }

    [Fact]
    public void ATubeOfManyCellsNearsPlugFlow()
    {
        Dictionary<string, double> tube = Unit("plug-flow-reactor", $"n: 500, nc: 3, k_ref: [2e-3, 1e-3], E: 0, UA: 4180, T_wall: 350").Steady();

        Assert.Equal(Math.Pow(1 + (2.0 / 500), -500), tube["a.w[1]"], 1e-10);
        Assert.Equal(2 * (Math.Exp(-1) - Math.Exp(-2)), tube["a.w[2]"], 5e-4);
        Assert.Equal(350 - (50 * Math.Exp(-1)), tube["a.T"], 0.02);
        Assert.Equal(4180 * (tube["a.T"] - 300), tube["a.duty"], 1e-4);
    }

    [Fact]
    public void AnAdiabaticTubeFollowsItsDesignEquation()
    {
        // For second order, τ = ∫ dX / (k(T) c₀ (1 − X)²) along T = 300 + 20 X. SciPy gives X for τ = 1000 s.
        Dictionary<string, double> tube = Unit("plug-flow-reactor", $"n: 500, order_a: 2, k_ref: 1e-7, dH: -8360").Steady();

        Assert.Equal(0.624224, tube["a.w[2]"], 5e-4);
        Assert.Equal(300 + (20 * tube["a.w[2]"]), tube["a.T"], 1e-8);
    }

    [Fact]
    public void ATracerLeavesATubeAsFromTanksInSeries() => Assert.Equal(
        1 - (8.5 * Math.Exp(-3)), Unit("plug-flow-reactor", $"n: 3, k_ref: 0, w_cell: 0").Simulate(1000)["a.w[1]"], 1e-8);
}
