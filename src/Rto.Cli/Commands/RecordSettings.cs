using System.ComponentModel;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Data;
using Rto.Data.Series;
using Rto.Equations;
using Rto.Studies;
using Rto.Units.Documents;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

/// <summary>The flags of a command that looks into a record, be it a file of plant data or a run's journal.</summary>
internal class RecordSettings : ReadingSettings
{
    [CommandArgument(0, "[STUDY]")]
    [Description("A study file or a shipped study's name. A run's folder or journal stands for both its study and its data.")]
    public string? Study { get; init; }

    [CommandOption("--data <FILE>")]
    [Description("Recorded data, or a run's folder or journal.")]
    public string? Data { get; init; }

    [CommandOption("--set <NAME=VALUE>")]
    [Description(StudySettings.SetHelp)]
    public string[] Changes { get; init; } = [];

    [CommandOption("--strategy <NAME>")]
    [Description("Whose readings to take from a journal. The default is its first strategy.")]
    public string? Strategy { get; init; }

    [CommandOption("--journal <CONNECTION>")]
    [Description(FolderSettings.JournalHelp)]
    public string? Journal { get; init; }

    /// <summary>The tags that a flag names. It may list several with commas, though a tag's own name may hold one too.</summary>
    public static IEnumerable<TagRequest> Requests(PlantRecord record, string flag, IEnumerable<string> named) => named
        .SelectMany(name => record.TryFind([name], new($"{flag} {name}")) is null ? name.Split(',', StringSplitOptions.TrimEntries) : [name])
        .Distinct().Select(name => new TagRequest([name], new($"{flag} {name}")));

    /// <summary>The study is null if none is named.</summary>
    public (Study? Study, PlantRecord Record) Load(CancellationToken cancel)
    {
        string place = Data ?? (Study is not null && IsRun(Study) ? Study
            : throw new InputException(new("--data"), "name the recorded data with --data FILE, or give a run's folder."));
        Study? study = Data is null || Study is null ? null : StudySettings.Load(Study, Changes).Continuous("this command");
        if (Study is null && Changes.Length > 0)
            throw new InputException(new("--set"), "there is no study to change.");
        if (!IsRun(place))
        {
            return Strategy is not null ? throw new InputException(new($"--strategy {Strategy}"), "only a run's journal has strategies to choose from.")
                : (study, study is null ? Read(place, cancel) : Read(place, study.TimeUnit, cancel));
        }
        using RunFolder folder = RunFolder.Open(place, SharedJournal(Journal));
        if (folder.IsBatch)
            throw new InputException(new(place), "a comparison or sweep stores no readings. Repeat one of its runs with 'rto run --seed N'.");
        History history = new(folder.Store, folder.Job);
        study ??= Data is null ? Studies.Study.Load(Records.Source(history.Job.Order.Study), Changes).Continuous("this command") : null;
        return (study, RecordOf(history, place, study));
    }

    /// <summary>A journal's file is known by SQLite's signature.</summary>
    private bool IsRun(string place)
    {
        if (!File.Exists(place))
            return Directory.Exists(place) || Journal is not null;
        if (new FileInfo(place).Length == 0)
            return false;
        using FileStream file = new(place, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        Span<byte> start = stackalloc byte[16];
        return start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)].SequenceEqual("SQLite format 3\0"u8);
    }

    /// <summary>The run as a historian would have it: each reading where it was taken, and each command from when it held.</summary>
    private PlantRecord RecordOf(History history, string place, Study? study)
    {
        RunHistory run = history.Runs.FirstOrDefault(run => Strategy is null || run.Layout.Strategy == Strategy)
            ?? throw new InputException(new($"--strategy {Strategy}"), $"the run has no such strategy. Choose from: {string.Join(", ", history.Runs.Select(r => r.Layout.Strategy))}.");
        if (run.Samples == 0)
            throw new InputException(new(place), "the run holds no readings yet. Finish it with 'rto resume'.");
        double seconds = TimeUnit.Named(history.Job.TimeUnit, new(place)).Seconds;
        Timeline timeline = new([.. Enumerable.Range(0, run.Samples + 1).Select(sample => history.TimeOf(sample) * seconds)]);
        ILookup<string, string> spellings = (study?.Knowledge.Sensors ?? []).SelectMany(sensor => sensor.Tags.Select(tag => (sensor.Name, tag.Text))).ToLookup(s => s.Name, s => s.Text);
        Tag TagOf(Quantity quantity, Table table, int column, Func<int, int> rowOf)
        {
            Column values = new();
            for (int sample = 0; sample <= run.Samples; sample++)
                values.Add(rowOf(sample) is > 0 and int row && row <= run.Samples ? table[row, column] : double.NaN);
            return new(quantity.Name, timeline, values) { Unit = quantity.Unit is "" ? null : quantity.Unit, Aliases = [.. spellings[quantity.Name]] };
        }

        IEnumerable<Tag> tags = history.Job.Groups.Select((_, k) => run.Group(k)).SelectMany(group =>
            group.Layout.Sensors.Select((sensor, k) => TagOf(sensor, group.Readings, k, sample => sample + group.Layout.Delays.ElementAtOrDefault(k)))
                .Concat(group.Layout.Commands.Select((command, k) => TagOf(command, group.Commands, k, sample => Math.Min(sample + 1, run.Samples)))));
        return new(place, "journal", new(null, false), timeline, [.. tags.DistinctBy(tag => tag.Name)], [$"The readings are those of strategy '{run.Layout.Strategy}'."]);
    }
}
