using Rto.Equations;
using Rto.Estimation.Prediction;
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

/// <summary>A detector as the study sets it: one that waits for a steady state, or one that foretells it.</summary>
internal abstract record DetectorPlan
{
    public static readonly string[] CommonKeys = ["method", "watch", "hold"];

    public const int DefaultHold = 10;

    /// <summary>The methods by name. A program that uses the library may add its own at start-up.</summary>
    public static readonly Dictionary<string, Func<Options, Knowledge, int[], DetectorPlan>> Methods = new()
    {
        ["rhinehart"] = SignalTests.Of(Rhinehart.Read),
        ["slope"] = SignalTests.Of(SlopeTest.Read),
        ["spread"] = SignalTests.Of(SpreadTest.Read),
        ["predict"] = PredictionPlan.Read,
    };

    /// <summary>The fewest samples for which the plant has been at rest when the detector says so.</summary>
    public abstract int Hold { get; }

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
        return options.Method(Methods, "rhinehart")(options, knowledge, watched);
    }

    /// <summary>The steady samples that a strategy with this detector averages.</summary>
    public virtual int Window(Options strategy) => (int?)strategy.Number("window", Rule.Count) ?? Hold;

    protected static void RequireSome(Options options, int[] watched)
    {
        if (watched.Length == 0)
            throw new InputException(options.At, $"{options.Where} has no measurement to watch. Add one under 'measure'.");
    }
}

/// <summary>Which of the plant's sensors a detector watches, and for each a test and how long it must pass.</summary>
internal sealed record SignalTests(int[] Watched, int[] Holds, Func<int, ISignalTest> TestOf) : DetectorPlan
{
    public override int Hold => Holds.DefaultIfEmpty(DefaultHold).Max();

    /// <summary>A method of detecting, from the reader of its test's settings.</summary>
    public static Func<Options, Knowledge, int[], DetectorPlan> Of(Func<Options, Sensor[], Func<int, ISignalTest>> read) => (options, knowledge, watched) =>
    {
        Func<int, ISignalTest> tests = read(options, [.. watched.Select(s => knowledge.Sensors[s])]);
        RequireSome(options, watched);
        return new SignalTests(watched, [.. options.Numbers("hold", watched.Length, DefaultHold, Rule.Count).Select(hold => (int)hold)], tests);
    };
}

/// <summary>Says "steady" once every watched signal has passed its test for its <c>hold</c> samples in a row.</summary>
/// <param name="plan">The settings.</param>
/// <param name="positions">Where each watched sensor stands in a row of readings.</param>
internal sealed class Detector(SignalTests plan, int[] positions) : IStateful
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
