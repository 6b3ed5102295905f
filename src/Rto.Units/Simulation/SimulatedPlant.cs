using Rto.Equations;
using Rto.Equations.Blocks;
using Rto.Numerics.Integration;
using Rto.Units.Problems;

namespace Rto.Units.Simulation;

/// <summary>
/// Sections of the true plant that connections join, with the slots in the true flowsheet that take commands,
/// that its sensors read, and that are recorded as the truth.
/// </summary>
internal sealed record PlantGroup(Subsystem Subsystem, int[] Commanded, ImmutableArray<Sensor> Sensors, int[] Sensed, int[] Recorded);

/// <summary>The true plant, integrated with its disturbances and read through noisy, slow and late sensors.</summary>
internal sealed class SimulatedPlant : IPlant
{
    private static readonly Tolerances Accuracy = new(1e-7, 1e-9);

    private readonly PlantGroup group;
    private readonly Clock clock;
    private readonly DynamicProblem problem;
    private readonly int[] commandPlaces;
    private readonly BlockFunction reader;
    private readonly Noise[] noise;
    private readonly double[] exact;

    /// <summary>For each sensor, a ring of the readings that are on their way.</summary>
    private readonly double[][] underway;

    /// <summary>The start of a batch, and the integrator's state there. Null for a plant that runs on.</summary>
    private readonly (SteadyProblem Start, double[] State)? charge;

    public SimulatedPlant(PlantGroup group, Clock clock, PlantStart start, long seed)
    {
        (this.group, this.clock) = (group, clock);
        problem = Started(group.Subsystem, start, Accuracy);
        charge = clock.IsBatchwise ? (SteadyProblem.OfGivenStart(group.Subsystem), StateCodec.Save(problem)) : null;
        commandPlaces = group.Subsystem.Places(group.Commanded);
        reader = group.Subsystem.Reader([.. group.Sensed, .. group.Recorded]);
        exact = new double[reader.Rows];
        noise = [.. group.Sensors.Select(sensor => new Noise(seed, sensor.Name))];
        underway = [.. group.Sensors.Select(sensor => new double[(sensor.Delay / sensor.Every) + 1])];
    }

    /// <exception cref="InputException">The start needs recorded data.</exception>
    public static void RequireSimulable(PlantStart start, SourcePosition at)
    {
        if (start == PlantStart.Measured)
            throw new InputException(at, "'start: measured' takes the first row of recorded data, and a simulated plant has none. Use 'steady' or 'given'.");
    }

    /// <summary>A subsystem at time 0, ready to be integrated.</summary>
    public static DynamicProblem Started(Subsystem subsystem, PlantStart start, Tolerances tolerances, string whose = "the plant")
    {
        RequireSimulable(start, new("plant.start"));
        DynamicProblem problem = new(subsystem, tolerances);
        SteadyProblem first = start == PlantStart.Steady ? new(subsystem) : SteadyProblem.OfGivenStart(subsystem);
        if (start == PlantStart.Steady)
            first.SolveOrThrow($"{whose} to start from ('plant.start: given' needs none)");
        else if (first.Solve() is { } cause)
            throw new NoSolutionException($"{whose} cannot start: {cause} Check each unknown's 'start'.");
        first.Values.CopyTo(problem.Values, 0);
        return problem.MakeConsistent(0) is { } failure ? throw new NoSolutionException($"{whose} cannot start: {failure}") : problem;
    }

    public void Advance(int sample, ReadOnlySpan<double> commands, Span<double> readings, Span<double> truth, CancellationToken cancel)
    {
        problem.Values.Scatter(commandPlaces, commands);
        int own = clock.WithinBatch(sample);
        if (charge is var (start, state))
        {
            int earlier = (sample - 1) / clock.BatchLength;
            group.Subsystem.SetEarlierBatches(problem.Values, earlier);
            if (own == 1)
                Recharge(start, state, earlier, commands, cancel);
        }
        if (problem.Advance((own - 1) * clock.Sample, own * clock.Sample, default, cancel) is { } failure)
            throw new NoSolutionException($"the plant cannot be simulated: {failure}");
        reader.Evaluate(problem.Values, exact);
        exact.AsSpan(noise.Length).CopyTo(truth);
        for (int k = 0; k < noise.Length; k++)
        {
            (Sensor sensor, double[] ring) = (group.Sensors[k], underway[k]);
            // The end of a batch is always read, and no reading of a batch is late.
            bool ends = own == clock.BatchLength;
            if (ends || own % sensor.Every == 0)
                ring[own / sensor.Every % ring.Length] = exact[k] + (sensor.Deviation(exact[k]) * noise[k].At(sample));
            int taken = own - sensor.Delay;
            double reading = taken > 0 && (ends || taken % sensor.Every == 0) ? ring[taken / sensor.Every % ring.Length] : double.NaN;
            readings[k] = double.IsFinite(reading) ? reading : double.NaN;
        }
    }

    public void Exchange(StateCodec codec)
    {
        problem.Exchange(codec);
        for (int k = 0; k < underway.Length; k++)
        {
            if (group.Sensors[k].Delay > 0)
                codec.Move(underway[k]);
        }
    }

    private void Recharge(SteadyProblem start, double[] state, int earlier, ReadOnlySpan<double> commands, CancellationToken cancel)
    {
        StateCodec.Load(problem, state);
        start.Values.Scatter(commandPlaces, commands);
        group.Subsystem.SetEarlierBatches(start.Values, earlier);
        group.Subsystem.SetTime(start.Values, 0);
        group.Subsystem.SetStarts(start.Values);
        string? failure = start.Solve(cancel);
        start.Values.CopyTo(problem.Values, 0);
        if ((failure ?? problem.MakeConsistent(0)) is { } cause)
            throw new NoSolutionException($"the plant cannot start a batch: {cause}");
    }
}
