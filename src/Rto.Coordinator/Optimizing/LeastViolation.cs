using Rto.Numerics.Optimization;

namespace Rto.Coordinator.Optimizing;

/// <summary>A constraint by its row, or one side of a variable's bounds: 1 for the max and −1 for the min.</summary>
internal readonly record struct Limit(int Index, bool IsBound, int Side);

/// <summary>The point that breaks a program's limits least. Both lists have the weightiest first.</summary>
/// <param name="X">The program's variables there.</param>
/// <param name="Missed">The limits that it breaks, with the amount in their own units. Empty if the program is feasible after all.</param>
/// <param name="Opposing">Those that it keeps, and that stand in the way of coming nearer.</param>
internal sealed record Conflict(double[] X, (Limit Limit, double Amount)[] Missed, Limit[] Opposing);

/// <summary>
/// Elastic programming (Brown and Graves, 1975): with the model's equations and the decisions' bounds held, minimizes the sum of the violations,
/// each as a share of its limit. Such a sum leaves few limits broken, and its multipliers mark those that conflict with them.
/// </summary>
internal sealed class LeastViolation(EconomicModel model, EconomicProgram program)
{
    /// <summary>A bound of the model gives way only after the constraints.</summary>
    private const double BoundPrice = 1000;

    /// <summary>The share of a limit up to which a violation is mere rounding.</summary>
    private const double Rounding = 1e-8;

    /// <summary>What a move by a decision's whole size weighs, where the objective cannot choose among points that violate alike.</summary>
    private const double MovePrice = 1e-5;

    /// <summary>A limit is in the way if relaxing it by its own size would lessen the sum by this much.</summary>
    private const double Felt = 1e-6;

    /// <summary>The share by which a violation may grow while the objective is optimized. A rounded corner needs the second.</summary>
    private static readonly double[] Rooms = [1e-7, 1e-4];

    private readonly int decisions = model.Economics.Decisions.Length, variables = program.Variables.Length;

    private IEnumerable<Slack> Lifted => model.SoftSlacks.Select(slack => slack with { Price = 0 });

    /// <summary>Null if no steady state is found at all. The first start has the decisions in force.</summary>
    public Conflict? Find(IReadOnlyList<double[]> starts, CancellationToken cancel)
    {
        foreach (Slack[] hard in Stages())
        {
            Slack[] slacks = [.. hard, .. Lifted];
            NlpResult? least = null;
            foreach (double[] start in starts)
            {
                if (Solve(program, slacks, 0, start, cancel) is { } found && (least is null || found.Objective < least.Objective - (Felt * (1 + least.Objective))))
                    least = found;
            }
            if (least is not null)
                return Describe(hard, least, starts[0], cancel);
        }
        return null;
    }

    private static double SizeOf(double limit) => Constraint.ToleranceAt(limit) / Constraint.ToleranceAt(1);

    private static NlpResult? Solve(EconomicProgram program, Slack[] slacks, double weight, double[] from, CancellationToken cancel)
    {
        ElasticProgram elastic = new(program, slacks, weight);
        double[] start = elastic.Extend(from);
        return SolverChoice.Own.For(elastic, program).Solve(start, cancel) is { Status: NlpStatus.Optimal } result ? result
            : program.HasKinks ? Corners.Solve(program, slacks, weight, start, cancel) : null;
    }

    /// <summary>What may give way: the constraints; then also the unknowns' bounds, but for those that only forbid a negative value; then those too.</summary>
    private IEnumerable<Slack[]> Stages()
    {
        double[] sizes = model.Limits.Evaluate(program.Values);
        Slack[] constraints =
        [
            .. from c in model.Economics.Constraints.Index()
               where !c.Item.IsSoft
               from side in c.Item.Sides
               select new Slack(program.Equations + c.Index, false, side, SizeOf(sizes[c.Index]), 1),
        ];
        Slack[] bounds =
        [
            .. from k in Enumerable.Range(decisions, variables - decisions)
               from side in (int[])[1, -1]
               where double.IsFinite(program.BoundOf(k, side))
               select new Slack(k, true, side, SizeOf(program.BoundOf(k, side)), BoundPrice),
        ];
        Slack[][] stages = [constraints, [.. constraints, .. bounds.Where(bound => bound.Side > 0 || program.Min[bound.Index] != 0)], [.. constraints, .. bounds]];
        return stages.Where(stage => stage.Length > 0).DistinctBy(stage => stage.Length);
    }

    private Conflict Describe(Slack[] hard, NlpResult least, double[] inForce, CancellationToken cancel)
    {
        double[] x = least.Point.X, shares = [.. hard.Select((_, k) => x[variables + k] > Rounding * (1 + least.Objective) ? x[variables + k] : 0)];
        (Limit Limit, double Amount)[] missed =
        [
            .. from k in Enumerable.Range(0, hard.Length)
               where shares[k] > 0
               orderby shares[k] descending
               select (new Limit(hard[k].Index, hard[k].IsBound, hard[k].Side), shares[k] * hard[k].Unit),
        ];
        if (missed.Length == 0)
            return new(x[..variables], [], []);

        // Decisions that have no part in the conflict still have money to make.
        Slack[] Allowed(double room) =>
            [.. hard.Select((slack, k) => slack with { Price = 0, Most = shares[k] + (room * (1 + shares[k])) }).Where((_, k) => shares[k] > 0), .. model.SoftSlacks];
        NlpResult? chosen = Rooms.Select(room => Solve(program, Allowed(room), 1, x, cancel)).FirstOrDefault(result => result is not null) ?? Nearest(hard, x, inForce, cancel);
        double[] best = chosen?.Point.X ?? x;
        return new(best[..variables], missed, [.. Opposing(hard, least.Point).Where(limit => !missed.Any(m => m.Limit == limit))]);
    }

    /// <summary>The least violation with the least move, for the solver leaves a decision that nothing depends on anywhere.</summary>
    private NlpResult? Nearest(Slack[] hard, double[] x, double[] inForce, CancellationToken cancel)
    {
        EconomicProgram pinned = program.Rounded(0);
        inForce.AsSpan(0, decisions).CopyTo(pinned.Min);
        inForce.AsSpan(0, decisions).CopyTo(pinned.Max);
        IEnumerable<Slack> moves =
            from k in Enumerable.Range(0, decisions)
            from side in (int[])[1, -1]
            let size = Math.Max(SizeOf(inForce[k]), Math.Abs(x[k] - inForce[k]))
            let most = Math.Abs(program.BoundOf(k, side) - inForce[k]) / size
            where most > 0
            select new Slack(k, true, side, size, MovePrice, most);
        NlpResult? nearest = Solve(pinned, [.. hard, .. Lifted, .. moves], 0, x, cancel);
        for (int k = 0; nearest is not null && k < decisions; k++)
            nearest.Point.X[k] = Math.Clamp(nearest.Point.X[k], program.Min[k], program.Max[k]);
        return nearest;
    }

    private IEnumerable<Limit> Opposing(Slack[] hard, NlpPoint point)
    {
        ElasticProgram elastic = new(program, hard);
        List<(Limit Limit, double Pull)> pulls =
            [.. hard.Select((slack, k) => (new Limit(slack.Index, slack.IsBound, slack.Side), slack.Side * slack.Unit * point.Multipliers[elastic.RowOf(k)]))];
        for (int k = 0; k < variables; k++)
        {
            int side = Math.Sign(point.BoundMultipliers[k]);
            double range = program.Max[k] - program.Min[k];
            pulls.Add((new(k, true, side), Math.Abs(point.BoundMultipliers[k]) * Math.Max(SizeOf(program.BoundOf(k, side)), double.IsFinite(range) ? range : 0)));
        }
        Limit[] felt = [.. pulls.Where(limit => limit.Pull > Felt).OrderByDescending(limit => limit.Pull).Select(limit => limit.Limit)];
        // Where the equations pin an unknown to zero, as they do a species that is not fed, its bound has a multiplier that means nothing.
        bool MayBePinned(Limit limit) => limit.IsBound && limit.Index >= decisions && program.BoundOf(limit.Index, limit.Side) == 0;
        return felt.Any(limit => limit.IsBound && !MayBePinned(limit)) ? felt.Where(limit => !MayBePinned(limit)) : felt;
    }
}
