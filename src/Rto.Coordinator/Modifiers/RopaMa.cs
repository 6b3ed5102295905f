using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Modifiers;

/// <summary>
/// ROPA with modifiers on top. The sections keep the parameters current and the corrected model is optimized on a clock, steady or not.
/// Now and then a round of probes renews the modifiers, which so hold only what the parameters cannot explain.
/// </summary>
internal sealed class RopaMa(ModifierAdaptation adaptation, int period, int first, int every, long patience) : IStrategy
{
    private const int DefaultPeriod = 10, DefaultPeriodsBetweenRounds = 20, PeriodsOfPatience = 5;

    /// <summary>The sample from which the decisions wait for a round of probes.</summary>
    private int nextRound = first;
    private int lastMove;

    private Round Probing => (Round)adaptation.Learner;

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        ModifierAdaptation.Plan plan = ModifierAdaptation.Read(options, context, Ma.DefaultProbe, [.. Ma.ModifierKeys, "period", "every"]);
        Func<Stepper, LinearModifiers> modifiers = Ma.ReadModifiers(options);
        int period = options.Samples("period", Rule.Positive) ?? DefaultPeriod;
        int every = options.Samples("every", Rule.NotNegative) ?? (int)Math.Min(1e9, (double)DefaultPeriodsBetweenRounds * period);
        long patience = (long)plan.Waiting.Settle + plan.Waiting.Window + (PeriodsOfPatience * (long)period)
            + context.Knowledge.Sensors.Select(sensor => (long)sensor.Every + sensor.Delay).DefaultIfEmpty().Max();
        int[] estimated = StrategyMethod.ParametersOf(context.Sections);
        return new(null, operation => new RopaMa(new(operation, plan, estimated, stepper => new Round(stepper, modifiers(stepper))), period, first: period, every, patience));
    }

    public int NextDue(int sample) => sample < nextRound ? Math.Min(nextRound, Clock.NextTick(sample, period)) : adaptation.NextDue(sample);

    public bool Watch(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, StretchLog log) => adaptation.Watch(sample, readings, commands, log);

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        if (sample > nextRound)
        {
            int taken = Probing.Seen.Count;
            if (!adaptation.Observer.IsReady)
            {
                if (sample - lastMove <= patience)
                    return;
                log.Notes.Add(new(sample, Note.Failure, "the plant did not settle, so the round of probes was given up. A 'settle' time needs no detector."));
            }
            lastMove = sample;
            adaptation.Act(operation, sample, log, cancel);
            if (Probing.Seen.Count > taken)
                return;
            // The round is over, or is given up.
            Probing.Seen.Clear();
            nextRound = (int)Math.Min(int.MaxValue, (long)sample + every);
            return;
        }
        lastMove = sample;
        adaptation.Pose(sample, cancel);
        // The estimators take up the change in the mismatch along a move, so the slopes must not add it again.
        Probing.Modifiers.Anchor(adaptation.Stepper.Now);
        if (Probing.Modifiers.At(adaptation.Stepper.Now) is null)
            operation.Optimize(sample, adaptation.Stepper.Settings.Filter, log, cancel);
        else
            adaptation.Apply(Probing.Modifiers.Optimize(adaptation.Stepper.Now), sample, log);
        adaptation.Observer.Restart(sample);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref nextRound);
        codec.Move(ref lastMove);
        adaptation.Exchange(codec);
    }

    /// <summary>
    /// Reads the centre before and after a probe along each axis. All are compared with the model at the parameters of the end.
    /// A probe is held against the mean of the readings around it, which takes out a steady drift; what is unsteady in the drift counts as noise.
    /// </summary>
    private sealed class Round(Stepper stepper, LinearModifiers modifiers) : ILearner
    {
        private readonly List<Observation> seen = [];

        public LinearModifiers Modifiers => modifiers;

        /// <summary>The readings of the round under way.</summary>
        public List<Observation> Seen => seen;

        public Move Next(Observation last, Mismatch mismatch)
        {
            seen.Add(last);
            int probes = stepper.Axes.Length;
            if (seen.Count <= 2 * probes)
                return seen.Count % 2 == 1 ? stepper.Probe(seen[0].Point, stepper.Axes[seen.Count / 2], modifiers.At) : stepper.Visit(seen[0].Point, modifiers.At);
            Gap[] gaps = [.. seen.Select(stepper.Model.Compare).OfType<Mismatch>().Select(modifiers.GapOf)];
            Matrix<double> slopes = modifiers.Values.Slopes;
            if (probes > 0 && gaps.Length == seen.Count)
            {
                Vector<double> drift = (gaps[^1].Values - gaps[0].Values) / probes;
                slopes = LinearModifiers.Through(slopes,
                [
                    .. from k in Enumerable.Range(0, probes).Select(axis => (2 * axis) + 1)
                       let unsteady = gaps[k + 1].Values - gaps[k - 1].Values - drift
                       select (seen[k].Point - seen[0].Point, gaps[k].Values - ((gaps[k - 1].Values + gaps[k + 1].Values) / 2), (Math.Sqrt(1.5) * gaps[k].Deviations).Map2(double.Hypot, unsteady / 2)),
                ]);
            }
            seen.Clear();
            modifiers.Anchor(last.Point);
            modifiers.Update(last.Point, mismatch, slopes);
            return modifiers.Optimize(last.Point);
        }

        public void Exchange(StateCodec codec)
        {
            Observation.Exchange(codec, seen, stepper.Model.Model);
            modifiers.Exchange(codec);
        }
    }
}
