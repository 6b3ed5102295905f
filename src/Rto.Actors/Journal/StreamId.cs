using System.Globalization;

namespace Rto.Actors.Journal;

internal enum StreamKind { Job, Coordinator, Plant, Section, Trial }

/// <summary>Names an actor and its stream of events: <c>job</c>, <c>job.0</c>, <c>job.0.plant.3</c> or <c>job.0.section.3</c>.</summary>
/// <remarks>An actor that runs a batch's trials is <c>job.trial.3</c>. It stores nothing.</remarks>
internal readonly record struct StreamId(string Job, StreamKind Kind = StreamKind.Job, int Run = 0, int Number = 0)
{
    /// <summary>A name for a new job that is unique, sorts by time, and is safe in an actor's path.</summary>
    public static string NewJob() => $"{DateTime.UtcNow.ToString("yyyyMMdd-HHmmss", CultureInfo.InvariantCulture)}-{Guid.NewGuid().ToString("N")[..8]}";

    public static bool IsJobName(string name) => name.Length is > 0 and <= 100 && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '-');

    public static StreamId Parse(string text) => text.Split('.') switch
    {
        [var job] => new(job),
        [var job, var run] => new(job, StreamKind.Coordinator, Whole(run)),
        [var job, "trial", var number] => new(job, StreamKind.Trial, 0, Whole(number)),
        [var job, var run, "plant", var number] => new(job, StreamKind.Plant, Whole(run), Whole(number)),
        [var job, var run, "section", var number] => new(job, StreamKind.Section, Whole(run), Whole(number)),
        _ => throw new FormatException($"'{text}' names no stream."),
    };

    public StreamId Coordinator(int run) => new(Job, StreamKind.Coordinator, run);

    public StreamId Plant(int group) => new(Job, StreamKind.Plant, Run, group);

    public StreamId Section(int section) => new(Job, StreamKind.Section, Run, section);

    public override string ToString() => Kind switch
    {
        StreamKind.Job => Job,
        StreamKind.Coordinator => $"{Job}.{Run}",
        StreamKind.Trial => $"{Job}.trial.{Number}",
        StreamKind.Plant => $"{Job}.{Run}.plant.{Number}",
        _ => $"{Job}.{Run}.section.{Number}",
    };

    private static int Whole(string text) => int.Parse(text, CultureInfo.InvariantCulture);
}
