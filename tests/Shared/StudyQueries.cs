using Rto.Coordinator.Optimizing;
using Rto.Studies;
using Rto.Units;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Testing;

/// <summary>What the commands compute from a study, by the variables' full names.</summary>
internal static class StudyQueries
{
    /// <summary>A study whose one section, <c>a</c>, is this unit. The unit's first line is line 5 of the file.</summary>
    public static string Around(string unit, string rest = "") => $"format: 1\nsections:\n  a:\n    unit:\n      {unit.Replace("\n", "\n      ")}\n{rest}";

    public static Dictionary<string, double> Named(this Subsystem system, double[] values) =>
        system.Everything(values).ToDictionary(v => system.Flowsheet.NameOf(v.Slot), v => v.Value);

    public static Dictionary<string, double> Steady(this Study study) => study.WholeModel.Steady();

    public static Dictionary<string, double> Steady(this Subsystem system)
    {
        SteadyProblem problem = new(system);
        problem.SolveOrThrow("the model");
        return system.Named(problem.Values);
    }

    public static Dictionary<string, double> Simulate(this Study study, double until) => study.WholePlant.Named(
        OpenLoop.Simulate(study.WholePlant, study.Plant.Start, study.Plant.Sample ?? until, until, new(1e-9, 1e-11), default).Last());

    public static (Optimum Optimum, Dictionary<string, double> Values) Optimize(this Study study)
    {
        Optimizer optimizer = new(study.EconomicModel);
        return (optimizer.Solve(), study.ClosedModel.Named(optimizer.Values));
    }
}
