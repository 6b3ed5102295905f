using System.Diagnostics;
using System.Text.Json.Nodes;
using Rto.Coordinator;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Strategies;
using Rto.Estimation;
using Rto.Estimation.Models;
using Rto.Studies;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Benchmarks;

/// <summary>
/// Runs column-reactor under ropa, again and again for the given seconds, and times in each cycle the reactor's filter steps and the
/// optimization. Gives each cycle's median times over the later half of the runs, with its readings and results.
/// </summary>
internal sealed class RopaCycle : IMeasurement
{
    public JsonObject Take(string[] arguments)
    {
        Experiment experiment = Study.Load("column-reactor").Experiment;
        List<List<Cycle>> runs = [];
        for (Stopwatch clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < double.Parse(arguments[0], null);)
            runs.Add(new TimedSite(experiment, experiment.Strategy("ropa")).Run());
        runs.RemoveRange(0, runs.Count / 2);
        double Median(Func<List<Cycle>, double> seconds) => runs.Select(seconds).Order().ElementAt(runs.Count / 2);
        static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(value => (JsonNode)value)];
        return new()
        {
            ["cycles"] = new JsonArray([.. runs[0].Select((cycle, k) => new JsonObject
            {
                ["filter_seconds"] = Median(run => run[k].FilterSeconds),
                ["optimize_seconds"] = Median(run => run[k].OptimizeSeconds),
                ["readings"] = new JsonArray([.. cycle.Readings.Chunk(experiment.Knowledge.Sensors.Length).Select(Numbers)]),
                ["inputs"] = Numbers(cycle.Inputs),
                ["alpha"] = cycle.Published[0].Parameters[0],
                ["estimates"] = Numbers(cycle.Published[1].Parameters),
                ["optimum"] = Numbers(cycle.Optimization!.Optimum!.Decisions),
                ["objective"] = cycle.Optimization.Optimum.Objective,
            })]),
        };
    }

    private sealed record Cycle(double[] Inputs, double[] Readings)
    {
        public Publication[] Published { get; set; } = [];

        public Coordinator.Loop.Optimization? Optimization { get; set; }

        public double FilterSeconds { get; set; }

        public double OptimizeSeconds { get; set; }
    }

    /// <summary>The study has one plant group, and its second section has the filter. All that the loop does between the estimates and the commit counts as optimizing.</summary>
    private sealed class TimedSite(Experiment experiment, StrategyPlan strategy) : ISite
    {
        private readonly IPlant plant = experiment.NewPlant(0, seed: 1);
        private readonly SectionTracker[] trackers = [.. strategy.Sections.Select(section => new SectionTracker(section))];
        private readonly List<Cycle> cycles = [];
        private long observed;

        public List<Cycle> Run()
        {
            for (RunLoop loop = new(experiment, strategy); !loop.IsFinished;)
            {
                StretchLog log = loop.Advance(this, default).GetAwaiter().GetResult();
                cycles[^1].Optimization = log.Optimizations.Single();
            }
            return cycles;
        }

        public Task<double[]> Simulate(int from, int to, double[] commands, CancellationToken cancel)
        {
            WiredGroup wired = experiment.Groups[0];
            (double[] readings, double[] truth) = (new double[(to - from) * wired.Sensors.Length], new double[wired.Group.Recorded.Length]);
            for (int sample = from + 1; sample <= to; sample++)
                plant.Advance(sample, commands.Gather(wired.Commands), readings.AsSpan((sample - from - 1) * wired.Sensors.Length, wired.Sensors.Length), truth, cancel);
            cycles.Add(new(commands, readings));
            return Task.FromResult(readings);
        }

        public Task<Publication?[]> Observe(Window[] windows, CancellationToken cancel)
        {
            Publication column = trackers[0].Observe(windows[0], new(), cancel);
            long began = Stopwatch.GetTimestamp();
            cycles[^1].Published = [column, trackers[1].Observe(windows[1], new(), cancel)];
            observed = Stopwatch.GetTimestamp();
            cycles[^1].FilterSeconds = Seconds(began, observed);
            return Task.FromResult<Publication?[]>(cycles[^1].Published);
        }

        public Task Commit(int sample, CancellationToken cancel)
        {
            cycles[^1].OptimizeSeconds = Seconds(observed, Stopwatch.GetTimestamp());
            return Task.CompletedTask;
        }

        private static double Seconds(long from, long to) => (double)(to - from) / Stopwatch.Frequency;
    }
}
