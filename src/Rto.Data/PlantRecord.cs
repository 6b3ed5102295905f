using Rto.Data.Cells;
using Rto.Data.Series;
using Rto.Data.Times;
using Rto.Equations;

namespace Rto.Data;

/// <summary>
/// A file of recorded plant data, cleaned. <paramref name="Timeline"/> has each time at which any tag has a row, and
/// <paramref name="Notes"/> all that was assumed, skipped or mended. <see cref="Grid"/> puts chosen tags on common times.
/// </summary>
internal sealed record PlantRecord(
    string File, string Layout, RecordClock Clock, Timeline Timeline, ImmutableArray<Tag> Tags, ImmutableArray<string> Notes)
{
    public int Rows => Timeline.Times.Count;

    public double Start => Timeline.Times[0];

    public double End => Timeline.Times[^1];

    /// <summary>The tag with one of these spellings: the first that is there exactly, else but for case, spacing, punctuation and unit.</summary>
    public Tag? TryFind(IReadOnlyList<string> spellings, SourcePosition at)
    {
        Func<Tag, string, bool>[] rules =
        [
            (tag, name) => tag.Name == name,
            (tag, name) => tag.Aliases.Contains(name),
            (tag, name) => tag.Aliases.Prepend(tag.Name).Any(known => Names.Key(known) is { Length: > 0 } key && key == Names.Key(name)),
            (tag, name) => tag.Unit is null && Layouts.Label.Of(name).Aliases.Any(bare => Names.Key(bare) == Names.Key(tag.Name)),
        ];
        foreach ((Func<Tag, string, bool> rule, string name) in rules.SelectMany(rule => spellings.Select(name => (rule, name))))
        {
            Tag[] found = [.. Tags.Where(tag => rule(tag, name))];
            if (found.Length > 1)
            {
                throw new InputException(
                    at, $"'{name}' fits several tags of {File}: {string.Join(", ", found.Select(tag => $"'{tag.Name}'"))}. Write one of them exactly.");
            }
            if (found.Length == 1)
                return found[0];
        }
        return null;
    }

    /// <summary>The same, or an error at <paramref name="at"/> that names the nearest tag.</summary>
    public Tag Find(IReadOnlyList<string> spellings, SourcePosition at)
    {
        if (TryFind(spellings, at) is { } found)
            return found;
        // The pieces that two names share find FIC101.PV for FIC101 and a tag under a long path, where an edit distance does not.
        static HashSet<string> Pairs(string name) => [.. $" {Names.Key(name)}".Zip($"{Names.Key(name)} ", (a, b) => $"{a}{b}")];
        static double Likeness(HashSet<string> a, HashSet<string> b) => (double)a.Count(b.Contains) / (a.Count + b.Count);
        Tag nearest = Tags.MaxBy(tag => spellings.Max(name => Likeness(Pairs(name), Pairs(tag.Name))))!;
        throw new InputException(at, $"{File} has no tag {string.Join(" or ", spellings.Select(name => $"'{name}'"))}. " +
            $"The nearest is '{nearest.Name}'; 'rto data' lists them all.");
    }
}
