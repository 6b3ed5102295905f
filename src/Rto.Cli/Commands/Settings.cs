using System.ComponentModel;
using Rto.Actors.Clustering;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Studies;
using Rto.Units.Documents;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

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
    public const string StudyHelp = "A study file, or the name of a shipped study.";
    public const string SetHelp = "Change a variable, a constant or a key, as editing the file would. May be repeated.";

    [CommandArgument(0, "<STUDY>")]
    [Description(StudyHelp)]
    public string Study { get; init; } = "";

    [CommandOption("--set <NAME=VALUE>")]
    [Description(SetHelp)]
    public string[] Changes { get; init; } = [];

    /// <summary>Reads the study, and prints its warnings on standard error.</summary>
    public static Study Load(string name, string[] changes) => Warned(Studies.Study.Load(name, changes));

    public static Study Warned(Study study)
    {
        foreach (string warning in study.Warnings)
            Console.Error.WriteLine($"warning: {warning}");
        return study;
    }

    public virtual Study Load() => Load(Study, Changes);
}

internal class FolderSettings : CommonSettings
{
    public const string FolderHelp = "A run's folder or journal file, or its name in a PostgreSQL journal.";
    public const string JournalHelp = "A PostgreSQL connection that holds the journal. RTO_JOURNAL does the same.";

    [CommandArgument(0, "<DIR>")]
    [Description(FolderHelp)]
    public string Folder { get; init; } = "";

    [CommandOption("--journal <CONNECTION>")]
    [Description(JournalHelp)]
    public string? Journal { get; init; }

    public RunFolder Open() => RunFolder.Open(Folder, SharedJournal(Journal));
}

/// <summary>How to reach a cluster.</summary>
internal class NetworkSettings : CommonSettings
{
    public const string ClusterHelp = "Nodes of the cluster, as HOST:PORT with commas between. RTO_CLUSTER does the same.";
    public const string ConfigHelp = "A HOCON file with cluster settings and timings. RTO_CONFIG does the same.";
    public const string CertsHelp = "Use mutual TLS, with the folder that 'rto certs' wrote. RTO_CERTS does the same.";
    public const string InsecureHelp = "Allow addresses other than loopback without TLS. Whoever reaches the port can then use the cluster.";

    [CommandOption("--cluster <NODES>")]
    [Description(ClusterHelp)]
    public string? Cluster { get; init; }

    [CommandOption("--config <FILE>")]
    [Description(ConfigHelp)]
    public string? Config { get; init; }

    [CommandOption("--certs <DIR>")]
    [Description(CertsHelp)]
    public string? Certs { get; init; }

    [CommandOption("--insecure")]
    [Description(InsecureHelp)]
    public bool Insecure { get; init; }

    public virtual Dictionary<string, string?> NetworkFlags() => new() { ["cluster"] = Cluster, ["config"] = Config, ["certs"] = Certs, ["insecure"] = Insecure ? "true" : null };
}

/// <summary>Where a job runs and is stored.</summary>
internal class VenueSettings : NetworkSettings
{
    public const string NodesHelp = "Run on this many node processes, started on this machine for the purpose.";

    private const int MostNodes = 64;

    [CommandOption("--nodes <N>")]
    [Description(NodesHelp)]
    public int? Nodes { get; init; }

    [CommandOption("--journal <CONNECTION>")]
    [Description(FolderSettings.JournalHelp)]
    public string? Journal { get; init; }

    /// <summary>Null if the job is to run in this process.</summary>
    public Network? Network(bool isJournalShared)
    {
        if (Nodes is < 1 or > MostNodes)
            throw new InputException(new($"--nodes {Nodes}"), $"give a number from 1 to {MostNodes}.");
        if (Nodes is not null)
        {
            return Cluster is null && Certs is null
                ? new(NetworkFlags(), usesEnvironment: false)
                : throw new InputException(new("--nodes"), "this starts a cluster of its own on loopback, so it goes with neither --cluster nor --certs.");
        }
        Network network = new(NetworkFlags());
        if (!network.Seeds.IsEmpty && !isJournalShared)
            throw new InputException(new("--cluster"), "a cluster's nodes share a PostgreSQL journal, and the run must be in it. Name it with --journal or RTO_JOURNAL.");
        return network.Seeds.IsEmpty ? null : network;
    }
}

/// <summary>The flags of the commands that start closed-loop runs. <see cref="RunSettings"/> has each of them too.</summary>
internal class ExperimentSettings : VenueSettings
{
    public const string StrategyHelp = "Run only this strategy. May be repeated.";
    public const string SeedHelp = "The seed of the measurement noise; of many, the first.";
    public const string OutHelp = "A new folder for the journal and the report. The default is runs/NAME-1, then runs/NAME-2 and so on.";

    [CommandArgument(0, "<STUDY>")]
    [Description(StudySettings.StudyHelp)]
    public string Study { get; init; } = "";

    [CommandOption("--set <NAME=VALUE>")]
    [Description(StudySettings.SetHelp)]
    public string[] Changes { get; init; } = [];

    [CommandOption("--strategy <NAME>")]
    [Description(StrategyHelp)]
    public string[] Strategies { get; init; } = [];

    [CommandOption("--seed <N>")]
    [Description(SeedHelp)]
    [DefaultValue(1L)]
    public long Seed { get; init; }

    [CommandOption("--out <DIR>")]
    [Description(OutHelp)]
    public string? Out { get; init; }

    [CommandOption("--solver <NAME>")]
    [Description(SolverSettings.SolverHelp)]
    public string? Solver { get; init; }

    public Study Load() => StudySettings.Load(Study, SolverSettings.WithSolver(Changes, Solver));

    public JobOrder OrderFor(Study study)
    {
        study.Economics?.Solver.RequireInstalled();
        return Job.Choose(study, Seed, Strategies, "--strategy");
    }
}
