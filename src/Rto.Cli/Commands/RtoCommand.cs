using System.ComponentModel;
using System.Globalization;
using Rto.Actors.Journal;
using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Studies;
using Rto.Units.Documents;
using Serilog;
using Serilog.Events;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

/// <summary>A command either does its job or throws; <see cref="Failure"/> then says why.</summary>
internal abstract class RtoCommand<TSettings> : AsyncCommand<TSettings>
    where TSettings : CommonSettings
{
    /// <summary>The least level that is logged without <c>--verbose</c>; null for none.</summary>
    protected virtual LogEventLevel? QuietLevel => null;

    public sealed override async Task<int> ExecuteAsync(CommandContext context, TSettings settings, CancellationToken cancellationToken)
    {
        if ((settings.Verbose ? LogEventLevel.Information : QuietLevel) is { } level)
        {
            Log.Logger = new LoggerConfiguration().MinimumLevel.Is(level).WriteTo.Console(
                outputTemplate: "{Timestamp:HH:mm:ss.fff} {Level:u3} {Message:lj}{NewLine}" + (settings.Verbose ? "{Exception}" : ""),
                formatProvider: CultureInfo.InvariantCulture,
                standardErrorFromLevel: LogEventLevel.Verbose).CreateLogger();
        }
        await Run(settings, cancellationToken);
        return 0;
    }

    protected abstract Task Run(TSettings settings, CancellationToken cancel);
}

/// <summary>A command that never waits.</summary>
internal abstract class PlainCommand<TSettings> : RtoCommand<TSettings>
    where TSettings : CommonSettings
{
    protected sealed override Task Run(TSettings settings, CancellationToken cancel)
    {
        Do(settings, cancel);
        return Task.CompletedTask;
    }

    protected abstract void Do(TSettings settings, CancellationToken cancel);
}

internal class CommonSettings : CommandSettings
{
    [CommandOption("--json")]
    [Description("Print one JSON object, and nothing else, on standard output.")]
    public bool Json { get; init; }

    [CommandOption("--verbose")]
    [Description("Log what happens, and show the stack trace of a failure.")]
    public bool Verbose { get; init; }

    /// <summary>A flag's time in the study's unit: a number, or text such as <c>30 s</c>.</summary>
    public static double Time(string flag, string text, TimeUnit unit)
    {
        SourcePosition at = new($"{flag} {text}");
        double time = unit.Read(new TextEntry(text, at), new(new Graph(), new NoNames()));
        return time >= 0 && double.IsFinite(time) ? time : throw new InputException(at, "the time must be 0 or more.");
    }

    /// <summary>The journal that the flag or the environment names; null for the run's own file.</summary>
    public static PostgresStore? SharedJournal(string? flag) => flag is not null ? new(flag, new("--journal"))
        : Environment.GetEnvironmentVariable("RTO_JOURNAL") is { Length: > 0 } connection ? new(connection, new("RTO_JOURNAL")) : null;

    private sealed class NoNames : IScope
    {
        public int? Find(string name, SourcePosition at) => null;

        public string Explain(string name) => $"'{name}' is not a time. Give a number, or a number and a unit, such as '30 min'.";
    }
}

internal class StudySettings : CommonSettings
{
    [CommandArgument(0, "<STUDY>")]
    [Description("A study file, or the name of a shipped study.")]
    public string Study { get; init; } = "";

    [CommandOption("--set <NAME=VALUE>")]
    [Description("Change a variable, a constant or a key, as editing the file would. May be repeated.")]
    public string[] Changes { get; init; } = [];

    /// <summary>Reads the study, and prints its warnings on standard error.</summary>
    public Study Load()
    {
        Study study = Studies.Study.Load(Study, Changes);
        foreach (string warning in study.Warnings)
            Console.Error.WriteLine($"warning: {warning}");
        return study;
    }
}

internal class FolderSettings : CommonSettings
{
    public const string JournalHelp = "A PostgreSQL connection that holds the journal. RTO_JOURNAL does the same.";

    [CommandArgument(0, "<DIR>")]
    [Description("A run's folder or journal file, or its name in a PostgreSQL journal.")]
    public string Folder { get; init; } = "";

    [CommandOption("--journal <CONNECTION>")]
    [Description(JournalHelp)]
    public string? Journal { get; init; }

    public RunFolder Open() => RunFolder.Open(Folder, SharedJournal(Journal));
}
