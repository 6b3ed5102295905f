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
        if (options.Map["period"] is TextEntry { Text: "adaptive" })
            return AdaptiveRopa.Read(options, context);
        if (Array.Find(AdaptiveRopa.Keys, key => options.Map[key] is not null) is { } stray)
            options.Study.Warnings.Add($"{options.Map[stray]!.At}: '{stray}' has no effect without 'period: adaptive'.");
        options.Allowing([.. AdaptiveRopa.Keys, .. StrategyPlan.CommonKeys, "period", "filter"]);
        Ropa ropa = new(options.Samples("period", Rule.Positive) ?? DefaultPeriod, InputFilter.Read(options, context.Decisions));
        return new(null, _ => ropa);
    }

    public int NextDue(int sample) => Clock.NextTick(sample, period);

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel) => operation.Optimize(sample, filter, log, cancel);

    public void Exchange(StateCodec codec)
    {
        // The clock is all its state.
    }
}
