using Rto.Estimation.Models;
using Rto.Studies;
using Rto.Testing;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Estimation.Tests;

/// <summary>A study's true plant under its given inputs, and what its sections make of the readings.</summary>
internal sealed class Trial
{
    public static readonly string[] Filters = ["ekf", "rekf", "cekf", "ukf", "mhe", "low-rank"];

    private readonly Study study;
    private readonly List<double[]> truth = [];
    private readonly int[] recorded;
    private SectionLog[] logs = [];

    public Trial(string yaml, params string[] changes)
        : this(TestStudy.Of(yaml, changes))
    {
    }

    public Trial(Study study, long seed = 1)
    {
        this.study = study;
        Plans = TrackingPlan.Make(study.Knowledge, study.Sections, null, []);
        recorded = [.. Plans.SelectMany(plan => plan.Logged)];
        int[] True(IEnumerable<int> slots) => [.. slots.Select(slot => study.Truth.SlotOf(study.Model.NameOf(slot))!.Value)];
        ImmutableArray<Sensor> sensors = study.Knowledge.Sensors;
        PlantGroup group = new(study.WholePlant, [], sensors, True(sensors.Select(sensor => sensor.Slot)), True(recorded));
        SimulatedPlant plant = new(group, study.Knowledge.Clock, study.Plant.Start, seed);
        for (int sample = 1; sample <= study.Knowledge.Clock.Samples; sample++)
        {
            Readings.Add(new double[sensors.Length]);
            truth.Add(new double[recorded.Length]);
            plant.Advance(sample, [], Readings[^1], truth[^1], CancellationToken.None);
        }
    }

    public static TheoryData<string> EachFilter => [.. Filters];

    public ImmutableArray<SectionPlan> Plans { get; }

    /// <summary>A row for each sample, which a test may alter before it runs the sections.</summary>
    public List<double[]> Readings { get; } = [];

    public IEnumerable<Note> Notes => logs.SelectMany(log => log.Notes);

    public List<bool> Steady => logs[0].Steady;

    /// <summary>Each section's last publication.</summary>
    public Publication[] Published { get; private set; } = [];

    /// <summary>Every number that the sections gave, as bits.</summary>
    public IEnumerable<long> Bits => logs.SelectMany(log => log.Estimates.Concat(log.Deviations).Concat(log.Steady.Select(steady => steady ? 1.0 : 0)))
        .Concat(Published.SelectMany(p => p.Covariance.Concat(p.Exports))).Select(BitConverter.DoubleToInt64Bits);

    /// <summary>Feeds the sections windows of so many samples. With <paramref name="restart"/>, each goes to a new tracker that loads the saved state.</summary>
    public Trial Run(int window = 1, bool restart = false)
    {
        SectionTracker[] trackers = [.. Plans.Select(plan => new SectionTracker(plan))];
        logs = [.. Plans.Select(_ => new SectionLog())];
        double[] beliefs = [.. study.Knowledge.StartingValues], commands = study.Model.Values.Gather(study.Knowledge.Commanded);
        for (int from = 0; from < Readings.Count; from += window)
        {
            int to = Math.Min(from + window, Readings.Count);
            Window WindowOf(Partition partition) => new(
                from,
                to,
                [.. Readings[from..to].SelectMany(row => row.Gather(partition.Sensors))],
                commands.Gather(partition.Commands),
                beliefs.Gather(partition.Imports));
            Published = [.. Plans.Select((plan, k) => trackers[k].Observe(WindowOf(plan.Partition), logs[k]))];
            for (int k = 0; k < trackers.Length; k++)
            {
                beliefs.Scatter(Plans[k].Partition.Parameters, Published[k].Parameters);
                beliefs.Scatter(Plans[k].Exports, Published[k].Exports);
                if (!restart)
                    continue;
                double[] state = StateCodec.Save(trackers[k]);
                StateCodec.Load(trackers[k] = new(Plans[k]), state);
            }
        }
        return this;
    }

    public double[] Estimates(string name) => Series(name, log => log.Estimates);

    public double[] Deviations(string name) => Series(name, log => log.Deviations);

    public double[] Truth(string name) => [.. truth.Select(row => row[Array.IndexOf(recorded, study.Model.SlotOf(name)!.Value)])];

    public double Rmse(string name, int skip = 0) => Math.Sqrt(Estimates(name).Zip(Truth(name), (a, b) => (a - b) * (a - b)).Skip(skip).Average());

    public List<Note> NotesOf(string kind) => [.. Notes.Where(note => note.Kind == kind)];

    /// <summary>Nothing failed, and the last estimate is within four of its own standard deviations of the planted value, and that is small.</summary>
    public void AssertRecovers(string name, double planted, double largestDeviation)
    {
        Assert.Empty(NotesOf(Note.Failure));
        double deviation = Deviations(name)[^1];
        Assert.InRange(Estimates(name)[^1], planted - (4 * deviation), planted + (4 * deviation));
        Assert.InRange(deviation, 0, largestDeviation);
    }

    private double[] Series(string name, Func<SectionLog, List<double>> of)
    {
        int slot = study.Model.SlotOf(name)!.Value;
        (int k, SectionPlan plan) = Plans.Index().First(p => p.Item.Logged.Contains(slot));
        return [.. of(logs[k]).Chunk(plan.Logged.Length).Select(row => row[Array.IndexOf(plan.Logged, slot)])];
    }
}
