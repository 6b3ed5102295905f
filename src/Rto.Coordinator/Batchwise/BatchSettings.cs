using Rto.Coordinator.Modifiers;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Estimation.Estimators;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Batchwise;

/// <summary>The settings of the methods <c>two-step</c> and <c>gradient-matching</c>.</summary>
/// <param name="Parameters">The slots of the candidates.</param>
/// <param name="Subset">How many of them are adapted after a batch.</param>
/// <param name="WeighsByMean">A squared residual is divided by its output's mean, not by the variance of its noise.</param>
/// <param name="Filter">The share of the way to each optimum.</param>
/// <param name="At">The strategy's place in the study.</param>
internal sealed record BatchSettings(int[] Parameters, int Subset, bool WeighsByMean, InputFilter Filter, SourcePosition At)
{
    public const string TwoStep = "two-step", Matching = "gradient-matching";

    private static readonly string[] Keys = ["method", "checkpoint", "parameters", "subset", "weights", "filter"];

    /// <summary>The truncation error allowed at the end of a batch; null for the two-step scheme.</summary>
    public double? Truncation { get; private init; }

    /// <summary>A probe as a share of its decision's range, unless <see cref="Probes"/> has its size.</summary>
    public double Probe { get; private init; } = Ma.DefaultProbe;

    /// <summary>By slot.</summary>
    public Dictionary<int, double> Probes { get; } = [];

    public static StrategyMethod ReadTwoStep(Options options, StrategyContext context) => Read(options.Allowing(Keys), context).Method();

    public static StrategyMethod ReadMatching(Options options, StrategyContext context)
    {
        BatchSettings settings = Read(options.Allowing([.. Keys, "probe", "truncation"]), context) with { Truncation = options.Number("truncation", Rule.Positive) ?? 0.01 };
        (Clock clock, Flowsheet model) = (context.Knowledge.Clock, context.Knowledge.Model);
        int round = 1 + context.Decisions.Count(slot => model.Upper[slot] > model.Lower[slot]);
        if (clock.Samples > 0 && clock.Samples / clock.BatchLength < round)
            options.Study.Warnings.Add($"{options.At}: a round of {options.Where} takes {round} batches and the run has fewer, so it will not act. Raise 'batches' in 'plant'.");
        if (options.Map["probe"] is not MapEntry sizes)
            return (settings with { Probe = options.Number("probe", Rule.Fraction) ?? settings.Probe }).Method();
        foreach ((TextEntry name, Entry size) in sizes.Pairs)
        {
            foreach (int slot in options.Slots(name))
                settings.Probes[slot] = context.Decisions.Contains(slot) ? options.Number(size, "probe", Rule.Positive) : throw new InputException(name.At, $"'{name.Text}' is not a decision.");
        }
        return settings.Method();
    }

    private static BatchSettings Read(Options options, StrategyContext context)
    {
        if (!context.Knowledge.Clock.IsBatchwise)
            throw new InputException(options.At, $"{options.Where} works from batch to batch, so it needs 'basis: batch' under 'economics'.");
        foreach ((int slot, SourcePosition at, Options own) in options.Variables("parameters"))
        {
            own.Allowing();
            EstimatorPlan.RequireEstimable(slot, at, context.Knowledge);
        }
        int[] parameters = [.. (options.Map["parameters"] is null ? StrategyMethod.ParametersOf(context.Sections) : options.Variables("parameters").Select(p => p.Slot)).Distinct()];
        if (parameters.Length == 0)
            throw options.Missing("parameters", "those that are adapted after each batch");
        int subset = (int?)options.Number("subset", Rule.Count) ?? parameters.Length;
        return subset > parameters.Length
            ? throw options.Wrong("subset", $"is {subset}, but 'parameters' has only {parameters.Length} to choose from.")
            : new(parameters, subset, options.Choice("weights", "noise", "mean") == "mean", InputFilter.Read(options, context.Decisions), options.At);
    }

    private StrategyMethod Method() => new(Parameters, operation => new BatchToBatch(this, operation.Experiment));
}
