using Rto.Equations.Blocks;
using Rto.Numerics.Integration;
using Rto.Units;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Estimation.Identification;

/// <summary>
/// The model running free through one record, under the record's inputs. It gives each reading as the model has it, with its slopes.
/// </summary>
internal sealed class RecordSimulation
{
    private const double Accuracy = 1e-7;

    private readonly Subsystem model;
    private readonly PlantStart start;
    private readonly RecordStart starter;
    private readonly DynamicProblem problem;
    private readonly BlockFunction outputs;
    private readonly Linearization outputSlopes;
    private readonly int[] parameterPlaces, inputPlaces, statePlaces;
    private readonly double[] fresh, sensitivities, read, readSlopes;

    public RecordSimulation(Subsystem model, PlantStart start, int[] parameters, Schedule schedule)
    {
        (this.model, this.start, Schedule) = (model, start, schedule);
        (parameterPlaces, inputPlaces, statePlaces) =
            (model.Places(parameters), model.Places(schedule.Inputs), model.Unknowns[..model.Differential]);
        fresh = model.NewValues();
        double size = fresh.Gather(statePlaces).Select(Math.Abs).Where(x => x > 0).DefaultIfEmpty(1).Max();
        problem = new(model, new Tolerances(Accuracy, 1e-3 * Accuracy * Math.Min(size, 1)), parameterPlaces);
        starter = new(model, start, parameterPlaces);
        outputs = model.Reader(schedule.Outputs.Select(sensor => sensor.Slot));
        outputSlopes = new(model.Equations, States, model.Unknowns[States..], outputs, [.. statePlaces, .. parameterPlaces]);
        (sensitivities, read, readSlopes) = (new double[States * Width], new double[outputs.Rows], new double[outputs.Rows * Width]);
    }

    public Schedule Schedule { get; }

    private int States => statePlaces.Length;

    private int Width => States + parameterPlaces.Length;

    /// <summary>A slope that does not exist, as of √x at 0, counts as none.</summary>
    public static void Slopes(Linearization linearization, double[] values, double[] result)
    {
        Array.Clear(result);
        if (linearization.Evaluate(values, result))
            return;
        foreach (ref double slope in result.AsSpan())
            slope = double.IsFinite(slope) ? slope : 0;
    }

    /// <summary>The states that agree with the first readings, and which of them those readings settle.</summary>
    public (double[] States, int[] Settled) MeasuredStart(ReadOnlySpan<double> parameters, CancellationToken cancel)
    {
        Load(parameters);
        if (starter.Solve(problem.Values, default, cancel) is not null)
            model.SetStarts(problem.Values);
        int[] settled = starter.Match(problem, Schedule, outputs, outputSlopes, default);
        return (problem.Values.Gather(statePlaces), settled);
    }

    /// <summary>
    /// Fills the first readings, as many as <paramref name="predicted"/> holds, and unless it is empty <paramref name="slopes"/>, with a
    /// row [∂/∂x₀, ∂/∂p] for each. The states <paramref name="freed"/> begin at <paramref name="starts"/>. Null on success, else why not.
    /// </summary>
    public string? Run(
        ReadOnlySpan<double> parameters, int[] freed, ReadOnlySpan<double> starts, Span<double> predicted, Span<double> slopes,
        CancellationToken cancel)
    {
        Span<double> carried = slopes.IsEmpty ? default : sensitivities;
        int change = Load(parameters);
        if (Begin(freed, starts, carried, cancel) is { } cause)
            return cause;
        (InputChange[] changes, Observation[] observations) = (Schedule.Changes, Schedule.Observations);
        double time = 0;
        for (int next = 0; next < predicted.Length;)
        {
            cancel.ThrowIfCancellationRequested();
            double until = Math.Min(observations[next].Time, change < changes.Length ? changes[change].Time : double.PositiveInfinity);
            if (until > time && problem.Advance(time, until, carried, cancel) is { } failure)
                return failure;
            (time, int before) = (until, change);
            change = Apply(change, time);
            if (observations[next].Time > time)
                continue;
            if (change > before && problem.MakeConsistent(time) is { } stuck)
                return stuck;
            outputs.Evaluate(problem.Values, read);
            if (!slopes.IsEmpty)
                Slopes(outputSlopes, problem.Values, readSlopes);
            for (; next < predicted.Length && observations[next].Time == time; next++)
            {
                int output = observations[next].Output;
                if (!double.IsFinite(predicted[next] = read[output]))
                    return $"at t = {time:G6}, {Schedule.Outputs[output].Name} is not a finite number.";
                if (!slopes.IsEmpty)
                    Chain(readSlopes.AsSpan(output * Width, Width), slopes.Slice(next * Width, Width));
            }
        }
        return null;
    }

    private string? Begin(int[] freed, ReadOnlySpan<double> starts, Span<double> carried, CancellationToken cancel)
    {
        carried.Clear();
        if (freed.Length == States)
            model.SetStarts(problem.Values);
        else if (starter.Solve(problem.Values, carried, cancel) is { } failure)
            return failure;
        else if (start == PlantStart.Measured)
            starter.Match(problem, Schedule, outputs, outputSlopes, carried);
        foreach ((int k, int state) in freed.Index())
        {
            problem.Values[statePlaces[state]] = starts[k];
            if (carried.IsEmpty)
                continue;
            carried.Slice(state * Width, Width).Clear();
            carried[(state * Width) + state] = 1;
        }
        return problem.MakeConsistent(0);
    }

    /// <summary>Sets the parameters and the inputs of time 0, and returns the next change.</summary>
    private int Load(ReadOnlySpan<double> parameters)
    {
        fresh.CopyTo(problem.Values, 0);
        problem.Values.Scatter(parameterPlaces, parameters);
        return Apply(0, 0);
    }

    private int Apply(int change, double time)
    {
        for (; change < Schedule.Changes.Length && Schedule.Changes[change].Time <= time; change++)
            problem.Values[inputPlaces[Schedule.Changes[change].Input]] = Schedule.Changes[change].Value;
        return change;
    }

    /// <summary>dh/d(x₀, p) = ∂h/∂x · ∂x/∂(x₀, p) + [0, ∂h/∂p].</summary>
    private void Chain(ReadOnlySpan<double> partial, Span<double> total)
    {
        partial.CopyTo(total);
        total[..States].Clear();
        for (int i = 0; i < States; i++)
        {
            for (int j = 0; partial[i] != 0 && j < total.Length; j++)
                total[j] += partial[i] * sensitivities[(i * total.Length) + j];
        }
    }
}
