using Akka.Actor;
using Akka.Persistence;
using Google.Protobuf;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Running;

/// <summary>An actor with a stream of events, which does its long work off the mailbox.</summary>
internal abstract class JournaledActor : ReceivePersistentActor, IDisposable
{
    /// <summary>
    /// About one computation for each core, so that the pool's other threads stay free for the journal and the mailboxes.
    /// Sections have their own share, with some to spare, so that a slow one holds up neither the plant nor the others.
    /// </summary>
    private static readonly TaskScheduler ForSections = Limited(Environment.ProcessorCount + 2), ForOthers = Limited(Environment.ProcessorCount);

    private readonly MemoryEvents? memory;
    private readonly CancellationTokenSource stopping = new();

    protected JournaledActor(StreamId id, JobCatalog catalog)
    {
        (Id, Catalog) = (id, catalog);
        memory = catalog.Find(id.Job)?.Events as MemoryEvents;
        if (memory is not null)
            (JournalPluginId, SnapshotPluginId) = ("akka.persistence.journal.inmem", "akka.persistence.no-snapshot-store");
        // A restarted actor keeps its mailbox, so the results of its earlier life are told apart by their token.
        Command<Done>(done => done.Token == stopping.Token, done => done.Then());
        Command<Done>(_ => { });
    }

    public override string PersistenceId => Id.ToString();

    public override Recovery Recovery => memory is null ? Recovery.Default : Recovery.None;

    protected StreamId Id { get; }

    protected JobCatalog Catalog { get; }

    protected bool IsDurable => memory is null;

    /// <summary>Cancels the work under way.</summary>
    public void Dispose() => stopping.Cancel();

    /// <summary>Tells whoever waits for this actor that it cannot go on.</summary>
    protected abstract void Report(Fault fault);

    /// <summary>Computes off the mailbox, then goes on in the actor. Stopping the actor cancels the work.</summary>
    protected void Compute<T>(Func<CancellationToken, T> work, Action<T> then) =>
        Await(cancel => Task.Factory.StartNew(() => work(cancel), cancel, TaskCreationOptions.DenyChildAttach, Id.Kind == StreamKind.Section ? ForSections : ForOthers), then);

    protected void Await<T>(Func<CancellationToken, Task<T>> work, Action<T> then)
    {
        (IActorRef self, CancellationToken token) = (Self, stopping.Token);
        work(token).ContinueWith(
            task => self.Tell(new Done(task.IsCompletedSuccessfully ? () => then(task.Result) : () => Fail(task.Exception ?? new AggregateException()), token)),
            token,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default);
    }

    /// <summary>Goes on only once the event is stored.</summary>
    protected void Store(IMessage stored, Action then)
    {
        if (memory is null)
        {
            Persist(stored, _ => then());
            return;
        }
        memory.Append(Id, stored);
        then();
    }

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr)
    {
        Report(Faults.OfJournal(cause));
        base.OnPersistFailure(cause, @event, sequenceNr);
    }

    /// <summary>Akka would go on after a rejected write. Its sequence number is spent, so only a fresh recovery is safe.</summary>
    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr)
    {
        Report(Faults.OfJournal(cause));
        base.OnPersistRejected(cause, @event, sequenceNr);
        Context.Stop(Self);
    }

    protected override void OnRecoveryFailure(Exception reason, object? message = null)
    {
        Report(Faults.OfJournal(reason));
        base.OnRecoveryFailure(reason, message);
    }

    protected override void PostStop()
    {
        Dispose();
        base.PostStop();
    }

    private static TaskScheduler Limited(int most) => new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, most).ConcurrentScheduler;

    /// <summary>What is in memory may be half done, so the supervisor restarts the actor from its journal.</summary>
    private void Fail(AggregateException error)
    {
        Report(Faults.Of(error));
        throw error;
    }

    private sealed record Done(Action Then, CancellationToken Token) : INoSerializationVerificationNeeded;
}
