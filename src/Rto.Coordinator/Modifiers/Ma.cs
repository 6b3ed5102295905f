using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Estimation.Estimators;
using Rto.Units.Documents;

namespace Rto.Coordinator.Modifiers;

/// <summary>Reads the method <c>ma</c>: zeroth- and first-order modifiers, with the plant's gradients from one of five sources.</summary>
internal static class Ma
{
    public const double DefaultProbe = 0.02;

    public static readonly string[] ModifierKeys = ["modify", "modifier_filter", "curvature"];

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        string source = options.Choice("gradients", "differences", "past", "broyden", "transient", "estimates");
        ModifierAdaptation.Plan plan = ModifierAdaptation.Read(
            options, context, DefaultProbe, [.. ModifierKeys, "gradients", "parameters", .. EstimatedGradients.Keys], waits: source is not ("transient" or "estimates"));
        Func<Stepper, LinearModifiers> modifiers = ReadModifiers(options);
        if (source != "transient" && options.Map["parameters"] is not null)
            throw options.Wrong("parameters", "is used only with 'gradients: transient'.");
        if (source == "estimates")
            return EstimatedGradients.Read(options, context, plan.Moves, modifiers);
        if (Array.Find(EstimatedGradients.Keys, key => options.Map[key] is not null) is { } stray)
            throw options.Wrong(stray, "is used only with 'gradients: estimates'.");
        if (source != "transient")
            return ModifierAdaptation.Method(plan, stepper => new SteadyGradients(stepper, modifiers(stepper), Enum.Parse<GradientSource>(source, ignoreCase: true)));
        foreach ((int slot, SourcePosition at, Options own) in options.Variables("parameters"))
        {
            own.Allowing();
            EstimatorPlan.RequireEstimable(slot, at, context.Knowledge);
        }
        int[] parameters = options.Map["parameters"] is null ? StrategyMethod.ParametersOf(context.Sections) : [.. options.Variables("parameters").Select(p => p.Slot).Distinct()];
        return parameters.Length == 0
            ? throw options.Missing("parameters", "those that 'gradients: transient' puts the mismatch down to")
            : ModifierAdaptation.Method(plan, stepper => new TransientGradients(stepper, modifiers(stepper), [.. parameters.Select(slot => (slot, context.Knowledge.SizeOf(slot)))]));
    }

    public static Func<Stepper, LinearModifiers> ReadModifiers(Options options)
    {
        bool onOutputs = options.Choice("modify", "economics", "outputs") == "outputs", isConvex = options.Choice("curvature", "model", "convex") == "convex";
        double gain = options.Number("modifier_filter", Rule.Fraction) ?? 0.7;
        return stepper => new(stepper, onOutputs, gain, isConvex);
    }
}
