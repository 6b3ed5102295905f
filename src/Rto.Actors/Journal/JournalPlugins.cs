using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Persistence;
using Akka.Persistence.Sql.Journal;
using Akka.Persistence.Sql.Snapshot;
using Google.Protobuf;
using Rto.Actors.Wire;

namespace Rto.Actors.Journal;

/// <summary>Hands an actor system's store to the plugins here.</summary>
internal sealed class StoreSetup(JournalStore store) : Setup
{
    public static JournalStore StoreOf(ActorSystem system) => system.Settings.Setup.Get<StoreSetup>().Value.Store;

    public JournalStore Store => store;
}

/// <summary>
/// Akka.Persistence.Sql's journal, with the two calls that every stream makes done in plain SQL. Its own way, through a query builder,
/// costs half a millisecond for each event, which is more than many a section takes to compute one.
/// </summary>
internal sealed class GroupedJournal : SqlWriteJournal, IDisposable
{
    private readonly JournalStore store = StoreSetup.StoreOf(Context.System);
    private readonly GroupCommit writer;

    public GroupedJournal(Config config) : base(config) => writer = new(store.Append);

    public void Dispose() => writer.Dispose();

    /// <summary>A restarted actor may have a write under way, and must not take its number.</summary>
    public override Task<long> ReadHighestSequenceNrAsync(string persistenceId, long fromSequenceNr, CancellationToken cancellationToken) =>
        writer.Latest.ContinueWith(_ => store.LastSequence(persistenceId), cancellationToken, TaskContinuationOptions.None, TaskScheduler.Default);

    /// <summary>The command stores a job's first event itself. A job that has no other is new, and is spared the query builder's start.</summary>
    public override Task ReplayMessagesAsync(
        IActorContext context, string persistenceId, long fromSequenceNr, long toSequenceNr, long max, Action<IPersistentRepresentation> recoveryCallback) =>
        (fromSequenceNr, toSequenceNr) == (1, 1) && StreamId.IsJobName(persistenceId)
            ? Task.Run(() => recoveryCallback(new Persistent(store.First(persistenceId), 1, persistenceId)))
            : base.ReplayMessagesAsync(context, persistenceId, fromSequenceNr, toSequenceNr, max, recoveryCallback);

    protected override async Task<IImmutableList<Exception>> WriteMessagesAsync(IEnumerable<AtomicWrite> messages, CancellationToken cancellationToken)
    {
        List<JournalRow> rows = [];
        foreach (AtomicWrite write in messages)
        {
            foreach (IPersistentRepresentation stored in (IEnumerable<IPersistentRepresentation>)write.Payload)
                rows.Add(new(stored.PersistenceId, stored.SequenceNr, ((IMessage)stored.Payload).ToByteArray(), Manifests.ManifestOf(stored.Payload), stored.WriterGuid));
        }
        await writer.Write(rows).WaitAsync(cancellationToken).ConfigureAwait(false);
        // To Akka, null says that no write was rejected.
        return null!;
    }

    protected override void PostStop()
    {
        Dispose();
        base.PostStop();
    }
}

/// <summary>Akka.Persistence.Sql's snapshots, likewise spared its query where a stream is new.</summary>
internal sealed class SparingSnapshots(Config config) : SqlSnapshotStore(config)
{
    private readonly JournalStore store = StoreSetup.StoreOf(Context.System);

    protected override async Task<SelectedSnapshot?> LoadAsync(string persistenceId, SnapshotSelectionCriteria criteria, CancellationToken cancellationToken) =>
        await Task.Run(() => store.LastSequence(persistenceId), cancellationToken).ConfigureAwait(false) == 0
            ? null
            : await base.LoadAsync(persistenceId, criteria, cancellationToken).ConfigureAwait(false);
}
