using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using static Rto.Numerics.Dense.LaneSpans;

namespace Rto.Numerics.Integration;

/// <summary>
/// Integrates an index-1 DAE by <see cref="RadauStep"/>s, choosing their lengths from the error estimate with a predictive
/// controller (Gustafsson 1994). A result depends on no earlier call.
/// </summary>
internal sealed class DaeIntegrator(IDaeSystem system, Tolerances tolerances)
{
    private const int MaxAttempts = 100_000;
    private const double MaxGrowth = 8, MaxShrink = 0.1, ShortestStart = 1e-30;

    /// <summary>A Jacobian is kept while the iteration contracts faster than this.</summary>
    private const double FastRate = 0.003;

    private readonly int size = system.JacobianPattern.Rows;
    private readonly ErrorScale scale = new(tolerances);
    private readonly double[] rounding = new double[system.JacobianPattern.Rows];
    private States? states;
    private RadauStep? radau;
    private AlgebraicSystem? algebraics;
    private Sensitivities? columns;

    private States State => states ??= new States(system);

    private RadauStep Step => radau ??= new RadauStep(system.JacobianPattern, system.Differential);

    /// <summary>Solves g = 0 for z, starting from the z given, with x held.</summary>
    public bool MakeConsistent(double time, Span<double> y) => MakeConsistent(time, y, default);

    /// <summary>Makes y consistent at <paramref name="from"/> and carries it to <paramref name="to"/>, or as far as it can.</summary>
    /// <param name="firstStep">The step to try first; 0 to have one chosen.</param>
    /// <param name="sensitivities">Empty, or a matrix of <see cref="Sensitivities"/> by rows, which is carried along too.</param>
    /// <param name="readout">Takes y at those of its times that are passed.</param>
    public IntegrationResult Advance(
        double from, double to, Span<double> y, double firstStep, Span<double> sensitivities = default, Readout? readout = null,
        CancellationToken cancel = default)
    {
        if (!(to >= from && double.IsFinite(to - from)))
            throw new ArgumentOutOfRangeException(nameof(to), to, "The interval must be finite and run forwards.");
        if (size == 0 || to == from || !Begin(from, to, firstStep, y))
        {
            if (!MakeConsistent(from, y, cancel))
                return new(IntegrationStatus.NoConsistentStart, from, firstStep, 0);
            if (size == 0 || to == from)
                return new(IntegrationStatus.Done, to, firstStep, 0, IsConsistent: true);
            Begin(from, to, firstStep, y);
        }

        States state = State;
        if (((state.Slopes.NotFinite() | state.Points.NotFinite()) & 1) != 0)
            return new(IntegrationStatus.NotANumber, from, firstStep, 0);

        Sensitivities? followers = sensitivities.IsEmpty ? null
            : columns?.Length == sensitivities.Length ? columns : columns = new Sensitivities(system, sensitivities.Length);
        followers?.Begin(y, sensitivities, scale);
        IntegrationResult result = Run(from, to, firstStep, followers, readout, cancel);
        state.Value.CopyTo(y);
        followers?.CopyTo(sensitivities);
        return result;
    }

    /// <summary>Evaluates and linearizes at the start, and says whether it is consistent. The other lanes serve the first step.</summary>
    private bool Begin(double from, double to, double firstStep, ReadOnlySpan<double> y)
    {
        States state = State;
        y.CopyTo(state.Value);
        if (firstStep > 0)
            Place(from, to, 0, to - from, Math.Max(firstStep, ShortestStart * (to - from)), out _);
        else
            state.SetTimes(from, 0, from);
        Step.UseJacobian(state.Linearize(y), 0);
        state.Evaluate();
        return IsConsistent(0);
    }

    private bool IsConsistent(int node) => size == system.Differential || Step.Matrices.IsConsistent(State.Value, State.Slopes, node);

    private bool MakeConsistent(double time, Span<double> y, CancellationToken cancel) =>
        size == system.Differential || (algebraics ??= new AlgebraicSystem(system)).Solve(time, y, cancel);

    /// <summary>The time in which the fastest state would change by the tolerance's fourth root.</summary>
    private double FirstStep(double span)
    {
        double rate = 0;
        for (int i = 0; i < system.Differential; i++)
            rate = Math.Max(rate, Math.Abs(State.Slopes[i].Lane(0)) / scale.Size(State.Value[i]));
        return Math.Clamp(Math.Sqrt(Math.Sqrt(scale.Local)) / rate, 1e-12 * span, span);
    }

    /// <summary>Sets the times of the next step, and gives its length. Two equal steps at the end share their factors, and leave no sliver.</summary>
    private double Place(double from, double to, double elapsed, double remaining, double wanted, out bool last)
    {
        last = remaining <= 1.05 * wanted;
        double h = last ? remaining : Math.Min(wanted, remaining / 2);
        State.SetTimes(Math.Min(from + elapsed, to), h, last ? to : Math.Min(from + (elapsed + h), to));
        return h;
    }

    [MethodImpl(Hot)]
    private IntegrationResult Run(double from, double to, double firstStep, Sensitivities? followers, Readout? readout, CancellationToken cancel)
    {
        // Time counts from the start, so that a fast transient there is resolved however late the start is.
        double span = to - from, elapsed = 0, lost = 0, lastStep = 0, lastError = 0, assumedRate = 0.5;
        int steps = 0, failures = 0;
        bool rejected = false, undefined = false, jacobianIsCurrent = true;
        double wanted = Math.Max(firstStep > 0 ? firstStep : FirstStep(span), ShortestStart * span);
        States state = State;
        rounding.AsSpan().Clear();
        for (int attempt = 0; attempt < MaxAttempts; attempt++)
        {
            cancel.ThrowIfCancellationRequested();
            if (wanted < Math.Max(4e-16 * elapsed, 1e-40 * span))
                return new(undefined ? IntegrationStatus.NotANumber : IntegrationStatus.StepTooSmall, from + elapsed, 0, steps);

            double h = Place(from, to, elapsed, span - elapsed - lost, wanted, out bool last);
            double ratio = steps > 0 && failures == 0 ? h / lastStep : 0;
            StageSolution solution = Attempt(
                h, ratio, assumedRate, steps == 0 || rejected, attempt > steps, attempt == 0 && firstStep > 0, followers, out double error);
            undefined = solution.Outcome == StageOutcome.NotANumber;
            if (solution.Outcome != StageOutcome.Converged)
            {
                (rejected, assumedRate, wanted) = (true, 0.5, h * (jacobianIsCurrent && failures > 0 ? 0.25 : 0.5));
                jacobianIsCurrent = RecoverJacobian(++failures, jacobianIsCurrent);
                continue;
            }

            assumedRate = solution.Iterations > 1 ? Math.Max(solution.Rate, 1e-4) : Math.Min(4 * assumedRate, 0.5);
            bool readsBadly = false;
            if (readout is not null && error <= 1)
            {
                error = Math.Max(error, readout.Try(system, Step.Matrices, state, state.Times, h, error, scale.Readings) / scale.Readings);
                readsBadly = error > 1;
            }

            double factor = (solution.Iterations > 3 ? 0.8 : 0.9) / Math.Sqrt(Math.Sqrt(Math.Max(error, 1e-10)));
            if (error > 1)
            {
                (rejected, wanted) = (true, h * Math.Max(steps == 0 && rejected ? 0 : factor, MaxShrink));

                // A step that ends at the first reading has none inside it, so no shorter one is needed.
                if (readsBadly)
                    wanted = Math.Max(wanted, Math.Min(readout!.FirstInside - state.Times.Lane(0), last ? 0.9 * h : h));
                jacobianIsCurrent = RecoverJacobian(0, jacobianIsCurrent);
                continue;
            }

            if (steps > 0)
                factor *= Math.Min(1, h / lastStep * Math.Sqrt(Math.Sqrt(lastError / Math.Max(error, 1e-10))));
            factor = Math.Clamp(factor, MaxShrink, rejected ? 1 : MaxGrowth);
            state.Accept();
            followers?.Accept();
            readout?.Accept();

            // Compensated summation, or thousands of steps would drift from the clock by more than the tightest tolerance.
            double reached = elapsed + (h + lost);
            (elapsed, lost, lastStep, lastError) = (reached, h + lost - (reached - elapsed), h, Math.Max(error, 0.01));
            (steps, failures, rejected) = (steps + 1, 0, false);

            // A step cut short by the end of the interval says little against the one that was wanted.
            if (last)
                return new(IntegrationStatus.Done, to, factor == MaxGrowth ? Math.Max(wanted, h * factor) : h * factor, steps, IsConsistent(Trajectory.End));

            // Keeping the step saves a factorization. One that has to be made anyway may as well have a new Jacobian.
            bool keep = factor is >= 1 and <= 1.2 && (solution.Iterations <= 2 || solution.Rate < FastRate);
            (wanted, jacobianIsCurrent) = (keep ? h : h * factor, !keep);
            if (!keep)
                Step.UseJacobian(followers is null ? state.Linearize(state.Value) : followers.Jacobian, Trajectory.End);
        }

        return new(IntegrationStatus.TooManySteps, from + elapsed, wanted, steps);
    }

    /// <summary>Tries one step. Only in a run troubled by a failed step is the rounding error worth estimating.</summary>
    [MethodImpl(Hot)]
    private StageSolution Attempt(
        double h, double ratio, double assumedRate, bool refine, bool troubled, bool isEvaluated, Sensitivities? followers, out double error)
    {
        error = 0;
        (RadauStep step, States state) = (Step, State);
        RadauStep.Predict(state, ratio);
        if (!step.SetLength(h))
            return new(StageOutcome.Diverged);
        if (troubled && size > system.Differential)
        {
            step.Matrices.RoundingError(state.Value, state.Work);
            for (int i = 0; i < rounding.Length; i++)
                rounding[i] = Math.Abs(state.Work[i].Lane(0));

            // The trouble may be a kink, beyond which earlier rates of contraction mean nothing.
            assumedRate = 0.5;
        }

        Weigh(1 / scale.IterationTolerance);
        step.Solve(state, scale.IterationTolerance, assumedRate, isEvaluated);
        StageSolution solution = state.Solutions[0];
        if (solution.Outcome != StageOutcome.Converged)
            return solution;

        // A step must not end where the next cannot start.
        state.Evaluate();
        if (state.Slopes.NotFinite() >> Trajectory.End != 0)
            return new(StageOutcome.NotANumber);

        Weigh(4);
        error = step.Error(state, refine);
        if (error <= 1 && followers is not null)
        {
            StageOutcome followed = followers.Follow(step, state, state.Times, scale, ratio, refine, out double theirError);
            if (followed != StageOutcome.Converged)
                return new(followed);
            error = Math.Max(error, theirError);
        }

        return double.IsNaN(error) ? new(StageOutcome.NotANumber) : solution;
    }

    /// <summary>No tolerance is tighter than a multiple of the rounding error, which rules a small difference of large numbers.</summary>
    [MethodImpl(Hot)]
    private void Weigh(double roundings)
    {
        Span<Lanes> y = State.Points;
        Span<double> weights = State.Weights, noise = rounding;
        (double local, double floor) = (scale.Local, scale.Size(0));
        for (int i = 0; i < y.Length; i++)
        {
            double largest = double.MaxNative(Math.Abs(y[i].Lane(0)), Math.Abs(y[i].Lane(Trajectory.End)));
            weights.At(i) = 1 / (local * (largest + floor) + roundings * noise.At(i));
        }
    }

    /// <summary>
    /// Chooses the Jacobian after a failed step, and says whether it is the one at the start of the step. Where an algebraic
    /// equation has a kink just ahead no step is short enough for that one, so every third try takes it from beyond.
    /// </summary>
    private bool RecoverJacobian(int failures, bool isCurrent)
    {
        States state = State;
        if (failures % 3 == 2 && size > system.Differential)
        {
            // The last step may itself have ended with z on the wrong side of the kink.
            (double start, double end) = (state.Times.Lane(0), state.Times.Lane(Trajectory.End));
            Span<double> ahead = state.Weights;
            state.Value.CopyTo(ahead);
            if (MakeConsistent(start, ahead))
                ahead.CopyTo(state.Value);
            state.Points.Spread(state.Value);
            state.Evaluate();
            for (int i = 0; i < system.Differential; i++)
                ahead[i] += (end - start) * state.Slopes[i].Lane(0);
            if (MakeConsistent(end, ahead))
            {
                Step.UseJacobian(state.Linearize(ahead), Trajectory.End);
                return false;
            }
        }

        if (!isCurrent)
            Step.UseJacobian(state.Linearize(state.Value), 0);
        return true;
    }

    private sealed class States : Trajectory
    {
        private readonly IDaeSystem system;
        private readonly LaneArray jacobian;
        private Lanes times;

        public States(IDaeSystem system)
            : base(system.JacobianPattern.Rows, 1, new(system.JacobianPattern.Rows), new double[system.JacobianPattern.Rows]) =>
            (this.system, jacobian, Scales[0]) = (system, new(system.JacobianPattern.Count), 1);

        /// <summary>The time at each node of the step.</summary>
        public ref Lanes Times => ref times;

        [MethodImpl(Hot)]
        public void SetTimes(double start, double h, double end) =>
            times = Vector256.Create(start, double.MinNative(start + RadauStep.C1 * h, end), double.MinNative(start + RadauStep.C2 * h, end), end);

        [MethodImpl(Hot)]
        public override void Evaluate() => system.Evaluate(times, Points, Slopes);

        /// <summary>Puts all the points at y, and gives ∂F/∂y there at the time of each node.</summary>
        [MethodImpl(Hot)]
        public Span<Lanes> Linearize(ReadOnlySpan<double> y)
        {
            Points.Spread(y);
            system.Jacobian(times, Points, jacobian.Span);
            return jacobian.Span;
        }
    }
}
