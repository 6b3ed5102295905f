using Google.Protobuf;

namespace Rto.Actors.Wire;

/// <summary>The only messages that are ever stored or sent, each under a manifest of a name and a version. No .NET type name is written.</summary>
internal static class Manifests
{
    /// <summary>The journal format that this version writes. It reads this one and all earlier ones.</summary>
    public const int JournalFormat = 2;

    private static readonly (string Manifest, Type Type, Func<MessageParser> Parser)[] Known =
    [
        ("job-started/1", typeof(JobStarted), () => JobStarted.Parser),
        ("plant-advanced/1", typeof(PlantAdvanced), () => PlantAdvanced.Parser),
        ("section-advanced/1", typeof(SectionAdvanced), () => SectionAdvanced.Parser),
        ("coordinator-advanced/1", typeof(CoordinatorAdvanced), () => CoordinatorAdvanced.Parser),
        ("best-traced/1", typeof(BestTraced), () => BestTraced.Parser),
        ("run-scored/1", typeof(RunScored), () => RunScored.Parser),
        ("batch-started/1", typeof(BatchStarted), () => BatchStarted.Parser),
        ("trial-finished/1", typeof(TrialFinished), () => TrialFinished.Parser),
        ("checkpoint/1", typeof(Checkpoint), () => Checkpoint.Parser),
        ("request/1", typeof(Request), () => Request.Parser),
        ("reply/1", typeof(Reply), () => Reply.Parser),
        ("poll/1", typeof(Poll), () => Poll.Parser),
        ("job-status/1", typeof(JobStatus), () => JobStatus.Parser),
        ("survey/1", typeof(Survey), () => Survey.Parser),
        ("overview/1", typeof(Overview), () => Overview.Parser),
        ("trial-request/1", typeof(TrialRequest), () => TrialRequest.Parser),
        ("trial-reply/1", typeof(TrialReply), () => TrialReply.Parser),
        ("parcel/1", typeof(Parcel), () => Parcel.Parser),
    ];

    public static IEnumerable<Type> Types => Known.Select(known => known.Type);

    /// <exception cref="InvalidDataException">A later version wrote the journal.</exception>
    public static void RequireReadable(int format)
    {
        if (format > JournalFormat)
            throw new InvalidDataException($"it has format {format}, and this version reads up to {JournalFormat}. Use a later version.");
    }

    public static string ManifestOf(object message) => Array.Find(Known, known => known.Type == message.GetType()).Manifest
        ?? throw new ArgumentException($"{message.GetType().Name} is not a message of the wire format.", nameof(message));

    /// <exception cref="InvalidDataException">The manifest is unknown, or the bytes are damaged.</exception>
    public static IMessage Parse(string manifest, ReadOnlySpan<byte> bytes)
    {
        Func<MessageParser> parser = Array.Find(Known, known => known.Manifest == manifest).Parser
            ?? throw new InvalidDataException($"its kind, '{manifest}', is not known to this version. A later version may have written it.");
        try
        {
            return parser().ParseFrom(bytes);
        }
        catch (InvalidProtocolBufferException error)
        {
            throw new InvalidDataException("it is damaged.", error);
        }
    }
}
