using System.ComponentModel;
using Rto.Coordinator.Optimizing;
using Rto.Studies;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

/// <summary>The flag <c>--solver</c> is a change to the study, so a journal keeps it, and nodes and replays follow it.</summary>
internal class SolverSettings : StudySettings
{
    public const string SolverHelp = "Who solves the economic optimization: builtin, or ipopt where that is installed.";

    [CommandOption("--solver <NAME>"), Description(SolverHelp)]
    public string? Solver { get; init; }

    public static string[] WithSolver(string[] changes, string? solver)
    {
        if (solver is null)
            return changes;
        SolverChoice.Named(solver, new($"--solver {solver}")).RequireInstalled();
        return [.. changes, $"economics.{SolverChoice.Key}={solver}"];
    }

    public override Study Load() => Load(Study, WithSolver(Changes, Solver));
}
