using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Modifiers;
using Rto.Equations.Graphs;
using Rto.Estimation.Identification;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Batchwise;

/// <summary>One simulated batch. All slopes are by the variables of its simulation.</summary>
/// <param name="Values">The model's value vector at the end.</param>
/// <param name="StateSlopes">Those of the states at the end.</param>
/// <param name="Path">The measured outputs at the start and then at each stop, one stop after another.</param>
/// <param name="End">The measured outputs at the end.</param>
internal sealed record BatchRun(double[] Values, Matrix<double> StateSlopes, Response Path, Response End);

/// <summary>Takes a model through one batch from its given start. A run depends on no earlier one.</summary>
internal sealed class BatchSimulation
{
    /// <summary>Relative tolerances: for the work between two batches, and for results that are printed or scored.</summary>
    public const double Working = 1e-7, Fine = 1e-10;

    private const double Nudge = 1e-5;

    private readonly MeasuredModel model;
    private readonly Subsystem plant;
    private readonly Clock clock;
    private readonly int[] variables, states;
    private readonly DynamicProblem problem;
    private readonly RecordStart start;
    private readonly Linearization outputSlopes, termSlopes;
    private readonly double[] fresh;
    private readonly bool byDifferences;

    /// <remarks><paramref name="variables"/> is the slots of the inputs and parameters whose slopes are wanted.</remarks>
    public BatchSimulation(MeasuredModel model, Clock clock, int[] variables, double accuracy)
    {
        (this.model, plant, this.clock, this.variables) = (model, model.Model.Plant, clock, variables);
        states = plant.Unknowns[..plant.Differential];
        byDifferences = variables.Length > 0 && HasMovingJump(plant.Flowsheet, variables);
        accuracy = byDifferences ? Fine : accuracy;
        double size = plant.NewValues().Gather(states).Select(Math.Abs).Where(x => x > 0).DefaultIfEmpty(1).Max();
        problem = new(plant, new(accuracy, 1e-2 * accuracy * Math.Min(size, 1)), variables);
        start = new(plant, PlantStart.Given, variables);
        int[] algebraics = plant.Unknowns[states.Length..];
        outputSlopes = new(plant.Equations, states.Length, algebraics, model.Readout, [.. states, .. variables]);
        termSlopes = new(plant.Equations, states.Length, algebraics, model.Terms, [.. states, .. variables, .. model.Offsets]);
        fresh = StateCodec.Save(problem);
    }

    /// <summary>Why the last run that failed did so.</summary>
    public string Failure { get; private set; } = "";

    public CancellationToken Cancel { get; set; }

    private int Width => states.Length + variables.Length;

    /// <summary>The batch at the inputs and parameters of a value vector, or null. It stops at each sample, or only at the end.</summary>
    public BatchRun? Run(double[] values, bool sampled = false)
    {
        int stops = sampled ? clock.BatchLength : 1, width = model.Outputs.Length;
        double[][]? differences = byDifferences ? Differences(values, stops) : null;
        if (byDifferences && differences is null)
            return null;
        Response path = Response.Zero((stops + 1) * width, variables.Length);
        double[] carried = new double[states.Length * Width], partial = new double[width * Width];
        bool done = Integrate(values, stops, byDifferences || variables.Length == 0 ? [] : carried, stop =>
        {
            differences?[stop].CopyTo(carried, 0);
            model.Readout.Evaluate(problem.Values, path.Values.AsArray().AsSpan(stop * width, width));
            RecordSimulation.Slopes(outputSlopes, problem.Values, partial);
            for (int cell = 0; cell < width * variables.Length; cell++)
            {
                (int j, int column) = (cell / variables.Length, states.Length + (cell % variables.Length));
                double slope = partial[(j * Width) + column];
                for (int i = 0; i < states.Length; i++)
                    slope += partial[(j * Width) + i] * carried[(i * Width) + column];
                path.Slopes[(stop * width) + j, column - states.Length] = slope;
            }
        });
        return !done ? null : new(
            [.. problem.Values],
            CreateMatrix.Dense(states.Length, variables.Length, (i, v) => carried[(i * Width) + states.Length + v]),
            path,
            new(CreateVector.Dense(width, j => path.Values[(stops * width) + j]), CreateMatrix.Dense(width, variables.Length, (j, v) => path.Slopes[(stops * width) + j, v])));
    }

    /// <summary>The terms at the end of a run, with offsets on the outputs that change with the variables as their slopes say. Null if one is not finite.</summary>
    public Response? Terms(BatchRun run, Response? offsets = null)
    {
        offsets ??= Response.Zero(model.Offsets.Length, variables.Length);
        double[] extended = [.. run.Values, .. offsets.Values], terms = model.Terms.Evaluate(extended);
        if (Array.FindIndex(terms, term => !double.IsFinite(term)) is >= 0 and int row)
        {
            Failure = $"at its end, {(row < model.Limits.Length ? $"the limit '{model.Limits[row].Name}'" : "the objective")} is not a finite number.";
            return null;
        }
        int columns = Width + model.Offsets.Length;
        double[] partial = new double[terms.Length * columns];
        RecordSimulation.Slopes(termSlopes, extended, partial);
        return new(CreateVector.Dense(terms), CreateMatrix.Dense(terms.Length, variables.Length, (r, v) => partial[(r * columns) + states.Length + v]
            + Enumerable.Range(0, states.Length).Sum(i => partial[(r * columns) + i] * run.StateSlopes[i, v])
            + Enumerable.Range(0, model.Offsets.Length).Sum(j => partial[(r * columns) + Width + j] * offsets.Slopes[j, v])));
    }

    /// <summary>True if a comparison may switch at a time that the variables move, as in if(t &lt; t_feed, ...). Sensitivities do not see that.</summary>
    private static bool HasMovingJump(Flowsheet flowsheet, int[] variables)
    {
        bool Moves(int slot) => slot != Flowsheet.TimeSlot && flowsheet.VariableAt(slot).Kind != VariableKind.Constant && (!flowsheet.IsFree(slot) || variables.Contains(slot));
        bool Compares(Graph graph, IEnumerable<int> nodes, Func<int, int> slotOf) =>
            graph.InputsOf([.. nodes.Where(node => graph[node].Op is Op.Less or Op.LessOrEqual)]).Select(slotOf).Any(Moves);
        return flowsheet.Sections.Any(section => Compares(section.Template.Graph, Enumerable.Range(0, section.Template.Graph.Count), section.Slot))
            || Compares(flowsheet.Graph, flowsheet.Graph.Reachable([.. flowsheet.Connections.Values.Select(feed => feed.Node)]), slot => slot);
    }

    /// <summary>The sensitivities at each stop by central differences, which stay within each variable's bounds.</summary>
    private double[][]? Differences(double[] values, int stops)
    {
        double[][] table = [.. Enumerable.Range(0, stops + 1).Select(_ => new double[states.Length * Width])];
        foreach ((int v, int slot) in variables.Index())
        {
            (double value, double min, double max) = (values[slot], plant.Flowsheet.Lower[slot], plant.Flowsheet.Upper[slot]);
            double nudge = Nudge * Math.Max(Math.Abs(value), double.IsFinite(max - min) ? 1e-2 * (max - min) : value == 0 ? 1 : 0);
            (double low, double high) = (Math.Max(value - nudge, Math.Min(min, value)), Math.Min(value + nudge, Math.Max(max, value)));
            foreach ((double moved, int sign) in high > low ? new[] { (low, -1), (high, 1) } : [])
            {
                double[] there = [.. values];
                there[slot] = moved;
                bool done = Integrate(there, stops, [], stop =>
                {
                    for (int i = 0; i < states.Length; i++)
                        table[stop][(i * Width) + states.Length + v] += sign * problem.Values[states[i]] / (high - low);
                });
                if (!done)
                    return null;
            }
        }
        return table;
    }

    private bool Integrate(double[] values, int stops, double[] carried, Action<int> visit)
    {
        StateCodec.Load(problem, fresh);
        values.CopyTo(problem.Values, 0);
        plant.SetTime(problem.Values, 0);
        string? failure = start.Solve(problem.Values, carried, Cancel) ?? problem.MakeConsistent(0);
        for (int stop = 0, length = clock.BatchLength / stops; failure is null; stop++)
        {
            Cancel.ThrowIfCancellationRequested();
            visit(stop);
            if (stop == stops)
                return true;
            failure = problem.Advance(stop * length * clock.Sample, (stop + 1) * length * clock.Sample, carried, Cancel);
        }
        Failure = failure;
        return false;
    }
}
