namespace Rto.Numerics.Optimization;

/// <summary>Counts the Newton steps of one solve over all its phases, and is where cancellation is noticed.</summary>
internal sealed class IterationBudget(CancellationToken cancel)
{
    public int Used { get; private set; }

    public int Limit { get; set; }

    public bool TrySpend()
    {
        cancel.ThrowIfCancellationRequested();
        if (Used >= Limit)
            return false;
        Used++;
        return true;
    }
}
