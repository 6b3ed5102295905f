using Rto.Equations;
using Rto.Numerics.LeastSquares;
using Rto.Units;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Estimation.Identification;

/// <summary>Fits parameters, and with <paramref name="fitsStart"/> each record's initial states, by simulating whole records.</summary>
internal sealed class RecordFit(Knowledge knowledge, PlantStart start, int[] parameters, bool fitsStart, CancellationToken cancel)
{
    private const int MaxReweightings = 8, InputDraws = 60;

    /// <summary>In readings × unknowns of the model × sensitivities. Beyond it, a fit that has converged gets no second opinion.</summary>
    private const double MostWorkToSearch = 5e6;
    private const long MostEntries = 250_000_000;

    private Flowsheet Model => knowledge.Model;

    /// <exception cref="InputException">A record has no reading to fit to.</exception>
    /// <exception cref="NoSolutionException">The model cannot be simulated through the records.</exception>
    public FittedModel Fit(IReadOnlyList<SensorRecord> records, IReadOnlyList<SensorRecord> validation)
    {
        Schedule[] schedules = [.. records.Concat(validation).Select(ScheduleOf)];
        HashSet<Section> used =
            [.. schedules.SelectMany(s => s.Inputs.Concat(s.Outputs.Select(o => o.Slot))).Concat(parameters).Select(Model.SectionOf)];
        Subsystem system = new(Model, [.. Model.Groups().Where(group => group.Any(used.Contains)).SelectMany(group => group)]);
        Structure.RequireIndexOne(system);
        double[] given = Model.Values.Gather(parameters);
        Setup setup = Prepare(system, schedules[..records.Count], given, Model.Lower.Gather(parameters), Model.Upper.Gather(parameters));
        if (setup.Guess.Length == 0)
            throw new InputException(
                new("--fit-start"), "the model has no states, and no estimator names a parameter, so there is nothing to fit.");
        (OutputError problem, FitResult result) = Solve(setup, system);

        double[] found = result.Parameters, fitted = found[..parameters.Length];
        (double[] residuals, Information information) = Linearize(problem, found, _ => false);
        int freedom = problem.Residuals - information.Rank;
        double variance = freedom > 0 ? residuals.Sum(r => r * r) / freedom : 1;
        (int Slot, string? File)[] unknowns =
        [
            .. parameters.Select(slot => (slot, (string?)null)),
            .. problem.Freed.SelectMany((freed, k) =>
                freed.Select(state => (system.Slots[system.Unknowns[state]], (string?)schedules[k].File))),
        ];
        FittedValue[] values = [.. unknowns.Select((unknown, j) => new FittedValue(
            unknown.Slot, Model.NameOf(unknown.Slot), unknown.File, Model.VariableAt(unknown.Slot).Unit ?? "", setup.Guess[j],
            information.Sees(j) || problem.Cost(With(found, j, setup.Guess[j])) > result.SumOfSquares * (1 + 1e-6) ? found[j]
                : setup.Guess[j],
            information.Determines(j) ? Math.Sqrt(variance * information.Covariance(j, j)) : double.PositiveInfinity,
            information.Sees(j), setup.IsAtBound(found, j), []))];
        values = [.. values.Select((value, j) =>
            value with { ConfoundedWith = [.. information.Partners(j).Select(k => values[k].Label)] })];
        double Correlation(int i, int j) => information.Determines(i) && information.Determines(j)
            ? information.Covariance(i, j) / Math.Sqrt(information.Covariance(i, i) * information.Covariance(j, j)) : double.NaN;
        return new(
            [.. values[..parameters.Length]], [.. values[parameters.Length..]],
            [.. parameters.Select((_, i) => parameters.Select((_, j) => Correlation(i, j)).ToArray())],
            Traces(problem, setup.Guess, found), Test(system, setup, problem, found), result.Status == FitStatus.Converged)
        {
            Validation = [.. schedules[records.Count..].SelectMany(schedule => Validate(system, schedule, given, fitted))],
            NoisyInputs =
                [.. schedules[..records.Count].SelectMany(schedule => schedule.NoisyInputs(knowledge)).Select(s => s.Name).Distinct()],
        };
    }

    private static double[] With(double[] values, int j, double value) => [.. values[..j], value, .. values[(j + 1)..]];

    private static double[] Predicted(OutputError problem, double[] unknowns)
    {
        double[] predicted = new double[problem.Residuals];
        return problem.Predict(unknowns, predicted) is { } failure
            ? throw new NoSolutionException(
                $"the model cannot be simulated through {failure} Check the tags' units, and the parameters' values and bounds.")
            : predicted;
    }

    private static (double[] Residuals, Information Information) Linearize(OutputError problem, double[] unknowns, Func<int, bool> isHeld)
    {
        double[] residuals = new double[problem.Residuals], jacobian = new double[problem.Residuals * unknowns.Length];
        if (!problem.Evaluate(unknowns, residuals, jacobian) || !jacobian.AreFinite())
            throw new NoSolutionException(
                "the model's slopes cannot be followed through the record. Give the parameters other values, or tighter bounds.");
        // An unknown is not seen if doubling it would move the readings by no more than rounding does.
        double rounding =
            1e-10 * Math.Sqrt(problem.Readings.Select((reading, i) => Math.Pow(reading.Value / problem.Deviations[i], 2)).Sum());
        return (residuals,
            new(jacobian, [.. unknowns.Select((x, j) => isHeld(j) ? double.PositiveInfinity : rounding / Math.Max(Math.Abs(x), 1))]));
    }

    private Schedule ScheduleOf(SensorRecord record) =>
        Schedule.Of(record, knowledge, parameters) is { Observations.Length: > 0 } schedule ? schedule
        : throw new InputException(
            new(record.File), "it has no usable reading of anything that the model computes, so there is nothing to fit to.");

    private Setup Prepare(Subsystem system, Schedule[] schedules, double[] values, double[] lower, double[] upper)
    {
        ImmutableArray<RecordSimulation> records =
            [.. schedules.Select(schedule => new RecordSimulation(system, start, parameters, schedule))];
        int[] freed = [.. Enumerable.Range(0, fitsStart ? system.Differential : 0)], places = system.Unknowns[..freed.Length];
        OutputError problem = new(records, parameters.Length, system.Differential, [.. records.Select(_ => freed)], cancel);
        if ((long)problem.Residuals * (problem.Parameters + system.Differential) > MostEntries)
            throw new InputException(new(schedules[0].File),
                $"{problem.Residuals} readings are too many for a model of this size. Fit a shorter record, or fewer sections.");
        values = [.. values.Select((value, j) => Math.Clamp(value, lower[j], upper[j]))];
        double[] guess = [.. values, .. records.SelectMany(record => fitsStart ? record.MeasuredStart(values, cancel).States : [])];
        // A plant may stand outside the limits that bind its optimizer, so a bound that the first row breaks is dropped.
        double[] Bounds(double[] own, double[] ofStates, double none) =>
            [.. own.Concat(records.SelectMany(_ => ofStates))
                .Select((bound, j) => Math.Sign(none) * (guess[j] - bound) > 0 ? none : bound)];
        return new(
            problem.Weighted(null), guess,
            Bounds(lower, system.LowerAt(places), double.NegativeInfinity), Bounds(upper, system.UpperAt(places), double.PositiveInfinity));
    }

    private (OutputError Problem, FitResult Result) Solve(Setup setup, Subsystem system)
    {
        OutputError problem = setup.Problem;
        Search search = new(setup.Guess, setup.Lower, setup.Upper);
        FitResult result = search.From(problem, setup.Guess);
        bool isSound = result.Status == FitStatus.Converged;
        bool isAffordable =
            (double)problem.Residuals * system.Unknowns.Length * (system.Differential + parameters.Length) <= MostWorkToSearch;
        if (!isSound || (isAffordable && !IsAtNoiseLevel(problem, result)))
            result = search.Improve(problem, result);
        for (int pass = 0; pass < MaxReweightings; pass++)
        {
            OutputError next = problem.Weighted(Predicted(problem, result.Parameters));
            if (next.Deviations.Zip(problem.Deviations).All(pair => Math.Abs((pair.First / pair.Second) - 1) < 0.01))
                break;
            (problem, result) = (next, search.From(next, result.Parameters));
        }
        return (problem, result);
    }

    private static bool IsAtNoiseLevel(OutputError problem, FitResult result) =>
        problem.Readings.All(reading => reading.Sensor.Noise > 0)
            && !new StructureTest(result.SumOfSquares, Math.Max(1, problem.Residuals - result.Rank)).IsRejected;

    /// <summary>
    /// A start that is taken from the first row carries that row's noise through the whole simulation, which would count against the
    /// structure. So the test lets those states move too, by one Gauss-Newton step, and gives up a degree of freedom for each.
    /// </summary>
    private StructureTest? Test(Subsystem system, Setup setup, OutputError problem, double[] found)
    {
        int[] known = [.. Enumerable.Range(0, problem.Residuals).Where(i => problem.Readings[i].Sensor.Noise > 0)];
        if (known.Length == 0)
            return null;
        double[] unknowns = found;
        bool frees = start == PlantStart.Measured && !fitsStart;
        if (frees)
        {
            (double[] States, int[] Settled)[] starts = [.. problem.Records.Select(record => record.MeasuredStart(found, cancel))];
            problem = problem with { Freed = [.. starts.Select(s => s.Settled)] };
            unknowns = [.. found, .. starts.SelectMany(s => s.States.Gather(s.Settled))];
        }
        (double[] residuals, Information information) = Linearize(problem, unknowns, j => j < found.Length && setup.IsAtBound(found, j));
        int freedom =
            known.Length - (known.Length == residuals.Length ? information.Rank : (int)Math.Round(known.Sum(information.Leverage)));
        if (freedom <= 0)
            return null;
        double Squares(double[] of) => known.Sum(i => of[i] * of[i]);
        StructureTest test = new(Squares(frees ? information.Remainder(residuals) : residuals), freedom);
        return test.Allowing(
            [.. InputNoise(system, problem, unknowns, residuals).Select(change => Squares(information.Remainder(change)))]);
    }

    /// <summary>How the residuals change when the measured inputs get another draw of their noise. Nothing if they have none.</summary>
    private IEnumerable<double[]> InputNoise(Subsystem system, OutputError problem, double[] unknowns, double[] residuals)
    {
        for (int draw = 0; draw < InputDraws && problem.Records.Any(record => record.Schedule.NoisyInputs(knowledge).Any()); draw++)
        {
            OutputError shaken = problem with
            {
                Records = [.. problem.Records.Select((record, k) => new RecordSimulation(
                    system, start, parameters, record.Schedule.Shaken(knowledge, new(draw, $"record {k}"))))],
            };
            double[] moved = new double[residuals.Length];
            if (shaken.Evaluate(unknowns, moved, default))
                yield return [.. moved.Zip(residuals, (after, before) => after - before)];
        }
    }

    /// <summary>The parameters are held. Initial states that were unknown in the fit are unknown here too, and are fitted.</summary>
    private ImmutableArray<RecordTraces> Validate(Subsystem system, Schedule schedule, double[] given, double[] fitted)
    {
        Setup setup = Prepare(system, [schedule], fitted, fitted, fitted);
        double[] found = fitsStart ? new Search(setup.Guess, setup.Lower, setup.Upper).From(setup.Problem, setup.Guess).Parameters : fitted;
        return Traces(setup.Problem, [.. given, .. setup.Guess[given.Length..]], found);
    }

    private ImmutableArray<RecordTraces> Traces(OutputError problem, double[] guess, double[] found)
    {
        double[] after = Predicted(problem, found), before = new double[after.Length];
        if (problem.Predict(guess, before) is not null)
            Array.Fill(before, double.NaN);
        List<RecordTraces> records = [];
        int first = 0;
        foreach (Schedule schedule in problem.Records.Select(record => record.Schedule))
        {
            ILookup<int, int> rowsOf = schedule.Observations.Index().ToLookup(o => o.Item.Output, o => first + o.Index);
            records.Add(new(schedule.File, [.. schedule.Outputs.Select((sensor, output) =>
            {
                int[] rows = [.. rowsOf[output]];
                return new Trace(
                    sensor.Name, Model.VariableAt(sensor.Slot).Unit ?? "", [.. rows.Select(i => schedule.Observations[i - first].Time)],
                    [.. rows.Select(i => problem.Readings[i].Value)], before.Gather(rows), after.Gather(rows),
                    sensor.Noise > 0 ? problem.Deviations.Gather(rows) : null);
            })]));
            first += schedule.Observations.Length;
        }
        return [.. records];
    }

    private sealed record Setup(OutputError Problem, double[] Guess, double[] Lower, double[] Upper)
    {
        public bool IsAtBound(double[] unknowns, int j) => unknowns[j] <= Lower[j] || unknowns[j] >= Upper[j];
    }
}
