using Rto.Coordinator.Batchwise;
using Rto.Estimation;

namespace Rto.Coordinator.Optimizing;

/// <summary>A model's optimum, with the bounds that bind and the value vector there: at steady state, or at the end of the batch.</summary>
internal sealed record Solution(Optimum Optimum, ImmutableArray<(string Name, double ShadowPrice)> ActiveBounds, double[] Values)
{
    /// <exception cref="Units.NoSolutionException">There is none.</exception>
    public static Solution Of(EconomicModel model, Knowledge knowledge, CancellationToken cancel)
    {
        if (knowledge.Clock.IsBatchwise)
            return BatchOptimizer.Exact(model, knowledge).Solve(model.Plant.NewValues(), cancel);
        Optimizer optimizer = new(model);
        return new(optimizer.Solve(cancel), [.. optimizer.ActiveBounds()], optimizer.Values);
    }
}
