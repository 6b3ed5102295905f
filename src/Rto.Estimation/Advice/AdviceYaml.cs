using System.Globalization;
using Rto.Estimation.Detectors;
using Rto.Units;

namespace Rto.Estimation.Advice;

/// <summary>Writes advice as study text.</summary>
internal static class AdviceYaml
{
    /// <summary>One strategy, which lays its estimators and detectors over the sections' own.</summary>
    public static string Strategy(PlantAdvice advice, Flowsheet model)
    {
        string Own(int slot) => Name(model.VariableAt(slot).Name);
        string Tuned(ParameterAdvice p) => $"{Own(p.Slot)}: {{drift: {Number(p.Drift!.Value)}{(p.Deviation is { } sd ? $", sd: {Number(sd)}" : "")}}}";
        string Estimator(SectionAdvice section)
        {
            ParameterAdvice[] estimated = [.. section.Parameters.Where(parameter => parameter.Drift is not null)];
            return section.Estimator == Adviser.SteadyFitName
                ? $"{{method: {section.Estimator}, parameters: {List(estimated.Select(p => Own(p.Slot)))}}}"
                : $"{{method: {section.Estimator}, parameters: {{{string.Join(", ", estimated.Select(Tuned))}}}}}";
        }

        // A section with nothing to estimate keeps what it has, which may be a filter of its states.
        string[] estimators = [.. advice.Sections.Where(s => s.Estimator != Adviser.NoEstimator).Select(s => $"      {Name(s.Section.Name)}: {Estimator(s)}")];
        string[] detectors =
        [
            .. advice.Sections.Where(section => section.Signals.Any(signal => signal.Profile is not null))
                .Select(section => $"      {Name(section.Section.Name)}: {Detector(section.Signals, signal => Own(signal.Sensor!.Slot))}"),
        ];
        return string.Join('\n', [
            "strategies:", "  advised:", "    method: ropa", $"    period: {advice.Period.ToString("G12", CultureInfo.InvariantCulture)}",
            .. estimators.Length > 0 ? estimators.Prepend("    estimators:") : [], .. detectors.Length > 0 ? detectors.Prepend("    detectors:") : [], ""]);
    }

    private static string Detector(IEnumerable<Signal> signals, Func<Signal, string> nameOf)
    {
        Signal[] watched = [.. signals.Where(signal => signal.Profile is not null)];
        IEnumerable<string> limits = watched.Select(signal => signal.Profile!).Select(p => p.IsRelative ? $"{Number(100 * p.Limit / p.Level)}%" : Number(p.Limit));
        return $"{{method: spread, watch: {List(watched.Select(nameOf))}, window: {List(watched.Select(s => $"{s.Profile!.Window}"))}, limit: {List(limits)}, hold: {DetectorPlan.DefaultHold}}}";
    }

    private static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    private static string Number(double value) => value.ToString("G2", CultureInfo.InvariantCulture).Replace('E', 'e');

    /// <summary>A variable's name holds no quote or backslash, so quoting it is enough.</summary>
    private static string Name(string name) => name.All(c => char.IsLetterOrDigit(c) || c is '_' or '.') ? name : $"\"{name}\"";
}
