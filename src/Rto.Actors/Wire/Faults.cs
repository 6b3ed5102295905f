using Rto.Actors.Journal;
using Rto.Equations;
using Rto.Units;

namespace Rto.Actors.Wire;

/// <summary>A run ended with a fault, perhaps on another machine. The message is for the user.</summary>
internal sealed class FaultException(Fault fault) : Exception(fault.Message)
{
    public FaultException(string message, FaultKind kind = FaultKind.Fatal) : this(new Fault { Kind = kind, Message = message })
    {
    }

    public Fault Fault => fault;
}

/// <summary>Turns exceptions into faults, which can cross the network.</summary>
internal static class Faults
{
    public static Fault Of(Exception error) => error switch
    {
        AggregateException { InnerException: { } inner } => Of(inner),
        FaultException known => known.Fault,
        InputException => new() { Kind = FaultKind.BadInput, Message = error.Message },
        NoSolutionException => new() { Kind = FaultKind.NoSolution, Message = error.Message },
        InvalidDataException => new() { Kind = FaultKind.BadInput, Message = $"the journal cannot be used: {error.Message}" },
        System.Data.Common.DbException => OfJournal(error),
        _ => new() { Kind = FaultKind.Crash, Message = $"{error.GetType().Name}: {error.Message}" },
    };

    /// <summary>A server that restarts, or a write that another node got in first, passes. A full disk does not.</summary>
    public static Fault OfJournal(Exception error) => JournalStore.IsFull(error)
        ? new() { Kind = FaultKind.Fatal, Message = "the journal cannot be written: its disk is full or failing. What was stored is whole. Make room, then use 'rto resume'." }
        : new() { Kind = FaultKind.Passing, Message = $"the journal did not answer: {error.GetBaseException().Message}" };

    public static bool EndsTheRun(this Fault fault) => fault.Kind != FaultKind.Passing;
}
