using System.Security.Cryptography;
using Akka.Persistence;
using Google.Protobuf;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Running;

/// <summary>An actor whose events are stretches. All that it needs of its past is the last one, and the state before it.</summary>
internal abstract class CheckpointActor : JournaledActor
{
    private const int EventsPerSnapshot = 100;

    protected CheckpointActor(StreamId id, JobCatalog catalog) : base(id, catalog)
    {
        Recover<SnapshotOffer>(offer => Stored = (Checkpoint)offer.Snapshot);
        Recover<IStretch>(stretch => Stored = Apply(Stored, stretch, Fingerprint(stretch)));
        // A snapshot only shortens recovery, so one that fails is no loss.
        Command<SaveSnapshotSuccess>(_ => { });
        Command<SaveSnapshotFailure>(_ => { });
    }

    protected Checkpoint Stored { get; private set; } = new();

    /// <summary>Stores a stretch, unless it is the very one that was stored last and has been computed again.</summary>
    protected void Commit(IStretch stretch, Action then)
    {
        ByteString fingerprint = IsDurable ? Fingerprint(stretch) : ByteString.Empty;
        if (IsDurable && fingerprint == Stored.Fingerprint)
        {
            then();
            return;
        }
        Store(stretch, () =>
        {
            Stored = Apply(Stored, stretch, fingerprint);
            // Staggered, so that a thousand sections do not all save theirs at once.
            if (IsDurable && LastSequenceNr >= EventsPerSnapshot && (LastSequenceNr + Id.Number) % EventsPerSnapshot == 0)
                SaveSnapshot(Stored);
            then();
        });
    }

    private static Checkpoint Apply(Checkpoint before, IStretch stretch, ByteString fingerprint) => new()
    {
        From = stretch.From,
        To = stretch.To,
        StateAtFrom = { stretch.From == before.From ? before.StateAtFrom : before.StateAtTo },
        StateAtTo = { stretch.State },
        Fingerprint = fingerprint,
    };

    private static ByteString Fingerprint(IStretch stretch) => ByteString.CopyFrom(SHA256.HashData(stretch.ToByteArray()));
}
