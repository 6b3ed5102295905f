using System.Text.Json.Nodes;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Estimation.Detectors;
using Rto.Estimation.Estimators;
using Rto.Units.Documents;

namespace Rto.Studies;

/// <summary>
/// The JSON Schema of study and unit files. It lists no key itself: it has the reader go through a specimen, once for each method,
/// and notes which keys the reader allows at each place. So the two cannot drift apart.
/// </summary>
internal static class Schema
{
    /// <summary>Each mapping of a kind opens on a line of its own, which ends in the kind's name.</summary>
    private const string Specimen = """
        { # study
          format: 1,
          sections: {
            s: { # section
              unit: { # unit
                inputs: {u: 1, v: 1}, parameters: {k: 1},
                states: {
                  x: {start: 1}}, # variable
                expressions: {
                  y: {unit: m}}, # expression
                parts: {
                  p: { # part
                    unit: {inputs: {w: 1}}}},
                equations: [der(x) = u + v - y, y = k * x]},
              measure: {
                x: {noise: 1}}, # sensor
              detector: {method: DETECTOR}, # detector
              estimator: {method: ESTIMATOR, # estimator
                parameters: {
                  k: {drift: 1}}}}}, # tuning
          control: {
            c: {method: mpc, setpoint: 1, # controller
              controlled: {
                s.x: {weight: 1}}, # controlled
              manipulated: {
                s.v: {weight: 1}}}}, # manipulated
          economics: {maximize: s.x, # economics
            subject_to: {
              most: {require: s.x <= 9}}, # constraint
            decisions: {
              s.u: {}}}, # decision
          plant: {sample: 1, duration: 10}, # plant
          strategies: {
            a: {method: STRATEGY}}} # strategy
        """;

    /// <summary>Which kind stands under which key. A star marks a mapping from names to that kind.</summary>
    private static readonly Dictionary<string, string> Children = new()
    {
        ["study.constants"] = "*variable",
        ["study.sections"] = "*section",
        ["study.control"] = "*controller",
        ["study.economics"] = "economics",
        ["study.plant"] = "plant",
        ["study.strategies"] = "*strategy",
        ["section.unit"] = "unit",
        ["section.measure"] = "*sensor",
        ["section.detector"] = "detector",
        ["section.estimator"] = "estimator",
        ["section.candidates"] = "*part",
        ["unit.constants"] = "*variable",
        ["unit.inputs"] = "*variable",
        ["unit.parameters"] = "*variable",
        ["unit.states"] = "*variable",
        ["unit.algebraics"] = "*variable",
        ["unit.expressions"] = "*expression",
        ["unit.parts"] = "*part",
        ["part.unit"] = "unit",
        ["estimator.parameters"] = "*tuning",
        ["estimator.states"] = "*tuning",
        ["controller.controlled"] = "*controlled",
        ["controller.manipulated"] = "*manipulated",
        ["controller.setpoint"] = "variable",
        ["economics.subject_to"] = "*constraint",
        ["economics.decisions"] = "*decision",
        ["strategy.detector"] = "detector",
        ["strategy.detectors"] = "*detector",
        ["strategy.estimators"] = "*estimator",
    };

    /// <summary>It checks keys and method names. Values may be expressions, which only <c>rto check</c> can judge.</summary>
    public static JsonObject Of(bool unit)
    {
        Dictionary<string, JsonObject> kinds = Observe(null, null).ToDictionary(kind => kind.Key, kind => Define(kind.Key, kind.Value));
        foreach ((string kind, IEnumerable<string> methods) in new (string, IEnumerable<string>)[] { ("detector", DetectorPlan.Methods.Keys), ("estimator", EstimatorPlan.Methods.Keys), ("strategy", StrategyPlan.Methods.Keys) })
        {
            // A method that reads no settings refuses none.
            (string Name, string[] Keys)[] own = [.. methods.Select(method => (method, Observe(kind, method).GetValueOrDefault(kind) ?? [])).Where(method => method.Item2.Length > 0)];
            kinds[kind] = Define(kind, own.SelectMany(method => method.Keys).Distinct());
            kinds[kind]["properties"]!["method"] = OneOf(methods);
            kinds[kind]["allOf"] = new JsonArray([.. own.Select(method => new JsonObject
            {
                ["if"] = new JsonObject { ["required"] = new JsonArray("method"), ["properties"] = new JsonObject { ["method"] = new JsonObject { ["const"] = method.Name } } },
                ["then"] = new JsonObject { ["propertyNames"] = OneOf(method.Keys) },
            })]);
        }
        kinds["study"]["required"] = new JsonArray("format", "sections");
        return new()
        {
            ["$schema"] = "http://json-schema.org/draft-07/schema#",
            ["title"] = unit ? "An Rto unit" : "An Rto study",
            ["type"] = "object",
            ["allOf"] = new JsonArray(Reference(unit ? "unit" : "study")),
            ["definitions"] = new JsonObject(kinds.Select(kind => KeyValuePair.Create<string, JsonNode?>(kind.Key, kind.Value))),
        };
    }

    private static JsonObject OneOf(IEnumerable<string> words) => new() { ["enum"] = new JsonArray([.. words.Distinct().Select(word => JsonValue.Create(word))]) };

    private static JsonObject Reference(string kind) => kind.StartsWith('*') ? new() { ["additionalProperties"] = Reference(kind[1..]) } : new() { ["$ref"] = $"#/definitions/{kind}" };

    private static JsonObject Define(string kind, IEnumerable<string> keys) => new()
    {
        ["properties"] = new JsonObject(keys.Distinct().Select(key => KeyValuePair.Create<string, JsonNode?>(key, Children.TryGetValue($"{kind}.{key}", out string? child) ? Reference(child) : []))),
        ["additionalProperties"] = false,
    };

    /// <summary>The keys that the reader allows in each kind of mapping, with this method in that kind and the usual ones elsewhere.</summary>
    private static Dictionary<string, string[]> Observe(string? kind, string? method)
    {
        string text = (kind is null ? Specimen : Specimen.Replace(kind.ToUpperInvariant(), method, StringComparison.Ordinal))
            .Replace("DETECTOR", "rhinehart", StringComparison.Ordinal).Replace("ESTIMATOR", "ekf", StringComparison.Ordinal).Replace("STRATEGY", "hold", StringComparison.Ordinal);
        string[] lines = text.Split('\n');
        Dictionary<string, string[]> allowed = [];
        MapEntry.Observer = (at, keys) =>
        {
            if (at.Line > 0 && lines[at.Line - 1].Split("# ") is [_, var name])
                allowed.TryAdd(name.Trim(), keys);
        };
        try
        {
            Study.Load(StudySource.OfText(text));
        }
        catch (InputException) when (kind is not null && allowed.ContainsKey(kind))
        {
            // The method needs a setting that the specimen lacks. It has named its keys by then.
        }
        finally
        {
            MapEntry.Observer = null;
        }
        return allowed;
    }
}
