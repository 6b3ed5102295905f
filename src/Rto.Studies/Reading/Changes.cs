using Rto.Equations;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Studies.Reading;

/// <summary>Applies <c>--set name=value</c> flags, just as editing the file would.</summary>
internal static class Changes
{
    /// <summary>Mappings whose own keys are full names, and so may hold dots.</summary>
    private static readonly string[] KeyedByName = ["set", "measure", "parameters", "states", "filter"];

    /// <summary>The study with its keys changed, and the changes to constants and to sections' variables.</summary>
    public static (MapEntry Study, ImmutableArray<Setting> Settings) Apply(MapEntry study, IEnumerable<string> flags, string[] studyKeys)
    {
        List<Setting> settings = [];
        foreach (string flag in flags)
        {
            SourcePosition at = new($"--set {flag}");
            if (flag.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } text])
                throw new InputException(at, "write it as --set name=value, such as --set column.alpha=3.");
            Entry value = text[0] is '[' or '{' or '"' or '\'' ? Yaml.ReadValue(text, at) : new TextEntry(text, at);
            string[] path = name.Split('.');
            bool Declared(string group) => study.PairsOf(group).Any(pair => Stem(pair.Key.Text) == Stem(path[0]));
            if (path.Length > 1 ? Declared("sections") && !(studyKeys.Contains(path[0]) && IsKey(study, path)) : Declared("constants"))
            {
                if (path.Length > 2 && UnitReader.AttributeKeys.Contains(path[^1]))
                    (name, value) = (string.Join('.', path[..^1]), new MapEntry([(new(path[^1], at), value)], at));
                settings.AddRange(UnitReader.Settings(new([(new(name, at), value)], at)));
            }
            else if (studyKeys.Contains(path[0]))
            {
                study = With(study, path, value, at, keyedByName: false);
            }
            else
            {
                IEnumerable<string> known = study.PairsOf(path.Length > 1 ? "sections" : "constants").Select(pair => Stem(pair.Key.Text)).Concat(studyKeys);
                throw new InputException(at, $"'{path[0]}' is not a {(path.Length > 1 ? "section" : "constant")} or key of this study.{Spelling.Hint(path[0], known)}");
            }
        }
        return (study, [.. settings]);
    }

    private static string Stem(string name) => NameIndex<int>.StemOf(name).Trim();

    /// <summary>A section may be called <c>plant</c>; the study's own key of that name then wins where it has such an entry.</summary>
    private static bool IsKey(MapEntry study, string[] path) => study[path[0]] is MapEntry map && map[path[1]] is not null;

    private static MapEntry With(MapEntry map, string[] path, Entry value, SourcePosition at, bool keyedByName)
    {
        int taken = 1;
        if (keyedByName && map[path[0]] is null)
            taken = path.Length > 1 && (UnitReader.AttributeKeys.Contains(path[^1]) || path[^1] is "noise" or "every" or "delay" or "drift" or "sd") ? path.Length - 1 : path.Length;
        string name = string.Join('.', path[..taken]);
        // `sections.column` finds `column[1:N]`.
        TextEntry key = map.Pairs.Select(pair => pair.Key).FirstOrDefault(k => k.Text == name)
            ?? map.Pairs.Select(pair => pair.Key).FirstOrDefault(k => k.Text.Contains(':') && Stem(k.Text) == name) ?? new(name, at);
        if (taken == path.Length)
            return map.With(key, value);
        MapEntry inner = map[key.Text] switch
        {
            TextEntry or ListEntry when keyedByName || UnitReader.AttributeKeys.Contains(path[taken]) => new([(new("value", at), map[key.Text]!)], at),
            MapEntry existing => existing,
            null => new([], at),
            _ => throw new InputException(at, $"'{key.Text}' is not a mapping in the study, so it has no key '{path[taken]}'."),
        };
        return map.With(key, With(inner, path[taken..], value, at, KeyedByName.Contains(key.Text)));
    }
}
