using Rto.Estimation.Advice;
using Rto.Estimation.Detectors;
using Rto.Studies;
using Rto.Testing;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Estimation.Tests;

public sealed class AdviceTests
{
    private const int Rows = 6000;

    private const string Lag = """
        format: 1
        sections:
          s:
            unit:
              inputs: {u: 1, idle: 0}
              parameters: {gain: 2, twin: 1, tau: 5, unused: 1}
              states: {z: {start: 2}}
              equations: der(z) = (gain * twin * u + unused * idle - z) / tau
            measure: {z: 0.01, u: 0}
        plant: {sample: 1, duration: 400, disturbances: "s.u = if(t > 200, 2, 1)"}
        """;

    public static TheoryData<string, int> Historians => new() { { "raw", 1 }, { "raw", 2 }, { "interpolated", 3 }, { "interpolated", 4 }, { "quantized", 5 }, { "held", 6 } };

    [Theory]
    [MemberData(nameof(Historians))]
    public void RestIsToldFromARampHoweverTheSignalIsStored(string storage, int seed)
    {
        Signal signal = Signal.Of("z", null, [.. Enumerable.Range(0, Rows).Select(row => (double)row)], Stored(storage, seed));
        Assert.InRange(signal.Profile!.Noise, 0.07, 0.135);
        Assert.InRange(signal.Steadiness.ShareOf(Enumerable.Range(0, 2900).Concat(Enumerable.Range(4200, 1800))), 0.95, 1);
        Assert.Equal(0, signal.Steadiness.ShareOf(Enumerable.Range(3050, 900)));
        Assert.InRange(signal.Steadiness.Waits.Max(), 900, 1100);
    }

    [Theory]
    [MemberData(nameof(Historians))]
    public void TheDefaultDetectorIsNotFooledByAHistorian(string storage, int seed)
    {
        Study study = TestStudy.Of("""
            format: 1
            sections:
              s: {unit: {inputs: {z: 50}}, measure: {z: {noise: 0.1, tag: TI1}}, detector: {method: rhinehart}}
            """);
        Detector detector = new((SignalTests)study.Sections[0].Detector!, [0]);
        bool[] steady = [.. Stored(storage, seed).Select(reading => detector.Step([reading]) > 0)];
        Assert.InRange(steady[100..3000].Count(s => s) / 2900.0, 0.7, 1);
        Assert.InRange(steady[3050..4000].Count(s => s), 0, 20);
    }

    /// <summary>The standard deviation of 9, 10, 11 is 1, which is 10% of their mean.</summary>
    [Theory]
    [InlineData("0.99", false)]
    [InlineData("1.01", true)]
    [InlineData("9.9%", false)]
    [InlineData("[10.1%]", true)]
    public void TheSpreadIsAsWorkedOut(string limit, bool passes)
    {
        Study study = TestStudy.Of($"format: 1\nsections: {{s: {{unit: {{inputs: {{z: 1}}}}, measure: [z], detector: {{method: spread, window: 3, limit: {limit}}}}}}}");
        Assert.Equal([false, false, passes], new double[] { 9, 10, 11 }.Select(((SignalTests)study.Sections[0].Detector!).TestOf(0).Passes));
    }

    [Fact]
    public void OfTwoParametersInAProductOneIsChosenAndAnIdleOneIsNot()
    {
        (Study study, SectionAdvice advice) = Advise();
        Dictionary<string, ParameterAdvice> found = advice.Parameters.ToDictionary(parameter => study.Model.NameOf(parameter.Slot));
        Assert.NotEqual(found["s.gain"].IsIdentifiable, found["s.twin"].IsIdentifiable);
        Assert.False(found["s.unused"].IsIdentifiable);
        // A time constant shows in a transient alone.
        Assert.Equal((true, double.PositiveInfinity, "rekf"), (found["s.tau"].IsIdentifiable, found["s.tau"].ErrorAtRest, advice.Estimator));
        Assert.Equal(5, advice.Lag, 0.01);
    }

    /// <summary>At rest z = gain × u, so ten readings with u = 2 give gain to 0.01 / (2 √10), which is 0.079% of it.</summary>
    [Theory]
    [InlineData("2", "steady-fit")]
    [InlineData("2 + 0.5 * sin(t / 20)", "ekf")]
    public void AMovingParameterGetsAFilter(string gain, string method)
    {
        SectionAdvice advice = Advise("sections.s.estimator={parameters: [gain]}", $"plant.disturbances=[\"s.u = if(t > 50, 2, 1)\", \"s.gain = {gain}\"]").Advice;
        Assert.Equal(method, advice.Estimator);
        Assert.Equal(0.01 / (4 * Math.Sqrt(10)), advice.Parameters[0].ErrorAtRest, 1e-6);
    }

    [Fact]
    public void AParameterThatNeverMovedKeepsItsOwnTuning()
    {
        ParameterAdvice gain = Advise("sections.s.estimator={parameters: {gain: {drift: 0.0007, sd: 0.03}}}", "plant.disturbances=null").Advice.Parameters[0];
        Assert.Equal((0.0007, 0.03), (Math.Round(gain.Drift!.Value, 9), Math.Round(gain.Deviation!.Value, 9)));
    }

    private static (Study Study, SectionAdvice Advice) Advise(params string[] changes)
    {
        Study study = TestStudy.Of(Lag, changes);
        List<double[]> rows = new Trial(study).Readings;
        SensorRecord record = new(
            "record",
            [.. rows.Select((_, row) => (double)row)],
            new(study.Knowledge.Sensors.Select((sensor, k) => KeyValuePair.Create(sensor.Slot, rows.Select(row => row[k]).ToArray()))),
            []);
        Options within = new(new([], study.Plant.At), "the study", new(study.Model, study.TimeUnit, 1, []));
        return (study, Adviser.Advise(record, study.Knowledge, study.Plant.Start, study.Sections, within, CancellationToken.None).Sections[0]);
    }

    /// <summary>A level, a ramp from row 3000 to 4000 and a level again, with a noise of 0.1.</summary>
    private static double[] Stored(string storage, int seed)
    {
        double Raw(int row) => 50.1 + (0.05 * Math.Clamp(row - 3000, 0, 1000)) + (0.1 * new Noise(seed, "z").At(row));
        return [.. Enumerable.Range(0, Rows).Select(row => storage switch
        {
            "interpolated" => double.Lerp(Raw(row / 8 * 8), Raw((row / 8 * 8) + 8), row % 8 / 8.0),
            "quantized" => 0.25 * Math.Round(Raw(row) / 0.25),
            "held" => Raw(row / 4 * 4),
            _ => Raw(row),
        })];
    }
}
