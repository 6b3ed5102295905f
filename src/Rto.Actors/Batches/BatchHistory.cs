using Google.Protobuf;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Batches;

/// <summary>A batch as its events tell it. Trials are in the order of their numbers, however they were scheduled.</summary>
internal sealed class BatchHistory
{
    private readonly ILookup<(int Point, string Strategy), (long Seed, TrialFinished Result)> results;

    /// <exception cref="InvalidDataException">The events are missing, damaged or of a later format.</exception>
    public BatchHistory(IEventSource events, string job)
    {
        IReadOnlyList<IMessage> own = events.Read(new(job));
        Batch = new(own is [BatchStarted started, ..] ? started : throw new InvalidDataException("it holds no comparison or sweep."));
        Manifests.RequireReadable(Batch.Started.Format);
        Results = [.. own.OfType<TrialFinished>().DistinctBy(result => result.Trial).OrderBy(result => result.Trial).Select(result => (Batch.TrialAt(result.Trial), result))];
        results = Results.ToLookup(r => (r.Trial.Point, r.Trial.Strategy), r => (r.Trial.Seed, r.Result));
    }

    public Batch Batch { get; }

    public ImmutableArray<(Trial Trial, TrialFinished Result)> Results { get; }

    public bool IsSweep => Batch.Started.Axes.Count > 0;

    public bool IsFinished => Results.Length == Batch.Trials;

    public IEnumerable<(long Seed, TrialFinished Result)> Of(int point, string strategy) => results[(point, strategy)];
}
