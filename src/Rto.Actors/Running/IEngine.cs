using Google.Protobuf;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Coordinator;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Actors.Running;

/// <summary>What a worker computes with: it takes a stretch's requests, and gives the event that records them.</summary>
internal interface IEngine
{
    static IEngine For(Job job, StreamId id) => id.Kind == StreamKind.Plant
        ? new PlantEngine(job.Experiment, id.Number, job.Order.Seed)
        : new SectionEngine(job.Strategy(id.Run).Sections[id.Number]);

    /// <summary>Starts a stretch from a stored state, or with null from the state at time 0.</summary>
    void Begin(int from, double[]? state);

    Reply Advance(Request request, CancellationToken cancel);

    IStretch End(int to, CancellationToken cancel);
}

/// <summary>Runs a section's detector and estimator.</summary>
internal sealed class SectionEngine : IEngine
{
    private readonly SectionTracker tracker;
    private readonly double[] initial;
    private readonly SectionLog log = new();
    private int from;

    public SectionEngine(SectionPlan plan)
    {
        tracker = new(plan);
        initial = StateCodec.Save(tracker);
    }

    public static Request Ask(Estimation.Models.Window window) =>
        new() { From = window.From, To = window.To, Readings = { window.Readings }, Commands = { window.Commands }, Imports = { window.Imports } };

    public static Publication? Published(Reply? reply) => reply is null ? null : new(reply.Reached, [.. reply.Parameters], [.. reply.Covariance], [.. reply.Exports]);

    public void Begin(int from, double[]? state)
    {
        this.from = from;
        log.Clear();
        StateCodec.Load(tracker, state ?? initial);
    }

    public Reply Advance(Request request, CancellationToken cancel)
    {
        Publication published = tracker.Observe(new(request.From, request.To, [.. request.Readings], [.. request.Commands], [.. request.Imports]), log, cancel);
        return new() { Reached = published.Sample, Parameters = { published.Parameters }, Covariance = { published.Covariance }, Exports = { published.Exports } };
    }

    public IStretch End(int to, CancellationToken cancel) => new SectionAdvanced
    {
        From = from,
        To = to,
        State = { StateCodec.Save(tracker) },
        Estimates = { log.Estimates },
        Deviations = { log.Deviations },
        Steady = { log.Steady },
        Notes = { log.Notes.Select(Records.Of) },
    };
}

/// <summary>Runs a group of the plant ahead. Where the coordinator cuts a window short, it goes over the part that counts again.</summary>
internal sealed class PlantEngine : IEngine
{
    private readonly IPlant plant;
    private readonly double[] initial;
    private readonly int sensors, recorded;
    private PlantAdvanced stretch = new();
    private (int From, double[] State, double[] Commands) window = (0, [], []);

    public PlantEngine(Experiment experiment, int group, long seed)
        : this(experiment.NewPlant(group, seed), experiment.Groups[group].Group)
    {
    }

    public PlantEngine(IPlant plant, PlantGroup group) =>
        (this.plant, initial, sensors, recorded) = (plant, StateCodec.Save(plant), group.Sensors.Length, group.Recorded.Length);

    /// <summary>Puts one group's rows of readings into the rows of the whole plant.</summary>
    public static void Spread(ReadOnlySpan<double> own, int[] sensors, Span<double> all, int width)
    {
        for (int row = 0; row * sensors.Length < own.Length; row++)
            all[(row * width)..].Scatter(sensors, own[(row * sensors.Length)..]);
    }

    public void Begin(int from, double[]? state)
    {
        stretch = new() { From = from, To = from };
        StateCodec.Load(plant, state ?? initial);
    }

    public Reply Advance(Request request, CancellationToken cancel)
    {
        CutAt(request.From, cancel);
        window = (request.From, StateCodec.Save(plant), [.. request.Commands]);
        if (stretch.Moves.Count == 0 || !stretch.Moves[^1].Commands.Equals(request.Commands))
            stretch.Moves.Add(new Move { Sample = request.From, Commands = { request.Commands } });
        int before = stretch.Readings.Count;
        RunTo(request.To, cancel);
        Reply reply = new() { Reached = request.To };
        reply.Readings.AddRange(UnsafeCollectionOperations.AsSpan(stretch.Readings)[before..]);
        return reply;
    }

    public IStretch End(int to, CancellationToken cancel)
    {
        CutAt(to, cancel);
        stretch.State.AddRange(StateCodec.Save(plant));
        return stretch;
    }

    private void CutAt(int sample, CancellationToken cancel)
    {
        if (sample == stretch.To)
            return;
        stretch.To = window.From;
        StateCodec.Load(plant, window.State);
        RunTo(sample, cancel);
    }

    private void RunTo(int sample, CancellationToken cancel)
    {
        int rows = Math.Max(sample, stretch.To) - stretch.From;
        UnsafeCollectionOperations.SetCount(stretch.Readings, rows * sensors);
        UnsafeCollectionOperations.SetCount(stretch.Truth, rows * recorded);
        Span<double> readings = UnsafeCollectionOperations.AsSpan(stretch.Readings), truth = UnsafeCollectionOperations.AsSpan(stretch.Truth);
        while (stretch.To < sample)
        {
            cancel.ThrowIfCancellationRequested();
            int row = stretch.To++ - stretch.From;
            plant.Advance(stretch.To, window.Commands, readings.Slice(row * sensors, sensors), truth.Slice(row * recorded, recorded), cancel);
        }
    }
}
