using Rto.Estimation.Identification;
using Rto.Units;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Estimation;

/// <summary>What estimators and strategies may know of the plant: its model, its sensors and which inputs we command. Never the truth.</summary>
internal sealed class Knowledge
{
    /// <summary>What a solver leaves of a value that is really 0.</summary>
    private const double Nothing = 1e-15;
    private const int ReachSamples = 128;

    private readonly Dictionary<int, int> sensorOfSlot, commandOfSlot;
    private readonly ILookup<int, int> sensorsOfSection;
    private readonly Lazy<double[]> startingValues, reach;

    public Knowledge(Flowsheet model, ImmutableArray<Sensor> sensors, int[] commanded, Clock clock, PlantStart start)
    {
        (Model, Sensors, Commanded, Clock) = (model, sensors, commanded, clock);
        sensorOfSlot = sensors.Index().ToDictionary(s => s.Item.Slot, s => s.Index);
        commandOfSlot = commanded.Index().ToDictionary(c => c.Item, c => c.Index);
        sensorsOfSection = Enumerable.Range(0, sensors.Length).ToLookup(s => model.SectionOf(sensors[s].Slot).Number);
        startingValues = new(() => Starting(start));
        reach = new(() => start != PlantStart.Steady ? Reach() : new double[model.Values.Length]);
    }

    public Flowsheet Model { get; }

    /// <summary>A row of readings has one number for each of these, in order.</summary>
    public ImmutableArray<Sensor> Sensors { get; }

    /// <summary>The slot of each input that the coordinator sets.</summary>
    public int[] Commanded { get; }

    public Clock Clock { get; }

    /// <summary>In shadow, the record. Only a measured start looks at it.</summary>
    public SensorRecord? Record { get; init; }

    /// <summary>False for a run from before filters had the explicit integrator, so that it is verified and resumed by the one that computed it.</summary>
    public bool MayPredictExplicitly { get; set; } = true;

    /// <summary>Every variable at time 0 as the model has it, by slot.</summary>
    public double[] StartingValues => startingValues.Value;

    public int? SensorOf(int slot) => sensorOfSlot.TryGetValue(slot, out int sensor) ? sensor : null;

    public int? CommandOf(int slot) => commandOfSlot.TryGetValue(slot, out int command) ? command : null;

    public IEnumerable<int> SensorsOf(Section section) => sensorsOfSection[section.Number];

    /// <summary>
    /// How large a variable typically is, above 0: its magnitude at time 0, but no more than the width of its bounds.
    /// For one that starts at 0 it is the first that is known of: how far the model takes it, 100 times its sensor's noise, that width, and 1.
    /// </summary>
    public double SizeOf(int slot)
    {
        double width = Model.Upper[slot] > Model.Lower[slot] ? Model.Upper[slot] - Model.Lower[slot] : double.PositiveInfinity;
        double noise = SensorOf(slot) is { } sensor ? Sensors[sensor].Deviation(0) : 0, size = Math.Abs(StartingValues[slot]);
        if (!(size > Math.Max(noise, Nothing)))
            size = Math.Max(reach.Value[slot], 100 * noise);
        return size > Nothing ? Math.Min(size, width) : double.IsFinite(width) ? width : 1;
    }

    /// <summary>The magnitude of each state over a run of the model under its given inputs, looked at in doubling steps.</summary>
    private double[] Reach()
    {
        double[] largest = new double[Model.Values.Length];
        foreach (ImmutableArray<Section> group in Model.Groups())
        {
            Subsystem subsystem = new(Model, group);
            DynamicProblem dynamic = new(subsystem, new(1e-3, 1e-12));
            for (int from = 0, to = 1; to <= ReachSamples && dynamic.Advance(from * Clock.Sample, to * Clock.Sample) is null; (from, to) = (to, 2 * to))
            {
                foreach (int place in subsystem.Unknowns.AsSpan(0, subsystem.Differential))
                    largest[subsystem.Slots[place]] = Math.Max(largest[subsystem.Slots[place]], Math.Abs(dynamic.Values[place]));
            }
        }
        return largest;
    }

    /// <summary>The states that agree with a record's first readings, by slot: where a fit to it starts too.</summary>
    private Dictionary<int, double> MeasuredStates(SensorRecord record)
    {
        Subsystem whole = new(Model, Model.Sections);
        double[] states = new RecordSimulation(whole, PlantStart.Measured, [], Schedule.Of(record, this, [])).MeasuredStart([], default).States;
        return whole.Unknowns.Zip(states, (place, value) => (whole.Slots[place], value)).ToDictionary();
    }

    private double[] Starting(PlantStart start)
    {
        double[] values = [.. Model.Values];
        Dictionary<int, double> measured = start == PlantStart.Measured && Record is not null ? MeasuredStates(Record) : [];
        foreach (ImmutableArray<Section> group in Model.Groups())
        {
            // A model with no steady state here still serves an estimator, which then begins at the unknowns' starts.
            Subsystem subsystem = new(Model, group);
            SteadyProblem steady = new(subsystem);
            double[] found = steady.Values;
            if (start != PlantStart.Steady || steady.Solve() is not null)
            {
                DynamicProblem dynamic = new(subsystem, new());
                foreach (int place in subsystem.Unknowns)
                    dynamic.Values[place] = measured.GetValueOrDefault(subsystem.Slots[place], dynamic.Values[place]);
                found = dynamic.MakeConsistent(0) is null ? dynamic.Values : subsystem.NewValues();
            }
            foreach ((int slot, double value) in subsystem.Everything(found))
                values[slot] = value;
        }
        return values;
    }
}
