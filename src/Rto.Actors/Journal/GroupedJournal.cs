using Akka.Actor;
using Akka.Persistence;
using Akka.Persistence.Journal;
using Google.Protobuf;
using Rto.Actors.Wire;

namespace Rto.Actors.Journal;

/// <summary>
/// Stands before Akka.Persistence.Sql's journal. It writes to the same table in groups, and passes on only the recoveries that have
/// something to read. That journal's query builder takes half a second to start and half a millisecond for each write.
/// </summary>
internal sealed class GroupedJournal : AsyncWriteJournal, IDisposable
{
    private readonly ActorSystem system = Context.System;
    private readonly JournalStore store = StoreSetup.StoreOf(Context.System);
    private readonly GroupCommit writer;

    public GroupedJournal() => writer = new(store.Append);

    public void Dispose() => writer.Dispose();

    /// <summary>A restarted actor may have a write under way, and must not take its number.</summary>
    public override Task<long> ReadHighestSequenceNrAsync(string persistenceId, long fromSequenceNr, CancellationToken cancellationToken) =>
        writer.Latest.ContinueWith(_ => store.LastSequence(persistenceId), cancellationToken, TaskContinuationOptions.None, TaskScheduler.Default);

    public override Task ReplayMessagesAsync(
        IActorContext context, string persistenceId, long fromSequenceNr, long toSequenceNr, long max, Action<IPersistentRepresentation> recoveryCallback)
    {
        // A new job has the one event that the command stored.
        if ((fromSequenceNr, toSequenceNr) == (1, 1) && StreamId.IsJobName(persistenceId))
            return Task.Run(() => recoveryCallback(new Persistent(store.First(persistenceId), 1, persistenceId)));
        TaskCompletionSource replayed = new(TaskCreationOptions.RunContinuationsAsynchronously);
        IActorRef sql = Persistence.Instance.Apply(system).JournalFor("akka.persistence.journal.sql");
        sql.Tell(new ReplayMessages(fromSequenceNr, toSequenceNr, max, persistenceId, context.ActorOf(Props.Create<Relay>(recoveryCallback, replayed))), ActorRefs.NoSender);
        return replayed.Task;
    }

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

    protected override Task DeleteMessagesToAsync(string persistenceId, long toSequenceNr, CancellationToken cancellationToken) =>
        throw new NotSupportedException("Events are never deleted.");

    protected override void PostStop()
    {
        Dispose();
        base.PostStop();
    }

    /// <summary>Takes the place of the recovering actor for one replay.</summary>
    private sealed class Relay : ReceiveActor
    {
        public Relay(Action<IPersistentRepresentation> take, TaskCompletionSource replayed)
        {
            Receive<ReplayedMessage>(message => take(message.Persistent));
            Receive<RecoverySuccess>(_ =>
            {
                replayed.SetResult();
                Context.Stop(Self);
            });
            Receive<ReplayMessagesFailure>(failure =>
            {
                replayed.SetException(failure.Cause);
                Context.Stop(Self);
            });
        }
    }
}
