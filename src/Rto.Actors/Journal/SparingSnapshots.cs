using Akka.Actor;
using Akka.Persistence;

namespace Rto.Actors.Journal;

/// <summary>Stands before Akka.Persistence.Sql's snapshot store, and spares it the search for snapshots that do not exist.</summary>
internal sealed class SparingSnapshots : ReceiveActor
{
    public SparingSnapshots()
    {
        (JournalStore store, PersistenceExtension persistence) = (StoreSetup.StoreOf(Context.System), Persistence.Instance.Apply(Context.System));
        IActorRef Sql() => persistence.SnapshotStoreFor("akka.persistence.snapshot-store.sql");
        Receive<LoadSnapshot>(load =>
        {
            IActorRef recovering = Sender;
            Task.Run(() => store.HasSnapshot(load.PersistenceId)).ContinueWith(
                found =>
                {
                    if (found.Exception is { } failure)
                        recovering.Tell(new LoadSnapshotFailed(failure.InnerException), ActorRefs.NoSender);
                    else if (found.Result)
                        Sql().Tell(load, recovering);
                    else
                        recovering.Tell(new LoadSnapshotResult(null, load.ToSequenceNr), ActorRefs.NoSender);
                },
                CancellationToken.None,
                TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default);
        });
        ReceiveAny(message => Sql().Forward(message));
    }
}
