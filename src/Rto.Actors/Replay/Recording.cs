using Rto.Actors.Histories;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Coordinator;
using Rto.Coordinator.Loop;
using Rto.Estimation;
using Rto.Estimation.Models;

namespace Rto.Actors.Replay;

/// <summary>A stored run in the plant's place: its readings, and the inputs that it really had.</summary>
internal sealed class Recording : IRecordedInputs
{
    private readonly RunHistory run;
    private readonly IRecordedInputs? shadowed;
    private readonly Table readings, commands;

    public Recording(RunHistory run, Experiment experiment)
    {
        (this.run, shadowed) = (run, experiment.RecordedInputs);
        (int sensors, int inputs) = (experiment.Knowledge.Sensors.Length, experiment.Knowledge.Commanded.Length);
        (readings, commands) = (new(sensors, End, new double[sensors * End]), new(inputs, End, new double[inputs * End]));
        foreach ((int number, WiredGroup wired) in experiment.Groups.Index())
        {
            GroupTrace group = run.Group(number);
            PlantEngine.Spread(group.Readings.Cells, wired.Sensors, readings.Cells, sensors);
            PlantEngine.Spread(group.Commands.Cells, wired.Commands, commands.Cells, inputs);
        }
    }

    public int End => run.Samples;

    /// <summary>The rows after one sample up to another. Past the end of the record they are missing.</summary>
    public double[] Readings(int from, int to)
    {
        double[] rows = new double[(to - from) * readings.Width];
        Array.Fill(rows, double.NaN);
        readings.Cells.AsSpan((from * readings.Width)..(Math.Min(to, End) * readings.Width)).CopyTo(rows);
        return rows;
    }

    public (double[] Decisions, double[] Commands, int Until) After(int sample)
    {
        // The decisions of a run in shadow were only advice.
        if (shadowed is not null)
            return shadowed.After(sample);
        int until = sample + 1;
        while (until < End && Row(until).SequenceEqual(Row(sample)))
            until++;
        return (run.DecisionsAfter(sample), Row(sample).ToArray(), until);
    }

    /// <summary>The commands in force just after a sample.</summary>
    public ReadOnlySpan<double> Row(int sample) => commands.Cells.AsSpan(sample * commands.Width, commands.Width);
}

/// <summary>The sections of a run, computed here and now from a recording. Nothing is sent and nothing is stored.</summary>
internal sealed class ReplaySite(Job job, int run, Recording recording) : ISite
{
    private readonly SectionEngine[] engines = [.. job.Strategy(run).Sections.Select(plan => new SectionEngine(plan))];
    private readonly Queue<Publication>[] backlogs = [.. job.Strategy(run).Sections.Select(_ => new Queue<Publication>())];

    /// <summary>How far each section had got at each sample at which it lagged, so that the coordinator sees what it saw.</summary>
    public Dictionary<(int Sample, int Section), int> Lags { get; init; } = [];

    /// <summary>Is told the commands that the loop gives after a sample.</summary>
    public Action<int, double[]>? Commanded { get; init; }

    /// <summary>Each section's event for the stretch that ended last.</summary>
    public IStretch[] Committed { get; private set; } = [];

    public void Begin(int from, Func<int, double[]?> stateOf)
    {
        for (int k = 0; k < engines.Length; k++)
            engines[k].Begin(from, stateOf(k));
    }

    public Task<double[]> Simulate(int from, int to, double[] commands, CancellationToken cancel)
    {
        Commanded?.Invoke(from, commands);
        return Task.FromResult(recording.Readings(from, to));
    }

    public Task<Publication?[]> Observe(Window[] windows, CancellationToken cancel)
    {
        Publication?[] news = new Publication?[engines.Length];
        for (int k = 0; k < engines.Length; k++)
        {
            backlogs[k].Enqueue(SectionEngine.Published(engines[k].Advance(SectionEngine.Ask(windows[k]), cancel))!);
            while (backlogs[k].TryPeek(out Publication? next) && next.Sample <= Lags.GetValueOrDefault((windows[k].To, k), windows[k].To))
                news[k] = backlogs[k].Dequeue();
        }
        return Task.FromResult(news);
    }

    public Task Commit(int sample, CancellationToken cancel)
    {
        Committed = [.. engines.Select(engine => engine.End(sample, cancel))];
        return Task.CompletedTask;
    }
}
