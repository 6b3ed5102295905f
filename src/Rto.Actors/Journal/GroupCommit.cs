namespace Rto.Actors.Journal;

/// <summary>An event as the journal's table holds it.</summary>
internal sealed record JournalRow(string Stream, long Sequence, byte[] Message, string Manifest, string Writer);

/// <summary>One writer. Rows that come while it is busy wait, and then go into one transaction, which stores all of them or none.</summary>
internal sealed class GroupCommit(Action<IReadOnlyList<JournalRow>> append) : IDisposable
{
    /// <summary>A group is closed at this size, so that other processes do not wait long for the database.</summary>
    private const int MostRows = 500;

    private static readonly TimeSpan LastWrite = TimeSpan.FromSeconds(2);

    private readonly Lock gate = new();
    private List<JournalRow>? waiting;
    private bool isDisposed;

    /// <summary>Ends, well or not, when all the writes that were asked for so far have.</summary>
    public Task Latest { get; private set; } = Task.CompletedTask;

    /// <summary>Ends when the rows are stored.</summary>
    public Task Write(IEnumerable<JournalRow> rows)
    {
        lock (gate)
        {
            if (waiting is null or { Count: >= MostRows })
            {
                List<JournalRow> group = waiting = [];
                Latest = Latest.ContinueWith(_ => Commit(group), TaskScheduler.Default);
            }
            waiting.AddRange(rows);
            return Latest;
        }
    }

    /// <summary>Fails the writes that wait, and gives the one under way time to end.</summary>
    public void Dispose()
    {
        lock (gate)
            isDisposed = true;
        Task.WaitAny([Latest], LastWrite);
    }

    private void Commit(List<JournalRow> group)
    {
        lock (gate)
        {
            if (waiting == group)
                waiting = null;
            ObjectDisposedException.ThrowIf(isDisposed, this);
        }
        append(group);
    }
}
