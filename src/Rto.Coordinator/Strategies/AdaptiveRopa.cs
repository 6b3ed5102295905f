using Rto.Coordinator.Loop;
using Rto.Coordinator.Optimizing;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Strategies;

/// <summary>
/// <see cref="Ropa"/> with no clock: it optimizes when the predicted gain is worth having and stands out from its uncertainty,
/// or when the decisions in force clearly break a limit.
/// </summary>
internal sealed class AdaptiveRopa(AdaptiveRopa.Settings settings, GainPredictor predictor) : IStrategy
{
    public static readonly string[] Keys = ["every", "significance", "min_gain"];

    private const double DefaultSignificance = 2, DefaultGainShare = 1e-4;

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        options.Allowing([.. StrategyPlan.CommonKeys, "period", "filter", .. Keys]);
        Settings settings = new(
            options.Samples("every", Rule.Positive) ?? 1,
            options.Number("significance", Rule.NotNegative) ?? DefaultSignificance,
            options.Amount("min_gain") ?? (DefaultGainShare, true),
            InputFilter.Read(options, context.Decisions));
        return new(null, operation => new AdaptiveRopa(settings, operation.NewPredictor()));
    }

    public int NextDue(int sample) => Clock.NextTick(sample, settings.Every);

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        if (operation.Predict(predictor, sample, cancel) is not { } prospect || CallsForIt(prospect))
            operation.Optimize(sample, settings.Filter, log, cancel);
    }

    public void Exchange(StateCodec codec) => predictor.Exchange(codec);

    private bool CallsForIt(Prospect prospect) => prospect.Breach > settings.Significance || prospect.Gain > Math.Max(
        settings.Significance * prospect.Deviation, settings.MinGain.Amount * (settings.MinGain.IsRelative ? Math.Abs(prospect.Objective) : 1));

    internal sealed record Settings(int Every, double Significance, (double Amount, bool IsRelative) MinGain, InputFilter Filter);
}
