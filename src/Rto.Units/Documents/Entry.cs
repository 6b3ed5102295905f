using System.Globalization;
using Rto.Equations;
using Rto.Equations.Syntax;

namespace Rto.Units.Documents;

/// <summary>A piece of a study or unit file, with its place. Methods read their own settings from these.</summary>
internal abstract record Entry(SourcePosition At)
{
    /// <summary>A list's items; anything else is a list of one.</summary>
    public ImmutableArray<Entry> Items => this is ListEntry list ? list.Members : [this];

    public TextEntry AsText(string what) =>
        this as TextEntry ?? throw new InputException(At, $"{what} must be a single value, not {(this is ListEntry ? "a list" : "a mapping")}.");

    public MapEntry AsMap(string what) => this switch
    {
        MapEntry map => map,
        TextEntry { Text: "" } => new([], At),
        _ => throw new InputException(At, $"{what} must be a mapping, such as {{name: value}}."),
    };
}

internal sealed record TextEntry(string Text, SourcePosition At) : Entry(At)
{
    public Expr Expression => field ??= double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
        ? new NumberExpr(value, At)
        : Text.TrimStart('+', '-') is ".inf" or ".Inf" or ".INF" or "inf" ? new NumberExpr(Text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity, At)
        : Parser.Expression(Text, At);

    public NameExpr Name => field ??= Parser.Name(Text.Trim(), At);
}

internal sealed record ListEntry(ImmutableArray<Entry> Members, SourcePosition At) : Entry(At);

internal sealed record MapEntry(ImmutableArray<(TextEntry Key, Entry Value)> Pairs, SourcePosition At) : Entry(At)
{
    /// <summary>Is told, on this thread, which keys are allowed where. That is how the JSON Schema learns them.</summary>
    [field: ThreadStatic]
    public static Action<SourcePosition, string[]>? Observer { get; set; }

    /// <summary>The value of a key. A key with nothing after it counts as absent.</summary>
    public Entry? this[string key] => Pairs.FirstOrDefault(pair => pair.Key.Text == key).Value is { } value and not TextEntry { Text: "" } ? value : null;

    /// <summary>The pairs of the mapping under a key, or none.</summary>
    public ImmutableArray<(TextEntry Key, Entry Value)> PairsOf(string key) => this[key]?.AsMap($"'{key}'").Pairs ?? [];

    public string? Text(string key) => this[key]?.AsText($"'{key}'").Text;

    /// <summary>Text for people to read, as one line.</summary>
    public string? Prose(string key) => Text(key) is { } text ? string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)) : null;

    /// <summary>Refuses any other key, and suggests the nearest of these.</summary>
    public MapEntry Allowing(string where, params string[] keys)
    {
        Observer?.Invoke(At, keys);
        foreach ((TextEntry key, _) in Pairs)
        {
            if (keys.Contains(key.Text))
                continue;
            // YAML takes `{start: max(a, b)}` for two keys, and `{value:3}` for one.
            string advice = key.Text.Contains(')') ? " Inside { }, put an expression that has a comma in quotes."
                : key.Text is [_, ..] && char.IsAsciiDigit(key.Text[0]) ? " Write decimals with a point, as in 0.5."
                : key.Text.Contains(':') ? " Put a space after the colon."
                : Spelling.KeyHint(key.Text, keys);
            throw new InputException(key.At, $"unknown key '{key.Text}' in {where}.{advice}");
        }
        return this;
    }

    /// <summary>These settings of a method, laid over others. A change of method keeps only the keys that all methods share.</summary>
    public MapEntry Over(MapEntry? under, string[] sharedKeys)
    {
        bool sameMethod = this["method"] is null || Text("method") == under?.Text("method");
        return this with { Pairs = [.. (under?.Pairs ?? []).Where(p => this[p.Key.Text] is null && (sameMethod || sharedKeys.Contains(p.Key.Text))), .. Pairs] };
    }

    /// <summary>This mapping with one key given a new value, in place or at the end.</summary>
    public MapEntry With(TextEntry key, Entry value) => this with
    {
        Pairs = Pairs.Any(pair => pair.Key.Text == key.Text)
            ? [.. Pairs.Select(pair => pair.Key.Text == key.Text ? (pair.Key, value) : pair)]
            : Pairs.Add((key, value)),
    };
}
