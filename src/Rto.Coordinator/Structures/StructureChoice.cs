using Rto.Coordinator.Loop;
using Rto.Coordinator.Modifiers;
using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Structures;

/// <summary>Output modifier adaptation with the choice of model structure (Matias and Jäschke, 2019). It notes each section's choice when that changes.</summary>
internal sealed class StructureChoice(ModifierAdaptation adaptation, ImmutableArray<Combination> combinations) : IStrategy
{
    /// <summary>The kind of those notes. Their text is <c>section: candidate</c>.</summary>
    public const string NoteKind = "structure";

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        ModifierAdaptation.Plan plan = ModifierAdaptation.Read(options, context, Ma.DefaultProbe, ["modifier_filter", "curvature", "size"]);
        Func<Stepper, LinearModifiers> modifiers = Ma.ReadModifiers(options with { Map = options.Map.With(new("modify", options.At), new TextEntry("outputs", options.At)) });
        bool isScaled = options.Choice("size", "scaled", "plain") == "scaled";
        ImmutableArray<Combination> combinations = options.Study.Combinations;
        if (combinations.IsEmpty)
            throw new InputException(options.At, $"{options.Where} has nothing to choose from. List 'candidates' in a section.");
        Lazy<EconomicModel[]> models = new(() => [.. combinations.Select(combination => Compile(combination.Study))]);
        return new([], operation => new StructureChoice(
            new(operation, plan, [], stepper => new Contest(stepper, models.Value, context.Knowledge, modifiers, isScaled)), combinations));
    }

    public int NextDue(int sample) => adaptation.NextDue(sample);

    public bool Watch(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, StretchLog log) => adaptation.Watch(sample, readings, commands, log);

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        ImmutableArray<string> Choices() => ((Contest)adaptation.Learner).Winner is >= 0 and int winner ? combinations[winner].Choices : [];
        ImmutableArray<string> before = Choices();
        adaptation.Act(operation, sample, log, cancel);
        log.Notes.AddRange(Choices().Except(before).Select(choice => new Estimation.Note(sample, NoteKind, choice)));
    }

    public void Exchange(StateCodec codec) => adaptation.Exchange(codec);

    private static EconomicModel Compile(Options study) =>
        new(new(study.Model, [.. study.Model.Sections, .. study.Model.Controllers]), Economics.Read(study.Open(study.Map["economics"], "'economics'")));
}
