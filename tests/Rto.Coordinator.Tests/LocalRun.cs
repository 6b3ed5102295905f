using Rto.Coordinator.Loop;
using Rto.Coordinator.Scoring;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Estimation.Models;
using Rto.Studies;
using Rto.Testing;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Tests;

/// <summary>One strategy's closed loop, with the plant and the sections in this process.</summary>
internal sealed class LocalRun : ISite
{
    private readonly Study study;
    private readonly SimulatedPlant[] plants;
    private readonly SectionTracker[] trackers;
    private readonly List<double[]> readings = [], commands = [];

    /// <summary>The plants' states after each sample, since the loop may cut a window short.</summary>
    private readonly List<double[][]> states = [];

    private LocalRun(Study study, StrategyPlan plan, long seed)
    {
        this.study = study;
        plants = [.. Experiment.Groups.Select(wired => new SimulatedPlant(wired.Group, Experiment.Clock, Experiment.Start, seed))];
        trackers = [.. plan.Sections.Select(section => new SectionTracker(section))];
        states.Add([.. plants.Select(StateCodec.Save)]);
    }

    public List<StretchLog> Stretches { get; } = [];

    /// <summary>The length of each window that the loop asked the plant for.</summary>
    public List<int> Windows { get; } = [];

    public List<int> Commits { get; } = [];

    public List<Optimization> Optimizations => [.. Stretches.SelectMany(stretch => stretch.Optimizations)];

    public IEnumerable<Note> Notes => Stretches.SelectMany(stretch => stretch.Notes);

    public Score Score => field ??= Scorer.Judge(Experiment, [.. BestOperation.Trace(Experiment, default).Select(best => best.Objective)], DecisionsAfter(), default);

    public double Loss => Score.Losses.Sum();

    public IEnumerable<long> Bits => readings.Concat(commands).SelectMany(row => row).Select(BitConverter.DoubleToInt64Bits);

    private Experiment Experiment => study.Experiment;

    /// <summary>Runs the study's first strategy.</summary>
    public static LocalRun Of(string yaml, params string[] changes) => Of(TestStudy.Of(yaml, changes));

    /// <summary>With <paramref name="restart"/>, each stretch goes to a new loop that loads the saved state.</summary>
    public static LocalRun Of(Study study, string? strategy = null, long seed = 1, bool restart = false)
    {
        StrategyPlan plan = strategy is null ? study.Strategies[0] : study.Experiment.Strategy(strategy);
        (LocalRun run, RunLoop loop) = (new(study, plan, seed), new(study.Experiment, plan));
        while (!loop.IsFinished)
        {
            // The site answers at once, so the task is complete.
            run.Stretches.Add(loop.Advance(run, default).GetAwaiter().GetResult());
            if (!restart)
                continue;
            double[] state = StateCodec.Save(loop);
            StateCodec.Load(loop = new(study.Experiment, plan), state);
        }
        return run;
    }

    /// <summary>Entry k is the reading at sample k + 1.</summary>
    public double[] Readings(string name) => [.. readings.Select(row => row[study.Knowledge.SensorOf(study.Model.SlotOf(name)!.Value)!.Value])];

    /// <summary>Entry k is the command in force just after sample k.</summary>
    public double[] Commands(string name) => [.. commands.Select(row => row[study.Knowledge.CommandOf(study.Model.SlotOf(name)!.Value)!.Value])];

    public double[] Moves(string name) => [.. Commands(name).Skip(1).Zip(Commands(name), (next, last) => next - last)];

    public double ViolatedShare(string name) => Score.Violations.Where(v => v.Name == name).Sum(v => v.Samples.Count) / (double)Score.Losses.Length;

    public Task<double[]> Simulate(int from, int to, double[] given, CancellationToken cancel)
    {
        Windows.Add(to - from);
        for (int g = 0; states.Count > from + 1 && g < plants.Length; g++)
            StateCodec.Load(plants[g], states[from][g]);
        states.RemoveRange(from + 1, states.Count - from - 1);
        readings.RemoveRange(from, readings.Count - from);
        commands.RemoveRange(from, commands.Count - from);
        for (int sample = from + 1; sample <= to; sample++)
        {
            readings.Add(new double[study.Knowledge.Sensors.Length]);
            commands.Add([.. given]);
            foreach ((SimulatedPlant plant, WiredGroup wired) in plants.Zip(Experiment.Groups))
            {
                double[] own = new double[wired.Sensors.Length];
                plant.Advance(sample, given.Gather(wired.Commands), own, new double[wired.Group.Recorded.Length], cancel);
                readings[^1].Scatter(wired.Sensors, own);
            }
            states.Add([.. plants.Select(StateCodec.Save)]);
        }
        return Task.FromResult<double[]>([.. readings[from..].SelectMany(row => row)]);
    }

    public Task<Publication?[]> Observe(Window[] windows, CancellationToken cancel) =>
        Task.FromResult<Publication?[]>([.. trackers.Zip(windows, (tracker, window) => tracker.Observe(window, new(), cancel))]);

    public Task Commit(int sample, CancellationToken cancel)
    {
        Commits.Add(sample);
        return Task.CompletedTask;
    }

    private Func<int, double[]> DecisionsAfter()
    {
        List<Optimization> all = Optimizations;
        return sample => all.FindLast(o => o.Sample <= sample)?.Decisions ?? Experiment.StartingDecisions;
    }
}
