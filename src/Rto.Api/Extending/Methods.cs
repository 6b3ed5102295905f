using Rto.Coordinator.Strategies;
using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Units.Documents;

namespace Rto.Api;

/// <summary>A detector, estimator or strategy of your own.</summary>
public interface IMethod
{
    /// <summary>
    /// All that it remembers from one sample to the next, as numbers of a fixed count. They are stored at each checkpoint and written
    /// back after a restart or in a replay, so its future must depend on nothing else.
    /// </summary>
    Span<double> State { get; }
}

/// <summary>
/// Gives a method of your own a name that a study's <c>method</c> key can use. Add it once, at start-up, before any study is loaded.
/// Each kind takes the names and defaults of its settings, which a study may then set, and a function that makes one for each use.
/// </summary>
public static class Methods
{
    /// <summary>Adds a test of whether one signal is at rest. The keys <c>watch</c> and <c>hold</c> work as for any detector.</summary>
    /// <exception cref="ArgumentException">The name is taken.</exception>
    public static void AddDetector(string name, IReadOnlyDictionary<string, double> defaults, Func<IReadOnlyDictionary<string, double>, ISignalDetector> create) =>
        DetectorPlan.Methods.Add(name, SignalTests.Of((options, _) =>
        {
            Dictionary<string, double> settings = Read(options, DetectorPlan.CommonKeys, defaults);
            return _ => new OwnDetector(create(settings));
        }));

    /// <summary>Adds an estimator of a section's states and parameters.</summary>
    /// <exception cref="ArgumentException">The name is taken.</exception>
    public static void AddEstimator(string name, IReadOnlyDictionary<string, double> defaults, Func<IReadOnlyDictionary<string, double>, SectionModel, ISectionEstimator> create) =>
        EstimatorPlan.Methods.Add(name, options =>
        {
            Dictionary<string, double> settings = Read(options, EstimatorPlan.CommonKeys, defaults);
            return new OwnEstimator.Method(model => create(settings, model));
        });

    /// <summary>Adds a strategy. The sections keep their parameters current, as under <c>ropa</c>.</summary>
    /// <exception cref="ArgumentException">The name is taken.</exception>
    public static void AddStrategy(string name, IReadOnlyDictionary<string, double> defaults, Func<IReadOnlyDictionary<string, double>, IPlantStrategy> create) =>
        StrategyPlan.Methods.Add(name, (options, context) =>
        {
            Dictionary<string, double> settings = Read(options, StrategyPlan.CommonKeys, defaults);
            return new(null, _ => new OwnStrategy(create(settings), context));
        });

    private static Dictionary<string, double> Read(Options options, string[] commonKeys, IReadOnlyDictionary<string, double> defaults)
    {
        options.Allowing([.. commonKeys, .. defaults.Keys]);
        return defaults.ToDictionary(setting => setting.Key, setting => options.Number(setting.Key, Rule.Any) ?? setting.Value);
    }
}
