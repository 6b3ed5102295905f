using Rto.Equations;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>A section's estimator as the study sets it. <paramref name="Sections"/> is its own and then those it includes.</summary>
internal sealed record EstimatorPlan(string MethodName, IEstimatorMethod Method, ImmutableArray<Section> Sections, int[] Parameters, Tuning Tuning)
{
    /// <summary>The keys that every method takes, so that one word swaps the method.</summary>
    public static readonly string[] CommonKeys = ["method", "parameters", "states", "include", "gate"];

    private const string DefaultMethod = "ekf";

    /// <summary>The methods by name. A program that uses the library may add its own at start-up.</summary>
    public static readonly Dictionary<string, Func<Options, IEstimatorMethod?>> Methods = new()
    {
        ["ekf"] = ExtendedKalmanFilter.Read,
        ["rekf"] = ReducedKalmanFilter.Read,
        ["cekf"] = ConstrainedKalmanFilter.Read,
        ["ukf"] = UnscentedKalmanFilter.Read,
        ["mhe"] = MovingHorizonEstimator.Read,
        ["low-rank"] = LowRankFilter.Read,
        ["ldm"] = LinearizedDynamics.Read,
        ["steady-fit"] = SteadyFit.Read,
        ["none"] = _ => null,
    };

    /// <summary>Null for the method <c>none</c>.</summary>
    public static EstimatorPlan? Read(Options options, Section section, Knowledge knowledge)
    {
        if (options.Method(Methods, DefaultMethod)(options) is not { } method)
            return null;
        ImmutableArray<Section> sections = [.. options.Sections("include").Prepend(section).Distinct()];
        if (!sections.SelectMany(knowledge.SensorsOf).Any())
            throw new InputException(options.At, $"{options.Where} has no measurement to work from. Add one under 'measure'.");
        Tuning tuning = new();
        List<int> parameters = [];
        foreach ((int slot, SourcePosition at, Options settings) in options.Variables("parameters"))
        {
            RequireEstimable(slot, at, knowledge);
            tuning.Read(slot, settings);
            parameters.Add(slot);
        }
        foreach ((int slot, SourcePosition at, Options settings) in (options with { SeesNeighbours = true }).Variables("states"))
        {
            if (knowledge.Model.VariableAt(slot).Kind != VariableKind.State)
                throw new InputException(at, $"'{knowledge.Model.NameOf(slot)}' is not a state.");
            tuning.Read(slot, settings);
        }
        EstimatorPlan plan = new(options.Map.Text("method") ?? DefaultMethod, method, sections, [.. parameters.Distinct()], tuning);
        method.Check(options, plan, knowledge);
        return plan;
    }

    public static void RequireEstimable(int slot, SourcePosition at, Knowledge knowledge)
    {
        Flowsheet model = knowledge.Model;
        string? what = model.Connections.ContainsKey(slot) ? "connected"
            : !model.IsFree(slot) ? Variable.Describe(model.VariableAt(slot).Kind)
            : knowledge.CommandOf(slot) is not null ? model.Loops.Values.Any(loop => loop.Manipulated == slot) ? "moved by a controller" : "decided"
            : model.IsSetPoint(slot) ? "a set-point" : null;
        if (what is not null)
            throw new InputException(at, $"'{model.NameOf(slot)}' is {what}, so it cannot be estimated. Declare it under 'parameters'.");
    }
}
