using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Modifiers;
using Rto.Coordinator.Optimizing;
using Rto.Estimation;
using Rto.Numerics.Optimization;
using Rto.Units;

namespace Rto.Coordinator.Batchwise;

/// <summary>
/// Optimizes the end of a batch over the decisions alone. Each step solves the quadratic expansions of cost and limits in a trust region,
/// and is judged by simulation. Unlike an interior-point method on the simulation itself, that stops cleanly at the integrator's error.
/// </summary>
internal sealed class BatchOptimizer
{
    private const int MostSteps = 300;
    private const double FirstRadius = 0.1, LeastRadius = 1e-10, Runaway = 1e9, Nudge = 1e-5;

    /// <summary>What the integrator may leave below a bound of 0.</summary>
    private const double Rounding = 1e-8;

    private readonly MeasuredModel model;
    private readonly BatchSimulation simulation;
    private readonly double accuracy;

    /// <remarks>With <paramref name="keepsMoves"/>, it stays within each decision's largest move from <see cref="Mover.Now"/>.</remarks>
    public BatchOptimizer(MeasuredModel model, Knowledge knowledge, double accuracy, bool keepsMoves)
    {
        (this.model, this.accuracy) = (model, accuracy);
        simulation = new(model, knowledge.Clock, Decisions, accuracy);
        Mover = new(model, new(0, 0, new([.. Decisions.Select(_ => 1.0)]), 0), canProbe: true, keepsMoves) { Now = CreateVector.Dense<double>(Decisions.Length) };
    }

    public Mover Mover { get; }

    private int[] Decisions => model.Model.Economics.Decisions;

    /// <summary>For the optima of a model or of the true plant that are printed or scored.</summary>
    public static BatchOptimizer Exact(EconomicModel economic, Knowledge knowledge) => new(new(economic, knowledge, []), knowledge, BatchSimulation.Fine, keepsMoves: false);

    /// <summary>The optimum under a value vector. The search starts at its decisions, and failing that between their bounds.</summary>
    /// <exception cref="NoSolutionException">There is none.</exception>
    public Solution Solve(double[] values, CancellationToken cancel)
    {
        (int[] slots, Flowsheet flowsheet) = (Decisions, model.Model.Plant.Flowsheet);
        double[] middle = [.. slots.Select(slot => (flowsheet.Lower[slot] + flowsheet.Upper[slot]) / 2 is var half && double.IsFinite(half) ? half : values[slot])];
        try
        {
            return SolveFrom(values, values.Gather(slots), cancel);
        }
        catch (NoSolutionException) when (!middle.SequenceEqual(values.Gather(slots)))
        {
            return SolveFrom(values, middle, cancel);
        }
    }

    /// <summary>The terms at the parameters of a value vector, with these offsets on the outputs.</summary>
    public Surface SurfaceAt(double[] values, Vector<double>? offsets, CancellationToken cancel) => point =>
    {
        simulation.Cancel = cancel;
        Response? shift = offsets is null ? null : new(offsets, CreateMatrix.Dense<double>(offsets.Count, point.Count));
        return simulation.Run(At(values, point)) is not { } run || simulation.Terms(run, shift) is not { } terms ? null : new(
            terms.Values.MapIndexed((row, term) => row >= model.Model.Economics.Constraints.Length && row < model.Limits.Length ? term - Rounding : term, Zeros.Include),
            terms.Slopes.MapIndexed((_, k, slope) => slope * model.Spans[k]));
    };

    /// <exception cref="NoSolutionException">The batch cannot be simulated.</exception>
    public Response TermsAt(Surface surface, Vector<double> point) => surface(point) ?? throw Unsimulated(point);

    /// <summary>The optimum, or the point that breaks the limits least.</summary>
    /// <exception cref="NoSolutionException">The batch cannot be simulated, or the search does not end.</exception>
    public Move Search(Surface surface, Vector<double> from)
    {
        Vector<double> point = Mover.Visit(from, surface).To;
        Response here = TermsAt(surface, point);
        if (point.Count == 0)
            return Alone(point, here, surface);
        Quadratics local = Expand(surface, point, here);
        (double radius, double size, bool hasShrunk, Vector<double>? blocked) = (FirstRadius, 1e-3 * Math.Abs(here.Cost), false, null);
        for (int step = 1; step <= MostSteps && point.InfinityNorm() < Runaway; step++)
        {
            Move move = Mover.Optimize(local.At, point, radius);
            if (move.Result!.Status == NlpStatus.Stalled)
                break;
            Vector<double> expected = local.At(move.To).Values;
            double length = (move.To - point).InfinityNorm(), noise = 10 * accuracy * Math.Max(size, Math.Abs(here.Cost));
            Func<Vector<double>, double> merit = Merit(here, expected, move.Result.Point.Multipliers, noise);
            double promised = merit(here.Values) - merit(expected);
            if (promised <= noise && length > 0.9 * radius && !hasShrunk && radius < 1)
            {
                radius *= 4;
                continue;
            }
            if (promised <= noise || radius < LeastRadius)
                return blocked is not null && length > 0.9 * radius ? throw Unsimulated(blocked) : move with { Result = move.Result with { Iterations = step } };
            Response? there = surface(move.To);
            double gain = there is null ? -1 : (merit(here.Values) - merit(there.Values)) / promised;
            blocked = there is null ? move.To : gain > 0.25 ? blocked : null;
            if (gain > 1e-2)
                (point, here, local) = (move.To, there!, Expand(surface, move.To, there!));
            (radius, hasShrunk) = gain < 0.25 ? (length / 4, true) : (gain > 0.75 ? Math.Max(radius, 2 * length) : radius, hasShrunk);
        }
        throw new NoSolutionException(point.InfinityNorm() >= Runaway
            ? $"the objective is unbounded: it still improves at {Describe(point)}. Give the decisions a 'min' and a 'max'."
            : $"the search for the best batch stopped at {Describe(point)}, short of an optimum. Try other starting values or tighter bounds.");
    }

    /// <summary>A copy of a value vector with the decisions at a point.</summary>
    private double[] At(double[] values, Vector<double> point)
    {
        double[] moved = [.. values];
        moved.Scatter(Decisions, model.DecisionsAt(point));
        return moved;
    }

    /// <summary>The curvatures come from differences of the slopes, to the side of each axis that its bounds leave open.</summary>
    private Quadratics Expand(Surface surface, Vector<double> point, Response here)
    {
        Matrix<double>[] bends = [.. here.Values.Select(_ => CreateMatrix.Dense<double>(point.Count, point.Count))];
        foreach (int axis in Mover.Axes)
        {
            double nudge = Nudge * Math.Max(1, Math.Abs(point[axis]));
            nudge *= (point[axis] + nudge) * model.Spans[axis] <= model.Model.Plant.Flowsheet.Upper[Decisions[axis]] ? 1 : -1;
            if (surface(point.Moved(axis, nudge)) is not { } there)
                continue;
            for (int row = 0; row < bends.Length; row++)
                bends[row].SetColumn(axis, (there.Slopes.Row(row) - here.Slopes.Row(row)) / nudge);
        }
        return new(point, here, [.. bends.Select(bend => (bend + bend.Transpose()) / 2)]);
    }

    /// <summary>The cost with a price on each broken limit, high enough that a step which mends limits counts as a gain.</summary>
    private Func<Vector<double>, double> Merit(Response here, Vector<double> expected, double[] multipliers, double noise)
    {
        double Price(int row) => Math.Max(2 * Math.Abs(multipliers[row]), Mover.Exchange(here, row));
        double Gain(Func<int, double> price) => Mover.Merit(here.Values, price) - Mover.Merit(expected, price);
        double free = Gain(_ => 0), mended = Gain(Price) - free, boost = mended > noise ? Math.Max(1, -2 * free / mended) : 1;
        return terms => Mover.Merit(terms, row => boost * Price(row));
    }

    private Move Alone(Vector<double> point, Response here, Surface surface)
    {
        bool breaks = model.Limits.Index().Any(limit => double.IsInfinity(limit.Item.Penalty) && Mover.Violation(here.Values, limit.Index) > Tolerance(limit.Index));
        return new(point, surface, new(breaks ? NlpStatus.Infeasible : NlpStatus.Optimal, NlpPoint.At([], model.Limits.Length), here.Cost, [], 0, 0));
    }

    private double Tolerance(int row) => model.Model.Economics.Constraints.ElementAtOrDefault(row)?.Tolerance ?? Constraint.ToleranceAt(0);

    private Solution SolveFrom(double[] values, double[] decisions, CancellationToken cancel)
    {
        Surface surface = SurfaceAt(values, null, cancel);
        Move move = Search(surface, model.PointOf(decisions));
        Response terms = TermsAt(surface, move.To);
        string[] missed =
        [
            .. from limit in model.Limits.Index()
               let amount = Mover.Violation(terms.Values, limit.Index)
               where double.IsInfinity(limit.Item.Penalty) && amount > Tolerance(limit.Index)
               select $"'{limit.Item.Name}' by {amount:G4}",
        ];
        if (missed.Length > 0)
            throw new NoSolutionException($"the problem is infeasible: the nearest batch, at {Describe(move.To)}, misses {string.Join(", ", missed)}.");
        (Optimum optimum, ImmutableArray<(string, double)> bounds) = Mover.Judge(move with { Result = move.Result! with { Status = NlpStatus.Optimal } }, move.To, terms);
        Binding[] bindings = [.. optimum.Constraints.Select((binding, row) => binding with { Violation = model.Model.Economics.Constraints[row].Violation(terms.Values[row]) })];
        return new(optimum with { Constraints = bindings }, bounds, simulation.Run(At(values, move.To))!.Values);
    }

    private NoSolutionException Unsimulated(Vector<double> point) => new($"the batch cannot be simulated at {Describe(point)}: {simulation.Failure}");

    private string Describe(Vector<double> point) => point.Count == 0 ? "the given inputs"
        : Units.Diagnostics.Naming.Few([.. Decisions.Zip(model.DecisionsAt(point))], pair => $"{model.Model.Plant.NameAt(pair.First)} = {pair.Second:G6}");
}
