using Rto.Coordinator.Loop;
using Rto.Coordinator.Strategies;
using Rto.Units;

namespace Rto.Api;

/// <summary>Chooses when and how the plant's decisions move.</summary>
public interface IPlantStrategy : IMethod
{
    /// <summary>Is asked at each sample, with the readings of all sensors in the study's order, NaN where none arrives. True to act now.</summary>
    bool IsDue(double time, ReadOnlySpan<double> readings);

    /// <summary>Acts, once all sections have reached the sample. The control is good only during this call.</summary>
    void Act(PlantControl control);
}

/// <summary>What a strategy knows and can do when it acts. Each <see cref="Optimize"/> and <see cref="Decide"/> is stored, and counts as an optimization.</summary>
public sealed class PlantControl
{
    private readonly Operation operation;
    private readonly StrategyContext context;
    private readonly int sample;
    private readonly StretchLog log;
    private readonly CancellationToken cancel;

    internal PlantControl(Operation operation, StrategyContext context, int sample, StretchLog log, CancellationToken cancel) =>
        (this.operation, this.context, this.sample, this.log, this.cancel) = (operation, context, sample, log, cancel);

    /// <summary>The simulated time.</summary>
    public double Time => sample * context.Knowledge.Clock.Sample;

    /// <summary>The decisions in force, in the order of the study's <c>decisions</c>.</summary>
    public ReadOnlySpan<double> Decisions => operation.Decisions;

    private Flowsheet Model => context.Knowledge.Model;

    /// <summary>The latest estimate of a parameter, by its full name; its given value if no section estimates it.</summary>
    /// <exception cref="ArgumentException">There is no such variable.</exception>
    public double Estimate(string name) => operation.Beliefs[Model.SlotOf(name) ?? throw new ArgumentException(Model.Explain(name), nameof(name))];

    /// <summary>Optimizes the model with the latest estimates, and moves the decisions by this share of the way. False if that fails, which keeps them.</summary>
    public bool Optimize(double gain)
    {
        operation.Optimize(sample, new([.. context.Decisions.Select(_ => gain)]), log, cancel);
        return log.Optimizations[^1].Optimum is not null;
    }

    /// <summary>Sets the decisions, each within its bounds.</summary>
    /// <exception cref="ArgumentException">There is not one finite number for each decision.</exception>
    public void Decide(ReadOnlySpan<double> decisions)
    {
        double[] given = decisions.ToArray();
        if (given.Length != context.Decisions.Length || !given.AreFinite())
            throw new ArgumentException($"Give {context.Decisions.Length} finite numbers.", nameof(decisions));
        operation.Decisions = [.. context.Decisions.Select((slot, k) => Math.Clamp(given[k], Model.Lower[slot], Model.Upper[slot]))];
        log.Optimizations.Add(new(sample, new(double.NaN, operation.Decisions, [], 0), operation.Decisions, [], []));
    }
}

internal sealed class OwnStrategy(IPlantStrategy own, StrategyContext context) : IStrategy
{
    public bool Watch(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, StretchLog log) => own.IsDue(sample * context.Knowledge.Clock.Sample, readings);

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel) => own.Act(new(operation, context, sample, log, cancel));

    public void Exchange(StateCodec codec) => codec.Move(own.State);
}
