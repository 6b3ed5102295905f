using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;

namespace Rto.Units;

/// <summary>A name that selects several: a step without indices, or with a range, takes each member of its array.</summary>
internal sealed record NamePattern(ImmutableArray<(string Name, ImmutableArray<(int From, int To)> Ranges)> Steps)
{
    public string Stem => Steps is [var only] ? only.Name : string.Join('.', Steps.Select(step => step.Name));

    public static NamePattern Of(ImmutableArray<Segment> segments, Lowering lowering, Bindings? bindings = null) => new(ImmutableArray.CreateRange(
        segments, s => (s.Name, s.Indices.IsEmpty ? [] : ImmutableArray.CreateRange(s.Indices, index => lowering.Range(index, bindings)))));

    public static string NameOf(string name, int[] indices) => indices.Length == 0 ? name : Lowering.Indexed(name, indices);

    /// <summary>The first or the last name that the pattern asks for.</summary>
    public string End(bool last) => Steps is [{ Ranges.IsEmpty: true } only] ? only.Name
        : string.Join('.', Steps.Select(step => NameOf(step.Name, [.. step.Ranges.Select(range => last ? range.To : range.From)])));

    public bool Matches(string name)
    {
        string[] steps = name.Split('.');
        return steps.Length == Steps.Length && steps.Zip(Steps).All(pair =>
        {
            string[] words = pair.First.Split(['[', ',', ']'], StringSplitOptions.RemoveEmptyEntries);
            ImmutableArray<(int From, int To)> ranges = pair.Second.Ranges;
            return words[0] == pair.Second.Name && (ranges.IsEmpty || (words.Length == ranges.Length + 1 && ranges.Index().All(r =>
                int.Parse(words[r.Index + 1], CultureInfo.InvariantCulture) is var i && r.Item.From <= i && i <= r.Item.To)));
        });
    }
}

/// <summary>Finds things by full name or by pattern, and explains a name that it does not have.</summary>
internal sealed class NameIndex<T>
{
    private readonly Dictionary<string, T> byName = [];
    private readonly Dictionary<string, List<string>> byStem = [];

    public static string StemOf(string name)
    {
        if (!name.Contains('['))
            return name;
        StringBuilder stem = new();
        bool inside = false;
        foreach (char c in name)
        {
            if (c is '[' or ']')
                inside = c == '[';
            else if (!inside)
                stem.Append(c);
        }
        return stem.ToString();
    }

    public bool TryAdd(string name, T item)
    {
        if (!byName.TryAdd(name, item))
            return false;
        (CollectionsMarshal.GetValueRefOrAddDefault(byStem, StemOf(name), out _) ??= []).Add(name);
        return true;
    }

    public bool TryFind(string name, [System.Diagnostics.CodeAnalysis.MaybeNullWhen(false)] out T item) => byName.TryGetValue(name, out item);

    public bool HasStem(string stem) => byStem.ContainsKey(stem);

    /// <summary>What the pattern selects, or nothing if it reaches past the end of an array.</summary>
    public List<T> Select(NamePattern pattern)
    {
        (string first, string last) = (pattern.End(false), pattern.End(true));
        if (first == last && byName.TryGetValue(first, out T? only))
            return [only];
        if (!byStem.TryGetValue(pattern.Stem, out List<string>? names))
            return [];
        if (pattern.Steps.All(step => step.Ranges.IsEmpty))
            return names.ConvertAll(name => byName[name]);
        bool whole = pattern.Steps.Any(step => step.Ranges.IsEmpty) || (byName.ContainsKey(first) && byName.ContainsKey(last));
        return whole ? [.. names.Where(pattern.Matches).Select(name => byName[name])] : [];
    }

    public string Explain(NamePattern pattern, string what, string prefix = "") =>
        Explain(pattern.End(last: byName.ContainsKey(pattern.End(false))), what, prefix);

    public string Explain(string name, string what, string prefix = "")
    {
        string stem = StemOf(name);
        if (!byStem.TryGetValue(stem, out List<string>? names))
            return $"unknown {what} '{prefix}{name}'.{Spelling.Hint(stem, byStem.Keys)}";
        if (names[0] == stem)
            return $"'{prefix}{stem}' is not an array, so '{prefix}{name}' has no meaning.";
        string extent = $"'{prefix}{stem}' runs from {names[0]} to {names[^1]}";
        return name == stem ? $"'{prefix}{name}' is an array and needs an index: {extent}." : $"the index of '{prefix}{name}' is out of range: {extent}.";
    }
}
