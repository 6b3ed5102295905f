using Rto.Coordinator.Loop;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Strategies;

/// <summary>Keeps the starting decisions and the model's own parameters: what no optimization would lose.</summary>
internal sealed class Hold : IStrategy
{
    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        options.Allowing(StrategyPlan.CommonKeys);
        return new(StrategyMethod.ParametersOf(context.Sections), _ => new Hold());
    }

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        // It is never due.
    }

    public void Exchange(StateCodec codec)
    {
        // It has no state.
    }
}
