using Rto.Equations;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Estimation.Detectors;

/// <summary>A test of whether one signal is at rest.</summary>
internal interface ISignalTest : IStateful
{
    /// <summary>Takes the next reading. True if the signal looks steady.</summary>
    bool Passes(double reading);
}

/// <summary>A detector as the study sets it: which of the plant's sensors it watches, and for each a test and how long it must pass.</summary>
internal sealed record DetectorPlan(int[] Watched, int[] Holds, Func<int, ISignalTest> TestOf)
{
    public static readonly string[] CommonKeys = ["method", "watch", "hold"];

    public const int DefaultHold = 10;

    /// <summary>The methods by name. A program that uses the library may add its own at start-up.</summary>
    public static readonly Dictionary<string, Func<Options, Sensor[], Func<int, ISignalTest>>> Methods = new()
    {
        ["rhinehart"] = Rhinehart.Read,
        ["slope"] = SlopeTest.Read,
        ["spread"] = SpreadTest.Read,
    };

    /// <summary>The fewest samples for which the plant has been at rest when the detector says so.</summary>
    public int Hold => Holds.DefaultIfEmpty(DefaultHold).Max();

    /// <summary>The least noise that a test assumes: a share of what the sensor declares or, if it declares none, 0.01% of the reading.</summary>
    public static double NoiseFloor(Sensor sensor, double reading, double share) =>
        (sensor.Noise > 0 ? share * sensor.Deviation(reading) : 1e-4 * Math.Abs(reading)) + 1e-12;

    /// <summary>Without <c>watch</c>, it watches all the sensors of the section or, outside a section, of the plant.</summary>
    public static DetectorPlan Read(Options options, Knowledge knowledge)
    {
        int[] watched = options.Slots("watch") is { } slots
            ? [.. slots.Select(slot => knowledge.SensorOf(slot)
                ?? throw options.Wrong("watch", $"names '{knowledge.Model.NameOf(slot)}', which is not measured. Add it under 'measure'."))]
            : [.. options.Section is { } section ? knowledge.SensorsOf(section) : Enumerable.Range(0, knowledge.Sensors.Length)];
        Func<int, ISignalTest> tests = options.Method(Methods, "rhinehart")(options, [.. watched.Select(s => knowledge.Sensors[s])]);
        return watched.Length == 0
            ? throw new InputException(options.At, $"{options.Where} has no measurement to watch. Add one under 'measure'.")
            : new(watched, [.. options.Numbers("hold", watched.Length, DefaultHold, Rule.Count).Select(hold => (int)hold)], tests);
    }
}

/// <summary>Says "steady" once every watched signal has passed its test for its <c>hold</c> samples in a row.</summary>
/// <param name="plan">The settings.</param>
/// <param name="positions">Where each watched sensor stands in a row of readings.</param>
internal sealed class Detector(DetectorPlan plan, int[] positions) : IStateful
{
    private readonly ISignalTest[] tests = [.. Enumerable.Range(0, positions.Length).Select(plan.TestOf)];
    private readonly int[] runs = new int[positions.Length];

    /// <summary>Takes the next row. Gives the number of samples for which all signals have passed, or 0 while not steady.</summary>
    public int Step(ReadOnlySpan<double> readings)
    {
        int steadyFor = int.MaxValue;
        for (int k = 0; k < tests.Length; k++)
        {
            // Between the readings of a slow sensor, its last verdict stands.
            double reading = readings[positions[k]];
            runs[k] = (double.IsFinite(reading) ? tests[k].Passes(reading) : runs[k] > 0) ? runs[k] + 1 : 0;
            steadyFor = Math.Min(steadyFor, runs[k] >= plan.Holds[k] ? runs[k] : 0);
        }
        return steadyFor;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(runs);
        foreach (ISignalTest test in tests)
            test.Exchange(codec);
    }
}
