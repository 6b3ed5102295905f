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

    /// <summary>The stretch that was stored last, until its fingerprint is needed. Most never are.</summary>
    private IStretch? unhashed;

    protected CheckpointActor(StreamId id, JobCatalog catalog) : base(id, catalog)
    {
        Recover<SnapshotOffer>(offer => Stored = (Checkpoint)offer.Snapshot);
        Recover<IStretch>(Apply);
        // A snapshot only shortens recovery, so one that fails is no loss.
        Command<SaveSnapshotSuccess>(_ => { });
        Command<SaveSnapshotFailure>(_ => { });
    }

    protected Checkpoint Stored { get; private set; } = new();

    /// <summary>Stores a stretch, unless it is the very one that was stored last and has been computed again.</summary>
    protected void Commit(IStretch stretch, Action then)
    {
        if (IsDurable && (stretch.From, stretch.To) == (Stored.From, Stored.To) && Fingerprint(stretch) == WithFingerprint().Fingerprint)
        {
            then();
            return;
        }
        Store(stretch, () =>
        {
            Apply(stretch);
            // Staggered, so that a thousand sections do not all save theirs at once.
            if (IsDurable && LastSequenceNr >= EventsPerSnapshot && (LastSequenceNr + Id.Number) % EventsPerSnapshot == 0)
                SaveSnapshot(WithFingerprint());
            then();
        });
    }

    private static ByteString Fingerprint(IStretch stretch) => ByteString.CopyFrom(SHA256.HashData(stretch.ToByteArray()));

    private void Apply(IStretch stretch) => (unhashed, Stored) = (stretch, new()
    {
        From = stretch.From,
        To = stretch.To,
        StateAtFrom = { stretch.From == Stored.From ? Stored.StateAtFrom : Stored.StateAtTo },
        StateAtTo = { stretch.State },
    });

    private Checkpoint WithFingerprint()
    {
        if (unhashed is not null)
            (Stored.Fingerprint, unhashed) = (Fingerprint(unhashed), null);
        return Stored;
    }
}
