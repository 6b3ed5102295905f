using Rto.Units;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Estimation;

/// <summary>What estimators and strategies may know of the plant: its model, its sensors and which inputs we command. Never the truth.</summary>
internal sealed class Knowledge
{
    private readonly Dictionary<int, int> sensorOfSlot, commandOfSlot;
    private readonly ILookup<int, int> sensorsOfSection;
    private readonly Lazy<double[]> startingValues;

    public Knowledge(Flowsheet model, ImmutableArray<Sensor> sensors, int[] commanded, Clock clock, PlantStart start)
    {
        (Model, Sensors, Commanded, Clock) = (model, sensors, commanded, clock);
        sensorOfSlot = sensors.Index().ToDictionary(s => s.Item.Slot, s => s.Index);
        commandOfSlot = commanded.Index().ToDictionary(c => c.Item, c => c.Index);
        sensorsOfSection = Enumerable.Range(0, sensors.Length).ToLookup(s => model.SectionOf(sensors[s].Slot).Number);
        startingValues = new(() => Starting(start));
    }

    public Flowsheet Model { get; }

    /// <summary>A row of readings has one number for each of these, in order.</summary>
    public ImmutableArray<Sensor> Sensors { get; }

    /// <summary>The slot of each input that the coordinator sets.</summary>
    public int[] Commanded { get; }

    public Clock Clock { get; }

    /// <summary>Every variable at time 0 as the model has it, by slot.</summary>
    public double[] StartingValues => startingValues.Value;

    public int? SensorOf(int slot) => sensorOfSlot.TryGetValue(slot, out int sensor) ? sensor : null;

    public int? CommandOf(int slot) => commandOfSlot.TryGetValue(slot, out int command) ? command : null;

    public IEnumerable<int> SensorsOf(Section section) => sensorsOfSection[section.Number];

    private double[] Starting(PlantStart start)
    {
        double[] values = [.. Model.Values];
        foreach (ImmutableArray<Section> group in Model.Groups())
        {
            // A model with no steady state here still serves an estimator, which then begins at the unknowns' starts.
            Subsystem subsystem = new(Model, group);
            SteadyProblem steady = new(subsystem);
            double[] found = steady.Values;
            if (start == PlantStart.Given || steady.Solve() is not null)
            {
                DynamicProblem dynamic = new(subsystem, new());
                found = dynamic.MakeConsistent(0) is null ? dynamic.Values : subsystem.NewValues();
            }
            foreach ((int slot, double value) in subsystem.Everything(found))
                values[slot] = value;
        }
        return values;
    }
}
