using Rto.Testing;

namespace Rto.Data.Tests;

/// <summary>Real files. The expected values are those that each set's description gives.</summary>
public class RecordedSetTests
{
    private const string Choke = "wells_3w/choke_restriction_WELL-00004_20171031181509.csv", WinCC = "historian_exports/wincc_MainArchive0.csv";

    private static PlantRecord Read(string path) => RecordReader.Read(SharedFolder.Data(path));

    [SharedTheory]
    [InlineData("compressor/compressor.csv", 5780, 8, "ps", 164, 15.9583)]
    [InlineData("compressor/compressor.csv", 5780, 8, "speed", 756, 11074.7151)]
    [InlineData(Choke, 3586, 9, "P-MON-CKP", 0, 5368901)]
    [InlineData("wells_3w/valve_closure_WELL-00012_20170320143144.csv", 3353, 9, "T-TPT", 0, 87.64426)]
    [InlineData("wells_3w/slugging_WELL-00014_20170917200000.csv", 7200, 9, "P-TPT", 0, 1.371772e7)]
    [InlineData(WinCC, 66, 7, "Tag1", 0, 55.8769)]
    [InlineData(WinCC, 66, 7, "Tag7", 0, 3526.1515)]
    [InlineData("historian_exports/labview_with_comments.lvm", 9, 3, "Pressão ABS.", 0, 1.695239)]
    [InlineData("historian_exports/labview_with_comments.lvm", 9, 3, "Volume", 0, 79.841456)]
    [InlineData("tclab/notre_dame_step_test.csv", 901, 4, "Q1", 0, 50)]
    public void Rows_and_means_are_as_described(string path, int rows, int tags, string tag, int missing, double mean)
    {
        PlantRecord record = Read(path);
        Assert.Equal((rows, tags, missing), (record.Rows, record.Tags.Length, record.Tag(tag).Missing));
        Assert.Equal(mean, record.Tag(tag).Mean, 5e-6 * mean);
    }

    [SharedTheory]
    [InlineData("no_rto", 1220)]
    [InlineData("ssrto_1", 1183)]
    [InlineData("ssrto_3", 1177)]
    [InlineData("ropa_1", 1184)]
    [InlineData("drto_2", 1181)]
    [InlineData("drto_3", 1182)]
    public void Each_run_of_the_rig_is_whole_and_its_slow_meters_are_not_frozen(string run, int rows)
    {
        PlantRecord plant = Read($"gaslift_rig/{run}_plant.csv");
        Assert.Equal((rows, 22), (plant.Rows, plant.Tags.Length));
        Assert.All("gas1 gas2 gas3 liq1 liq2 liq3 ptop1 ptop2 ptop3 ppump".Split(' '), tag => Assert.Empty(plant.Tag(tag).Frozen));
        if (run != "no_rto")
            Assert.Equal(118, Read($"gaslift_rig/{run}_rto.csv").Tag("plant_time_s").Count);
    }

    [SharedFact]
    public void The_compressor_has_its_fourteen_gaps()
    {
        PlantRecord record = Read("compressor/compressor.csv");
        Assert.Equal((450, 14), (record.Timeline.Interval, record.Timeline.Gaps.Length));
        Assert.Equal("2026-03-20T13:22:30", record.Clock.Describe(record.End));
    }

    [SharedFact]
    public void The_panel_archive_is_from_February() => Assert.Equal("2023-02-10T17:45:20", Read(WinCC).Stamps()[0]);

    [SharedFact]
    public void LabView_times_come_from_the_header_where_the_column_is_empty()
    {
        PlantRecord record = Read("historian_exports/labview_short.lvm");
        Assert.Equal(9 * 3.90625e-5, record.End, 1e-15);
        Assert.Equal(0.914018, record.Tags[0].Values[0]);
        Assert.Equal([7, 7, 0, 0, 0, 0, 7], Read("historian_exports/labview_with_empty_fields.lvm").Tags.Select(tag => tag.Count));
    }

    [SharedFact]
    public void A_dead_gauge_is_frozen_and_interpolated_or_coarse_signals_are_not()
    {
        Assert.Equal(["P-PDG"], Read(Choke).Tags.Where(tag => !tag.Frozen.IsEmpty).Select(tag => tag.Name));
        foreach ((string file, int rows) in new[] { ("notre_dame_step_test", 901), ("apmonitor_two_heater_steps", 599) })
        {
            var grid = Grid.Uniform(Read($"tclab/{file}.csv"), [new(["T1", "Temperature 1"], new("test")), new(["T2", "Temperature 2"], new("test"))], 1);
            Assert.InRange(grid.Times.Length, rows, rows + 1);
            Assert.DoesNotContain(grid.Values.SelectMany(values => values), double.IsNaN);
        }
    }
}
