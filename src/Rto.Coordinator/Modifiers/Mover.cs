using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Numerics.Optimization;
using Rto.Units;

namespace Rto.Coordinator.Modifiers;

/// <summary>The settings that all kinds of modifier adaptation share. Probe and step are shares of each decision's range.</summary>
internal sealed record MoveSettings(double Probe, double Step, InputFilter Filter, double Backoff);

/// <summary>Where to go next, and the surface by which that was judged. A probe has no result.</summary>
internal sealed record Move(Vector<double> To, Surface Surface, NlpResult? Result = null);

/// <summary>Chooses moves: optima of a surface within a step, and probes that keep the limits as well as they can.</summary>
internal class Mover
{
    /// <summary>The kinds of note for a probe, and for a move that cannot keep the limits.</summary>
    public const string ProbeNote = "probe", LimitsNote = "limits";

    private static readonly NlpOptions Effort = new() { Tolerance = 1e-7, MaxIterations = 150 };

    /// <summary>The share of a range within which a decision is at its bound.</summary>
    private const double Touching = 1e-6;

    /// <summary>What it costs to pass a limit that cannot be kept, as a multiple of what the same distance changes the cost.</summary>
    private const double Steep = 1e3;

    private const int Attempts = 3;

    private readonly MeasuredModel model;
    private readonly Limit[] limits;
    private readonly Economics economics;
    private readonly Flowsheet flowsheet;
    private readonly double[] lower, upper, largest;

    /// <remarks>Without <paramref name="keepsMoves"/>, the decisions' largest moves do not hold.</remarks>
    public Mover(MeasuredModel model, MoveSettings settings, bool canProbe, bool keepsMoves = true)
    {
        (this.model, Settings, limits) = (model, settings, model.Limits);
        (economics, flowsheet) = (model.Model.Economics, model.Model.Plant.Flowsheet);
        (lower, upper) = (model.PointOf(flowsheet.Lower.Gather(economics.Decisions)).ToArray(), model.PointOf(flowsheet.Upper.Gather(economics.Decisions)).ToArray());
        largest = model.PointOf([.. economics.Decisions.Select(slot => keepsMoves && economics.Moves.TryGetValue(slot, out LargestMove? move) ? move.Size : double.PositiveInfinity)]).ToArray();
        Axes = [.. Enumerable.Range(0, lower.Length).Where(k => canProbe && upper[k] > lower[k])];
    }

    public MoveSettings Settings { get; }

    /// <summary>The decisions that can be probed: those with room between their bounds, and none in shadow.</summary>
    public int[] Axes { get; }

    /// <summary>The point in force.</summary>
    public Vector<double> Now { get; set; } = CreateVector.Dense<double>(1);

    protected virtual CancellationToken Cancel => default;

    /// <summary>The margin that the back-off asks of each term that has these deviations.</summary>
    public Vector<double> Margins(Vector<double> deviations) =>
        deviations.MapIndexed((row, deviation) => row < limits.Length && !limits[row].IsEquality ? Settings.Backoff * deviation : 0);

    /// <summary>By how much a term breaks its limit.</summary>
    public double Violation(Vector<double> terms, int row) => limits[row].IsEquality ? Math.Abs(terms[row]) : Math.Max(0, terms[row]);

    /// <summary>The cost, with the penalties of the soft limits and these prices on breaking the others.</summary>
    public double Merit(Vector<double> terms, Func<int, double> price) =>
        terms[^1] + Enumerable.Range(0, limits.Length).Sum(row => Violation(terms, row) * (double.IsFinite(limits[row].Penalty) ? limits[row].Penalty : price(row)));

    /// <summary>A step along one axis, to the side that breaks the limits least. Of two such sides it takes the cheaper.</summary>
    public Move Probe(Vector<double> centre, int axis, Surface surface, double? size = null)
    {
        Vector<double>[] sides = [Reachable(centre.Moved(axis, size ?? Settings.Probe)), Reachable(centre.Moved(axis, -(size ?? Settings.Probe)))];
        double longest = sides.Max(side => Math.Abs(side[axis] - centre[axis]));
        Response? here = surface(centre);
        return new(sides.Where(side => Math.Abs(side[axis] - centre[axis]) >= 0.9 * longest)
            .MinBy(side => here is not null && surface(side) is { } there ? Merit(there.Values, row => Steep * Exchange(here, row)) : double.MaxValue)!, surface);
    }

    /// <summary>A probe at a given point, or as near as bounds and largest moves allow.</summary>
    public Move Visit(Vector<double> point, Surface surface) => new(Reachable(point), surface);

    /// <summary>The optimum within a step of the centre, or else the point there that breaks the limits least. The move is filtered.</summary>
    public Move Optimize(Surface surface, Vector<double> centre, double step, Quadratics? ellipsoid = null)
    {
        NlpResult failure = new(NlpStatus.Stalled, new([.. centre], [], []), double.NaN, [], double.NaN, 0);
        if (surface(centre) is not { } here)
            return new(centre, surface, failure);
        // A long step may reach where the model has no steady state.
        for (int attempt = 0; attempt < Attempts; attempt++, step /= 4)
        {
            SurfaceProgram program = new(limits, surface, ellipsoid, Reachable(centre - step, centre, step).ToArray(), Reachable(centre + step, centre, step).ToArray());
            NlpResult result = Solve(program, here, centre, giveWay: false);
            if (result.Status != NlpStatus.Optimal)
            {
                if (Solve(program, here, centre, giveWay: true) is not { Status: NlpStatus.Optimal } nearest)
                    continue;
                bool misses = surface(CreateVector.Dense(nearest.Point.X[..centre.Count])) is { } there
                    && Enumerable.Range(0, limits.Length).Any(row => double.IsInfinity(limits[row].Penalty) && Violation(there.Values, row) > Touching * Length(here, row));
                result = nearest with { Status = misses ? NlpStatus.Infeasible : NlpStatus.Optimal };
            }
            return new(Reachable(CreateVector.Dense(Settings.Filter.Blend([.. centre], result.Point.X))), surface, result);
        }
        return new(centre, surface, failure);
    }

    /// <summary>Puts a move into force and into the log.</summary>
    public void Apply(Move move, Operation operation, bool isAdvice, int sample, StretchLog log)
    {
        Vector<double> aim = move.Result is null ? move.To : CreateVector.Dense(move.Result.Point.X[..Now.Count]);
        // Scaling there and back must not move a decision that is to stay, nor take one out of its bounds.
        double[] inForce = operation.Decisions;
        operation.Decisions = [.. model.DecisionsAt(move.To).Select((u, k) => move.To[k] == Now[k] ? inForce[k]
            : move.To[k] == lower[k] ? flowsheet.Lower[economics.Decisions[k]] : move.To[k] == upper[k] ? flowsheet.Upper[economics.Decisions[k]] : u)];
        if (move.Result?.Status == NlpStatus.Stalled || move.Surface(aim) is not { } terms)
        {
            log.Notes.Add(new(sample, Note.Failure, "the optimization failed: the modified model has no steady state or no optimum within a step of the decisions."));
            log.Optimizations.Add(new(sample, null, operation.Decisions, [], []));
            return;
        }
        if (move.Result?.Status == NlpStatus.Infeasible)
            log.Notes.Add(new(sample, LimitsNote, "no point within a step keeps the limits, so the move is to the one that breaks them least."));
        if (move.Result is null)
            log.Notes.Add(new(sample, ProbeNote, "the decisions were moved to learn how the plant responds."));
        (Optimum optimum, ImmutableArray<(string, double)> bounds) = Judge(move, aim, terms);
        log.Optimizations.Add(new(sample, optimum, operation.Decisions, bounds, [])
        {
            ObjectiveInForce = isAdvice && move.Surface(Now) is { } held ? Objective(held) : null,
        });
    }

    /// <summary>The point that a move aims at as an optimum, with the bounds that bind there.</summary>
    public (Optimum Optimum, ImmutableArray<(string, double)> Bounds) Judge(Move move, Vector<double> aim, Response terms)
    {
        NlpPoint? point = move.Result?.Status == NlpStatus.Optimal ? move.Result.Point : null;
        Binding[] bindings = [.. limits.Select((limit, row) => point?.Multipliers[row] is { } price && price != 0 && (limit.IsEquality || terms.Values[row] > -Touching * terms.Slopes.Row(row).L2Norm())
            ? new Binding(true, price) : new(false, 0))];
        int constraints = economics.Constraints.Length;
        IEnumerable<(string, double)> bounds =
            from k in Enumerable.Range(0, point is null ? 0 : aim.Count)
            let price = point!.BoundMultipliers[k]
            where price != 0 && Math.Abs(aim[k] - (price > 0 ? upper : lower)[k]) < Touching
            select ($"{flowsheet.NameOf(economics.Decisions[k])}.{(price > 0 ? "max" : "min")}", Math.Abs(price) / model.Spans[k]);
        bounds = bounds.Concat(limits.Zip(bindings).Skip(constraints).Where(pair => pair.Second.IsActive).Select(pair => (pair.First.Name, pair.Second.ShadowPrice)));
        return (new(Objective(terms), model.DecisionsAt(aim), bindings[..constraints], move.Result?.Iterations ?? 0), [.. bounds]);
    }

    /// <summary>The change in cost that goes with one unit of a limit's excess, judged by the lengths of their slopes.</summary>
    public static double Exchange(Response terms, int row) => Length(terms, terms.Values.Count - 1) / Length(terms, row);

    private static double Length(Response terms, int row) => Math.Max(terms.Slopes.Row(row).L2Norm(), (1e-3 * Math.Abs(terms.Values[row])) + 1e-12);

    private double Objective(Response terms) => (economics.Maximize ? -1 : 1) * Merit(terms.Values, _ => 0);

    private NlpResult Solve(SurfaceProgram program, Response here, Vector<double> centre, bool giveWay)
    {
        Slack[] slacks =
        [
            .. from row in Enumerable.Range(0, limits.Length)
               let isSoft = double.IsFinite(limits[row].Penalty)
               where isSoft || giveWay
               from side in limits[row].IsEquality ? (int[])[1, -1] : [1]
               select new Slack(row, false, side, Length(here, row), Length(here, row) * (isSoft ? limits[row].Penalty : Steep * Exchange(here, row))),
        ];
        ElasticProgram elastic = new(program, slacks);
        return new InteriorPoint(elastic, Effort).Solve(elastic.Extend(centre.ToArray()), Cancel);
    }

    private Vector<double> Reachable(Vector<double> point) => Reachable(point, point, double.PositiveInfinity);

    /// <summary>Inside the bounds, unless the step from the centre or a largest move from the point in force does not reach them.</summary>
    private Vector<double> Reachable(Vector<double> point, Vector<double> centre, double step) => CreateVector.Dense(point.Count, k =>
        Math.Clamp(Math.Clamp(Math.Clamp(point[k], lower[k], upper[k]), centre[k] - step, centre[k] + step), Now[k] - largest[k], Now[k] + largest[k]));
}
