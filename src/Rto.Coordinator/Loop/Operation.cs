using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Loop;

/// <summary>What the coordinator believes of the plant and has decided for it. Strategies act on this.</summary>
internal sealed class Operation : IStateful
{
    private readonly Experiment experiment;
    private readonly StrategyPlan strategy;
    private readonly int[] parameters, tracked, modelInputs;
    private readonly (int Sensor, int Slot)[] measuredInputs;
    private readonly Lazy<Optimizer> optimizer;
    private readonly Lazy<Backoff> backoff;
    private readonly Lazy<SteadyProblem> steady;
    private readonly Uncertainty uncertainty;
    private int optimized;

    public Operation(Experiment experiment, StrategyPlan strategy)
    {
        (this.experiment, this.strategy) = (experiment, strategy);
        Reached = new int[strategy.Sections.Length];
        Knowledge knowledge = experiment.Knowledge;
        parameters = strategy.Parameters;
        HashSet<int> taken = [.. parameters, .. knowledge.Commanded];
        measuredInputs = [.. knowledge.Sensors.Select((s, k) => (k, s.Slot)).Where(s => knowledge.Model.IsFree(s.Slot) && !taken.Contains(s.Slot))];
        uncertainty = new([.. parameters, .. measuredInputs.Select(input => input.Slot)]);
        IEnumerable<ControlLoop> loops = experiment.Model.Plant.Loops;
        modelInputs = [.. uncertainty.Slots, .. loops.Select(loop => loop.SetPoint)];
        tracked = [.. modelInputs, .. loops.Select(loop => loop.Manipulated), .. strategy.Sections.SelectMany(section => section.Exports)];
        Beliefs = [.. knowledge.StartingValues];
        Decisions = experiment.StartingDecisions;
        optimizer = new(() => new(experiment.Model));
        steady = new(() => new(experiment.Model.Plant));
        backoff = new(() => new(experiment.Model, uncertainty, strategy.Backoff));
    }

    public Experiment Experiment => experiment;

    /// <summary>The latest estimate or reading of each variable that the coordinator follows, and what the controllers are set to and give, by slot.</summary>
    public double[] Beliefs { get; }

    public double[] Decisions { get; set; }

    /// <summary>The sample of each section's latest estimate.</summary>
    public int[] Reached { get; }

    public void Read(ReadOnlySpan<double> readings)
    {
        foreach ((int sensor, int slot) in measuredInputs)
            Beliefs[slot] = double.IsNaN(readings[sensor]) ? Beliefs[slot] : readings[sensor];
    }

    /// <summary>Takes up new estimates of parameters, with their covariance.</summary>
    public void Believe(int[] slots, ReadOnlySpan<double> estimates, Func<int, int, double> covariance)
    {
        Beliefs.Scatter(slots, estimates);
        uncertainty.Set(slots, covariance);
    }

    public void Take(int number, Publication publication)
    {
        SectionPlan section = strategy.Sections[number];
        Reached[number] = publication.Sample;
        int count = publication.Parameters.Length;
        Believe(section.Partition.Parameters, publication.Parameters, (i, j) => publication.Covariance[(i * count) + j]);
        if (publication.Exports.AreFinite())
            Beliefs.Scatter(section.Exports, publication.Exports);
    }

    public void LogFit(int sample, StretchLog log) =>
        log.Fits.Add(new(sample, Beliefs.Gather(parameters), [.. parameters.Select(slot => Math.Sqrt(uncertainty.VarianceOf(slot)))]));

    /// <summary>
    /// Optimizes the model as it is believed, and moves the decisions through the filter. If it is infeasible they move to the
    /// least-violating point, and any other failure keeps them.
    /// </summary>
    public void Optimize(int sample, InputFilter filter, StretchLog log, CancellationToken cancel)
    {
        if (experiment.Model.Economics.IsAbsent)
            return;
        optimized = 1;
        Optimizer solver = optimizer.Value;
        Pose(solver.Values, sample);
        ImmutableArray<string> held = HoldStale(solver, sample);
        try
        {
            Optimum optimum = strategy.Backoff > 0 ? backoff.Value.Solve(solver, sample, log.Notes, cancel) : solver.Solve(cancel);
            double? inForce = experiment.Record is null ? null : ObjectiveInForce(solver.Values, cancel);
            Decisions = filter.Blend(Decisions, optimum.Decisions);
            log.Optimizations.Add(new(sample, optimum, Decisions, [.. solver.ActiveBounds()], held) { ObjectiveInForce = inForce });
        }
        catch (NoSolutionException failure)
        {
            Compromise? compromise = solver.Compromise;
            Decisions = compromise is null ? Decisions : filter.Blend(Decisions, compromise.Decisions);
            string outcome = compromise is null ? "" : $", so the {(experiment.Record is null ? "decisions move to" : "advice is")} the least-violating point";
            log.Notes.Add(new(sample, Note.Failure, $"the optimization failed{outcome}: {failure.Message}"));
            log.Optimizations.Add(new(sample, null, Decisions, [], held) { Missed = compromise?.Missed ?? [] });
        }
    }

    public GainPredictor NewPredictor() => new(experiment.Model, uncertainty, strategy.Backoff);

    /// <summary>What optimizing now would bring. Null if that cannot be told, as before the first optimum.</summary>
    public Prospect? Predict(GainPredictor predictor, int sample, CancellationToken cancel)
    {
        if (optimized == 0 || optimizer.Value.Multipliers is null)
            return null;
        Pose(predictor.Values, sample);
        return predictor.Predict(optimizer.Value, cancel);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(Beliefs, tracked);
        uncertainty.Exchange(codec);
        // The log holds the old array, so loading must not write into it.
        Decisions = [.. Decisions];
        codec.Move(Decisions);
        codec.Move(Reached);
        codec.Move(ref optimized);
        if (optimized == 1)
            optimizer.Value.Exchange(codec);
    }

    /// <summary>Puts what is believed and decided into a value vector of the model.</summary>
    public void Pose(double[] values, int sample)
    {
        values[Flowsheet.TimeSlot] = sample * experiment.Clock.Sample;
        values.Scatter(modelInputs, Beliefs.Gather(modelInputs));
        values.Scatter(experiment.Model.Economics.Decisions, Decisions);
        foreach ((int sensor, int slot) in measuredInputs)
            uncertainty.Set([slot], (_, _) => Math.Pow(experiment.Knowledge.Sensors[sensor].Deviation(Beliefs[slot]), 2));
    }

    /// <summary>The steady objective at the decisions in force, with the estimates of an optimum. The search starts there, and so needs no state.</summary>
    private double? ObjectiveInForce(double[] optimum, CancellationToken cancel)
    {
        double[] values = steady.Value.Values;
        optimum.CopyTo(values, 0);
        values.Scatter(experiment.Model.Economics.Decisions, Decisions);
        return steady.Value.Solve(cancel) is null && experiment.Model.ObjectiveAt(values) is var objective && double.IsFinite(objective) ? objective : null;
    }

    /// <summary>Fixes the decisions of each section whose estimate is older than <c>max_age</c>, and names those sections. The others may make their largest move.</summary>
    private ImmutableArray<string> HoldStale(Optimizer solver, int sample)
    {
        Section[] stale = [.. strategy.Sections.Where((_, k) => sample - Reached[k] > strategy.Patience.MaxAge).Select(plan => plan.Section)];
        HashSet<int> numbers = [.. stale.Select(section => section.Number)];
        int[] slots = experiment.Model.Economics.Decisions;
        Flowsheet model = experiment.Knowledge.Model;
        for (int k = 0; k < slots.Length; k++)
        {
            Section owner = model.SectionOf(model.Loops.GetValueOrDefault(slots[k])?.Controlled ?? slots[k]);
            if (numbers.Contains(owner.Number))
                solver.Hold(k, Decisions[k]);
            else
                solver.Release(k, Decisions[k]);
        }
        return [.. stale.Select(section => section.Name)];
    }
}
