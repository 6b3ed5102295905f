using Rto.Coordinator.Loop;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Strategies;

/// <summary>
/// Real-time optimization with persistent adaptation, partitioned (Matias and Le Roux, 2018): each section keeps its own
/// parameters current, and the whole steady-state model is optimized on a clock, steady or not.
/// </summary>
internal sealed class Ropa(int period, InputFilter filter) : IStrategy
{
    private const int DefaultPeriod = 10;

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        options.Allowing([.. StrategyPlan.CommonKeys, "period", "filter"]);
        Ropa ropa = new(options.Samples("period", Rule.Positive) ?? DefaultPeriod, InputFilter.Read(options, context.Decisions));
        return new(null, () => ropa);
    }

    public int NextDue(int sample) => Clock.NextTick(sample, period);

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel) => operation.Optimize(sample, filter, log, cancel);

    public void Exchange(StateCodec codec)
    {
        // The clock is all its state.
    }
}
