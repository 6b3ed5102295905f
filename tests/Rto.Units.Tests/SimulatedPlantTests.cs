using Rto.Studies;
using Rto.Testing;
using Rto.Units.Simulation;
using static Rto.Testing.StudyQueries;

namespace Rto.Units.Tests;

public class SimulatedPlantTests
{
    private const string Unit = "inputs: {u: 0}\nequations: |\n  clock = t\n  level = 200\n  other = 200";

    [Fact]
    public void ASlowSensorReportsLateWhatItSampled()
    {
        SimulatedPlant plant = Plant(TestStudy.Of(Around(Unit, "    measure: {clock: {every: 90 s, delay: 2}, u: }\ntime_unit: min\nplant: {sample: 30 s}")));

        double[][] rows = Run(plant, 1, 13, 2, sample => [sample]);

        Assert.Equal([(7, 1.5), (10, 3), (13, 4.5)], rows.Index().Where(row => !double.IsNaN(row.Item[0])).Select(row => (row.Index + 1, row.Item[0])));
        Assert.Equal(Enumerable.Range(1, 13).Select(k => (double)k), rows.Select(row => row[1]));
    }

    [Theory]
    [InlineData("0.5", 0.5)]
    [InlineData("1%", 2)]
    [InlineData("0.5 %", 1)]
    public void NoiseIsWhiteAndNormalWithTheGivenDeviation(string noise, double deviation)
    {
        const int Count = 40_000;
        Study study = TestStudy.Of(Around(Unit, $"    measure: {{level: {{noise: {noise}}}, other: {noise}}}\nplant: {{sample: 1}}"));
        double[][] rows = Run(Plant(study), 1, Count, 2, _ => [0]);
        double[] z = [.. rows.Select(row => (row[0] - 200) / deviation)];
        double limit = 4 / Math.Sqrt(Count);

        Assert.Equal(0, z.Average(), limit);
        Assert.Equal(1, z.Average(v => v * v), limit * Math.Sqrt(2));
        Assert.Equal(3, z.Average(v => Math.Pow(v, 4)), limit * Math.Sqrt(96));
        Assert.Equal(0, z.Zip(z.Skip(1), (a, b) => a * b).Average(), limit);
        Assert.Equal(0, z.Zip(rows, (a, row) => a * (row[1] - 200) / deviation).Average(), limit);
    }

    [Fact]
    public void NoiseDependsOnSeedNameAndSampleAlone()
    {
        static double Twelfth(string measure, int column, long seed, double command)
        {
            Study study = TestStudy.Of(Around(Unit, $"    measure: {measure}\nplant: {{sample: 1}}"));
            return Run(Plant(study, seed), 1, 12, study.Knowledge.Sensors.Length, _ => [command])[^1][column];
        }

        double reading = Twelfth("{level: 1}", 0, seed: 1, command: 0);

        Assert.Equal(reading, Twelfth("{other: 1, level: {noise: 1, every: 4}}", 1, seed: 1, command: 5));
        Assert.NotEqual(reading, Twelfth("{level: 1}", 0, seed: 2, command: 0));
        Assert.NotEqual(reading, Twelfth("{other: 1}", 0, seed: 1, command: 0));
    }

    [Fact]
    public void ALoadedPlantGoesOnWithTheSameBits()
    {
        Study study = Study.Load("column-reactor", "reactor.measure.CA={noise: 0.1%, every: 3, delay: 7}");
        static double[] Commands(int sample) => [90 - (sample / 30 * 5), 12, 13 + (sample / 50)];
        SimulatedPlant original = Plant(study), restored = Plant(study);
        Run(original, 1, 95, 5, Commands);
        Run(restored, 1, 20, 5, _ => [60, 10, 10]);

        StateCodec.Load(restored, StateCodec.Save(original));

        Assert.Equal(Run(original, 96, 230, 5, Commands), Run(restored, 96, 230, 5, Commands));
        Assert.Throws<InvalidDataException>(() => StateCodec.Load(restored, [1, 2]));
    }

    private static SimulatedPlant Plant(Study study, long seed = 1)
    {
        ImmutableArray<Sensor> sensors = study.Knowledge.Sensors;
        int[] commanded = study.Economics?.Decisions ?? [study.Truth.SlotOf("a.u")!.Value];
        return new(new(study.WholePlant, commanded, sensors, [.. sensors.Select(sensor => sensor.Slot)], []), study.Knowledge.Clock, study.Plant.Start, seed);
    }

    private static double[][] Run(SimulatedPlant plant, int first, int last, int sensors, Func<int, double[]> commands) =>
    [
        .. Enumerable.Range(first, last - first + 1).Select(sample =>
        {
            double[] readings = new double[sensors];
            plant.Advance(sample, commands(sample), readings, [], default);
            return readings;
        }),
    ];
}
