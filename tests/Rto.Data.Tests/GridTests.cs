using Rto.Data.Series;
using Rto.Equations;
using static Rto.Data.Tests.Files;

namespace Rto.Data.Tests;

public class GridTests
{
    private const double None = double.NaN;
    private static readonly SourcePosition At = new("study.yaml", 7);
    private static readonly TagRequest X = new(["x"], At);

    [Theory]
    [InlineData("Heater 1 (%)", "heater_1")]
    [InlineData("HEATER1", "Heater 1 (%)")]
    [InlineData("Pressão", "pressao")]
    [InlineData("FIC-101.PV", "fic101 pv")]
    public void A_tag_is_found_whatever_its_case_spacing_and_unit(string header, string wanted) =>
        Assert.Equal(header, Read($"time_s,other,{header}\n0,1,2\n").Find(["absent", wanted], At).Name);

    [Fact]
    public void An_exact_spelling_wins_and_a_doubtful_one_is_refused()
    {
        PlantRecord record = Read("time_s,Ts,ts_,FI-1.01,a,a\n0,1,2,3,4,5\n");
        Assert.Equal(1, record.Tag("Ts").Mean);
        Assert.Contains("several", Assert.Throws<InputException>(() => record.Tag("TS")).Message);
        Assert.Contains("'a #5', 'a #6'", Assert.Throws<InputException>(() => record.Tag("a")).Message);
        Assert.Null(record.TryFind(["FI-10.1"], At));
    }

    [Fact]
    public void An_absent_tag_is_named_with_the_nearest()
    {
        PlantRecord record = Read("time_s,Plant/Area/TI101.PV,Plant/Area/FIC101.PV,x\n0,1,2,3\n");
        InputException error = Assert.Throws<InputException>(() => Grid.Uniform(record, [new(["FIC101"], At)], 1));
        Assert.Equal(At, error.At);
        Assert.Contains("no tag 'FIC101'. The nearest is 'Plant/Area/FIC101.PV'", error.Message);
    }

    [Theory]
    [InlineData("°C", "K", 25, 298.15)]
    [InlineData("deg F", "degC", 212, 100)]
    [InlineData("kPa", "bar", 250, 2.5)]
    [InlineData("BAR", "MPa", 10, 1)]
    [InlineData("mmH2O", "Pa", 1, 9.80665)]
    [InlineData("psig", "bara", 14.5037738, 2.01325)]
    [InlineData("mbar gauge", "barg", 20, 0.02)]
    [InlineData("bar", "kPa(a)", 1, 100)]
    [InlineData("m3/hr", "L/min", 6, 100)]
    [InlineData("gpm", "L/min", 1, 3.785411784)]
    [InlineData("t/h", "kg/s", 3.6, 1)]
    [InlineData("kmol/h", "mol/s", 3.6, 1)]
    [InlineData("mol/m^3", "mol/L", 500, 0.5)]
    [InlineData("%", "fraction", 50, 0.5)]
    [InlineData("min", "s", 2, 120)]
    [InlineData("kg/cm2g", "barg", 1, 0.980665)]
    [InlineData("kW", "W", 2, 2000)]
    public void Units_are_converted(string from, string to, double value, double expected) => Assert.Equal(
        expected, Grid.Uniform(Read(FormattableString.Invariant($"time_s,x [{from}]\n0,{value}\n")), [X with { Unit = to }], 1).Values[0][0],
            1e-5 * expected);

    [Theory]
    [InlineData("kg/h", "L/min", "different things")]
    [InlineData("barg", "Pa", "gauge")]
    public void Units_that_disagree_are_refused(string from, string to, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Grid.Uniform(Read($"time_s,x [{from}]\n0,1\n"), [X with { Unit = to }], 1)).Message);

    [Theory]
    [InlineData("Nm3/h", "m3/s")]
    [InlineData("sL/min", "L/s")]
    public void An_unknown_unit_is_left_alone_with_a_note(string from, string to)
    {
        var grid = Grid.Uniform(Read($"time_s,x [{from}]\n0,3\n"), [X with { Unit = to }], 1);
        Assert.Equal([3], grid.Values[0]);
        Assert.Contains("No conversion is known", Assert.Single(grid.Notes));
    }

    [Fact]
    public void Measurements_are_interpolated_and_inputs_are_held()
    {
        var grid = Grid.Uniform(Read("time_s,x,u\n10,0,1\n11.02,10.2,2\n12.3,23,3\n13,30,4\n"), [X, new(["u"], At) { IsInput = true }], 1);
        Assert.Equal([10, 11, 12, 13], grid.Times.ToArray());
        Assert.Equal([0, 10, 20, 30], grid.Values[0].Select(value => Math.Round(value, 9)));
        Assert.Equal([1, 2, 2, 4], grid.Values[1]);
    }

    [Fact]
    public void Nothing_is_measured_where_a_value_is_missing_or_rows_are()
    {
        PlantRecord record = Read("time_s,x\n0,1\n1,Bad\n2,3\n3,4\n6,7\n7,8\n8,9\n");
        var grid = Grid.Uniform(record, [X, X with { IsInput = true }], 1);
        Assert.Equal([1, None, 3, 4, None, None, 7, 8, 9], grid.Values[0]);
        Assert.Equal([1, 1, 3, 4, 4, 4, 7, 8, 9], grid.Values[1]);
        Assert.Equal([1, None, 9], Grid.Uniform(record, [X], 4).Values[0]);
        Assert.Equal([1, None, 3, 4, 7, 8, 9], Grid.AtRows(record, [X]).Values[0]);
        Assert.Equal(new Period(3, 6), Assert.Single(record.Timeline.Gaps));
    }

    [Fact]
    public void A_slow_analyser_reports_once_for_each_reading() =>
        Assert.Equal([1, None, None, 2, None, None, 3], Grid.Uniform(Read("time_s,x\n0,1\n3.2,2\n6,3\n"), [X], 1).Values[0]);

    [Fact]
    public void A_wrong_date_does_not_fill_the_memory() =>
        Assert.Contains("too many", Assert.Throws<InputException>(() => Grid.Uniform(Read("time,x\n1970-01-01,1\n2026-01-01,2\n"), [X], 1)).Message);

    [Theory]
    [InlineData(1, 0.001)]
    [InlineData(1, 1)]
    [InlineData(0, 0.001)]
    public void A_sensor_that_sticks_is_flagged_and_not_used(double noise, double resolution)
    {
        double[] values = Wave(new Random(1), noise, resolution);
        Array.Fill(values, values[500], 500, 201);
        PlantRecord record = Signal(values);
        Period frozen = Assert.Single(record.Tag("x").Frozen);
        Assert.Equal(501, frozen.From, 3.0);
        Assert.Equal(700, frozen.To, 3.0);
        var grid = Grid.Uniform(record, [X, X with { IsInput = true }], 1);
        Assert.Equal(frozen.To - frozen.From + 1, grid.Values[0].Count(double.IsNaN));
        Assert.Equal(values, grid.Values[1]);
    }

    [Fact]
    public void Live_sensors_are_not_frozen_however_coarse_or_calm()
    {
        var random = new Random(2);
        foreach (double noise in (double[])[0, 0.03, 0.3, 3])
        {
            foreach (double resolution in (double[])[0.001, 0.1, 1, 5])
                Assert.Empty(Signal(Wave(random, noise, resolution)).Tag("x").Frozen);
        }
        Assert.Empty(Signal(Enumerable.Range(0, 2000).Select(k => Math.Round(10 * Math.Exp(-Math.Max(0, k - 200) / 50.0), 3))).Tag("x").Frozen);
        Assert.Empty(Signal(Enumerable.Range(0, 2000).Select(k => k / 300 % 2 * 50.0)).Tag("x").Frozen);
    }

    private static double[] Wave(Random random, double noise, double resolution) =>
        [.. Enumerable.Range(0, 2000)
            .Select(k => resolution * Math.Round((10 * Math.Sin(k / 150.0) + 2 * noise * (random.NextDouble() + random.NextDouble() - 1)) / resolution))];
}
