using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Estimation.Advice;

/// <summary>A parameter's standard errors are shares of its size. <paramref name="Drift"/> is null unless it is to be estimated.</summary>
internal sealed record ParameterAdvice(int Slot, double Error, double ErrorAtRest, double? Drift)
{
    /// <summary>The <c>sd</c> that the study gives it, which pasted settings must not lose.</summary>
    public double? Deviation { get; init; }

    public bool IsIdentifiable => Error <= Identifiability.Limit;
}

/// <summary><paramref name="Moving"/> is the share of time in which its parameters moved, and <paramref name="Lag"/> its slowest time constant.</summary>
internal sealed record SectionAdvice(
    Section Section, ImmutableArray<Signal> Signals, Steadiness Steadiness, ImmutableArray<ParameterAdvice> Parameters, double Moving, double Lag, string Estimator, string Reason);

/// <summary>Times are in the study's unit.</summary>
internal sealed record PlantAdvice(ImmutableArray<SectionAdvice> Sections, Steadiness Steadiness, double Period, ImmutableArray<string> Notes);

/// <summary>Chooses each section's estimator, and the period, from a record with a row for each sample.</summary>
internal static class Adviser
{
    public const string SteadyFitName = "steady-fit", NoEstimator = "none";

    /// <summary>A steady fit needs parameters that move for less of the time than this, and a section that is steady for more.</summary>
    private const double MostMoving = 0.2, LeastSteady = 0.1;

    private const double MostFailures = 0.1;

    /// <summary><paramref name="study"/> is what the settings of the trial filters are read in.</summary>
    public static PlantAdvice Advise(
        SensorRecord record, Knowledge knowledge, PlantStart start, ImmutableArray<SectionSettings> settings, Options study, CancellationToken cancel)
    {
        ImmutableArray<Signal> signals = Signal.Of(record, knowledge);
        List<string> notes = [];
        knowledge = WithNoise(knowledge, start, signals, notes);
        ILookup<Section, Signal> signalsOf = signals.ToLookup(signal => knowledge.Model.SectionOf(signal.Sensor!.Slot));
        Candidates[] candidates = [.. settings.Select(own => Candidates.Of(own, signalsOf[own.Section].Any(signal => signal.Profile is not null), record, knowledge, cancel))];
        IEstimatorMethod filter = ReducedKalmanFilter.Read(study.Open(null, "the trial filter"))!;
        ImmutableArray<SectionSettings> trial =
        [
            .. settings.Zip(candidates, (own, found) => own with
            {
                Detector = null,
                Estimator = found.Chosen.Length == 0 ? null : new("rekf", filter, own.Estimator?.Sections ?? [own.Section], found.Chosen, new()),
            }),
        ];
        (Dictionary<int, Track> tracks, Dictionary<Section, double> failures) = ParameterTracks.Follow(record, knowledge, TrackingPlan.Make(knowledge, trial, null, []), cancel);
        notes.AddRange(failures.Where(failed => failed.Value > MostFailures).Select(failed =>
            $"The model of '{failed.Key.Name}' could not follow the record at {failed.Value:P0} of the samples, so the advice for it is doubtful. Check it with 'rto fit'."));
        ImmutableArray<SectionAdvice> sections = [.. settings.Zip(candidates, (own, found) => Advise(own, found, [.. signalsOf[own.Section]], tracks, record, knowledge))];

        // Optimizing much faster than the plant responds gains little, and a parameter that keeps moving is stale after a span.
        double sample = knowledge.Clock.Sample, period = sections.Max(section => section.Lag) / sample;
        if (sections.Any(section => section.Moving >= MostMoving))
            period = Math.Min(period, Track.Span);
        period = Math.Clamp(Math.Round(period), 1, Math.Max(1, record.Times.Length / 20));
        return new(sections, Steadiness.OfAll(record.Times, sections.Select(section => section.Steadiness)), period * sample, [.. notes]);
    }

    private static SectionAdvice Advise(
        SectionSettings own, Candidates found, ImmutableArray<Signal> signals, Dictionary<int, Track> tracks, SensorRecord record, Knowledge knowledge)
    {
        Steadiness steadiness = Steadiness.OfAll(record.Times, signals.Select(signal => signal.Steadiness));
        Track[] followed = [.. found.Chosen.Select(slot => tracks[slot])];
        double moving = followed is [var first, ..] ? first.Judged.Select(k => followed.Any(track => track.MovesAt(k)) ? 1.0 : 0).DefaultIfEmpty(double.NaN).Average() : double.NaN;
        ParameterAdvice Judge(int slot)
        {
            int[] set = [.. found.Chosen.Where(other => other != slot), slot];
            double? drift = found.Chosen.Contains(slot) ? Step(slot, tracks[slot], own.Estimator, found.Seen!, knowledge) / Math.Sqrt(knowledge.Clock.Sample) : null;
            double? variance = own.Estimator?.Tuning.StartingVariance(slot, knowledge);
            return new(slot, found.Seen?.Errors(set)[^1] ?? double.PositiveInfinity, found.Seen?.ErrorAtRest(set) ?? double.PositiveInfinity, drift)
            {
                Deviation = variance is { } given && given != new Tuning().StartingVariance(slot, knowledge) ? Math.Sqrt(given) : null,
            };
        }

        ImmutableArray<ParameterAdvice> parameters = [.. found.All.Select(Judge)];
        ParameterAdvice[] estimated = [.. parameters.Where(parameter => parameter.Drift is not null)];
        bool isSeenAtRest = estimated.All(parameter => parameter.ErrorAtRest <= Identifiability.Limit);
        string filter = own.Estimator is { Method.TracksStates: true } present ? present.MethodName : isSeenAtRest ? "ekf" : "rekf";
        (string method, string reason) =
            found.Seen is null ? (NoEstimator, found.All.Length == 0 ? "it has no parameter to estimate" : "the record has too few of its measurements")
            : estimated.Length == 0 ? (NoEstimator, "its measurements identify none of its parameters")
            : !isSeenAtRest ? (filter, "one steady state does not determine its parameters")
            : double.IsNaN(moving) ? (filter, "the record is too short to show how its parameters move")
            : moving >= MostMoving ? (filter, "its parameters move too often to wait for a steady state")
            : !(steadiness.Share >= LeastSteady) ? (filter, "it is too seldom steady")
            : (SteadyFitName, "its parameters seldom move, and it comes to rest between upsets");
        return new(own.Section, signals, steadiness, parameters, moving, (found.Seen?.Lag ?? 0) * knowledge.Clock.Sample, method, reason);
    }

    /// <summary>
    /// The drift in one sample. The track of a parameter that never moved is only the trial filter's jitter, so the study's own drift stands,
    /// or else one that would just escape notice over the record.
    /// </summary>
    private static double Step(int slot, Track track, EstimatorPlan? own, Identifiability seen, Knowledge knowledge) =>
        track.Judged.Any(track.MovesAt) ? track.Step
        : own?.Method.TracksStates == true ? Math.Sqrt(own.Tuning.DriftVariance(slot, knowledge))
        : Math.Min(Math.Sqrt(new Tuning().DriftVariance(slot, knowledge)), seen.Errors([slot])[0] * knowledge.SizeOf(slot));

    /// <summary>A filter that trusts a sensor too far takes its noise for a moving parameter, so the noise in the record stands where it is far larger.</summary>
    private static Knowledge WithNoise(Knowledge knowledge, PlantStart start, ImmutableArray<Signal> signals, List<string> notes)
    {
        Dictionary<int, SignalProfile> noisier = [];
        foreach (Signal signal in signals)
        {
            if (signal is not { Profile: { } profile, Sensor: { } sensor } || profile.Noise <= SpreadTest.Multiple * Partition.Deviation(sensor, profile.Level))
                continue;
            noisier[sensor.Slot] = profile;
            notes.Add($"'{signal.Name}' has a noise of {profile.Noise:G2}, but the study declares {sensor.Deviation(profile.Level):G2}. Correct that under 'measure'.");
        }
        return noisier.Count == 0 ? knowledge : new(
            knowledge.Model,
            [.. knowledge.Sensors.Select(sensor => noisier.TryGetValue(sensor.Slot, out SignalProfile? profile) ? sensor with { Noise = profile.Noise, IsRelative = false } : sensor)],
            knowledge.Commanded,
            knowledge.Clock,
            start);
    }

    /// <summary>A section's parameters, and those to estimate: the ones that its estimator names or, without any, as many as it can identify.</summary>
    private sealed record Candidates(int[] All, int[] Chosen, Identifiability? Seen)
    {
        public static Candidates Of(SectionSettings own, bool isMeasured, SensorRecord record, Knowledge knowledge, CancellationToken cancel)
        {
            Flowsheet model = knowledge.Model;
            int[] named = own.Estimator?.Parameters ?? [];
            int[] all = [.. named.Union(Enumerable.Range(own.Section.First, own.Section.Size).Where(slot =>
                model.VariableAt(slot).Kind == VariableKind.Parameter && model.IsFree(slot) && knowledge.CommandOf(slot) is null && knowledge.SensorOf(slot) is null))];
            if (all.Length == 0 || !(isMeasured || own.Estimator?.Sections.Length > 1))
                return new(all, [], null);
            Identifiability seen = new(record, new(knowledge, own.Estimator?.Sections ?? [own.Section], all, all.ToHashSet()), DetectorPlan.DefaultHold, cancel);
            return new(all, named.Length > 0 ? named : seen.Choose(), seen);
        }
    }
}
