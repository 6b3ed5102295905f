using Rto.Estimation.Reconciliation;
using Rto.Studies;
using Rto.Testing;
using Rto.Units.Simulation;
using Xunit.Abstractions;

namespace Rto.Estimation.Tests;

public sealed class ReconciliationTests(ITestOutputHelper output)
{
    /// <summary>A feed is split in two and joined again, with a meter on each pipe.</summary>
    private const string Bypass = """
        format: 1
        sections:
          s:
            unit:
              inputs: {a: 6, b: 4}
              equations: total = a + b
            measure: {a: 1, b: 2, total: 2}
        """;

    /// <summary>Two streams are mixed and then split, with flows and concentrations measured: bilinear balances.</summary>
    private const string Blender = """
        format: 1
        sections:
          s:
            unit:
              inputs: {F1: 60, F2: 40, c1: 0.2, c2: 0.7, F4: 30}
              equations: |
                F3 = F1 + F2
                c3 = (F1 * c1 + F2 * c2) / F3
                F5 = F3 - F4
                c4 = c3
                F6 = F4 + F5
                F7 = F4
            measure: {F1: 1, F2: 1, F3: 1, F4: 1, F5: 1, F6: 1, F7: 1, c3: 0.002, c4: 0.002, c1: 0, c2: 0}
        """;

    private const string Tank = """
        format: 1
        sections:
          s:
            unit:
              inputs: {Q: 2}
              parameters: {k: {value: 1, min: 0.1, max: 5}}
              states: {C: {start: 0.5}}
              equations: |
                der(C) = Q * (1 - C) - k * C
                made = k * C
                out = Q
                product = 1 - C
            measure: {Q: 0.01, C: 0.003, made: 0.006, out: 0.01, product: 0.003}
            estimator: {method: steady-fit, parameters: [k], reconcile: true}
        plant: {sample: 1, duration: 80, set: {s.k: 1.5}}
        """;

    /// <summary>The imbalance of 9 is shared out as the variances 1 : 4 : 4, and χ² = 81 / 9.</summary>
    [Fact]
    public void OneBalanceIsClosedAsWorkedOut()
    {
        Findings findings = Reconcile(TestStudy.Of(Bypass), 1, (name, _) => name switch { "s.a" => 6, "s.b" => 4, _ => 19 }).Findings;
        Balance balance = findings.Before[0]!;
        Assert.Equal([7, 8, 15], balance.Reconciled.Select(value => Math.Round(value, 6)));
        Assert.Equal(Math.Sqrt(8.0 / 9), balance.Deviations[0], 1e-9);
        (double chiSquare, int freedom, double chance) = GrossErrors.GlobalTest(findings.Before);
        Assert.Equal((9, 1, 0.0027), (Math.Round(chiSquare, 6), freedom, Math.Round(chance, 4)));
        Assert.Equal(2, Assert.Single(findings.Suspects).Alike.Length);
    }

    /// <summary>In a single row the bias shows only as 5 √W, about 4, against a limit of 2.8 and a noise of 1, so some are missed.</summary>
    [Theory]
    [InlineData(Blender, 1, 75)]
    [InlineData(Blender, 10, 97)]
    [InlineData(Tank, 10, 97)]
    public void ABiasOfFiveDeviationsIsPinnedOnItsSensor(string yaml, int rows, int least)
    {
        Study study = TestStudy.Of(yaml);
        Sensor[] noisy = [.. study.Knowledge.Sensors.Where(sensor => sensor.Noise > 0)];
        int pinned = Enumerable.Range(0, 100).Count(seed =>
        {
            Sensor faulty = noisy[seed % noisy.Length];
            ReconciledGroup group = Reconcile(study, rows, (name, row) => Reading(study, seed, name, row) + (name == faulty.Name ? (seed % 2 == 0 ? 5 : -5) * faulty.Noise : 0));
            return group.Findings.Suspects is [{ Alike: [] } first, ..] && group.Reconciler.Measured[first.Reading] == faulty.Slot;
        });
        output.WriteLine($"{rows} rows: {pinned} of 100 pinned");
        Assert.InRange(pinned, least, 100);
    }

    [Theory]
    [InlineData(1, 1, 10)]
    [InlineData(10, 0, 10)]
    public void SoundSensorsAreSeldomAccused(int rows, int least, int most)
    {
        Study study = TestStudy.Of(Blender);
        int alarms = Enumerable.Range(0, 100).Count(seed => !Reconcile(study, rows, (name, row) => Reading(study, seed, name, row)).Findings.Suspects.IsEmpty);
        output.WriteLine($"{rows} rows: {alarms} false alarms of 100");
        Assert.InRange(alarms, least, most);
    }

    [Fact]
    public void TwoBiasesAreBothFoundAndSized()
    {
        Study study = TestStudy.Of(Blender);
        ReconciledGroup group = Reconcile(study, 50, (name, row) => Reading(study, 1, name, row) + name switch { "s.F3" => 8, "s.F7" => -6, _ => 0 });
        Assert.Equal(
            [("s.F3", 8.0), ("s.F7", -6.0)],
            group.Findings.Suspects.Select(suspect => (study.Model.NameOf(group.Reconciler.Measured[suspect.Reading]), Math.Round(suspect.Bias))).Order());
    }

    [Theory]
    [InlineData(0, "s.Q")]
    [InlineData(2, "s.made")]
    public void ASteadyFitLeavesOutABiasedSensor(int sensor, string name)
    {
        Trial Biased(params string[] changes)
        {
            Trial trial = new(Tank, changes);
            trial.Readings.ForEach(row => row[sensor] += 0.2);
            return trial;
        }

        Trial reconciled = Biased().Run(), plain = Biased("sections.s.estimator.reconcile=false").Run();
        Assert.Equal(1.5, reconciled.Estimates("s.k")[^1], 0.02);
        Assert.InRange(Math.Abs(plain.Estimates("s.k")[^1] - 1.5), 0.04, 1);
        Assert.StartsWith($"{name} reads 0.", reconciled.NotesOf(Note.Fit)[^1].Text, StringComparison.Ordinal);
        Assert.Equal(reconciled.Bits, Biased().Run(restart: true).Bits);
    }

    private static double Reading(Study study, int seed, string name, int row) =>
        study.Knowledge.Sensors.Where(sensor => sensor.Name == name).Sum(sensor => study.Knowledge.StartingValues[sensor.Slot] + (sensor.Noise * new Noise(seed, name).At(row)));

    private static ReconciledGroup Reconcile(Study study, int rows, Func<string, int, double> read)
    {
        SensorRecord record = new(
            "record",
            [.. Enumerable.Range(0, rows).Select(row => (double)row)],
            new(study.Knowledge.Sensors.Select(sensor => KeyValuePair.Create(sensor.Slot, Enumerable.Range(0, rows).Select(row => read(sensor.Name, row)).ToArray()))),
            []);
        return ReconciledRecord.Of(record, study.Knowledge, [.. study.Sections.SelectMany(s => s.Estimator?.Parameters ?? [])], null, false, CancellationToken.None).Groups[0];
    }
}
