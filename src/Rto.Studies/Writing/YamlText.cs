using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Rto.Studies.Writing;

/// <summary>Edits YAML as text, at the places that the parser reports, so that every other character stays as it was.</summary>
internal sealed class YamlText(string text)
{
    public string Text { get; private set; } = text;

    private string NewLine => Text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";

    /// <summary>The keys of the mapping at a path.</summary>
    public IEnumerable<string> Keys(params string[] path) =>
        (path.Aggregate((Node?)Parse(), (node, key) => node?[key])?.Pairs ?? []).Select(pair => pair.Key.Scalar ?? "");

    /// <summary>
    /// Gives the key at the end of a path a value, and adds the keys that are missing. An alias on the way is merged with the new key.
    /// </summary>
    /// <returns>False if the path leads through something that is not a mapping.</returns>
    public bool Put(string[] path, string value)
    {
        Node node = Parse();
        int depth = 0;
        for (; depth < path.Length && node[path[depth]] is { } child; depth++)
            node = child;
        string Flow(int from) => from == path.Length ? value : $"{{{Quoted(path[from])}: {Flow(from + 1)}}}";
        if (depth == path.Length || node.Scalar is "" or "~" or "null")
            Replace(node, Flow(depth));
        else if (Text[node.Start] == '*')
            Replace(node, $"{{<<: {Text[node.Start..node.End]}, {Flow(depth)[1..]}");
        else if (node.Pairs is null)
            return false;
        else if (node.IsFlow)
            Text = Text.Insert(node.Pairs.Count == 0 ? node.End - 1
                : node.Pairs[^1].Value.End, $"{(node.Pairs.Count == 0 ? "" : ", ")}{Quoted(path[depth])}: {Flow(depth + 1)}");
        else
            AddLines(node, path[depth..], value);
        return true;
    }

    /// <summary>
    /// Replaces each single value for which <paramref name="change"/>, given the keys above it and its text, has another.
    /// </summary>
    public void ReplaceAll(Func<string[], string, string?> change)
    {
        static IEnumerable<(string[] Path, Node Node)> Leaves(Node node, string[] path) =>
            node.Pairs?.SelectMany(pair => Leaves(pair.Value, [.. path, pair.Key.Scalar ?? ""])) ?? [(path, node)];
        foreach ((string[] path, Node node) in Leaves(Parse(), []).Reverse())
        {
            if (node.Scalar is { } old && change(path, old) is { } other)
                Replace(node, Quoted(other));
        }
    }

    private static string Quoted(string text) =>
        text.All(c => char.IsLetterOrDigit(c) || c is '_' or '.' or '/' or '-') ? text
            : $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    private void Replace(Node node, string value)
    {
        if (node.Items is { Count: > 0 } items && value.Trim('[', ']').Split(", ") is var values && value[0] == '['
            && values.Length == items.Count)
        {
            // Member by member, so that the comments between them stay.
            foreach ((Node item, string member) in items.Zip(values).Reverse())
                Replace(item, member);
            return;
        }
        string before = node.Start == node.End && Text[node.Start - 1] != ' ' ? " " : node is { Items: not null, IsFlow: false } ? "  "
            : "";
        Text = $"{Text[..node.Start]}{before}{(node.Anchor is null ? "" : $"&{node.Anchor} ")}{value}{Text[node.End..]}";
    }

    private void AddLines(Node map, string[] keys, string value)
    {
        int first = map.Pairs![0].Key.Start, indent = first - Text.LastIndexOf('\n', first) - 1;
        int end = Text.IndexOfAny(['\r', '\n'], map.End) is >= 0 and int found ? found : Text.Length;
        Text = Text.Insert(
            end, $"{string.Concat(keys.Select((key, k) => $"{NewLine}{new string(' ', indent + (2 * k))}{Quoted(key)}:"))} {value}");
    }

    private Node Parse()
    {
        Parser parser = new(new StringReader(Text));
        parser.Consume<StreamStart>();
        parser.Consume<DocumentStart>();
        return Read(parser);
    }

    private Node Read(Parser parser)
    {
        ParsingEvent first = parser.Consume<ParsingEvent>();
        Node node = new((int)first.Start.Index, (int)first.End.Index)
        {
            Anchor = first is NodeEvent { Anchor.IsEmpty: false } named
            ? named.Anchor.Value : null
        };
        if (first is Scalar scalar)
            return node with { Scalar = scalar.Value, End = node.Start + Text.AsSpan(node.Start..node.End).TrimEnd().Length };
        if (first is not (MappingStart or SequenceStart))
            return node;
        List<Node> members = [];
        while (parser.Current is not (MappingEnd or SequenceEnd))
            members.Add(Read(parser));
        int close = (int)parser.Consume<ParsingEvent>().Start.Index;
        bool isFlow = first is MappingStart { Style: MappingStyle.Flow } or SequenceStart { Style: SequenceStyle.Flow };
        node = node with { IsFlow = isFlow, End = isFlow ? close + 1 : members[^1].End };
        return first is MappingStart ? node with { Pairs = [.. members.Chunk(2).Select(pair => (pair[0], pair[1]))] }
            : node with { Items = members };
    }

    /// <summary>A value and the characters that it spans.</summary>
    private sealed record Node(int Start, int End)
    {
        public string? Scalar { get; init; }

        public string? Anchor { get; init; }

        public bool IsFlow { get; init; }

        public List<(Node Key, Node Value)>? Pairs { get; init; }

        public List<Node>? Items { get; init; }

        public Node? this[string key] => Pairs?.Find(pair => pair.Key.Scalar == key).Value;
    }
}
