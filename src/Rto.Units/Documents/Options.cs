using Rto.Equations;
using Rto.Equations.Graphs;

namespace Rto.Units.Documents;

/// <summary>What the settings of a study can refer to: its model, its constants and its time.</summary>
internal sealed record Surroundings(Flowsheet Model, TimeUnit TimeUnit, double? Sample, ICollection<string> Warnings)
{
    /// <summary>The other models that the sections' candidates make.</summary>
    public ImmutableArray<Combination> Combinations { get; init; } = [];
}

/// <summary>A rule for a number, with the words that state it.</summary>
internal sealed record Rule(string Words, Func<double, bool> Holds)
{
    public static Rule Any { get; } = new("a finite number", double.IsFinite);

    public static Rule Positive { get; } = new("above 0", x => x > 0);

    public static Rule NotNegative { get; } = new("0 or more", x => x >= 0 && double.IsFinite(x));

    public static Rule Fraction { get; } = new("above 0 and at most 1", x => x is > 0 and <= 1);

    public static Rule Count { get; } = new("a whole number from 1 to 1e9", x => x is >= 1 and <= 1e9 && x == Math.Floor(x));

    public static Rule Whole(int least, int most) => new($"a whole number from {least} to {most}", x => x >= least && x <= most && x == Math.Floor(x));
}

/// <summary>The settings of one method, read with their units and checked. Within a section, names are its own and <c>i</c> is its index.</summary>
internal sealed record Options(MapEntry Map, string Where, Surroundings Study, Section? Section = null)
{
    public Flowsheet Model => Study.Model;

    public SourcePosition At => Map.At;

    /// <summary>The value of <c>i</c> outside a section, as in an array of controllers.</summary>
    public int? Index { get; init; }

    /// <summary>Within a section, a name that starts with another section's is a full name, unless the section has a part of that name.</summary>
    public bool SeesNeighbours { get; init; }

    private Bindings? Bindings => (Section?.Index ?? Index) is { } index ? new("i", Model.Graph.Constant(index), null) : null;

    /// <summary>Refuses any other key.</summary>
    public Options Allowing(params string[] keys) => this with { Map = Map.Allowing(Where, keys) };

    public Options Open(Entry? entry, string where) => this with { Map = entry?.AsMap(where) ?? new([], At), Where = where };

    public InputException Wrong(string key, string cause) => new(Map[key]?.At ?? At, $"'{key}' in {Where} {cause}");

    public InputException Missing(string key, string what) => new(At, $"{Where} needs '{key}': {what}.");

    /// <summary>The method that the key <c>method</c> names.</summary>
    public T Method<T>(IReadOnlyDictionary<string, T> methods, string? fallback)
    {
        string name = Map.Text("method") ?? fallback ?? throw Missing("method", $"one of {string.Join(", ", methods.Keys)}");
        return methods.TryGetValue(name, out T? method)
            ? method
            : throw new InputException(Map["method"]?.At ?? At, $"unknown method '{name}' in {Where}.{Spelling.Hint(name, methods.Keys)}");
    }

    /// <summary>A switch, which is off unless it is given.</summary>
    public bool Flag(string key) => Map.Text(key) switch
    {
        null or "false" or "off" => false,
        "true" or "on" => true,
        _ => throw Wrong(key, "must be true or false."),
    };

    /// <summary>The word under a key: one of these, and by default the first.</summary>
    public string Choice(string key, params string[] words) =>
        Map.Text(key) is not { } word ? words[0] : words.Contains(word) ? word : throw Wrong(key, $"must be one of {string.Join(", ", words)}, but is '{word}'.");

    public double? Number(string key, Rule rule) => Map[key] is { } entry ? Number(entry, key, rule) : null;

    public double Number(Entry entry, string key, Rule rule) =>
        Checked(Model.Lowering.Number(entry.AsText($"'{key}'").Expression, Bindings), entry, key, rule);

    /// <summary>One number for all, or a list with one for each of <paramref name="count"/> things.</summary>
    public double[] Numbers(string key, int count, double fallback, Rule rule) => Each(key, count, entry => Number(entry, key, rule), fallback);

    public T[] Each<T>(string key, int count, Func<Entry, T> read, T fallback) => Map[key] switch
    {
        ListEntry list when list.Members.Length != count => throw Wrong(key, $"has {list.Members.Length} values. Give one, or a list of {count}."),
        ListEntry list => [.. list.Members.Select(read)],
        var one => [.. Enumerable.Repeat(one is null ? fallback : read(one), count)],
    };

    /// <summary>An absolute amount, or a relative one such as <c>0.1%</c>.</summary>
    public (double Amount, bool IsRelative)? Amount(string key) => Map.Text(key)?.TrimEnd() switch
    {
        null => null,
        [.. var number, '%'] => (Number(new TextEntry(number, Map[key]!.At), key, Rule.NotNegative) / 100, true),
        _ => (Number(Map[key]!, key, Rule.NotNegative), false),
    };

    /// <summary>One amount for all, or a list with one for each of <paramref name="count"/> things.</summary>
    public (double Amount, bool IsRelative)?[] Amounts(string key, int count) =>
        Each(key, count, entry => (this with { Map = new([(new(key, entry.At), entry)], entry.At) }).Amount(key), null);

    public double? Time(string key, Rule rule) =>
        Map[key] is { } entry ? Checked(Study.TimeUnit.Read(entry.AsText($"'{key}'"), Model.Lowering, Bindings), entry, key, rule) : null;

    /// <summary>A time as a number of samples. One that falls between samples is rounded up, with a warning.</summary>
    public int? Samples(string key, Rule rule)
    {
        if (Time(key, rule) is not { } time)
            return null;
        // With no sample time the study cannot be run, so the count is never used.
        if (Study.Sample is not { } sample)
            return 1;
        double exact = time / sample, samples = Math.Ceiling(exact * (1 - 1e-9));
        if (samples > 1e9)
            throw Wrong(key, "is more than 1e9 samples.");
        if (samples - exact > 1e-6)
            Study.Warnings.Add($"{Map[key]!.At}: '{key}' is not a whole number of samples, and is taken as {samples * sample:G6} {Study.TimeUnit.Name}.");
        return (int)samples;
    }

    /// <summary>The slots that the names under a key select.</summary>
    public List<int>? Slots(string key) => Map[key] is { } entry ? [.. entry.Items.SelectMany(item => Slots(item.AsText($"each of '{key}'")))] : null;

    public IEnumerable<int> Slots(TextEntry name) =>
        Section is null || (SeesNeighbours && name.Name.Segments.Length > 1 && !Section.Template.Names.HasStem(name.Name.Stem))
            ? Model.Select(name.Name, Bindings)
            : Model.Select(Section, name.Name, Bindings);

    /// <summary>The sections that the names under a key select.</summary>
    public List<Section> Sections(string key) => [.. (Map[key]?.Items ?? []).SelectMany(item => Sections(item.AsText($"each of '{key}'")))];

    public List<Section> Sections(TextEntry name) =>
        name.Name.Segments is [var only] && Model.SelectSections(only, name.At, Bindings) is var found && !Model.IsSetPoint(found[0].First)
        ? found
        : throw new InputException(name.At, $"'{name.Text}' is not the name of a section.");

    /// <summary>The variables under a key, each with its settings. The key holds a mapping, or just a list of names.</summary>
    public IEnumerable<(int Slot, SourcePosition At, Options Settings)> Variables(string key, string? shorthand = null) =>
        from pair in Map[key] is { } entry and not MapEntry
            ? entry.Items.Select(item => (Key: item.AsText($"each of '{key}'"), Value: (Entry)new MapEntry([], item.At)))
            : Map.PairsOf(key)
        let value = shorthand is not null && pair.Value is TextEntry { Text: not "" } text ? new MapEntry([(new(shorthand, text.At), text)], text.At) : pair.Value
        from slot in Slots(pair.Key)
        select (slot, pair.Key.At, Open(value, $"'{pair.Key.Text}' of {Where}"));

    private double Checked(double value, Entry entry, string key, Rule rule) =>
        rule.Holds(value) ? value : throw new InputException(entry.At, $"'{key}' in {Where} must be {rule.Words}, but is {value}.");
}
