using Rto.Numerics.Optimization;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Optimizing;

/// <summary>How a limit stands at an optimum. The price is the objective's gain for each unit by which it is relaxed.</summary>
internal readonly record struct Binding(bool IsActive, double ShadowPrice);

/// <summary>An economic optimum, with the objective in the user's sign and one binding for each constraint.</summary>
internal sealed record Optimum(double Objective, double[] Decisions, Binding[] Constraints, int Iterations);

/// <summary>Optimizes a plant's steady state again and again as its parameters change, each time from the last optimum.</summary>
internal sealed class Optimizer : IStateful
{
    private const int NamedViolations = 3;

    /// <summary>Corners are rounded over widths from 10⁻¹ down to 10⁻⁹, and an optimum counts from 10⁻⁶ on.</summary>
    private const int FinestRounding = 9, CoarsestRounding = 6;

    private readonly EconomicModel model;
    private readonly EconomicProgram program;
    private readonly InteriorPoint solver;
    private readonly SteadyProblem steady;
    private readonly NlpPoint last;
    private readonly double[] margins;
    private int solved, tightened;

    public Optimizer(EconomicModel model)
    {
        this.model = model;
        steady = new(model.Plant);
        program = new(model, steady.Values);
        solver = new(program);
        last = new(new double[program.Variables.Length], new double[program.ExcessMin.Length], new double[program.Variables.Length]);
        margins = new double[program.ExcessMin.Length];
    }

    /// <summary>By slot: the parameters and inputs going in, with the decisions in force; the optimum coming out.</summary>
    public double[] Values => steady.Values;

    /// <summary>The multipliers of the equations and then of the constraints at the last optimum; null before the first.</summary>
    public double[]? Multipliers => solved == 1 ? last.Multipliers : null;

    /// <summary>The margins in force. See <see cref="Tighten"/>.</summary>
    public ReadOnlySpan<double> Margins => margins;

    private Economics Economics => model.Economics;

    /// <summary>Fixes a decision at a value, or with null frees it again.</summary>
    public void Hold(int decision, double? value)
    {
        int slot = Economics.Decisions[decision];
        (program.Min[decision], program.Max[decision]) = (value ?? model.Plant.Flowsheet.Lower[slot], value ?? model.Plant.Flowsheet.Upper[slot]);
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
        NlpResult result = solved == 1 && solver.Solve(last, cancel) is { Status: NlpStatus.Optimal } warm ? warm : SolveCold(inForce, cancel);
        Values.Scatter(program.Variables, result.Point.X);
        if (result.Status != NlpStatus.Optimal)
            throw new NoSolutionException(Explain(result));
        solved = 1;
        result.Point.X.CopyTo(last.X, 0);
        result.Point.Multipliers.CopyTo(last.Multipliers, 0);
        result.Point.BoundMultipliers.CopyTo(last.BoundMultipliers, 0);
        Binding[] bindings =
        [
            .. Economics.Constraints.Select((c, k) => c.IsEquality
                ? new(true, last.Multipliers[program.Equations + k])
                : Bind(program.ExcessMax[program.Equations + k] - result.Constraints[program.Equations + k], last.Multipliers[program.Equations + k], c.Tolerance)),
        ];
        return new(Economics.Maximize ? -result.Objective : result.Objective, last.X[..inForce.Length], bindings, result.Iterations);
    }

    /// <summary>The bounds that bind at the last optimum, named as <c>column.Qv.max</c>.</summary>
    public IEnumerable<(string Name, double ShadowPrice)> ActiveBounds() =>
        from k in Enumerable.Range(0, program.Variables.Length)
        let binding = BoundOf(k)
        where binding.IsActive
        select ($"{model.Plant.NameAt(program.Variables[k])}.{(last.BoundMultipliers[k] > 0 ? "max" : "min")}", binding.ShadowPrice);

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
        NlpResult? failure = null;
        foreach (double[] start in ColdStarts(inForce, cancel))
        {
            NlpResult attempt = solver.Solve(start, cancel);
            if (attempt.Status == NlpStatus.Optimal)
                return OffSaddle(attempt, start, cancel);
            if (attempt.Status == NlpStatus.Unbounded)
                return attempt;
            if (program.HasKinks && AroundKinks(start, cancel) is { } rounded)
                return rounded;
            if (failure is null || attempt.Status < failure.Status)
                failure = attempt;
        }
        return failure!;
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

    /// <summary>No slope is zero at an optimum on a corner of abs, min or max. It is the limit of the optima as the corners are rounded ever less.</summary>
    private NlpResult? AroundKinks(double[] start, CancellationToken cancel)
    {
        NlpResult? best = null;
        for (int digits = 1; digits <= FinestRounding; digits++)
        {
            EconomicProgram rounded = new(model, Values, Math.Pow(10, -digits));
            program.Min.CopyTo(rounded.Min, 0);
            program.Max.CopyTo(rounded.Max, 0);
            program.ExcessMax.CopyTo(rounded.ExcessMax, 0);
            InteriorPoint method = new(rounded);
            NlpResult attempt = best is null ? method.Solve(start, cancel) : method.Solve(best.Point, cancel);
            if (attempt.Status == NlpStatus.Optimal)
                best = attempt;
            else if (digits > CoarsestRounding)
                break;
            else if (digits == CoarsestRounding)
                return null;
        }
        return best! with { Objective = program.Evaluate(best.Point.X, new double[program.ExcessMin.Length]) };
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

    private string Explain(NlpResult result)
    {
        double[] rows = new double[program.ExcessMin.Length];
        double objective = program.Evaluate(result.Point.X, rows);
        string Row(int row) => row < program.Equations
            ? model.Plant.DescribeEquation(row)
            : $"the constraint '{Economics.Constraints[row - program.Equations].Name}' at {Economics.Constraints[row - program.Equations].At}";
        double Miss(int row) => Math.Max(program.ExcessMin[row] - rows[row], rows[row] - program.ExcessMax[row]);
        if (result.Status == NlpStatus.Unbounded)
        {
            int runaway = program.Variables[Enumerable.Range(0, program.Variables.Length).MaxBy(k => Math.Abs(result.Point.X[k]))];
            return $"{Economics.At}: the problem is unbounded: the objective improves without end as '{model.Plant.NameAt(runaway)}' runs away. Give the decisions a min and a max.";
        }
        if (Array.FindIndex(rows, row => !double.IsFinite(row)) is var broken && (broken >= 0 || !double.IsFinite(objective)))
            return $"{Economics.At}: the optimizer cannot start: {(broken >= 0 ? Row(broken) : "the objective")} is not a number. Check the values, starts and bounds.";
        string[] missed =
        [
            .. Enumerable.Range(0, rows.Length).Where(row => Miss(row) > 1e-7).OrderByDescending(Miss).Take(NamedViolations)
                .Select(row => $"{Row(row)} misses by {Miss(row):G4}"),
        ];
        string where = missed.Length == 0 ? "" : $" At the nearest point found, {string.Join("; ", missed)}.";
        return result.Status == NlpStatus.Infeasible
            ? $"{Economics.At}: the problem is infeasible.{where} Relax a constraint or a bound."
            : $"{Economics.At}: the optimizer stopped without an optimum after {result.Iterations} iterations.{where} Try other starting values, or tighter bounds.";
    }
}
