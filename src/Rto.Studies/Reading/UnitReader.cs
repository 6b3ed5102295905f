using Rto.Equations;
using Rto.Equations.Syntax;
using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Studies.Reading;

/// <summary>Reads units, from files or inline, and the pieces that a study shares with them.</summary>
internal sealed class UnitReader(StudyFiles files, TimeUnit studyTime, FaultList faults)
{
    private const int MaxNesting = 50;

    private static readonly (string Key, VariableKind Kind)[] Groups =
    [
        ("constants", VariableKind.Constant), ("inputs", VariableKind.Input), ("parameters", VariableKind.Parameter),
        ("states", VariableKind.State), ("algebraics", VariableKind.Algebraic),
    ];

    private readonly Dictionary<string, UnitDefinition> read = [];
    private readonly List<string> open = [];

    /// <summary>A variable whose attributes have a fault is still declared, so that its uses are not blamed. Not so a constant, which may be an array's length.</summary>
    public ImmutableArray<VariableDefinition> Variables(MapEntry owner, string key, VariableKind kind) => faults.All(owner.PairsOf(key), pair => new VariableDefinition(
        pair.Key.Name,
        kind,
        kind == VariableKind.Constant ? AttributesOf(pair.Key, pair.Value) : faults.Or(() => AttributesOf(pair.Key, pair.Value), new(new NumberExpr(1, pair.Key.At)))));

    /// <summary>The entries of a <c>set</c>. A mapping that is not a variable's attributes goes one name deeper, as in <c>valve: {Cv: 2}</c>.</summary>
    public static IEnumerable<Setting> Settings(MapEntry owner, string prefix = "") => owner.Pairs.SelectMany(pair =>
        pair.Value is MapEntry { Pairs.IsEmpty: false } inner && !inner.Pairs.Any(p => Attributes.Keys.Contains(p.Key.Text))
            ? Settings(inner, $"{prefix}{pair.Key.Text}.")
            : [new Setting(Parser.Name(prefix + pair.Key.Text, pair.Key.At), AttributesOf(pair.Key, pair.Value))]);

    /// <summary>Lines of equations: one text, or a list of them.</summary>
    public ImmutableArray<Statement> Lines(MapEntry owner, string key) =>
    [
        .. (owner[key]?.Items ?? []).SelectMany(item => item switch
        {
            TextEntry lines => LineReader.Read(lines, studyTime, faults),
            // YAML takes the colon of a `for` line in a list for that of a mapping.
            MapEntry { Pairs: [var (head, body)] } when head.Text.StartsWith("for ", StringComparison.Ordinal) && body is TextEntry line =>
                LineReader.Read(new($"{head.Text}: {line.Text}", head.At), studyTime, faults),
            _ => throw new InputException(item.At, $"'{key}' must be lines of text. Start them with '{key}: |'."),
        }),
    ];

    /// <summary>A section or a part: <c>unit</c> and <c>set</c> under a name.</summary>
    public Placement Place(TextEntry name, MapEntry body, string file) => new(
        name.Name,
        Unit(body["unit"] ?? throw new InputException(name.At, $"'{name.Text}' needs 'unit': a file, a shipped unit's name, or the unit itself."), file),
        [.. Settings(body["set"]?.AsMap("'set'") ?? new([], body.At))]);

    /// <summary>An entry of <c>plant.units</c>: a unit, or <c>unit</c> and <c>set</c> as in a section.</summary>
    public Placement Substitute(TextEntry name, Entry entry, string file) =>
        name.Name.Segments.Length > 1 ? throw new InputException(name.At, $"'{name.Text}' is not a section. 'plant.units' replaces the unit of a whole section.")
        : entry is MapEntry body && body["unit"] is not null ? Place(name, body.Allowing($"'{name.Text}' of 'plant.units'", "unit", "set"), file)
        : new(name.Name, Unit(entry, file), []);

    /// <summary>The unit that an entry of <paramref name="file"/> names or holds.</summary>
    private UnitDefinition Unit(Entry entry, string file)
    {
        if (entry is not TextEntry reference)
            return Definition(entry.AsMap("a unit"), file);
        (string name, string text) = files.Unit(reference, file);
        if (read.TryGetValue(name, out UnitDefinition? known))
            return known;
        if (open.Contains(name) || open.Count > MaxNesting)
            throw new InputException(entry.At, $"circular definition: the unit '{reference.Text}' is a part of itself.");
        open.Add(name);
        try
        {
            return read[name] = Definition(Yaml.ReadFile(text, name).AsMap("a unit file"), name);
        }
        finally
        {
            open.Remove(name);
        }
    }

    public static Attributes AttributesOf(TextEntry name, Entry entry)
    {
        if (entry is not (MapEntry or TextEntry { Text: "" }))
            return new(Value(entry));
        MapEntry map = entry.AsMap(name.Text).Allowing($"'{name.Text}'", Attributes.Keys);
        if (map["value"] is not null && map["start"] is not null)
            throw new InputException(map.At, $"'{name.Text}' has both 'value' and 'start'. A state or algebraic has a start; anything else has a value.");
        return new(Value(map["value"] ?? map["start"]), Value(map["min"]), Value(map["max"]), map.Text("unit"), map.Prose("description"));
    }

    private static Expr? Value(Entry? entry) => entry switch
    {
        null => null,
        ListEntry list => new ListExpr([.. Flatten(list).Select(item => item.AsText("each value").Expression)], list.At),
        _ => entry.AsText("a value").Expression,
    };

    private static IEnumerable<Entry> Flatten(Entry entry) => entry is ListEntry list ? list.Members.SelectMany(Flatten) : [entry];

    private UnitDefinition Definition(MapEntry unit, string file)
    {
        unit.Allowing("a unit", [.. Groups.Select(group => group.Key), "description", "time_unit", "expressions", "parts", "equations"]);
        UnitDefinition definition = new(
            [.. Groups.SelectMany(group => Variables(unit, group.Key, group.Kind))],
            [.. unit.PairsOf("parts").Select(part => Place(part.Key, part.Value.AsMap("a part").Allowing($"the part '{part.Key.Text}'", "unit", "set", "description"), file))],
            Lines(unit, "equations"));
        return definition with
        {
            TimeScale = unit["time_unit"] is { } time ? studyTime.Seconds / TimeUnit.Named(time.AsText("'time_unit'").Text, time.At).Seconds : null,
            Expressions = ImmutableDictionary<string, Attributes>.Empty.SetItems(faults.All(unit.PairsOf("expressions"), pair => Described(pair.Key, pair.Value, definition))),
        };
    }

    private static KeyValuePair<string, Attributes> Described(TextEntry key, Entry entry, UnitDefinition unit)
    {
        MapEntry map = entry.AsMap($"'{key.Text}' of 'expressions'").Allowing($"the expression '{key.Text}'", "unit", "description");
        string[] named = [.. unit.Equations.Select(line => line.Left).OfType<NameExpr>().Where(left => left.Segments.Length == 1).Select(left => left.Stem)
            .Except(unit.Variables.Select(variable => variable.Name.Stem))];
        return key.Name.Segments is [{ Indices.IsEmpty: true }] && named.Contains(key.Name.Stem)
            ? new(key.Name.Stem, new(Unit: map.Text("unit"), Description: map.Prose("description")))
            : throw new InputException(key.At, $"'{key.Text}' is not the bare name of an expression that an equation gives.{Spelling.Hint(key.Name.Stem, named)}");
    }
}
