using Rto.Coordinator.Control;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Estimation.Models;
using Rto.Units;

namespace Rto.Coordinator.Loop;

/// <summary>
/// The closed loop, as the coordinator drives it: samples from the plant go to the sections, their estimates to the strategy,
/// its decisions through the controllers to the plant.
/// A stretch is a pure function of the state saved before it and of what the site answers.
/// </summary>
internal sealed class RunLoop : IStateful
{
    private readonly Experiment experiment;
    private readonly StrategyPlan plan;
    private readonly IRecordedInputs? record;
    private readonly IStrategy strategy;
    private readonly Operation operation;
    private readonly ControlLayer control;

    /// <summary>For each section, the estimates of others as they stood at the last exchange.</summary>
    private readonly double[][] imports;
    private readonly bool exchanges;
    private int sample;

    public RunLoop(Experiment experiment, StrategyPlan plan, IRecordedInputs? record = null)
    {
        (this.experiment, this.plan, this.record) = (experiment, plan, record ?? experiment.RecordedInputs);
        operation = new(experiment, plan);
        strategy = plan.Method.Create(operation);
        control = new(experiment, operation.Beliefs);
        imports = [.. plan.Sections.Select(section => operation.Beliefs.Gather(section.Partition.Imports))];
        exchanges = imports.Any(values => values.Length > 0);
    }

    public int Sample => sample;

    public bool IsFinished => sample >= End;

    private int End => record?.End ?? experiment.Clock.Samples;

    private int Sensors => experiment.Knowledge.Sensors.Length;

    /// <summary>Runs to the next checkpoint: an optimization, the strategy's longest stretch, or the end.</summary>
    public async Task<StretchLog> Advance(ISite site, CancellationToken cancel)
    {
        StretchLog log = new(sample);
        int limit = (int)Math.Min(End, (long)sample + plan.Checkpoint);
        while (sample < limit && log.Optimizations.Count == 0)
        {
            int due = strategy.NextDue(sample), to = Math.Min(Math.Min(limit, due), exchanges ? plan.NextExchange(sample) : limit);
            (double[] commands, int until) = InForce();
            to = Math.Min(to, until);
            double[] readings = await site.Simulate(sample, to, commands, cancel);
            if (Watch(to, readings, commands, log) is { } cut)
                to = due = cut;
            Publication?[] published = await site.Observe([.. plan.Sections.Select((s, k) => WindowOf(s.Partition, to, readings, commands, imports[k]))], cancel);
            for (int k = 0; k < published.Length; k++)
            {
                if (published[k] is { } publication)
                    operation.Take(k, publication);
                if (operation.Reached[k] < to)
                    log.Lags.Add(new(to, k, operation.Reached[k]));
            }
            sample = to;
            control.Schedule(sample);
            if (sample == due)
                strategy.Act(operation, sample, log, cancel);
            if (record is null)
                control.Act(sample, operation.Decisions, log.Notes);
            for (int k = 0; exchanges && sample % plan.Exchange == 0 && k < imports.Length; k++)
                operation.Beliefs.Gather(plan.Sections[k].Partition.Imports, imports[k]);
        }
        log.To = sample;
        await site.Commit(sample, cancel);
        return log;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref sample);
        operation.Exchange(codec);
        strategy.Exchange(codec);
        control.Exchange(codec);
        foreach (double[] values in imports)
            codec.Move(values);
    }

    /// <summary>The commands from this sample on, and the next sample at which a controller or the record may change them.</summary>
    private (double[] Commands, int Until) InForce()
    {
        if (record is null)
            return (control.Commands(operation.Decisions), control.NextDue(sample));
        (operation.Decisions, double[] commands, int until) = record.After(sample);
        return (commands, until);
    }

    /// <summary>Shows the strategy each row, and stops at the first sample at which it wants to act.</summary>
    private int? Watch(int to, double[] readings, double[] commands, StretchLog log)
    {
        for (int k = sample + 1; k <= to; k++)
        {
            ReadOnlySpan<double> row = readings.AsSpan((k - sample - 1) * Sensors, Sensors);
            operation.Read(row);
            control.Read(row);
            if (strategy.Watch(k, row, commands, log))
                return k;
        }
        return null;
    }

    private Window WindowOf(Partition partition, int to, double[] readings, double[] commands, double[] estimates)
    {
        int width = partition.Sensors.Length;
        double[] own = new double[(to - sample) * width];
        for (int row = 0; row < to - sample; row++)
            readings.AsSpan(row * Sensors, Sensors).Gather(partition.Sensors, own.AsSpan(row * width));
        return new(sample, to, own, commands.Gather(partition.Commands), [.. estimates]);
    }
}
