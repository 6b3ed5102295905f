namespace Rto.Numerics.Optimization.Ipopt;

/// <summary>Ipopt (Wächter and Biegler, 2006) where it is installed, with its results in the terms of <see cref="NlpResult"/>.</summary>
internal sealed class IpoptSolver(INonlinearProgram program, NlpOptions? options = null) : INlpSolver
{
    private const int WarmIterations = 40;

    /// <summary>By default Ipopt pushes a warm start 1e-3 off its bounds, and begins with μ = 0.1. That throws most of it away.</summary>
    private static readonly (string, object)[] Warm =
    [
        ("warm_start_init_point", "yes"), ("mu_init", 1e-8), ("warm_start_mult_bound_push", 1e-9),
        ("warm_start_bound_push", 1e-9), ("warm_start_bound_frac", 1e-9), ("warm_start_slack_bound_push", 1e-9), ("warm_start_slack_bound_frac", 1e-9),
    ];

    private readonly NlpOptions options = options ?? new();

    /// <summary>Options of Ipopt's own that override the usual ones.</summary>
    public IReadOnlyList<(string Name, object Value)> Tuning { get; init; } = [];

    private (string, object)[] Usual =>
    [
        ("print_level", 0), ("sb", "yes"), ("option_file_name", ""),
        ("tol", options.Tolerance), ("constr_viol_tol", 100 * options.Tolerance), ("acceptable_tol", 100 * options.Tolerance),
        ("acceptable_constr_viol_tol", 100 * options.Tolerance), ("acceptable_dual_inf_tol", 1.0), ("acceptable_compl_inf_tol", 1e-4),

        // By default Ipopt widens all bounds by 1e-8, which shows in the sixth digit of some optima.
        ("bound_relax_factor", 1e-10), ("honor_original_bounds", "yes"),

        // The order that MUMPS would choose for a large matrix may be random, and a journal must verify. This is minimum degree with dense rows set aside.
        ("linear_solver", "mumps"), ("mumps_pivot_order", 6),
    ];

    public NlpResult Solve(ReadOnlySpan<double> start, CancellationToken cancel = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(start.Length, program.Lower.Length, nameof(start));
        return Cold(NlpPoint.At(start, program.ConstraintLower.Length), options.MaxIterations, cancel);
    }

    public NlpResult Solve(NlpPoint warm, CancellationToken cancel = default)
    {
        warm.RequireFits(program);
        NlpResult first = Run(warm, [.. Warm, ("max_iter", Math.Min(WarmIterations, options.MaxIterations))], cancel);
        if (first.Status == NlpStatus.Optimal)
            return first;
        NlpResult cold = Cold(warm, options.MaxIterations - first.Iterations, cancel);
        return cold with { Iterations = first.Iterations + cold.Iterations };
    }

    private static NlpStatus StatusOf(int code) => code switch
    {
        0 or 1 or 6 => NlpStatus.Optimal,
        2 => NlpStatus.Infeasible,
        4 => NlpStatus.Unbounded,
        -1 => NlpStatus.IterationLimit,
        -13 => NlpStatus.NotANumber,
        -12 => throw new NotSupportedException("the installed Ipopt cannot work with its options. It must be built with MUMPS."),
        -102 => throw new InsufficientMemoryException("Ipopt ran out of memory."),
        _ => NlpStatus.Stalled,
    };

    /// <summary>The barrier leaves μ/gap on every bound. Where that is all there is, the multiplier is made exactly zero.</summary>
    private static void ClearInactive(double[] multipliers, double[] values, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        for (int k = 0; k < values.Length; k++)
        {
            double size = Math.Max(1, Math.Abs(values[k])), gap = multipliers[k] > 0 ? upper[k] - values[k] : values[k] - lower[k];
            if (lower[k] < upper[k] && Math.Abs(multipliers[k]) * size < 1e-3 * gap / size)
                multipliers[k] = 0;
        }
    }

    /// <summary>Ipopt first moves a start 0.01 off its bounds. That can take a variable that is far smaller out of the model's domain.</summary>
    private NlpResult Cold(NlpPoint from, int iterations, CancellationToken cancel) =>
        Run(from, [("max_iter", iterations)], cancel) is var usual && usual is { Status: NlpStatus.NotANumber or NlpStatus.Stalled, Iterations: 0 }
            ? Run(from, [("max_iter", iterations), ("bound_push", 1e-9), ("bound_frac", 1e-9)], cancel)
            : usual;

    private NlpResult Run(NlpPoint from, (string, object)[] settings, CancellationToken cancel)
    {
        // With no value to choose there is only a verdict to give, and some versions of Ipopt crash on that.
        if (program.HasEmptyRange() || program.Lower.SequenceEqual(program.Upper))
            return new InteriorPoint(program, options).Solve(from.X, cancel);

        double[] x = [.. from.X.Select(Finite)], y = [.. from.Multipliers.Select(Finite)];
        double[] below = [.. from.BoundMultipliers.Select(z => Math.Max(0, -Finite(z)))], above = [.. from.BoundMultipliers.Select(z => Math.Max(0, Finite(z)))];
        IpoptSession session = new(program, cancel);
        NlpStatus status = StatusOf(session.Run([.. Usual, .. settings, .. Tuning], x, y, below, above));
        NlpResult result = NlpResult.Of(program, status, new(x, y, [.. above.Zip(below, (up, down) => up - down)]), session.Iterations);
        if (status != NlpStatus.Optimal)
            return result;
        ClearInactive(y, result.Constraints, program.ConstraintLower, program.ConstraintUpper);
        ClearInactive(result.Point.BoundMultipliers, x, program.Lower, program.Upper);
        PriceFixed(result.Point);
        return result;

        static double Finite(double value) => double.IsFinite(value) ? value : 0;
    }

    /// <summary>A fixed variable's multiplier is whatever makes the Lagrangian stationary. Older versions leave it at zero.</summary>
    private void PriceFixed(NlpPoint point)
    {
        int[] held = [.. Enumerable.Range(0, point.X.Length).Where(j => program.Lower[j] == program.Upper[j])];
        if (held.Length == 0)
            return;
        double[] gradient = new double[point.X.Length];
        program.LagrangianGradient(point.X, point.Multipliers, gradient, new double[program.JacobianPattern.Count]);
        foreach (int j in held)
            point.BoundMultipliers[j] = -gradient[j];
    }
}
