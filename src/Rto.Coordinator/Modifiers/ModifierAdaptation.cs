using Rto.Coordinator.Loop;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Estimation;
using Rto.Estimation.Detectors;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Modifiers;

/// <summary>Learns how the plant differs from the model, from one steady state after another.</summary>
internal interface ILearner : IStateful
{
    /// <summary>Takes up what was seen at the point in force, and says where to go next.</summary>
    Move Next(Observation seen, Mismatch mismatch);
}

/// <summary>
/// Modifier adaptation (Marchetti, Chachuat and Bonvin, 2009): wait for the plant to settle, compare it with the model, and move to
/// the optimum of the corrected model, or probe. How the correction is made is up to a learner.
/// </summary>
internal sealed class ModifierAdaptation : IStrategy
{
    private static readonly string[] Keys = ["filter", "step", "probe", "settle", "detector", "window"];

    private readonly Operation operation;
    private readonly double[] watched;
    private readonly bool isAdvice;

    /// <summary>The last point at which the model could be compared with the plant, if there was one.</summary>
    private readonly List<double[]> sound = [];

    public ModifierAdaptation(Operation operation, Plan plan, int[] estimated, Func<Stepper, ILearner> learner)
    {
        Experiment experiment = operation.Experiment;
        (this.operation, watched, isAdvice) = (operation, [.. operation.Decisions], experiment.Record is not null);
        MeasuredModel model = new(experiment.Model, experiment.Knowledge, estimated);
        Stepper = new(new(model), plan.Moves, canProbe: !isAdvice);
        (Observer, Learner) = (new(plan.Waiting, model), learner(Stepper));
        Observer.Moved(0);
    }

    public Stepper Stepper { get; }

    public Observer Observer { get; }

    public ILearner Learner { get; }

    /// <summary>Reads the shared keys, and refuses all but those and <paramref name="own"/>.</summary>
    public static Plan Read(Options options, StrategyContext context, double probe, string[] own, bool waits = true)
    {
        options.Allowing([.. StrategyPlan.CommonKeys.Where(key => key != "max_age"), .. Keys, .. own]);
        Knowledge knowledge = context.Knowledge;
        if (context.Decisions.Length == 0)
            throw new InputException(options.At, $"{options.Where} has nothing to move. List the inputs under 'economics.decisions'.");
        if (knowledge.Model.Loops.Count == 0 && knowledge.Sensors.All(sensor => knowledge.Model.IsFree(sensor.Slot)))
            throw new InputException(options.At, $"{options.Where} learns from measured outputs, and there are none. Put those that the economics use under 'measure'.");
        int? settle = options.Samples("settle", Rule.NotNegative);
        bool lags = knowledge.Model.Loops.Count > 0 || knowledge.Model.Sections.Any(section => section.Template.States.Length > 0);
        DetectorPlan? detector = options.Map["detector"] is not null || (settle is null && lags && waits)
            ? DetectorPlan.Read(options.Open(options.Map["detector"], $"the detector of {options.Where}"), knowledge) : null;
        // A detector still says "steady" on the first samples after a move.
        Waiting waiting = new(Math.Max(settle ?? 0, (detector as SignalTests)?.Hold ?? 0), detector, detector?.Window(options) ?? (int?)options.Number("window", Rule.Count) ?? 1);
        return new(waiting, new(
            options.Number("probe", Rule.Fraction) ?? probe, options.Number("step", Rule.Fraction) ?? 0.2,
            InputFilter.Read(options, context.Decisions), options.Number("backoff", Rule.NotNegative) ?? 0));
    }

    /// <summary>A method that keeps the model's parameters as they are written.</summary>
    public static StrategyMethod Method(Plan plan, Func<Stepper, ILearner> learner) => new([], operation => new ModifierAdaptation(operation, plan, [], learner));

    public int NextDue(int sample) => Observer.Earliest(sample);

    public bool Watch(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, StretchLog log)
    {
        // In shadow it is the record that moves the plant.
        if (!operation.Decisions.SequenceEqual(watched))
            Observer.Moved(sample - 1);
        operation.Decisions.CopyTo(watched, 0);
        Observer.Read(sample, readings, commands, log);
        return false;
    }

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        if (!Observer.IsReady)
            return;
        Pose(sample, cancel);
        Observation seen = Observer.Mean(Stepper.Now);
        if (Observer.Prediction is { } prediction)
            log.Notes.Add(prediction.Note);
        Observer.Restart(sample);
        if (Stepper.Model.Compare(seen) is not { } mismatch)
        {
            log.Notes.Add(new(sample, Note.Failure, "the readings cannot be compared with the model: it has no steady state at these decisions, or the economics are not a number there."));
            if (sound is [var point])
                Apply(Stepper.Visit(Stepper.Model.PointOf(point), Stepper.Model.Terms), sample, log);
            return;
        }
        if (sound.Count == 0 && !Stepper.Model.Model.Matters.Contains(true))
            log.Notes.Add(new(sample, Note.Failure, "the objective and the limits use nothing that is measured, so there is nothing to correct. Put what they use under 'measure'."));
        sound.Clear();
        sound.Add([.. operation.Decisions]);
        Apply(Learner.Next(seen, mismatch), sample, log);
    }

    /// <summary>Gives the model what is believed and decided.</summary>
    public void Pose(int sample, CancellationToken cancel)
    {
        operation.Pose(Stepper.Model.Values, sample);
        (Stepper.Model.Cancel, Stepper.Now) = (cancel, Stepper.Model.PointOf(operation.Decisions));
    }

    public void Apply(Move move, int sample, StretchLog log) => Stepper.Apply(move, operation, isAdvice, sample, log);

    public void Exchange(StateCodec codec)
    {
        codec.Move(watched);
        codec.MoveRows(sound, watched.Length);
        Stepper.Model.Exchange(codec);
        Observer.Exchange(codec);
        Learner.Exchange(codec);
    }

    public sealed record Plan(Waiting Waiting, MoveSettings Moves);
}
