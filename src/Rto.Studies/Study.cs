using Rto.Coordinator;
using Rto.Coordinator.Control;
using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Shadow;
using Rto.Coordinator.Strategies;
using Rto.Data;
using Rto.Equations;
using Rto.Estimation;
using Rto.Studies.Reading;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Studies;

/// <summary>The experiment's own settings. A study that is only optimized needs no sample or duration.</summary>
internal sealed record PlantSettings(double? Sample, double? Duration, PlantStart Start, int ScoreEvery, SourcePosition At)
{
    /// <summary>How many batches a run has, where the duration is that of one batch; else null.</summary>
    public int? Batches { get; init; }
}

/// <summary>A study, read and checked. What a command needs beyond the sections, it asks for here, and is told if it is missing.</summary>
internal sealed class Study
{
    public required string Name { get; init; }

    public required string Description { get; init; }

    public required TimeUnit TimeUnit { get; init; }

    public required StudySource Source { get; init; }

    /// <summary>The study's file, with the changes to its keys.</summary>
    public required MapEntry Document { get; init; }

    public required Flowsheet Model { get; init; }

    /// <summary>The plant as it really is: the model with the <c>plant</c> block's values, units and disturbances.</summary>
    public required Flowsheet Truth { get; init; }

    public required Economics? Economics { get; init; }

    public required Economics? TrueEconomics { get; init; }

    public required PlantSettings Plant { get; init; }

    public required Knowledge Knowledge { get; init; }

    public required ImmutableArray<SectionSettings> Sections { get; init; }

    public required ImmutableArray<StrategyPlan> Strategies { get; init; }

    public required ImmutableArray<ControllerPlan> Controllers { get; init; }

    public required ImmutableArray<string> Warnings { get; init; }

    /// <summary>In shadow, what takes the plant's place. The clock and the inputs at time 0 are then the record's.</summary>
    public ShadowRecord? Record { get; init; }

    /// <summary>True if the economics are those of a batch's end, and so there is no steady state to speak of.</summary>
    public bool IsBatchwise => Plant.Batches is not null;

    /// <summary>The unit of a run's time.</summary>
    public string RunUnit => IsBatchwise ? Clock.Batches : TimeUnit.Name;

    /// <summary>The model in open loop.</summary>
    public Subsystem WholeModel => LazyInitializer.EnsureInitialized(ref field, () => new(Model, Model.Sections));

    public Subsystem WholePlant => LazyInitializer.EnsureInitialized(ref field, () => Truth == Model ? WholeModel : new(Truth, Truth.Sections));

    /// <summary>The model with its control loops closed, for steady states.</summary>
    public Subsystem ClosedModel => LazyInitializer.EnsureInitialized(ref field, () => Controllers.IsEmpty ? WholeModel : new(Model, [.. Model.Sections, .. Model.Controllers]));

    public Subsystem ClosedPlant => LazyInitializer.EnsureInitialized(ref field, () => Controllers.IsEmpty ? WholePlant : new(Truth, [.. Truth.Sections, .. Truth.Controllers]));

    /// <exception cref="InputException">The study has no economics.</exception>
    public EconomicModel EconomicModel => LazyInitializer.EnsureInitialized(ref field, () =>
        new(ClosedModel, Economics ?? throw Lacks("'economics', with 'maximize' or 'minimize' and the 'decisions'")));

    /// <exception cref="InputException">The study lacks something that a closed-loop run needs.</exception>
    public Experiment Experiment => LazyInitializer.EnsureInitialized(ref field, () =>
    {
        if (Record is not null)
            return InShadow();
        EconomicModel model = EconomicModel;
        if (Plant.Sample is null || Plant.Duration is null)
            throw Lacks("'plant' with a 'sample' and a 'duration'", Plant.At);
        if (Strategies.IsEmpty)
            throw Lacks("'strategies', such as {ropa: {method: ropa, period: 30}}");
        // In open loop a disturbance may step a decision; in closed loop the two would fight.
        foreach (int slot in TrueEconomics!.Decisions.Where(Truth.Disturbances.ContainsKey))
            throw new InputException(Truth.Disturbances[slot].At, $"'{Truth.NameOf(slot)}' is both decided and disturbed, so the loop cannot be closed. Remove one of the two.");
        foreach (int slot in Truth.Loops.Values.Select(loop => loop.Manipulated).Where(Truth.Disturbances.ContainsKey))
            throw new InputException(Truth.Disturbances[slot].At, $"'{Truth.NameOf(slot)}' is both moved by a controller and disturbed. Remove one of the two.");
        Structure.RequireIndexOne(WholeModel);
        Structure.RequireIndexOne(WholePlant);
        // A controller that cannot be built is reported now, not once a run has begun.
        foreach (ControllerPlan controller in Controllers)
            controller.Law.Create();
        Experiment experiment = new(Knowledge, model, new(ClosedPlant, TrueEconomics), Plant.Start, IsBatchwise ? Knowledge.Clock.BatchLength : Plant.ScoreEvery, Strategies, Controllers);
        if (IsBatchwise)
            RequireRunnableBatches(experiment);
        return experiment;
    });

    /// <summary>Reads a study file, or a shipped study by name, with <c>--set</c> changes.</summary>
    public static Study Load(string pathOrName, params IEnumerable<string> changes) => StudyReader.Read(new(pathOrName), [.. changes]);

    /// <summary>Reads a stored study again, with further changes.</summary>
    public static Study Load(StudySource source, params IEnumerable<string> changes) => Load(source, record: null, changes);

    /// <summary>The same, with a record in the plant's place if one is given.</summary>
    public static Study Load(StudySource source, ShadowRecord? record, IEnumerable<string> changes) =>
        StudyReader.Read(new(source), [.. source.Changes, .. changes], record);

    /// <summary>This study with recorded data in the plant's place.</summary>
    public Study Shadowing(PlantRecord data) => Load(Continuous("a run on recorded data").Source, ShadowRecord.Of(data, Knowledge, Economics?.Decisions ?? [], TimeUnit, Plant.Sample), []);

    /// <summary>This study, for something that has no meaning for a batch.</summary>
    /// <exception cref="InputException">It is a batch study.</exception>
    public Study Continuous(string what) => !IsBatchwise ? this : throw new InputException(
        Where("economics", "basis"), $"{what} needs a continuous plant, and this study has 'basis: batch'. Use 'simulate', 'optimize', 'fit', or 'run' on the simulated plant.");

    /// <summary>The line of a key, or of the last one on the way to it that the study has. Indices do not count.</summary>
    public SourcePosition Where(params string[] keys)
    {
        (SourcePosition at, Entry? entry) = (Document.At, Document);
        foreach (string key in keys)
        {
            (TextEntry? found, entry) = (entry as MapEntry)?.Pairs.FirstOrDefault(pair => NameIndex<int>.StemOf(pair.Key.Text) == NameIndex<int>.StemOf(key)) ?? default;
            at = found?.At ?? at;
        }
        return at;
    }

    public InputException Lacks(string what, SourcePosition? at = null) => new(at ?? new(Source.Root), $"this command needs {what}. Add that to the study.");

    private void RequireRunnableBatches(Experiment experiment)
    {
        SimulatedPlant.RequireSimulable(Plant.Start, Plant.At);
        if (Knowledge.Sensors.FirstOrDefault(sensor => sensor.Delay > 0) is { } late)
        {
            throw new InputException(
                Where("sections", Model.SectionOf(late.Slot).Name, "measure"), $"'{late.Name}' has a 'delay', but a batch starts only when all readings of the last are in. Remove it.");
        }
        foreach (StrategyPlan strategy in Strategies)
            strategy.Method.Create(new(experiment, strategy));
    }

    private Experiment InShadow()
    {
        if (Economics is null && Strategies.All(strategy => strategy.Sections.IsEmpty && strategy.Parameters.Length == 0))
            throw Lacks("'economics', or a section with an 'estimator' or a 'detector'");
        Structure.RequireIndexOne(WholeModel);
        EconomicModel model = Economics is null ? new(ClosedModel, Economics.Absent(Model, Plant.At)) : EconomicModel;
        return new(Knowledge, model, model, Plant.Start, Plant.ScoreEvery, Strategies, Controllers) { Record = Record };
    }
}
