namespace Rto.Equations;

/// <summary>Gathers the faults of one pass over a study, so that the user gets them together, and each once.</summary>
internal sealed class FaultList
{
    public const int Most = 20;

    private readonly List<(SourcePosition At, string Cause)> faults = [];

    public int Count => faults.Count;

    public bool IsFull => faults.Count >= Most;

    /// <summary>A fault that only repeats an earlier one, with some words before it, is left out.</summary>
    public void Add(SourcePosition at, string cause)
    {
        if (!IsFull && !faults.Exists(known => known.At == at && cause.EndsWith(known.Cause, StringComparison.Ordinal)))
            faults.Add((at, cause));
    }

    public void Add(InputException error, string prefix = "")
    {
        foreach ((SourcePosition at, string cause) in error.All)
            Add(at, prefix + cause);
    }

    /// <summary>False if the step has a fault, or is not taken since the list is full.</summary>
    public bool Try(Action step, string prefix = "")
    {
        try
        {
            if (IsFull)
                return false;
            step();
            return true;
        }
        catch (InputException error)
        {
            Add(error, prefix);
            return false;
        }
    }

    /// <summary>What is read, or a stand-in with which the pass can go on.</summary>
    public T Or<T>(Func<T> read, T standIn, string prefix = "")
    {
        T result = standIn;
        Try(() => result = read(), prefix);
        return result;
    }

    /// <summary>Reads every item, and ends the pass after the last if any has a fault.</summary>
    public ImmutableArray<TResult> All<T, TResult>(IEnumerable<T> items, Func<T, TResult> read)
    {
        (List<TResult> results, bool sound) = ([], true);
        foreach (T item in items)
            sound &= Try(() => results.Add(read(item)));
        return sound ? [.. results] : throw Together();
    }

    /// <summary>The result of a whole pass, if it has no fault.</summary>
    public T Pass<T>(Func<T> read) => Or(read, default!) is var result && Count == 0 ? result : throw Together();

    public void ThrowIfAny()
    {
        if (Count > 0)
            throw Together();
    }

    /// <summary>All faults so far. There must be one.</summary>
    public InputException Together() => new(faults[0].At, faults[0].Cause, [.. faults.Skip(1)]);
}
