using System.Collections.Concurrent;
using Google.Protobuf;

namespace Rto.Actors.Journal;

/// <summary>Stored events, to be read.</summary>
internal interface IEventSource
{
    /// <summary>One stream's events in order; none if there is no such stream.</summary>
    IReadOnlyList<IMessage> Read(StreamId stream);

    /// <summary>The same, read as they are taken, so that the stream need not fit in memory.</summary>
    IEnumerable<IMessage> Scan(StreamId stream) => Read(stream);
}

/// <summary>Events of a run that nobody needs to keep, because its seed reproduces it.</summary>
internal sealed class MemoryEvents : IEventSource
{
    private readonly ConcurrentDictionary<StreamId, ConcurrentQueue<IMessage>> streams = [];

    public void Append(StreamId stream, IMessage stored) => streams.GetOrAdd(stream, _ => []).Enqueue(stored);

    public IReadOnlyList<IMessage> Read(StreamId stream) => streams.TryGetValue(stream, out ConcurrentQueue<IMessage>? events) ? [.. events] : [];
}
