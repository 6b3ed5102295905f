using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Rto.Equations;

/// <summary>Lets a recursion go as deep as the user's definitions do: <c>y[i] = y[i+1] + ...</c> may be 100,000 long.</summary>
internal static class StackGuard
{
    private const int StackBytes = 64 << 20;

    public static bool HasRoom => RuntimeHelpers.TryEnsureSufficientExecutionStack();

    public static T OnFreshStack<T>(Func<T> work)
    {
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        Thread thread = new(
            () =>
            {
                try
                {
                    result = work();
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }
            },
            StackBytes);
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;
    }
}
