namespace Rto.Numerics.Optimization;

/// <summary>
/// Solves a program whose equations are badly conditioned along a feasible path: as a <see cref="ReducedProgram"/>, so that they
/// hold at each iterate. In full space a small residual of such equations says nothing of the distance to their solution, and
/// the line search has nothing to steer by. Other programs are solved in full space. Where one way gives up, the other is tried.
/// </summary>
internal sealed class FeasiblePath : INlpSolver
{
    /// <summary>Each decision is a dense column.</summary>
    private const int MostDecisions = 50;

    private const double BadCondition = 1e6;

    private static readonly NlpOptions PathOptions = new() { MaxIterations = 200 };

    private readonly INonlinearProgram program;
    private readonly ModelForm form;
    private readonly Func<INonlinearProgram, NlpOptions?, INlpSolver> method;
    private readonly INlpSolver fullSpace;

    /// <summary><paramref name="method"/> makes the solver, of either way.</summary>
    public FeasiblePath(INonlinearProgram program, ModelForm form, Func<INonlinearProgram, NlpOptions?, INlpSolver> method) =>
        (this.program, this.form, this.method, fullSpace) = (program, form, method, method(program, null));

    /// <summary>Whether the last result came from the path.</summary>
    public bool WasFollowed { get; private set; }

    private bool Applies => form is { Decisions: <= MostDecisions, Unknowns: > 0 } && !program.HasEmptyRange();

    private ReducedProgram Reduced => field ??= new(program, form);

    private INlpSolver OnPath => field ??= method(Reduced, PathOptions);

    public NlpResult Solve(ReadOnlySpan<double> start, CancellationToken cancel = default) =>
        Solve(NlpPoint.At(start, program.ConstraintLower.Length), isWarm: false, IsBadlyConditioned(start), cancel);

    public NlpResult Solve(NlpPoint warm, CancellationToken cancel = default) => Solve(warm, isWarm: true, IsBadlyConditioned(warm.X), cancel);

    /// <summary>Solves from a solution in the way that found it, which saves estimating the condition.</summary>
    public NlpResult Resume(NlpPoint warm, bool wasFollowed, CancellationToken cancel = default) => Solve(warm, isWarm: true, wasFollowed && Applies, cancel);

    private bool IsBadlyConditioned(ReadOnlySpan<double> x) => Applies && Reduced.Condition(x) > BadCondition;

    private NlpResult Solve(NlpPoint from, bool isWarm, bool pathFirst, CancellationToken cancel)
    {
        WasFollowed = true;
        if (pathFirst && Follow(from, isWarm, cancel) is { Status: NlpStatus.Optimal or NlpStatus.Infeasible } followed)
            return followed;
        NlpResult result = isWarm ? fullSpace.Solve(from, cancel) : fullSpace.Solve(from.X, cancel);
        if (result.Status is NlpStatus.IterationLimit or NlpStatus.Stalled && !pathFirst && Applies && Follow(from, isWarm, cancel) is { Status: NlpStatus.Optimal } rescued)
            return rescued with { Iterations = result.Iterations + rescued.Iterations };
        WasFollowed = false;
        return result;
    }

    /// <summary>
    /// Few bounds of the unknowns ever bind, and the barrier of all would lead far from the start. So only those are imposed
    /// that bound at a warm start, or that an attempt has broken. Null if the equations cannot be solved.
    /// </summary>
    private NlpResult? Follow(NlpPoint from, bool isWarm, CancellationToken cancel)
    {
        (ReducedProgram reduced, (int decisions, int unknowns, _)) = (Reduced, form);
        if (!reduced.Begin(from.X, cancel))
            return null;
        double[] pulls = from.BoundMultipliers[decisions..(decisions + unknowns)];
        for (int i = 0; i < unknowns; i++)
        {
            if (pulls[i] != 0)
                reduced.Bind(i);
        }
        NlpPoint start = new(reduced.Reduce(from.X), [.. pulls, .. from.Multipliers[unknowns..]], reduced.Reduce(from.BoundMultipliers));
        for (int iterations = 0; ;)
        {
            NlpResult result = isWarm ? OnPath.Solve(start, cancel) : OnPath.Solve(start.X, cancel);
            iterations += result.Iterations;
            if (reduced.Expand(result.Point) is not { } end)
                return null;
            bool isTighter = false;
            for (int j = decisions; j < decisions + unknowns; j++)
                isTighter |= (end.X[j] < program.Lower[j] || end.X[j] > program.Upper[j]) && reduced.Bind(j - decisions);
            if (!isTighter)
                return NlpResult.Of(program, result.Status, end, iterations);
        }
    }
}
