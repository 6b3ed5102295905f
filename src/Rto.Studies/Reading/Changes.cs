using Rto.Equations;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Studies.Reading;

/// <summary>Applies <c>--set name=value</c> flags, just as editing the file would.</summary>
internal static class Changes
{
    private const int MaxSteps = 100;

    /// <summary>Mappings whose own keys are full names, and so may hold dots.</summary>
    private static readonly string[] KeyedByName = ["set", "measure", "parameters", "states", "filter", "controlled", "manipulated", "decisions"];

    /// <summary>The keys that may follow such a name.</summary>
    private static readonly string[] KeysOfName = [.. Attributes.Keys, "noise", "every", "delay", "tag", "drift", "sd", "weight", "max_move"];

    /// <summary>The study with its keys changed, and the changes to constants and to sections' variables.</summary>
    public static (MapEntry Study, ImmutableArray<Setting> Settings) Apply(MapEntry study, IEnumerable<string> flags)
    {
        List<Setting> settings = [];
        foreach (string flag in flags)
        {
            SourcePosition at = new($"--set {flag}");
            if (flag.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } text] || name.Count('.') > MaxSteps)
                throw new InputException(at, "write it as --set name=value, such as --set column.alpha=3.");
            Entry value = text[0] is '[' or '{' or '"' or '\'' || text is "null" or "~" ? Yaml.ReadValue(text, at) : new TextEntry(text, at);
            string[] path = InFull(study, name.Split('.'));
            if (value is not TextEntry { Text: "" } && VariableOf(study, path) is { } variable)
            {
                if (variable.Length > 1 && Attributes.Keys.Contains(variable[^1]) && (variable.Length > 2 || Named(study, "sections", variable[0]) is null))
                    (variable, value) = (variable[..^1], new MapEntry([(new(variable[^1], at), value)], at));
                settings.AddRange(UnitReader.Settings(new([(new(string.Join('.', variable), at), value)], at)));
            }
            else if (StudyReader.Keys.Contains(path[0]))
            {
                study = With(study, path, 0, value, at);
            }
            else
            {
                throw new InputException(at, Explain(study, path));
            }
        }
        return (study, [.. settings]);
    }

    private static string Stem(string name) => NameIndex<int>.StemOf(name).Trim();

    private static Entry? Named(MapEntry study, string group, string name) => study.PairsOf(group).FirstOrDefault(pair => Stem(pair.Key.Text) == Stem(name)).Value;

    /// <summary><c>reactor.estimator.method</c> is short for <c>sections.reactor.estimator.method</c>, and <c>level.gain</c> for <c>control.level.gain</c>.</summary>
    private static string[] InFull(MapEntry study, string[] path) =>
        path is [var section, "measure" or "detector" or "estimator", var key, ..]
        && Named(study, "sections", section) is MapEntry body && (body[path[1]] is not null || key == "method" || path[1] == "measure")
            ? ["sections", .. path]
            : path is [var controller, var setting, ..] && Named(study, "control", controller) is not null && Stem(setting) != ControlReader.SetPoint
                && !StudyReader.Keys.Contains(controller) ? ["control", .. path]
            : path;

    /// <summary>The constant or the section's variable that a path names, or null if it names a key.</summary>
    private static string[]? VariableOf(MapEntry study, string[] path) => path switch
    {
        [_] or [_, "value"] when Named(study, "constants", path[0]) is not null => path,
        ["constants", var constant, ..] when Named(study, "constants", constant) is not null => path[1..],
        ["sections", var section, "set", _, ..] when Named(study, "sections", section) is not null => [section, .. path[3..]],
        ["control", var controller, var name, ..] when Named(study, "control", controller) is not null && Stem(name) == ControlReader.SetPoint => path[1..],
        // A section may be called `plant`; the study's own key of that name then wins where it has such an entry.
        ["plant", var key, ..] when StudyReader.PlantKeys.Contains(key) => null,
        [var first, var key, ..] when StudyReader.Keys.Contains(first) && study[first] is MapEntry map && map[key] is not null => null,
        [var section, _, ..] when (Named(study, "sections", section) ?? Named(study, "control", section)) is not null => path,
        _ => null,
    };

    private static string Explain(MapEntry study, string[] path)
    {
        if (VariableOf(study, path) is not null)
            return "a variable needs a value. Only a key can be removed.";
        if (path.Length == 1 && Named(study, "sections", path[0]) is not null)
            return $"'{path[0]}' is a section. Name one of its variables after a dot.";
        IEnumerable<string> known = study.PairsOf(path.Length > 1 ? "sections" : "constants").Select(pair => Stem(pair.Key.Text)).Concat(StudyReader.Keys);
        return $"'{path[0]}' is not a {(path.Length > 1 ? "section" : "constant")} or key of this study.{Spelling.Hint(path[0], known)}";
    }

    /// <summary>The mapping that lies <paramref name="first"/> steps down the path, with the value put in at the path's end.</summary>
    private static MapEntry With(MapEntry map, string[] path, int first, Entry value, SourcePosition at)
    {
        bool keyedByName = first > 0 && KeyedByName.Contains(path[first - 1]) && !(first > 1 && path[first - 2] is "sections" or "strategies" or "parts" or "control");
        int end = !keyedByName || map[path[first]] is not null ? first + 1
            : path.Length > first + 1 && KeysOfName.Contains(path[^1]) ? path.Length - 1 : path.Length;
        string name = string.Join('.', path[first..end]);
        // `sections.column` finds `column[1:N]`.
        TextEntry key = map.Pairs.Select(pair => pair.Key).FirstOrDefault(k => k.Text == name)
            ?? map.Pairs.Select(pair => pair.Key).FirstOrDefault(k => k.Text.Contains(':') && Stem(k.Text) == name) ?? new(name, at);
        if (path[0] is "sections" or "control" && first == 1 && end < path.Length && map[key.Text] is null && map.Pairs.Any(pair => Stem(pair.Key.Text) == Stem(name)))
            throw new InputException(at, $"the {(path[0] == "control" ? "controllers" : "sections")} of an array share their keys. Write '{path[0]}.{Stem(name)}' to change all of them.");
        if (end < path.Length)
            return map.With(key, With(Opened(map[key.Text], path, first, end, at), path, end, value, at));
        if (value is TextEntry { Text: "" })
            return map with { Pairs = map.Pairs.RemoveAll(pair => pair.Key.Text == key.Text) };
        // A plain value for a variable leaves its bounds as they are.
        return value is not MapEntry && map[key.Text] is MapEntry { Pairs.IsEmpty: false } variable && variable.Pairs.All(pair => Attributes.Keys.Contains(pair.Key.Text))
            && path[^1] != "unit" && variable["unit"] is not MapEntry
            ? map.With(key, variable.With(new(variable["start"] is null ? "value" : "start", at), value))
            : map.With(key, value);
    }

    /// <summary>An entry as a mapping, with a short form written out.</summary>
    private static MapEntry Opened(Entry? entry, string[] path, int first, int end, SourcePosition at)
    {
        string name = path[end - 1], owner = first > 0 ? path[first - 1] : "";
        string? shortFor = name is "detector" or "estimator" || owner is "detectors" or "estimators" ? "method"
            : owner == "measure" ? "noise"
            : owner == "subject_to" ? "require"
            : owner == "parameters" && !path.Contains("unit") ? "drift"
            : Attributes.Keys.Contains(path[end]) ? path[end] == "start" ? "start" : "value"
            : null;
        return entry switch
        {
            null => new([], at),
            MapEntry map => map,
            _ when name is "measure" or "parameters" or "controlled" or "manipulated" or "decisions" => new([.. entry.Items.Select(item => (item.AsText($"each of '{name}'"), (Entry)new MapEntry([], item.At)))], entry.At),
            _ when shortFor is not null => new([(new(shortFor, entry.At), entry)], entry.At),
            _ => throw new InputException(at, $"'{name}' is not a mapping in the study, so it has no key '{path[end]}'."),
        };
    }
}
