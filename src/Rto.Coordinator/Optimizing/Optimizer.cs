using Rto.Numerics.Optimization;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Optimizing;

/// <summary>How a limit stands at an optimum. The price is the objective's gain for each unit by which it is relaxed.</summary>
internal readonly record struct Binding(bool IsActive, double ShadowPrice)
{
    /// <summary>By how much a soft constraint is broken.</summary>
    public double Violation { get; init; }
}

/// <summary>An economic optimum, with the objective in the user's sign, penalties included, and one binding for each constraint.</summary>
internal sealed record Optimum(double Objective, double[] Decisions, Binding[] Constraints, int Iterations);

/// <summary>Where there is no feasible point: the decisions that break the limits least, and by how much they still miss each.</summary>
internal sealed record Compromise(double[] Decisions, ImmutableArray<(string Name, double Amount)> Missed);

/// <summary>Optimizes a plant's steady state again and again as its parameters change, each time from the last optimum.</summary>
internal sealed class Optimizer : IStateful
{
    private readonly EconomicModel model;
    private readonly EconomicProgram program;
    private readonly ElasticProgram softened;
    private readonly Explanation explanation;
    private readonly FeasiblePath solver;
    private readonly SteadyProblem steady;
    private readonly NlpPoint last;
    private readonly double[] margins;
    private int tightened;

    /// <summary>0 before the first optimum; then 1 if the last was found in full space, and 2 if on a feasible path.</summary>
    private int solved;

    public Optimizer(EconomicModel model)
    {
        this.model = model;
        steady = new(model.Plant);
        program = new(model, steady.Values);
        (softened, explanation) = (new(program, model.SoftSlacks), new(model, program));
        solver = Economics.Solver.For(softened, program);
        last = new(new double[softened.Lower.Length], new double[program.ExcessMin.Length], new double[softened.Lower.Length]);
        margins = new double[program.ExcessMin.Length];
    }

    /// <summary>By slot: the parameters and inputs going in, with the decisions in force; the optimum coming out.</summary>
    public double[] Values => steady.Values;

    /// <summary>The multipliers of the equations and then of the constraints at the last optimum; null before the first.</summary>
    public double[]? Multipliers => solved > 0 ? last.Multipliers : null;

    /// <summary>The margins in force. See <see cref="Tighten"/>.</summary>
    public ReadOnlySpan<double> Margins => margins;

    /// <summary>What is left to do if the last <see cref="Solve"/> found the problem infeasible; else null.</summary>
    public Compromise? Compromise { get; private set; }

    private Economics Economics => model.Economics;

    /// <summary>Fixes a decision at a value, or with null frees it again.</summary>
    public void Hold(int decision, double? value)
    {
        int slot = Economics.Decisions[decision];
        (program.Min[decision], program.Max[decision]) = (value ?? model.Plant.Flowsheet.Lower[slot], value ?? model.Plant.Flowsheet.Upper[slot]);
    }

    /// <summary>Frees a decision as far as its largest move from a value reaches. From outside its bounds, that may not be into them.</summary>
    public void Release(int decision, double from)
    {
        Hold(decision, null);
        if (Economics.Moves.GetValueOrDefault(Economics.Decisions[decision]) is not { } move)
            return;
        program.Min[decision] = Math.Clamp(program.Min[decision], from - move.Size, from + move.Size);
        program.Max[decision] = Math.Clamp(program.Max[decision], from - move.Size, from + move.Size);
    }

    /// <summary>
    /// Keeps a margin to each limit: first one for each unknown, which lowers its max if above 0 and raises its min if below;
    /// then one for each constraint.
    /// </summary>
    public void Tighten(ReadOnlySpan<double> by)
    {
        by.CopyTo(margins);
        tightened = 1;
        (double[] lower, double[] upper) = model.Plant.UnknownBounds();
        for (int k = 0, variable = Economics.Decisions.Length; k < lower.Length; k++, variable++)
            (program.Min[variable], program.Max[variable]) = Narrow(lower[k], upper[k], margins[k]);
        for (int row = lower.Length; row < margins.Length; row++)
            program.ExcessMax[row] = 0 - margins[row];
    }

    /// <summary>Bounds with a margin as in <see cref="Tighten"/>, which takes at most half of the room between them.</summary>
    public static (double Min, double Max) Narrow(double min, double max, double margin) =>
        margin > 0 ? (min, max - Math.Min(margin, (max - min) / 2)) : margin < 0 ? (min + Math.Min(-margin, (max - min) / 2), max) : (min, max);

    /// <summary>At the last optimum: 1 if an unknown's max binds, −1 if its min does, else 0.</summary>
    public int SideOf(int unknown) => BoundOf(Economics.Decisions.Length + unknown).IsActive ? last.BoundMultipliers[Economics.Decisions.Length + unknown] > 0 ? 1 : -1 : 0;

    /// <exception cref="NoSolutionException">The problem is infeasible or unbounded, or the solver gave up.</exception>
    public Optimum Solve(CancellationToken cancel = default)
    {
        double[] inForce = Values.Gather(Economics.Decisions);
        Compromise = null;
        softened.TakeBounds();
        NlpResult result = solved > 0 && solver.Resume(last, solved == 2, cancel) is { Status: NlpStatus.Optimal } warm ? warm : SolveCold(inForce, cancel);
        Values.Scatter(program.Variables, result.Point.X.AsSpan(0, program.Variables.Length));
        solved = solver.WasFollowed ? 2 : 1;
        result.Point.X.CopyTo(last.X, 0);
        result.Point.Multipliers.CopyTo(last.Multipliers, 0);
        result.Point.BoundMultipliers.CopyTo(last.BoundMultipliers, 0);
        var bindings = new Binding[Economics.Constraints.Length];
        for (int k = 0, row = program.Equations; k < bindings.Length; k++, row++)
        {
            bindings[k] = Economics.Constraints[k].IsEquality ? new(true, last.Multipliers[row])
                : Bind(program.ExcessMax[row] - result.Constraints[row], last.Multipliers[row], Economics.Constraints[k].Tolerance);
        }
        foreach ((int k, double excess) in model.SoftSlacks.Length > 0 ? model.Excess.Evaluate(Values).Index() : [])
            bindings[k] = bindings[k] with { Violation = Economics.Constraints[k].IsSoft ? Economics.Constraints[k].Violation(excess) : 0 };
        double objective = model.SoftSlacks.Length > 0 ? model.ObjectiveAt(Values) : Economics.Maximize ? -result.Objective : result.Objective;
        return new(objective, last.X[..inForce.Length], bindings, result.Iterations);
    }

    /// <summary>The bounds that bind at the last optimum, named as <c>column.Qv.max</c>.</summary>
    public List<(string Name, double ShadowPrice)> ActiveBounds()
    {
        List<(string, double)> active = [];
        for (int k = 0; k < program.Variables.Length; k++)
        {
            if (BoundOf(k) is { IsActive: true } binding)
                active.Add((explanation.NameOf(new(k, true, last.BoundMultipliers[k] > 0 ? 1 : -1)), binding.ShadowPrice));
        }
        return active;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref tightened);
        if (tightened == 1)
        {
            codec.Move(margins);
            Tighten(margins);
        }
        codec.Move(ref solved);
        if (solved == 0)
            return;
        codec.Move(last.X);
        codec.Move(last.Multipliers);
        codec.Move(last.BoundMultipliers);
    }

    /// <summary>An interior point leaves slack × multiplier tiny, so the larger of the two tells which is really zero.</summary>
    private static Binding Bind(double slack, double multiplier, double tolerance) =>
        slack <= tolerance || (slack < multiplier && slack < 100 * tolerance) ? new(true, Math.Max(0, multiplier)) : new(false, 0);

    private Binding BoundOf(int variable)
    {
        double limit = last.BoundMultipliers[variable] > 0 ? program.Max[variable] : program.Min[variable];
        return Bind(Math.Abs(limit - last.X[variable]), Math.Abs(last.BoundMultipliers[variable]), Constraint.ToleranceAt(limit));
    }

    private NlpResult SolveCold(double[] inForce, CancellationToken cancel)
    {
        List<(double[] Start, NlpResult Result)> failures = [];
        foreach (double[] start in ColdStarts(inForce, cancel))
        {
            if (SolveFrom(start, failures, cancel) is { } optimum)
                return optimum;
        }
        NlpResult failure = failures.MinBy(attempt => attempt.Result.Status).Result;
        // Margins that leave no room are for the back-off to mend.
        Conflict? conflict = failure.Status == NlpStatus.NotANumber || Array.Exists(margins, margin => margin != 0)
            ? null
            : new LeastViolation(model, program).Find([.. failures.Select(attempt => attempt.Start)], cancel);
        if (conflict is { Missed: [_, ..] })
        {
            Compromise = new(conflict.X[..inForce.Length], [.. conflict.Missed.Select(miss => (explanation.NameOf(miss.Limit), miss.Amount))]);
            throw new NoSolutionException(explanation.Infeasible(conflict));
        }
        // A point that breaks nothing is a start that has not been tried.
        return (conflict is null ? null : SolveFrom(conflict.X, failures, cancel)) ?? throw new NoSolutionException(explanation.Stopped(failure, isFeasible: conflict is not null));
    }

    /// <summary>The optimum, or null once the failure is listed.</summary>
    private NlpResult? SolveFrom(double[] from, List<(double[] Start, NlpResult Result)> failures, CancellationToken cancel)
    {
        double[] start = softened.Extend(from);
        NlpResult attempt = solver.Solve(start, cancel);
        if (attempt.Status == NlpStatus.Optimal)
            attempt = OffSaddle(attempt, start, cancel);
        if (attempt.Status == NlpStatus.Unbounded)
            throw new NoSolutionException(explanation.Unbounded(start, attempt.Point.X));
        NlpResult? optimum = attempt.Status == NlpStatus.Optimal ? attempt : program.HasKinks ? Corners.Solve(program, model.SoftSlacks, 1, start, cancel) : null;
        if (optimum is null)
            failures.Add((from, attempt));
        return optimum;
    }

    /// <summary>A decision that never left its start may sit where the slope is zero but the objective is worst, as x = 0 does in maximizing x².</summary>
    private NlpResult OffSaddle(NlpResult result, double[] start, CancellationToken cancel)
    {
        double[] nudged = [.. result.Point.X];
        for (int k = 0; k < Economics.Decisions.Length; k++)
        {
            // The nudges differ, so that they break a symmetry too.
            double size = Math.Min(1 + Math.Abs(start[k]), program.Max[k] - program.Min[k]);
            if (Math.Abs(nudged[k] - start[k]) < 1e-9 * size && result.Point.BoundMultipliers[k] == 0)
                nudged[k] = Math.Min(program.Max[k], nudged[k] + (size * (0.02 + (0.01 * Math.Cos(k)))));
        }
        if (nudged.SequenceEqual(result.Point.X))
            return result;
        NlpResult other = solver.Solve(nudged, cancel);
        bool better = other.Status == NlpStatus.Optimal && other.Objective < result.Objective - (1e-7 * (1 + Math.Abs(result.Objective)));
        return better || other.Status == NlpStatus.Unbounded ? other : result;
    }

    /// <summary>The steady state at the decisions in force; then the unit's own starts; then the middle of the decisions' bounds.</summary>
    private IEnumerable<double[]> ColdStarts(double[] inForce, CancellationToken cancel)
    {
        double[] clamped = [.. inForce.Select((u, k) => Math.Clamp(u, program.Min[k], program.Max[k]))];
        double[] middle = [.. clamped.Select((u, k) => double.IsFinite(program.Max[k] - program.Min[k]) ? (program.Min[k] + program.Max[k]) / 2 : u)];
        List<double[]> tried = [];
        foreach ((double[] decisions, bool settle) in new[] { (clamped, true), (clamped, false), (middle, true) })
        {
            Values.Scatter(Economics.Decisions, decisions);
            model.Plant.SetStarts(Values);
            if (settle)
                steady.Solve(cancel);
            double[] start = Values.Gather(program.Variables);
            if (tried.Exists(earlier => earlier.SequenceEqual(start)))
                continue;
            tried.Add(start);
            yield return start;
        }
    }
}
