using MathNet.Numerics.LinearAlgebra;
using Rto.Equations.Blocks;
using Rto.Units;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Estimation.Identification;

/// <summary>Puts a model where a record begins, and gives ∂x₀/∂p. Sensitivities have a row for each state, and columns [x₀, p].</summary>
internal sealed class RecordStart
{
    private const int MaxSteps = 30;

    private readonly Subsystem model;
    private readonly bool isSteady;
    private readonly SteadyProblem problem;
    private readonly Linearization? slopes;
    private readonly int states, parameters;
    private double[] guess;
    private bool hasSolved;

    public RecordStart(Subsystem model, PlantStart start, int[] parameterPlaces)
    {
        (this.model, isSteady, states, parameters) = (model, start == PlantStart.Steady, model.Differential, parameterPlaces.Length);
        problem = isSteady ? new(model) : SteadyProblem.OfGivenStart(model);
        guess = problem.Values.Gather(model.Unknowns);
        if (states > 0 && parameters > 0)
        {
            BlockFunction reader = model.Reader(model.Unknowns[..states].Select(place => model.Slots[place]));
            slopes = new(isSteady ? model.Equations : model.StartEquations(), 0, model.Unknowns, reader, parameterPlaces);
        }
    }

    /// <summary>
    /// Solves for the steady or the given start, at the inputs and parameters in the values. Null on success, else why not.
    /// </summary>
    public string? Solve(double[] values, Span<double> sensitivities, CancellationToken cancel)
    {
        values.CopyTo(problem.Values, 0);
        if (isSteady)
            problem.Values.Scatter(model.Unknowns, guess);
        else
            model.SetStarts(problem.Values);
        if (model.Unknowns.Length > 0 && problem.Solve(cancel) is { } failure)
            return isSteady ? $"it has no steady state at the first row ('plant.start: given' needs none): {failure}" : failure;
        // Every later solve begins at the first answer, so that the start is a function of the parameters alone.
        if (!hasSolved)
            (guess, hasSolved) = (problem.Values.Gather(model.Unknowns), true);
        problem.Values.CopyTo(values, 0);
        if (slopes is null || sensitivities.IsEmpty)
            return null;
        double[] found = new double[states * parameters];
        RecordSimulation.Slopes(slopes, values, found);
        for (int i = 0; i < states; i++)
            found.AsSpan(i * parameters, parameters).CopyTo(sensitivities[((i * (states + parameters)) + states)..]);
        return null;
    }

    /// <summary>
    /// Moves the states to the first readings, and returns those that it moved. A measured state takes its reading. The others change
    /// as little as will match the remaining readings, by Gauss-Newton steps Δx = H⁺ (y − h(x, p)).
    /// </summary>
    public int[] Match(
        DynamicProblem dynamic, Schedule schedule, BlockFunction outputs, Linearization outputSlopes, Span<double> sensitivities)
    {
        int width = states + parameters;
        double[] values = dynamic.Values;
        List<int> moved = [];
        List<Observation> others = [];
        // A tag that is logged just after the others still counts as part of the first row.
        foreach (Observation first in schedule.Observations.TakeWhile(o => o.Time <= 0.01 * schedule.End).DistinctBy(o => o.Output))
        {
            int place = model.Place(schedule.Outputs[first.Output].Slot), state = Array.IndexOf(model.Unknowns, place, 0, states);
            if (state < 0)
            {
                others.Add(first);
                continue;
            }
            values[place] = first.Value;
            moved.Add(state);
            if (!sensitivities.IsEmpty)
                sensitivities.Slice(state * width, width).Clear();
        }
        int[] rest = [.. Enumerable.Range(0, states).Except(moved)], places = [.. rest.Select(state => model.Unknowns[state])];
        if (others.Count == 0 || rest.Length == 0 || dynamic.MakeConsistent(0) is not null)
            return [.. moved];

        double[] sizes = [.. places.Select(place => values[place] == 0 ? 1 : Math.Abs(values[place]))];
        double[] h = new double[outputs.Rows * width];
        double[] weights = [.. others.Select(o => 1 / Models.Partition.Deviation(schedule.Outputs[o.Output], o.Value))];
        Vector<double> Misses()
        {
            double[] read = outputs.Evaluate(values);
            return Vector<double>.Build.Dense(others.Count, k => weights[k] * (others[k].Value - read[others[k].Output]));
        }

        Matrix<double> Inverse()
        {
            RecordSimulation.Slopes(outputSlopes, values, h);
            return Matrix<double>.Build.Dense(others.Count, rest.Length, (k, i) =>
                weights[k] * h[(others[k].Output * width) + rest[i]] * sizes[i]).PseudoInverse();
        }

        for (int step = 0; step < MaxSteps && Descend(dynamic, places, sizes, Inverse() * Misses(), () => Misses().L2Norm());)
            step++;
        Matrix<double> inverse = Inverse();
        for (int j = states; j < width && !sensitivities.IsEmpty; j++)
        {
            Vector<double> drift = Vector<double>.Build.Dense(others.Count);
            for (int k = 0; k < others.Count; k++)
            {
                drift[k] = weights[k] * h[(others[k].Output * width) + j];
                foreach (int i in rest)
                    drift[k] += weights[k] * h[(others[k].Output * width) + i] * sensitivities[(i * width) + j];
            }
            foreach ((int i, double change) in (inverse * drift).Index())
                sensitivities[(rest[i] * width) + j] -= sizes[i] * change;
        }
        return [.. moved, .. rest.Where(state => others.Any(o => h[(o.Output * width) + state] != 0))];
    }

    /// <summary>Takes the step, or as much of it as brings the readings nearer. False if none does.</summary>
    private static bool Descend(DynamicProblem dynamic, int[] places, double[] sizes, Vector<double> step, Func<double> miss)
    {
        (double[] before, double missed) = ([.. dynamic.Values], miss());
        for (double share = 1; share > 1e-3 && step.InfinityNorm() > 1e-13; share /= 2)
        {
            for (int i = 0; i < places.Length; i++)
                dynamic.Values[places[i]] += share * sizes[i] * step[i];
            if (dynamic.MakeConsistent(0) is null && miss() < missed)
                return true;
            before.CopyTo(dynamic.Values, 0);
        }
        return false;
    }
}
