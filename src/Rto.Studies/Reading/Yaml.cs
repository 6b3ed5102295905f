using Rto.Equations;
using Rto.Units.Documents;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Rto.Studies.Reading;

/// <summary>Reads YAML into entries that know their file and line.</summary>
internal sealed class Yaml
{
    private const int MaxDepth = 100;
    private const long MaxEntries = 5_000_000;

    private readonly Parser parser;
    private readonly string text;
    private readonly Func<long, SourcePosition> position;
    private readonly Dictionary<string, (Entry Entry, long Size, int Height)> anchors = [];
    private long entries;
    private int deepest;

    private Yaml(string text, Func<long, SourcePosition> position) => (parser, this.text, this.position) = (new(new StringReader(text)), text, position);

    public static Entry ReadFile(string text, string file) => new Yaml(text.TrimStart('\uFEFF').ReplaceLineEndings("\n"), line => new(file, (int)line)).Document();

    /// <summary>A value given on the command line.</summary>
    public static Entry ReadValue(string text, SourcePosition at) => new Yaml(text, _ => at).Document();

    private Entry Document()
    {
        try
        {
            parser.Consume<StreamStart>();
            if (!parser.TryConsume<DocumentStart>(out _))
                return new TextEntry("", position(1));
            Entry root = Node(0);
            parser.Consume<DocumentEnd>();
            return parser.Accept<StreamEnd>(out _) ? root : throw new InputException(position(parser.Current!.Start.Line), "a second YAML document starts here. A file holds one.");
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException or OverflowException or FormatException)
        {
            // YamlDotNet puts some faults on line 1, so the place is never before the last thing that it read.
            int line = (int)Math.Max((error as YamlException)?.Start.Line ?? 1, parser.Current?.Start.Line ?? 1);
            string[] lines = text.Split('\n');
            if (error.Message.Contains("tab", StringComparison.Ordinal) || lines.ElementAtOrDefault(line - 1)?.TrimStart(' ') is ['\t', ..])
            {
                if (Array.FindIndex(lines, Math.Min(line - 1, lines.Length), source => source.TrimStart(' ').StartsWith('\t')) is >= 0 and int tabbed)
                    throw new InputException(position(tabbed + 1), "this is not valid YAML: a tab indents this line. Indent with spaces.");
            }
            throw new InputException(position(line), $"this is not valid YAML: {Advice(error, lines.ElementAtOrDefault(line - 1) ?? "")}");
        }
    }

    private static string Advice(Exception error, string source)
    {
        string cause = error is YamlException ? error.Message.TrimEnd('.')
            : error is InvalidOperationException ? "a bracket or quote is not closed" : "an escape or a number in it is out of range";
        return source.Contains('[') && source.IndexOfAny(['{', '[']) < source.LastIndexOf('[')
            ? $"{cause}. Inside {{ }} or [ ], put a name with an index in quotes, as in \"x[1]\"."
            : $"{cause}. Check the indentation, brackets and quotes.";
    }

    private Entry Node(int depth)
    {
        if (!parser.Accept<ParsingEvent>(out ParsingEvent? next))
            throw new InvalidOperationException();
        SourcePosition at = position(next.Start.Line);
        (long before, int deepestBefore) = (entries, deepest);
        parser.MoveNext();
        if (next is AnchorAlias alias)
        {
            (Entry target, long size, int height) = anchors.TryGetValue(alias.Value.Value, out var known) ? known
                : throw new InputException(at, $"the alias *{alias.Value} has no anchor before it.");
            Count(size, depth + height, at);
            return target;
        }
        deepest = 0;
        Count(1, depth, at);
        Entry entry = next switch
        {
            Scalar scalar => Text(scalar, at),
            SequenceStart => List(at, depth),
            _ => Map(at, depth),
        };
        if (next is NodeEvent { Anchor.IsEmpty: false } anchored)
            anchors[anchored.Anchor.Value] = (entry, entries - before, deepest - depth);
        deepest = Math.Max(deepest, deepestBefore);
        return entry;
    }

    private void Count(long size, int depth, SourcePosition at)
    {
        (entries, deepest) = (entries + size, Math.Max(deepest, depth));
        if (depth > MaxDepth || entries > MaxEntries)
            throw new InputException(at, $"the file nests more than {MaxDepth} deep, or with its aliases has more than {MaxEntries} entries.");
    }

    /// <summary>A block keeps its lines even when it is folded, so that a message can name the very line.</summary>
    private TextEntry Text(Scalar scalar, SourcePosition at) => scalar.Style switch
    {
        ScalarStyle.Literal => new(scalar.Value, at.Down(1)),
        ScalarStyle.Folded when text[(int)scalar.Start.Index..(int)scalar.End.Index].Split('\n', 2) is [_, string lines] => new(lines.TrimEnd(), at.Down(1)),
        ScalarStyle.Plain when scalar.Value is "~" or "null" => new("", at),
        _ => new(scalar.Value, at),
    };

    private ListEntry List(SourcePosition at, int depth)
    {
        List<Entry> items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
            items.Add(Node(depth + 1));
        return new([.. items], at);
    }

    private MapEntry Map(SourcePosition at, int depth)
    {
        OrderedDictionary<string, (TextEntry Key, Entry Value)> pairs = [];
        List<MapEntry> merged = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            TextEntry key = Node(depth + 1).AsText("a key");
            Entry value = Node(depth + 1);
            if (key.Text == "<<")
                merged.AddRange(value.Items.Select(item => item.AsMap("what '<<' merges")));
            else if (!pairs.TryAdd(key.Text, (key, value)))
                throw new InputException(key.At, $"the key '{key.Text}' is given twice: see also {pairs[key.Text].Key.At}.");
        }
        foreach ((TextEntry key, Entry value) in merged.SelectMany(map => map.Pairs))
            pairs.TryAdd(key.Text, (key, value));
        return new([.. pairs.Values], at);
    }
}
