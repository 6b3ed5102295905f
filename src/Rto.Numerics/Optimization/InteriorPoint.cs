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
internal sealed class InteriorPoint
{
    private const int WarmIterations = 40;
    private const double Runaway = 1e15;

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

    /// <summary>Solves from a guess, which need not be feasible nor within the bounds.</summary>
    public NlpResult Solve(ReadOnlySpan<double> start, CancellationToken cancel = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(start.Length, scaled.Variables, nameof(start));
        return HasEmptyRange() ? WithoutIterating(start) : SolveCold(start, new IterationBudget(cancel));
    }

    /// <summary>Solves from the solution of a similar program; if that fails, from its x alone.</summary>
    public NlpResult Solve(NlpPoint warm, CancellationToken cancel = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(warm.X.Length, scaled.Variables, nameof(warm));
        ArgumentOutOfRangeException.ThrowIfNotEqual(warm.BoundMultipliers.Length, scaled.Variables, nameof(warm));
        ArgumentOutOfRangeException.ThrowIfNotEqual(warm.Multipliers.Length, scaled.Rows, nameof(warm));
        if (HasEmptyRange())
            return WithoutIterating(warm.X);

        var budget = new IterationBudget(cancel) { Limit = Math.Min(WarmIterations, options.MaxIterations) };
        kkt.Reset();
        return starter.TryWarm(warm, point) && scaled.ConstantRowsHold(options.Tolerance) && Run(budget, isWarm: true) == NlpStatus.Optimal
            ? Result(NlpStatus.Optimal, budget)
            : SolveCold(warm.X, budget);
    }

    private NlpResult SolveCold(ReadOnlySpan<double> start, IterationBudget budget)
    {
        budget.Limit = options.MaxIterations;
        if (!starter.TryCold(start, point))
            return Result(NlpStatus.NotANumber, budget);
        if (!scaled.ConstantRowsHold(options.Tolerance))
        {
            // The verdict is certain; restoration only finds the least-violating point to go with it.
            Restoration.Run(point, barrier.Weight, null, budget);
            return Result(NlpStatus.Infeasible, budget);
        }

        NlpStatus status = Run(budget, isWarm: false);
        NlpResult result = Result(status, budget);
        if (status != NlpStatus.Unbounded)
            return result;

        // Rounding hides the constraints so far out. Whether they can be met at all is asked back at the start.
        starter.TryCold(start, point);
        return Restoration.Run(point, barrier.Weight, null, budget) is { } failure
            ? Result(failure, budget)
            : result with { Iterations = budget.Used };
    }

    private NlpStatus Run(IterationBudget budget, bool isWarm)
    {
        search.Reset(point);
        double startObjective = point.Objective;
        int nearlyOptimalRun = 0;
        int shortSteps = 0;
        while (true)
        {
            optimality.Measure(point, kkt.Hessian);
            bool isNearlyOptimal = optimality.Error <= NearlyOptimal && optimality.Infeasibility <= 10;
            nearlyOptimalRun = isNearlyOptimal ? nearlyOptimalRun + 1 : 0;
            if (optimality.Error <= 1 || nearlyOptimalRun > NearlyOptimalIterations)
                return NlpStatus.Optimal;
            if (point.Objective < startObjective && (Vectors.Largest(point.V.AsSpan(0, scaled.Variables)) > Runaway || point.Objective < -Runaway * Runaway))
                return NlpStatus.Unbounded;
            if (!budget.TrySpend())
                return NlpStatus.IterationLimit;

            LowerBarrier(isWarm);
            bool isFeasible = optimality.Infeasibility <= 1;
            if (FindStep() && search.TryAdvance(point, step, gradient, isFeasible))
            {
                // Steps that stay tiny while the constraints are violated are jammed against the bounds.
                shortSteps = search.Length < 1e-3 && !isFeasible ? shortSteps + 1 : 0;
                if (shortSteps < 10)
                    continue;
            }

            if (isNearlyOptimal)
                return NlpStatus.Optimal;
            if (isWarm || isFeasible)
                return NlpStatus.Stalled;
            if (Restore(budget) is { } failure)
                return failure;
            shortSteps = 0;
        }
    }

    /// <summary>Lowers μ, superlinearly, for as long as the point solves the barrier problem to within 10 μ.</summary>
    private void LowerBarrier(bool isWarm)
    {
        double weight = barrier.Weight;

        // At its final value μ is lowered further only if the barrier problem is solved and the program is still not.
        double floor = weight > 2 * optimality.FinalWeight ? optimality.FinalWeight : Math.Max(0.2 * weight, 1e-6 * optimality.FinalWeight);
        while (weight > floor && optimality.BarrierError(point, weight) <= 10 * weight)
            weight = Math.Max(floor, Math.Min(0.2 * weight, weight * (isWarm ? weight : Math.Sqrt(weight))));
        if (weight == barrier.Weight)
            return;
        barrier.Weight = weight;
        search.ClearFilter();
    }

    private bool FindStep()
    {
        scaled.Hessian(point, 1, kkt.Hessian);
        scaled.LagrangianGradient(point, 1, gradient);
        barrier.AddGradient(point.V, gradient);
        barrier.Curvature(point, kkt.Diagonal);

        // A little δc at all times keeps y bounded where the equations pin a variable to its bound and leave no interior.
        double weight = barrier.Weight;
        return kkt.FactorAndSolve(point, 1e-8 * weight, 1e-8 * Math.Sqrt(Math.Sqrt(weight)), gradient, point.Residual, step);
    }

    private NlpStatus? Restore(IterationBudget budget)
    {
        search.Exclude(point);
        if (Restoration.Run(point, barrier.Weight, search, budget) is { } failure)
            return failure;
        if (!search.FilterAdmits(point))
            search.ClearFilter();
        barrier.CentreMultipliers(point);
        starter.EstimateMultipliers(point);
        return null;
    }

    private bool HasEmptyRange()
    {
        return AnyEmpty(program.Lower, program.Upper) || AnyEmpty(program.ConstraintLower, program.ConstraintUpper);

        static bool AnyEmpty(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
        {
            for (int k = 0; k < lower.Length; k++)
            {
                if (!(upper[k] - lower[k] >= 0))
                    return true;
            }
            return false;
        }
    }

    private NlpResult WithoutIterating(ReadOnlySpan<double> start) =>
        Result(NlpStatus.Infeasible, new NlpPoint([.. start], new double[scaled.Rows], new double[scaled.Variables]), 0);

    private NlpResult Result(NlpStatus status, IterationBudget budget)
    {
        if (status == NlpStatus.Optimal)
            optimality.ClearInactiveMultipliers(point);
        return Result(status, scaled.ToProgramUnits(point), budget.Used);
    }

    private NlpResult Result(NlpStatus status, NlpPoint final, int iterations)
    {
        double[] constraints = new double[scaled.Rows];
        double objective = program.Evaluate(final.X, constraints);
        double violation = Math.Max(
            Excess(constraints, program.ConstraintLower, program.ConstraintUpper), Excess(final.X, program.Lower, program.Upper));
        return new NlpResult(status, final, objective, constraints, violation, iterations);

        static double Excess(double[] values, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
        {
            double largest = 0;
            for (int k = 0; k < values.Length; k++)
            {
                if (double.IsFinite(lower[k]) || double.IsFinite(upper[k]))
                    largest = Math.Max(largest, Math.Max(lower[k] - values[k], values[k] - upper[k]));
            }
            return largest;
        }
    }
}
