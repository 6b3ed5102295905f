namespace Rto.Numerics.Optimization;

/// <summary>
/// A primal-dual interior point method with a filter line search, for sparse programs with exact second derivatives.
/// An instance keeps orderings and buffers but no numbers: a result depends only on the program and the arguments.
/// It serves one thread at a time.
/// </summary>
/// <remarks>
/// After Wächter and Biegler (2006). Notation: v = [x; s] are the variables and slacks, r = c(x) − s the residual, y its
/// multipliers, g and z a bound's gap and multiplier, μ the barrier's weight. See docs/methods/optimization.md.
/// </remarks>
internal sealed class InteriorPoint : INlpSolver
{
    private const int WarmIterations = 40;
    private const int Attempts = 4;
    private const int FirstAttemptIterations = 150;
    private const double Runaway = 1e15;
    private const double SmallestWeight = 1e-30;
    private const double BarrierErrorNoise = 1e-12;

    /// <summary>ε/μ in <see cref="ScaledProgram.Relax"/>. A pinned variable's multiplier settles near its inverse.</summary>
    private const double Relaxation = 1e-2;

    // A point that rounding keeps from the tolerance counts as optimal if it is feasible and within this factor of it,
    // when no step is found or for so many iterations in a row.
    private const double NearlyOptimal = 100;
    private const int NearlyOptimalIterations = 15;

    private readonly INonlinearProgram program;
    private readonly NlpOptions options;
    private readonly ScaledProgram scaled;
    private readonly Barrier barrier;
    private readonly KktSystem kkt;
    private readonly Optimality optimality;
    private readonly FilterLineSearch search;
    private readonly StartingPoint starter;
    private readonly Iterate point;
    private readonly PrimalDual step;
    private readonly double[] gradient;
    private Restoration? restoration;

    public InteriorPoint(INonlinearProgram program, NlpOptions? options = null)
    {
        this.program = program;
        this.options = options ?? new NlpOptions();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(this.options.Tolerance, nameof(options));
        scaled = new ScaledProgram(program);
        barrier = new Barrier(scaled);
        kkt = new KktSystem(scaled);
        optimality = new Optimality(scaled, this.options.Tolerance);
        search = new FilterLineSearch(scaled, barrier, kkt);
        starter = new StartingPoint(scaled, barrier, kkt, optimality);
        point = scaled.NewIterate();
        step = scaled.NewStep();
        gradient = new double[scaled.Size];
    }

    private Restoration Restoration => restoration ??= new Restoration(scaled, kkt, optimality);

    public NlpResult Solve(ReadOnlySpan<double> start, CancellationToken cancel = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(start.Length, scaled.Variables, nameof(start));
        return program.HasEmptyRange() ? WithoutIterating(start) : SolveCold(start, [], new IterationBudget(cancel));
    }

    public NlpResult Solve(NlpPoint warm, CancellationToken cancel = default)
    {
        warm.RequireFits(program);
        if (program.HasEmptyRange())
            return WithoutIterating(warm.X);

        var budget = new IterationBudget(cancel) { Limit = Math.Min(WarmIterations, options.MaxIterations) };
        kkt.Reset();
        return starter.TryWarm(warm, point) && scaled.ConstantRowsHold(options.Tolerance) && Run(budget, isWarm: true) == NlpStatus.Optimal
            ? Result(NlpStatus.Optimal, budget)
            : SolveCold(warm.X, warm.BoundMultipliers, budget);
    }

    /// <summary>
    /// Units chosen at a poor start may not suit the region that is reached, so an attempt that bogs down is begun anew there.
    /// </summary>
    private NlpResult SolveCold(ReadOnlySpan<double> start, ReadOnlySpan<double> boundMultipliers, IterationBudget budget)
    {
        NlpResult? last = null;
        for (int attempt = 1; ; attempt++)
        {
            int left = options.MaxIterations - budget.Used;
            budget.Limit = budget.Used + (attempt == Attempts ? left : Math.Min(left, attempt * FirstAttemptIterations));
            if (!starter.TryCold(last is null ? start : last.Point.X, last is null ? boundMultipliers : last.Point.BoundMultipliers, point))
                return last ?? Result(NlpStatus.NotANumber, budget);
            if (!scaled.ConstantRowsHold(options.Tolerance))
            {
                // The verdict is certain; restoration only finds the least-violating point to go with it.
                Restoration.Run(point, barrier.Weight, budget);
                return Result(NlpStatus.Infeasible, budget);
            }

            last = Result(Run(budget, isWarm: false), budget);
            if (last.Status == NlpStatus.Unbounded)
                return ConfirmUnbounded(last, start, budget);
            if (last.Status is NlpStatus.Optimal or NlpStatus.Infeasible || attempt == Attempts || budget.Used >= options.MaxIterations)
                return last;
        }
    }

    /// <summary>Far out, rounding hides the constraints. Whether they can be met at all is asked back at the start.</summary>
    private NlpResult ConfirmUnbounded(NlpResult runaway, ReadOnlySpan<double> start, IterationBudget budget)
    {
        budget.Limit = options.MaxIterations;
        NlpStatus? failure = starter.TryCold(start, [], point) ? Restoration.Run(point, barrier.Weight, budget) : NlpStatus.NotANumber;
        return failure is { } status ? Result(status, budget) : runaway with { Iterations = budget.Used };
    }

    private NlpStatus Run(IterationBudget budget, bool isWarm)
    {
        search.Reset(point);
        double startObjective = point.Objective;
        int nearlyOptimalRun = 0;
        int shortSteps = 0;
        int restorations = 0;
        double relaxedAt = 0;
        while (true)
        {
            optimality.Measure(point, kkt.Hessian);
            bool isNearlyOptimal = optimality.Error <= NearlyOptimal && optimality.Infeasibility <= 10;
            nearlyOptimalRun = isNearlyOptimal ? nearlyOptimalRun + 1 : 0;
            if (optimality.Error <= 1 || nearlyOptimalRun > NearlyOptimalIterations)
                return NlpStatus.Optimal;
            if (point.Objective < startObjective && HasRunAway())
                return NlpStatus.Unbounded;
            if (barrier.Weight < SmallestWeight)
                return NlpStatus.Stalled;
            if (!budget.TrySpend())
                return NlpStatus.IterationLimit;

            LowerBarrier(isWarm);

            // Near a solution the offset is left alone, so that Newton's method has fixed equations to converge on.
            if (barrier.Weight != relaxedAt || Vectors.Largest(point.Residual) > Relaxation * barrier.Weight)
            {
                relaxedAt = barrier.Weight;
                scaled.Relax(point, Relaxation * relaxedAt);
            }
            double residual = Vectors.Largest(point.Residual);
            bool isFeasible = optimality.Infeasibility <= 1 || residual <= 0.1 * options.Tolerance;
            if (FindStep() && search.TryAdvance(point, step, gradient, isFeasible))
            {
                // Steps that stay tiny while the constraints are violated are jammed against the bounds.
                shortSteps = search.Length < 1e-3 && !isFeasible ? shortSteps + 1 : 0;
                if (shortSteps < 10)
                    continue;
            }

            if (isNearlyOptimal)
                return NlpStatus.Optimal;
            (shortSteps, relaxedAt) = (0, 0);
            if (residual <= barrier.Weight && barrier.Weight > optimality.FinalWeight)
            {
                // This barrier problem is all but feasible, and not worth finishing.
                barrier.Weight *= 0.2;
                search.ClearFilter();
            }
            else if (isWarm || isFeasible)
            {
                return NlpStatus.Stalled;
            }
            else if (Restore(budget, ++restorations) is { } failure)
            {
                return failure;
            }
        }
    }

    /// <summary>Lowers μ, superlinearly, for as long as the point solves the barrier problem to within 10 μ.</summary>
    private void LowerBarrier(bool isWarm)
    {
        double weight = barrier.Weight;

        // At its final value μ is lowered further only if the barrier problem is solved and the program is still not.
        double floor = weight > 2 * optimality.FinalWeight ? optimality.FinalWeight : 0.2 * weight;
        while (weight > floor && optimality.BarrierError(point, weight) <= Math.Max(10 * weight, BarrierErrorNoise))
            weight = Math.Max(floor, Math.Min(0.2 * weight, weight * (isWarm ? weight : Math.Sqrt(weight))));
        if (weight == barrier.Weight)
            return;
        barrier.Weight = weight;
        search.ClearFilter();
    }

    private bool FindStep()
    {
        scaled.Hessian(point, 1, kkt.Hessian);
        optimality.LagrangianGradient.CopyTo(gradient);
        barrier.AddGradient(point.V, gradient);
        barrier.Curvature(point, kkt.Diagonal);
        return kkt.FactorAndSolve(point, 0, 1e-8 * Math.Sqrt(Math.Sqrt(barrier.Weight)), gradient, point.Residual, step);
    }

    /// <summary>Whether x or f is huge both in the scaled units and in the program's own.</summary>
    private bool HasRunAway()
    {
        for (int j = 0; j < scaled.Variables; j++)
        {
            if (Math.Abs(point.V[j]) > Runaway && Math.Abs(point.V[j]) * scaled.Scaling.Variable[j] > Runaway)
                return true;
        }
        return point.Objective < -Runaway * Runaway * Math.Max(1, scaled.Scaling.Objective);
    }

    /// <summary>
    /// Each call asks more of restoration than the last, so that an infeasible program does not pass to and fro for long.
    /// </summary>
    private NlpStatus? Restore(IterationBudget budget, int call)
    {
        search.Exclude(point);
        scaled.Relax(point, 0);
        int attemptLimit = budget.Limit;
        budget.Limit = options.MaxIterations;
        if (Restoration.Run(point, barrier.Weight, budget, search, goal: Math.ScaleB(point.Violation, -call * call)) is { } failure)
            return failure;
        budget.Limit = attemptLimit;
        if (!search.FilterAdmits(point))
            search.ClearFilter();
        barrier.CentreMultipliers(point);
        starter.EstimateMultipliers(point);
        return null;
    }

    private NlpResult WithoutIterating(ReadOnlySpan<double> start) =>
        NlpResult.Of(program, NlpStatus.Infeasible, NlpPoint.At(start, scaled.Rows), 0);

    private NlpResult Result(NlpStatus status, IterationBudget budget)
    {
        if (status == NlpStatus.Optimal)
            optimality.ClearInactiveMultipliers(point);
        return scaled.Result(point, status, budget.Used);
    }
}
