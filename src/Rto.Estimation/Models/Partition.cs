using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Estimation.Models;

internal enum FeedSource
{
    /// <summary>An input that the coordinator sets.</summary>
    Command,

    /// <summary>A measured input, which keeps a reading's value until the next.</summary>
    HeldReading,

    /// <summary>A measured result of the plant upstream. A reading stands for the interval that it ends.</summary>
    Reading,

    /// <summary>Another's estimate.</summary>
    Import,
}

/// <summary>A value that a partition is given, and its position among the commands, readings or imports of a <see cref="Window"/>.</summary>
internal sealed record Feed(int Slot, FeedSource Source, int Position);

/// <summary>The piece of the model that one estimator works on, with where each value at its edge comes from.</summary>
internal sealed class Partition
{
    /// <summary>How many definitions deep a neighbour's value is traced back to known ones before its estimate is used instead.</summary>
    private const int TraceDepth = 6;

    private readonly HashSet<int> inside;
    private readonly Dictionary<int, bool> derived = [];
    private readonly Lazy<Subsystem> steadySubsystem;
    private readonly Lazy<OdeForm?> odeForm;

    /// <param name="knowledge">The plant.</param>
    /// <param name="sections">The sections whose equations and measurements are used.</param>
    /// <param name="parameters">The slots that are estimated here.</param>
    /// <param name="adapted">The slots that anyone estimates.</param>
    public Partition(Knowledge knowledge, ImmutableArray<Section> sections, int[] parameters, IReadOnlySet<int> adapted)
    {
        (Knowledge, Parameters) = (knowledge, parameters);
        inside = [.. sections.Select(section => section.Number)];
        Boundary boundary = new(IsGiven, slot => IsDerived(slot, TraceDepth));
        Subsystem = new(Model, sections, boundary);
        steadySubsystem = new(() => Model.Loops.Count == 0 || Structure.SteadyDefect(Subsystem) is null ? Subsystem : new(Model, [.. sections, .. ControllersInside()], boundary));

        List<int> sensors = [.. sections.SelectMany(knowledge.SensorsOf).Where(s => IsOutput(knowledge.Sensors[s].Slot))];
        Outputs = [.. sensors.Select(s => knowledge.Sensors[s])];
        odeForm = new(() => OdeForm.Of(Subsystem, Outputs.Select(sensor => sensor.Slot)));
        List<int> commands = [], imports = [];
        List<Feed> feeds = [];
        static Feed Take(int slot, FeedSource source, List<int> list, int item)
        {
            list.Add(item);
            return new(slot, source, list.Count - 1);
        }

        foreach (int slot in Subsystem.Slots.Skip(1).Where(slot => !Subsystem.Owns(slot) || IsGiven(slot) || Model.IsFree(slot)).Except(parameters))
        {
            if (knowledge.CommandOf(slot) is { } command)
                feeds.Add(Take(slot, FeedSource.Command, commands, command));
            else if (adapted.Contains(slot))
                feeds.Add(Take(slot, FeedSource.Import, imports, slot));
            else if (knowledge.SensorOf(slot) is { } sensor)
                feeds.Add(Take(slot, Model.IsFree(slot) ? FeedSource.HeldReading : FeedSource.Reading, sensors, sensor));
            else if (!IsPlainValue(slot))
                feeds.Add(Take(slot, FeedSource.Import, imports, slot));
        }
        // The rest of its own sensors come along for the detector.
        Sensors = [.. sensors.Union(sections.SelectMany(knowledge.SensorsOf))];
        (Commands, Imports, Feeds) = ([.. commands], [.. imports], [.. feeds]);
        FeedPlaces = Subsystem.Places(feeds.Select(feed => feed.Slot));
        NoisyFeeds =
        [
            .. from feed in feeds.Index()
               where feed.Item.Source is FeedSource.Reading or FeedSource.HeldReading
               let sensor = knowledge.Sensors[Sensors[feed.Item.Position]]
               where sensor.Noise > 0
               select (feed.Index, sensor),
        ];
    }

    public Knowledge Knowledge { get; }

    public Flowsheet Model => Knowledge.Model;

    public Subsystem Subsystem { get; }

    /// <summary>The subsystem for steady states. Where it has none in open loop, as a tank's level has not, its control loops are closed.</summary>
    public Subsystem SteadySubsystem => steadySubsystem.Value;

    /// <summary>The subsystem and the outputs with nothing to solve for, if they can be put so.</summary>
    public OdeForm? OdeForm => odeForm.Value;

    public int[] Parameters { get; }

    /// <summary>The sensors that the model is to explain. They come first in <see cref="Sensors"/>.</summary>
    public ImmutableArray<Sensor> Outputs { get; }

    public ImmutableArray<Feed> Feeds { get; }

    public int[] FeedPlaces { get; }

    /// <summary>The feeds that come from a sensor with noise, by their position in <see cref="Feeds"/>.</summary>
    public (int Feed, Sensor Sensor)[] NoisyFeeds { get; }

    /// <summary>Which of the plant's sensors a window holds.</summary>
    public int[] Sensors { get; }

    /// <summary>Which of the plant's commands a window holds.</summary>
    public int[] Commands { get; }

    /// <summary>The slots whose estimates a window holds.</summary>
    public int[] Imports { get; }

    /// <summary>The slots of the states.</summary>
    public IEnumerable<int> States => Subsystem.Unknowns.Take(Subsystem.Differential).Select(place => Subsystem.Slots[place]);

    /// <summary>Puts the model's values at time 0 into a value vector.</summary>
    public void Start(double[] values)
    {
        for (int place = 1; place < values.Length; place++)
            values[place] = Knowledge.StartingValues[Subsystem.Slots[place]];
    }

    /// <summary>A reading's standard deviation, for weighting. Exact sensors get a floor, as no model is solved more exactly than that.</summary>
    public static double Deviation(Sensor sensor, double reading) => Math.Max(sensor.Deviation(reading), (1e-6 * Math.Abs(reading)) + 1e-12);

    private bool IsInside(int slot) => slot == Flowsheet.TimeSlot || inside.Contains(Model.SectionOf(slot).Number);

    private IEnumerable<Section> ControllersInside() =>
        from loop in Model.Loops.Values
        group loop by Model.SectionOf(loop.SetPoint) into controller
        where controller.All(loop => IsInside(loop.Controlled) && IsInside(loop.Manipulated))
        select controller.Key;

    private bool IsPlainValue(int slot) => Model.IsFree(slot) || Model.VariableAt(slot).Kind == VariableKind.Constant;

    private bool IsOutput(int slot) => Parameters.Contains(slot) || !(Model.IsFree(slot) || IsGiven(slot));

    /// <summary>A measured input that is fed from outside follows its own sensor.</summary>
    private bool IsGiven(int slot) =>
        Knowledge.SensorOf(slot) is not null && Model.Connections.TryGetValue(slot, out Assignment? feed) && !Model.Graph.InputsOf(feed.Node).All(IsInside);

    /// <summary>A neighbour's flow that is just the sum of two commands need not wait for that neighbour's estimate.</summary>
    private bool IsDerived(int slot, int depth)
    {
        if (derived.TryGetValue(slot, out bool known) || depth == 0 || Knowledge.SensorOf(slot) is not null)
            return known;
        (Section section, Variable variable) = (Model.SectionOf(slot), Model.VariableAt(slot));
        IEnumerable<int>? sources = variable.Kind == VariableKind.Expression ? section.Template.Graph.InputsOf(variable.Value).Select(section.Slot)
            : Model.Connections.TryGetValue(slot, out Assignment? feed) ? Model.Graph.InputsOf(feed.Node) : null;
        derived[slot] = false;
        return derived[slot] = sources?.All(s => IsInside(s) || IsPlainValue(s) || Knowledge.SensorOf(s) is not null || IsDerived(s, depth - 1)) == true;
    }
}
