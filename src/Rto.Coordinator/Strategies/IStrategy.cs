using Rto.Coordinator.Loop;
using Rto.Estimation;
using Rto.Units;

namespace Rto.Coordinator.Strategies;

/// <summary>Chooses when the plant is optimized, and with what model.</summary>
internal interface IStrategy : IStateful
{
    /// <summary>The next sample at which it acts whatever the readings are.</summary>
    int NextDue(int sample) => int.MaxValue;

    /// <summary>Sees each sample's readings, for the whole plant. True to act at this one.</summary>
    bool Watch(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, StretchLog log) => false;

    /// <summary>Acts, once the sections have reached the sample.</summary>
    void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel);
}

/// <summary>A strategy's method with its settings.</summary>
/// <param name="Fitted">The parameters that the coordinator keeps itself; null if the sections keep their own.</param>
/// <param name="Create">Makes the strategy for one run.</param>
internal sealed record StrategyMethod(int[]? Fitted, Func<Operation, IStrategy> Create)
{
    /// <summary>Every parameter that a section's estimator names.</summary>
    public static int[] ParametersOf(ImmutableArray<SectionSettings> sections) => [.. sections.SelectMany(s => s.Estimator?.Parameters ?? [])];
}
