using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Estimation;

/// <summary>A section's detector and estimator, either of which it may lack.</summary>
internal sealed record SectionSettings(Section Section, DetectorPlan? Detector, EstimatorPlan? Estimator)
{
    public static SectionSettings Read(Options within, Section section, MapEntry? detector, MapEntry? estimator, Knowledge knowledge)
    {
        within = within with { Section = section };
        EstimatorPlan? plan = estimator is null ? null
            : EstimatorPlan.Read(within.Open(estimator, $"the estimator of section '{section.Name}'"), section, knowledge);
        if (plan?.Method.TracksStates == false)
            detector ??= new([], estimator!.At);
        return new(section, detector is null ? null : DetectorPlan.Read(within.Open(detector, $"the detector of section '{section.Name}'"), knowledge), plan);
    }
}

/// <summary>What one section's actor does in a run.</summary>
/// <param name="Settings">Its detector and estimator.</param>
/// <param name="Partition">The model it works on.</param>
/// <param name="Exports">The slots, other than parameters, whose estimates it publishes for others.</param>
internal sealed record SectionPlan(SectionSettings Settings, Partition Partition, int[] Exports)
{
    public Section Section => Settings.Section;

    /// <summary>The slots whose estimates are logged at every sample: its own states, if it has a filter, and its parameters.</summary>
    public int[] Logged { get; } =
        [.. Settings.Estimator?.Method.TracksStates == true ? Partition.States.Where(Settings.Section.Owns) : [], .. Partition.Parameters];
}

/// <summary>Works out which sections take part in a run, and what each needs from the others.</summary>
internal static class TrackingPlan
{
    /// <param name="knowledge">The plant.</param>
    /// <param name="settings">One for each section of the model, in order.</param>
    /// <param name="fittedElsewhere">
    /// Null if the sections keep their own parameters current. Else the parameters that the coordinator keeps;
    /// a section then takes part only where its states are wanted.
    /// </param>
    /// <param name="wanted">The slots whose estimates the coordinator itself needs.</param>
    public static ImmutableArray<SectionPlan> Make(Knowledge knowledge, ImmutableArray<SectionSettings> settings, int[]? fittedElsewhere, IEnumerable<int> wanted)
    {
        HashSet<int> adapted = [.. fittedElsewhere ?? settings.SelectMany(s => s.Estimator?.Parameters ?? [])];
        SortedDictionary<int, (SectionSettings Settings, Partition Partition, SortedSet<int> Exports)> active = [];
        Queue<int> needed = new(wanted);
        SortedSet<int> Activate(SectionSettings own)
        {
            if (active.TryGetValue(own.Section.Number, out var known))
                return known.Exports;
            if (fittedElsewhere is not null)
                own = new(own.Section, null, own.Estimator?.Method.TracksStates == true ? own.Estimator with { Parameters = [] } : null);
            Partition partition = new(knowledge, own.Estimator?.Sections ?? [own.Section], own.Estimator?.Parameters ?? [], adapted);
            foreach (int slot in partition.Imports.Where(slot => !adapted.Contains(slot)))
                needed.Enqueue(slot);
            return (active[own.Section.Number] = (own, partition, [])).Exports;
        }

        foreach (SectionSettings own in settings.Where(s => fittedElsewhere is null && (s.Estimator is not null || s.Detector is not null)))
            Activate(own);
        while (needed.TryDequeue(out int slot))
            Activate(settings[knowledge.Model.SectionOf(slot).Number]).Add(slot);
        return [.. active.Values.Select(a => new SectionPlan(a.Settings, a.Partition, [.. a.Exports]))];
    }
}
