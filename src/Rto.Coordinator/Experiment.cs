using Rto.Coordinator.Control;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Shadow;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Coordinator;

/// <summary>A group of the true plant, with the positions of its commands and sensors among those of the whole plant.</summary>
internal sealed record WiredGroup(PlantGroup Group, int[] Commands, int[] Sensors);

/// <summary>Everything that closed-loop runs of a study share: the model, the true plant and the strategies. Threads may share it.</summary>
internal sealed class Experiment
{
    private readonly Lazy<ImmutableArray<WiredGroup>> groups;

    public Experiment(
        Knowledge knowledge, EconomicModel model, EconomicModel truth, PlantStart start, int scoreEvery, ImmutableArray<StrategyPlan> strategies,
        ImmutableArray<ControllerPlan> controllers)
    {
        Controllers = controllers;
        (Knowledge, Model, Truth, Start, ScoreEvery, Strategies) = (knowledge, model, truth, start, scoreEvery, strategies);
        groups = new(Wire);
    }

    public Knowledge Knowledge { get; }

    public Clock Clock => Knowledge.Clock;

    public EconomicModel Model { get; }

    public EconomicModel Truth { get; }

    public PlantStart Start { get; }

    /// <summary>Scoring looks at one sample in so many.</summary>
    public int ScoreEvery { get; }

    public ImmutableArray<StrategyPlan> Strategies { get; }

    public ImmutableArray<ControllerPlan> Controllers { get; }

    /// <summary>In shadow, what takes the plant's place. <see cref="Truth"/> is then the model, and serves only to form the groups.</summary>
    public ShadowRecord? Record { get; init; }

    /// <summary>In shadow, the inputs that the plant had; else null.</summary>
    public IRecordedInputs? RecordedInputs =>
        Record is null ? null : LazyInitializer.EnsureInitialized(ref field, () => new RecordedInputs(Record, Knowledge, Model.Economics.Decisions));

    /// <summary>The parts of the true plant that can be simulated apart.</summary>
    public ImmutableArray<WiredGroup> Groups => groups.Value;

    /// <summary>The decisions in force at time 0.</summary>
    public double[] StartingDecisions => Truth.Plant.Flowsheet.Values.Gather(Truth.Economics.Decisions);

    public StrategyPlan Strategy(string name) => Strategies.First(strategy => strategy.Name == name);

    public IPlant NewPlant(int group, long seed) =>
        Record is null ? new SimulatedPlant(Groups[group].Group, Clock, Start, seed) : new RecordedPlant(Record, Groups[group].Group);

    private ImmutableArray<WiredGroup> Wire()
    {
        (Flowsheet model, Flowsheet truth) = (Knowledge.Model, Truth.Plant.Flowsheet);
        int? TrueSlot(int slot) => truth.SlotOf(model.NameOf(slot));
        ImmutableArray<ImmutableArray<Section>> sets = truth.Groups();
        int[] groupOf = new int[truth.Sections.Length];
        foreach ((int number, ImmutableArray<Section> set) in sets.Index())
        {
            foreach (Section section in set)
                groupOf[section.Number] = number;
        }
        ILookup<int, (int Index, int Slot)> ByGroup(IEnumerable<int> slots) => slots.Select(TrueSlot).Index()
            .Where(s => s.Item is not null).Select(s => (s.Index, Slot: s.Item!.Value)).ToLookup(s => groupOf[truth.SectionOf(s.Slot).Number]);

        ILookup<int, (int Index, int Slot)> commands = ByGroup(Knowledge.Commanded), sensors = ByGroup(Knowledge.Sensors.Select(sensor => sensor.Slot));
        ILookup<int, (int Index, int Slot)> recorded = ByGroup(Record is not null ? []
            : Strategies.SelectMany(strategy => strategy.Estimated).Union(Knowledge.Sensors.Select(sensor => sensor.Slot)).Order());
        return
        [
            .. sets.Select((set, g) => new WiredGroup(
                new(new(truth, set), [.. commands[g].Select(c => c.Slot)], [.. sensors[g].Select(s => Knowledge.Sensors[s.Index])], [.. sensors[g].Select(s => s.Slot)], [.. recorded[g].Select(r => r.Slot)]),
                [.. commands[g].Select(c => c.Index)],
                [.. sensors[g].Select(s => s.Index)])),
        ];
    }
}
