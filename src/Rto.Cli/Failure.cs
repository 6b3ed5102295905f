using System.Data.Common;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Cli.Printing;
using Spectre.Console.Cli;

namespace Rto.Cli;

/// <summary>Turns whatever ended a command into a message and an exit status.</summary>
internal static class Failure
{
    public static int Tell(Exception error, bool json, bool verbose)
    {
        Fault fault = Explain(error).Clone();
        fault.Message = Secrets.Hide(fault.Message);
        (int status, string word) = fault.Kind switch
        {
            FaultKind.BadInput => (2, "bad_input"),
            FaultKind.NoSolution => (3, "no_solution"),
            _ => (1, "failed"),
        };
        Console.Error.WriteLine(fault.Kind == FaultKind.Crash && !verbose ? $"{fault.Message} (--verbose shows where.)" : fault.Message);
        if (verbose)
            Console.Error.WriteLine(Secrets.Hide($"{error}"));
        if (json)
            Json.Print(new() { ["status"] = word, ["error"] = fault.Message });
        return status;
    }

    private static Fault Explain(Exception error) => error switch
    {
        AggregateException { InnerException: { } inner } => Explain(inner),
        CommandAppException => new() { Kind = FaultKind.BadInput, Message = $"{error.Message} 'rto --help' and 'rto COMMAND --help' list the commands and flags." },
        OperationCanceledException => new() { Kind = FaultKind.Fatal, Message = "stopped." },
        DbException when JournalStore.IsForeign(error) => new() { Kind = FaultKind.BadInput, Message = $"this is not a journal, or it is damaged: {error.Message}" },
        IOException or UnauthorizedAccessException => new() { Kind = FaultKind.Fatal, Message = error.Message },
        _ => Faults.Of(error),
    };
}
