namespace Rto.Numerics.Integration;

/// <summary>
/// Integrates an index-1 DAE by <see cref="RadauStep"/>s, choosing their lengths from the error estimate with a predictive
/// controller (Gustafsson 1994). A result depends on no earlier call.
/// </summary>
internal sealed class DaeIntegrator(IDaeSystem system, Tolerances tolerances)
{
    private const int MaxAttempts = 100_000;
    private const double MaxGrowth = 8, MaxShrink = 0.1;

    /// <summary>A Jacobian is kept while the iteration contracts faster than this.</summary>
    private const double FastRate = 0.003;

    private readonly int size = system.JacobianPattern.Rows;
    private readonly ErrorScale scale = new(tolerances);
    private readonly States state = new(system);
    private readonly double[] weights = new double[system.JacobianPattern.Rows], jacobian = new double[system.JacobianPattern.Count];
    private readonly double[] rounding = new double[system.JacobianPattern.Rows];
    private RadauStep? radau;
    private AlgebraicSystem? algebraics;
    private Sensitivities? columns;

    private RadauStep Step => radau ??= new RadauStep(system.JacobianPattern, system.Differential);

    /// <summary>Solves g = 0 for z, starting from the z given, with x held.</summary>
    public bool MakeConsistent(double time, Span<double> y) => MakeConsistent(time, y, default);

    /// <summary>Makes y consistent at <paramref name="from"/> and carries it to <paramref name="to"/>, or as far as it can.</summary>
    /// <param name="firstStep">The step to try first; 0 to have one chosen.</param>
    /// <param name="sensitivities">Empty, or ∂x/∂(x₀, p) by rows, which is carried along too.</param>
    public IntegrationResult Advance(
        double from, double to, Span<double> y, double firstStep, Span<double> sensitivities = default, CancellationToken cancel = default)
    {
        if (!(to >= from && double.IsFinite(to - from)))
            throw new ArgumentOutOfRangeException(nameof(to), to, "The interval must be finite and run forwards.");
        if (!MakeConsistent(from, y, cancel))
            return new(IntegrationStatus.NoConsistentStart, from, firstStep, 0);
        if (size == 0 || to == from)
            return new(IntegrationStatus.Done, to, firstStep, 0);

        y.CopyTo(state.Value);
        system.Evaluate(from, y, state.Slope);
        if (!RadauStep.AllFinite(state.Slope) || !RadauStep.AllFinite(y))
            return new(IntegrationStatus.NotANumber, from, firstStep, 0);

        Sensitivities? followers = sensitivities.IsEmpty ? null : columns ??= new Sensitivities(system);
        followers?.Begin(from, y, sensitivities, scale);
        IntegrationResult result = Run(from, to, firstStep > 0 ? firstStep : FirstStep(to - from), followers, cancel);
        state.Value.CopyTo(y);
        followers?.CopyTo(sensitivities);
        return result;
    }

    private bool MakeConsistent(double time, Span<double> y, CancellationToken cancel) =>
        size == system.Differential || (algebraics ??= new AlgebraicSystem(system)).Solve(time, y, cancel);

    /// <summary>The time in which the fastest state would change by the tolerance's fourth root.</summary>
    private double FirstStep(double span)
    {
        double rate = 0;
        for (int i = 0; i < system.Differential; i++)
            rate = Math.Max(rate, Math.Abs(state.Slope[i]) / scale.Size(state.Value[i]));
        return Math.Clamp(Math.Sqrt(Math.Sqrt(scale.Local)) / rate, 1e-12 * span, span);
    }

    private IntegrationResult Run(double from, double to, double wanted, Sensitivities? followers, CancellationToken cancel)
    {
        // Time counts from the start, so that a fast transient there is resolved however late the start is.
        double span = to - from, elapsed = 0, lost = 0, lastStep = 0, lastError = 0, assumedRate = 0.5;
        int steps = 0, failures = 0;
        bool rejected = false, undefined = false, jacobianIsCurrent = true;
        wanted = Math.Max(wanted, 1e-30 * span);
        Array.Clear(rounding);
        Linearize(from, followers);
        for (int attempt = 0; attempt < MaxAttempts; attempt++)
        {
            cancel.ThrowIfCancellationRequested();
            if (wanted < Math.Max(4e-16 * elapsed, 1e-40 * span))
                return new(undefined ? IntegrationStatus.NotANumber : IntegrationStatus.StepTooSmall, from + elapsed, 0, steps);

            // Two equal steps at the end share their factors, and leave no sliver.
            double remaining = span - elapsed - lost;
            bool last = remaining <= 1.05 * wanted;
            double h = last ? remaining : Math.Min(wanted, remaining / 2);
            state.SetTimes(Math.Min(from + elapsed, to), h, last ? to : Math.Min(from + (elapsed + h), to));
            double ratio = steps > 0 && failures == 0 ? h / lastStep : 0;
            StageSolution solution = Attempt(h, ratio, assumedRate, steps == 0 || rejected, attempt > steps, followers, out double error);
            undefined = solution.Outcome == StageOutcome.NotANumber;
            if (solution.Outcome != StageOutcome.Converged)
            {
                (rejected, assumedRate, wanted) = (true, 0.5, h * (jacobianIsCurrent && failures > 0 ? 0.25 : 0.5));
                jacobianIsCurrent = RecoverJacobian(++failures, jacobianIsCurrent, followers);
                continue;
            }

            assumedRate = solution.Iterations > 1 ? Math.Max(solution.Rate, 1e-4) : Math.Min(4 * assumedRate, 0.5);
            double factor = (solution.Iterations > 3 ? 0.8 : 0.9) / Math.Sqrt(Math.Sqrt(Math.Max(error, 1e-10)));
            if (error > 1)
            {
                (rejected, wanted) = (true, h * Math.Max(steps == 0 && rejected ? 0 : factor, MaxShrink));
                jacobianIsCurrent = RecoverJacobian(0, jacobianIsCurrent, followers);
                continue;
            }

            if (steps > 0)
                factor *= Math.Min(1, h / lastStep * Math.Sqrt(Math.Sqrt(lastError / Math.Max(error, 1e-10))));
            factor = Math.Clamp(factor, MaxShrink, rejected ? 1 : MaxGrowth);
            state.Accept();
            followers?.Accept();

            // Compensated summation, or thousands of steps would drift from the clock by more than the tightest tolerance.
            double reached = elapsed + (h + lost);
            (elapsed, lost, lastStep, lastError) = (reached, h + lost - (reached - elapsed), h, Math.Max(error, 0.01));
            (steps, failures, rejected) = (steps + 1, 0, false);

            // A step cut short by the end of the interval says little against the one that was wanted.
            if (last)
                return new(IntegrationStatus.Done, to, factor == MaxGrowth ? Math.Max(wanted, h * factor) : h * factor, steps);

            // Keeping the step saves a factorization. One that has to be made anyway may as well have a new Jacobian.
            bool keep = factor is >= 1 and <= 1.2 && (solution.Iterations <= 2 || solution.Rate < FastRate);
            (wanted, jacobianIsCurrent) = (keep ? h : h * factor, !keep);
            if (!keep)
                Linearize(state.Times[3], followers);
        }

        return new(IntegrationStatus.TooManySteps, from + elapsed, wanted, steps);
    }

    /// <summary>Tries one step. Only in a run troubled by a failed step is the rounding error worth estimating.</summary>
    private StageSolution Attempt(
        double h, double ratio, double assumedRate, bool refine, bool troubled, Sensitivities? followers, out double error)
    {
        error = 0;
        RadauStep step = Step;
        step.Predict(state, ratio);
        if (!step.SetLength(h))
            return new(StageOutcome.Diverged, 0, 1);
        if (troubled && size > system.Differential)
        {
            step.RoundingError(state.Value, rounding);

            // The trouble may be a kink, beyond which earlier rates of contraction mean nothing.
            assumedRate = 0.5;
        }

        Weigh(1 / scale.IterationTolerance);
        StageSolution solution = step.Solve(state, weights, scale.IterationTolerance, assumedRate);
        if (solution.Outcome != StageOutcome.Converged)
            return solution;

        Weigh(4);
        error = step.Error(state, weights, refine);
        if (error <= 1 && followers is not null)
        {
            StageSolution followed = followers.Follow(step, state, state.Times, scale, ratio, refine, out double theirError);
            if (followed.Outcome != StageOutcome.Converged)
                return followed;
            error = Math.Max(error, theirError);
        }

        return double.IsNaN(error) ? new(StageOutcome.NotANumber, 0, 1) : solution;
    }

    /// <summary>No tolerance is tighter than a multiple of the rounding error, which rules a small difference of large numbers.</summary>
    private void Weigh(double roundings)
    {
        ReadOnlySpan<double> y = state.Value, change = state.Change;
        for (int i = 0; i < y.Length; i++)
        {
            double allowed = scale.Local * double.MaxNative(scale.Size(y[i]), scale.Size(y[i] + change[i]));
            weights[i] = 1 / (allowed + roundings * Math.Abs(rounding[i]));
        }
    }

    private void Linearize(double time, Sensitivities? followers)
    {
        if (followers is null)
            system.Jacobian(time, state.Value, jacobian);
        Step.UseJacobian(followers is null ? jacobian : followers.Jacobian);
    }

    /// <summary>
    /// Chooses the Jacobian after a failed step, and says whether it is the one at the start of the step. Where an algebraic
    /// equation has a kink just ahead no step is short enough for that one, so every third try takes it from beyond.
    /// </summary>
    private bool RecoverJacobian(int failures, bool isCurrent, Sensitivities? followers)
    {
        if (failures % 3 == 2 && size > system.Differential)
        {
            // The last step may itself have ended with z on the wrong side of the kink.
            Span<double> ahead = weights;
            state.Value.CopyTo(ahead);
            if (MakeConsistent(state.Times[0], ahead))
            {
                ahead.CopyTo(state.Value);
                state.Evaluate(0, state.Value, state.Slope);
            }

            for (int i = 0; i < system.Differential; i++)
                ahead[i] += (state.Times[3] - state.Times[0]) * state.Slope[i];
            if (MakeConsistent(state.Times[3], ahead))
            {
                system.Jacobian(state.Times[3], ahead, jacobian);
                Step.UseJacobian(jacobian);
                return false;
            }
        }

        if (!isCurrent)
            Linearize(state.Times[0], followers);
        return true;
    }

    private sealed class States(IDaeSystem system) : Trajectory(system.JacobianPattern.Rows)
    {
        /// <summary>The time at each node of the step.</summary>
        public double[] Times { get; } = new double[4];

        public void SetTimes(double start, double h, double end)
        {
            (Times[0], Times[3]) = (start, end);
            (Times[1], Times[2]) = (Math.Min(start + RadauStep.C1 * h, end), Math.Min(start + RadauStep.C2 * h, end));
        }

        public override void Evaluate(int node, ReadOnlySpan<double> y, Span<double> result) => system.Evaluate(Times[node], y, result);
    }
}
