using System.ComponentModel;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

/// <summary>
/// The flags of <c>rto run</c>: those for reading a file, and those of <see cref="ExperimentSettings"/>.
/// A command's flags come from one line of base classes, so the fewer are declared again here, and handed on.
/// </summary>
internal sealed class RunSettings : ReadingSettings
{
    [CommandArgument(0, "<STUDY>"), Description(StudySettings.StudyHelp)]
    public string Study { get; init; } = "";

    [CommandOption("--data <FILE>"), Description("Run in shadow on this recorded data: estimate and advise, and apply nothing.")]
    public string? Data { get; init; }

    [CommandOption("--set <NAME=VALUE>"), Description(StudySettings.SetHelp)]
    public string[] Changes { get; init; } = [];

    [CommandOption("--strategy <NAME>"), Description(ExperimentSettings.StrategyHelp)]
    public string[] Strategies { get; init; } = [];

    [CommandOption("--seed <N>"), Description(ExperimentSettings.SeedHelp), DefaultValue(1L)]
    public long Seed { get; init; }

    [CommandOption("--out <DIR>"), Description(ExperimentSettings.OutHelp)]
    public string? Out { get; init; }

    [CommandOption("--solver <NAME>"), Description(SolverSettings.SolverHelp)]
    public string? Solver { get; init; }

    [CommandOption("--nodes <N>"), Description(VenueSettings.NodesHelp)]
    public int? Nodes { get; init; }

    [CommandOption("--journal <CONNECTION>"), Description(FolderSettings.JournalHelp + " With 'none', nothing is stored but the report.")]
    public string? Journal { get; init; }

    [CommandOption("--cluster <NODES>"), Description(NetworkSettings.ClusterHelp)]
    public string? Cluster { get; init; }

    [CommandOption("--config <FILE>"), Description(NetworkSettings.ConfigHelp)]
    public string? Config { get; init; }

    [CommandOption("--certs <DIR>"), Description(NetworkSettings.CertsHelp)]
    public string? Certs { get; init; }

    [CommandOption("--insecure"), Description(NetworkSettings.InsecureHelp)]
    public bool Insecure { get; init; }

    public ExperimentSettings Experiment() => new()
    {
        Json = Json,
        Verbose = Verbose,
        Study = Study,
        Changes = Changes,
        Strategies = Strategies,
        Seed = Seed,
        Out = Out,
        Solver = Solver,
        Nodes = Nodes,
        Journal = Journal,
        Cluster = Cluster,
        Config = Config,
        Certs = Certs,
        Insecure = Insecure,
    };
}
