using Rto.Estimation;
using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Strategies;

/// <summary>A section's own <c>detector</c> and <c>estimator</c>, as written and as read.</summary>
internal sealed record SectionEntry(MapEntry? Detector, MapEntry? Estimator, SectionSettings Settings);

/// <summary>What a strategy's method may use while it reads its settings.</summary>
internal sealed record StrategyContext(Knowledge Knowledge, int[] Decisions, ImmutableArray<SectionSettings> Sections);

/// <summary>A strategy as the study sets it. Periods are in samples.</summary>
internal sealed class StrategyPlan
{
    public static readonly string[] CommonKeys = ["method", "estimators", "detectors", "exchange", "checkpoint", "backoff", .. Patience.Keys];

    private const int DefaultCheckpoint = 100;

    /// <summary>The methods by name. A program that uses the library may add its own at start-up.</summary>
    public static readonly Dictionary<string, Func<Options, StrategyContext, StrategyMethod>> Methods = new()
    {
        ["ropa"] = Ropa.Read,
        ["mpa"] = Mpa.Read,
        ["ma"] = Modifiers.Ma.Read,
        ["mawqa"] = Modifiers.Mawqa.Read,
        ["ma-gp"] = Modifiers.MaGp.Read,
        ["ropa-ma"] = Modifiers.RopaMa.Read,
        [Batchwise.BatchSettings.TwoStep] = Batchwise.BatchSettings.ReadTwoStep,
        [Batchwise.BatchSettings.Matching] = Batchwise.BatchSettings.ReadMatching,
        ["hold"] = Hold.Read,
        ["ne"] = Extremals.NeighbouringExtremal.Read,
        ["ma-structure"] = Structures.StructureChoice.Read,
    };

    private static readonly string[] OfBatches = [Batchwise.BatchSettings.TwoStep, Batchwise.BatchSettings.Matching, "hold"];

    private readonly ImmutableArray<SectionSettings> settings;
    private readonly Lazy<ImmutableArray<SectionPlan>> sections;

    /// <remarks><paramref name="wanted"/> is the slots whose estimates the controllers need.</remarks>
    public StrategyPlan(string name, Options options, Knowledge knowledge, int[] decisions, ImmutableArray<SectionEntry> entries, IEnumerable<int> wanted)
    {
        Name = name;
        settings = Override(options, knowledge, entries);
        Func<Options, StrategyContext, StrategyMethod> read = options.Method(Methods, Methods.ContainsKey(name) ? name : null);
        MethodName = options.Map.Text("method") ?? name;
        if (knowledge.Clock.IsBatchwise && !OfBatches.Contains(MethodName))
            throw options.Wrong("method", $"is '{MethodName}', which works on steady states. With 'basis: batch', use one of {string.Join(", ", OfBatches)}.");
        Method = read(options, new(knowledge, decisions, settings));
        Exchange = options.Samples("exchange", Rule.Positive) ?? 1;
        Checkpoint = options.Samples("checkpoint", Rule.Positive) ?? DefaultCheckpoint;
        Backoff = options.Number("backoff", Rule.NotNegative) ?? 0;
        Patience = Patience.Read(options);
        sections = new(() => TrackingPlan.Make(knowledge, settings, Method.Fitted, wanted));
    }

    public string Name { get; }

    public string MethodName { get; }

    public StrategyMethod Method { get; }

    /// <summary>How often sections that need one another's estimates get them.</summary>
    public int Exchange { get; }

    /// <summary>The longest stretch between two writes to the journal.</summary>
    public int Checkpoint { get; }

    /// <summary>The standard deviations by which the optimizer stays inside its limits.</summary>
    public double Backoff { get; }

    public Patience Patience { get; }

    /// <summary>The sections that have work to do under this strategy.</summary>
    public ImmutableArray<SectionPlan> Sections => sections.Value;

    /// <summary>The parameters that someone keeps current, or that <c>hold</c> leaves as they are.</summary>
    public int[] Parameters => Method.Fitted ?? StrategyMethod.ParametersOf(settings);

    /// <summary>All that may be estimated, and so is worth recording from the true plant.</summary>
    public IEnumerable<int> Estimated => Parameters.Concat(
        settings.Where(s => s.Estimator?.Method.TracksStates == true).SelectMany(s => s.Section.Template.States.Select(s.Section.Slot)));

    /// <summary>The next sample at which estimates must be exchanged.</summary>
    public int NextExchange(int sample) => Clock.NextTick(sample, Exchange);

    private static ImmutableArray<SectionSettings> Override(Options options, Knowledge knowledge, ImmutableArray<SectionEntry> entries)
    {
        SectionEntry[] merged = [.. entries];
        foreach (string key in (string[])["detectors", "estimators"])
        {
            foreach ((TextEntry name, Entry value) in options.Map.PairsOf(key))
            {
                MapEntry over = value.AsMap($"'{name.Text}' of '{key}'");
                foreach (Section section in options.Sections(name))
                {
                    (MapEntry? detector, MapEntry? estimator, _) = merged[section.Number];
                    if (key == "detectors")
                        detector = over.Over(detector, DetectorPlan.CommonKeys);
                    else
                        estimator = over.Over(estimator, EstimatorPlan.CommonKeys);
                    merged[section.Number] = new(detector, estimator, SectionSettings.Read(options, section, detector, estimator, knowledge));
                }
            }
        }
        return [.. merged.Select(entry => entry.Settings)];
    }
}
