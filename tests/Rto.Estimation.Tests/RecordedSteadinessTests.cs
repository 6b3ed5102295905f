using System.Globalization;
using Rto.Data;
using Rto.Estimation.Advice;
using Rto.Estimation.Detectors;
using Rto.Studies;
using Rto.Testing;
using Xunit.Abstractions;

namespace Rto.Estimation.Tests;

/// <summary>Real signals, against what the notes that come with each data set say happened.</summary>
public sealed class RecordedSteadinessTests(ITestOutputHelper output)
{
    private const string Choke = "wells_3w/choke_restriction_WELL-00004_20171031181509.csv", Valve = "wells_3w/valve_closure_WELL-00012_20170320143144.csv";
    private const string Slugging = "wells_3w/slugging_WELL-00014_20170917200000.csv", Step = "tclab/notre_dame_step_test.csv";

    [SharedTheory]
    [InlineData("2026-02-20", "2026-02-21", 0.9, 1)]
    [InlineData("2026-03-08", "2026-03-09", 0.9, 1)]
    [InlineData("2026-03-16", "2026-03-17", 0, 0.1)]
    [InlineData("2026-02-25T12:20", "2026-02-25T15:30", 0, 0)]
    [InlineData("2026-03-06T11:25", "2026-03-06T12:30", 0, 0)]
    public void TheCompressorsQuietDaysAreToldFromTheRestlessOneAndTheTrips(string from, string to, double least, double most)
    {
        (PlantRecord record, Grid grid) = Read("compressor/compressor.csv", "ps", "pd", "delta_p");
        bool IsInside(int row) => record.Clock.DateOf(grid.Times[row]) is var date
            && date >= DateTime.Parse(from, CultureInfo.InvariantCulture) && date < DateTime.Parse(to, CultureInfo.InvariantCulture);
        Steadiness all = Steadiness.OfAll([.. grid.Times], Signal.Of(grid).Select(signal => signal.Steadiness));
        Check(from, all.ShareOf(Enumerable.Range(0, grid.Times.Length).Where(IsInside)), least, most);
    }

    /// <summary>The default detector looks back on some ten readings, so it takes the tail of the valve's slow cooling for rest.</summary>
    [SharedTheory]
    [InlineData(Choke, "P-MON-CKP", 0, 2630, 0.9, 1)]
    [InlineData(Choke, "P-MON-CKP", 2750, 3150, 0, 0)]
    [InlineData(Valve, "T-TPT", 0, 1828, 0.9, 1)]
    [InlineData(Valve, "T-TPT", 1950, 3353, 0, 0, 0.6)]
    [InlineData(Slugging, "P-TPT", 0, 7200, 0, 0.15)]
    [InlineData(Step, "T1", 0, 350, 0, 0)]
    [InlineData(Step, "T1", 700, 901, 0.9, 1)]
    public void InterpolatedAndQuantizedSignalsAreJudgedRightly(string file, string tag, int from, int to, double least, double most, double? mostByDefault = null)
    {
        Grid grid = Read(file, tag).Grid;
        Signal signal = Signal.Of(grid)[0];
        IEnumerable<int> rows = Enumerable.Range(from, to - from);
        Check($"{file} {from}", signal.Steadiness.ShareOf(rows), least, most);
        Study study = TestStudy.Of(FormattableString.Invariant(
            $"format: 1\nsections: {{s: {{unit: {{inputs: {{z: 1}}}}, measure: {{z: {{noise: {signal.Profile!.Noise}, tag: z}}}}, detector: {{method: rhinehart}}}}}}"));
        Detector detector = new((SignalTests)study.Sections[0].Detector!, [0]);
        bool[] steady = [.. grid.Values[0].Select(reading => detector.Step([reading]) > 0)];
        Check("  by default", rows.Average(row => steady[row] ? 1.0 : 0), least, mostByDefault ?? Math.Max(most, 0.02));
    }

    private static (PlantRecord Record, Grid Grid) Read(string file, params string[] tags)
    {
        PlantRecord record = RecordReader.Read(SharedFolder.Data(file), new(), CancellationToken.None);
        return (record, Grid.AtRows(record, [.. tags.Select(tag => new TagRequest([tag], new(file)))]));
    }

    private void Check(string what, double share, double least, double most)
    {
        output.WriteLine($"{what}: {share:P0} steady");
        Assert.InRange(share, least, most);
    }
}
