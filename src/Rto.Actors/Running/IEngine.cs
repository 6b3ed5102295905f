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
    private SectionLog log = new();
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
        (this.from, log) = (from, new());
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
    private readonly double[] initial, readings, truth;
    private PlantAdvanced stretch = new();
    private (int From, double[] State, double[] Commands) window = (0, [], []);

    public PlantEngine(Experiment experiment, int group, long seed)
        : this(experiment.NewPlant(group, seed), experiment.Groups[group].Group)
    {
    }

    public PlantEngine(IPlant plant, PlantGroup group) =>
        (this.plant, initial, readings, truth) = (plant, StateCodec.Save(plant), new double[group.Sensors.Length], new double[group.Recorded.Length]);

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
        return new() { Reached = request.To, Readings = { stretch.Readings.Skip(before) } };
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
        int kept = window.From - stretch.From;
        stretch = new()
        {
            From = stretch.From,
            To = window.From,
            Readings = { stretch.Readings.Take(kept * readings.Length) },
            Truth = { stretch.Truth.Take(kept * truth.Length) },
            Moves = { stretch.Moves },
        };
        StateCodec.Load(plant, window.State);
        RunTo(sample, cancel);
    }

    private void RunTo(int sample, CancellationToken cancel)
    {
        while (stretch.To < sample)
        {
            cancel.ThrowIfCancellationRequested();
            plant.Advance(++stretch.To, window.Commands, readings, truth, cancel);
            stretch.Readings.AddRange(readings);
            stretch.Truth.AddRange(truth);
        }
    }
}
