using System.Data.Common;
using Rto.Actors.Wire;
using Rto.Equations;
using Rto.Units;

namespace Rto.Api;

/// <summary>Why something could not be done. The kinds are those of the command's exit statuses.</summary>
public enum FailureKind
{
    /// <summary>Anything else, such as a full disk, or a method of your own that keeps throwing.</summary>
    Failed = 1,

    /// <summary>The study, the journal or an option is wrong.</summary>
    BadInput = 2,

    /// <summary>The problem is infeasible or unbounded, or a solver gave up.</summary>
    NoSolution = 3,
}

/// <summary>What the library throws when it cannot do what was asked. The message names the place and the cause.</summary>
public sealed class RtoException : Exception
{
    private RtoException(Fault fault, Exception cause) : base(fault.Message, cause) =>
        Kind = fault.Kind switch { FaultKind.BadInput => FailureKind.BadInput, FaultKind.NoSolution => FailureKind.NoSolution, _ => FailureKind.Failed };

    /// <summary>What sort of failure it is.</summary>
    public FailureKind Kind { get; }

    internal static T Guard<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (IsOurs(error))
        {
            throw new RtoException(Faults.Of(error), error);
        }
    }

    internal static async Task<T> GuardAsync<T>(Func<Task<T>> work)
    {
        try
        {
            // On the pool, so that nothing here needs the caller's synchronization context.
            return await Task.Run(work).ConfigureAwait(false);
        }
        catch (Exception error) when (IsOurs(error))
        {
            throw new RtoException(Faults.Of(error), error);
        }
    }

    private static bool IsOurs(Exception error) => error is InputException or NoSolutionException or FaultException or InvalidDataException or DbException;
}
