using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Optimizing;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Extremals;

/// <summary>
/// Neighbouring-extremal control (Gros, Srinivasan and Bonvin, 2009; with noise, de Oliveira, Jäschke and Skogestad, 2015):
/// the model is optimized once, and fixed gains then turn the readings into decisions.
/// </summary>
internal sealed class NeighbouringExtremal : IStrategy
{
    private const int DefaultPeriod = 10;

    private readonly Settings settings;
    private readonly EconomicModel model;

    /// <summary>Each signal's latest value since the last move, or NaN.</summary>
    private readonly double[] fresh;

    /// <summary>Δy − G Δu at each signal's last reading, so that a slow sensor is not held against later decisions.</summary>
    private readonly double[] surprises;

    private NeighbouringExtremal(Settings settings, EconomicModel model)
    {
        (this.settings, this.model) = (settings, model);
        (fresh, surprises) = ([.. Design.Signals.Select(_ => double.NaN)], new double[Design.Signals.Length]);
    }

    private ExtremalDesign Design => settings.Design;

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        options.Allowing([.. StrategyPlan.CommonKeys, "period", "filter", .. ExtremalDesign.Keys]);
        if (options.Map["backoff"] is { } backoff)
            options.Study.Warnings.Add($"{backoff.At}: 'backoff' has no effect under 'ne'. Tighten the constraint itself.");
        Settings settings = new(ExtremalDesign.Read(options, context), options.Samples("period", Rule.Positive) ?? DefaultPeriod, InputFilter.Read(options, context.Decisions));
        return new(settings.Design.Parameters, operation => new NeighbouringExtremal(settings, operation.Experiment.Model));
    }

    /// <summary>The law depends on the study alone, so all its runs share one and no journal holds it.</summary>
    /// <exception cref="NoSolutionException">There is none.</exception>
    public ExtremalLaw Law(CancellationToken cancel) => settings.Law ??= new(Design, model, cancel);

    public int NextDue(int sample) => Clock.NextTick(sample, settings.Period);

    public bool Watch(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, StretchLog log)
    {
        foreach ((int k, int slot) in Design.Signals.Index())
        {
            double value = Design.Knowledge.SensorOf(slot) is { } sensor ? readings[sensor] : Design.Knowledge.CommandOf(slot) is { } command ? commands[command] : double.NaN;
            fresh[k] = double.IsFinite(value) ? value : fresh[k];
        }
        return false;
    }

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        try
        {
            Move(Law(cancel), operation, sample, log);
        }
        catch (NoSolutionException failure)
        {
            log.Notes.Add(new(sample, Note.Failure, $"the optimization failed: {failure.Message}"));
            log.Optimizations.Add(new(sample, null, operation.Decisions, [], []));
        }
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(fresh);
        codec.Move(surprises);
    }

    private void Move(ExtremalLaw law, Operation operation, int sample, StretchLog log)
    {
        Flowsheet flowsheet = Design.Knowledge.Model;
        Vector<double> nominal = CreateVector.Dense(law.Nominal.Decisions), expected = law.InputResponse * (CreateVector.Dense(operation.Decisions) - nominal);
        foreach ((int k, int slot) in Design.Signals.Index())
        {
            double value = flowsheet.IsSetPoint(slot) ? operation.Beliefs[slot] : fresh[k];
            surprises[k] = double.IsNaN(value) ? surprises[k] : value - law.Signals[k] - expected[k];
            fresh[k] = double.NaN;
        }
        Vector<double> change = law.Estimator * CreateVector.Dense(surprises);
        operation.Believe(Design.Parameters, [.. Design.Parameters.Select((_, p) => law.Disturbances[p] + change[p])], law.Covariance.At);
        operation.LogFit(sample, log);
        double[] target = [.. model.Economics.Decisions.Zip(nominal + (law.Shift * change), (slot, u) => Math.Clamp(u, flowsheet.Lower[slot], flowsheet.Upper[slot]))];
        foreach ((int k, int slot) in model.Economics.Decisions.Index())
        {
            if (model.Economics.Moves.GetValueOrDefault(slot) is { } move)
                target[k] = Math.Clamp(target[k], operation.Decisions[k] - move.Size, operation.Decisions[k] + move.Size);
        }
        operation.Decisions = settings.Filter.Blend(operation.Decisions, target);
        Optimum optimum = new(law.Nominal.Objective + (law.ObjectiveSlopes * change), target, law.Nominal.Constraints, 0);
        log.Optimizations.Add(new(sample, optimum, operation.Decisions, law.ActiveBounds, []));
    }

    private sealed record Settings(ExtremalDesign Design, int Period, InputFilter Filter)
    {
        public ExtremalLaw? Law { get; set; }
    }
}
