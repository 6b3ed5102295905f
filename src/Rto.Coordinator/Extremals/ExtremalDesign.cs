using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Estimation;
using Rto.Estimation.Estimators;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Extremals;

/// <summary>What the gains of neighbouring-extremal control are designed for. All variables are slots.</summary>
/// <param name="Knowledge">The model and its sensors.</param>
/// <param name="Signals">What the law reads: the sensors, then the inputs that controllers move and the set-points that are not decided.</param>
/// <param name="Parameters">What it estimates.</param>
/// <param name="Disturbances">Those, and then the signals that are inputs of the model.</param>
/// <param name="Spread">The standard deviation of a disturbance around the model's value.</param>
/// <param name="Noise">The noise of signals and decisions, as far as they have any.</param>
/// <param name="IsBlind">The estimate is by plain least squares.</param>
internal sealed record ExtremalDesign(
    Knowledge Knowledge, int[] Signals, int[] Parameters, int[] Disturbances, Func<int, double> Spread, Dictionary<int, (double Amount, bool IsRelative)> Noise, bool IsBlind)
{
    public static readonly string[] Keys = ["parameters", "estimate", "noise"];

    public static ExtremalDesign Read(Options options, StrategyContext context)
    {
        (Knowledge knowledge, Flowsheet model) = (context.Knowledge, context.Knowledge.Model);
        int[] signals = [.. knowledge.Sensors.Select(sensor => sensor.Slot).Concat(model.Loops.Values.Select(loop => loop.Manipulated)).Concat(model.Loops.Keys).Except(context.Decisions)];
        if (context.Decisions.Length == 0 || signals.Length == 0)
            throw new InputException(options.At, $"{options.Where} needs {(signals.Length == 0 ? "a measurement. Add one under a section's 'measure'" : "'decisions' under 'economics'")}.");
        Tuning own = new();
        Dictionary<int, Tuning> tunings = [];
        foreach (EstimatorPlan estimator in context.Sections.Select(section => section.Estimator).OfType<EstimatorPlan>())
        {
            foreach (int slot in estimator.Parameters)
                tunings[slot] = estimator.Tuning;
        }
        List<int> named = [];
        foreach ((int slot, SourcePosition at, Options settings) in options.Variables("parameters"))
        {
            EstimatorPlan.RequireEstimable(slot, at, knowledge);
            own.Read(slot, settings.Allowing("sd"));
            named.Add(slot);
            if (settings.Map["sd"] is not null)
                tunings[slot] = own;
        }
        int[] parameters = options.Map["parameters"] is null ? StrategyMethod.ParametersOf(context.Sections) : [.. named.Distinct()];
        int[] disturbances = [.. parameters.Union(signals.Where(slot => model.IsFree(slot) && knowledge.CommandOf(slot) is null))];
        if (disturbances.Length == 0)
            throw options.Missing("parameters", "those that may differ from the model, such as {reactor.k: {sd: 20%}}");
        bool blind = options.Map.Text("estimate") switch
        {
            null or "noise-aware" => false,
            "noise-blind" => true,
            var other => throw options.Wrong("estimate", $"must be 'noise-aware' or 'noise-blind', but is '{other}'."),
        };
        double Spread(int slot) => Math.Sqrt(tunings.GetValueOrDefault(slot, own).StartingVariance(slot, knowledge));
        return new(knowledge, signals, parameters, disturbances, Spread, ReadNoise(options, context, signals), blind);
    }

    public double NoiseOf(int slot, double value) => Noise.TryGetValue(slot, out (double Amount, bool IsRelative) noise) ? noise.Amount * (noise.IsRelative ? Math.Abs(value) : 1) : 0;

    private static Dictionary<int, (double, bool)> ReadNoise(Options options, StrategyContext context, int[] signals)
    {
        Dictionary<int, (double, bool)> noise = context.Knowledge.Sensors.ExceptBy(context.Decisions, s => s.Slot).ToDictionary(s => s.Slot, s => (s.Noise, s.IsRelative));
        if (options.Map["noise"] is not (null or MapEntry))
            throw options.Wrong("noise", "must be a mapping from sensors and decisions to their noise, such as {reactor.T: 0.5%}.");
        foreach ((int slot, SourcePosition at, Options settings) in options.Variables("noise", shorthand: "noise"))
        {
            if (!signals.Contains(slot) && !context.Decisions.Contains(slot))
                throw new InputException(at, $"'{options.Model.NameOf(slot)}' is neither measured nor decided, so it has no noise.");
            noise[slot] = settings.Allowing("noise").Amount("noise") ?? throw settings.Missing("noise", "one standard deviation");
        }
        return noise;
    }
}
