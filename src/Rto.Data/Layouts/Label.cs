using Rto.Data.Cells;
using Rto.Data.Series;

namespace Rto.Data.Layouts;

/// <summary>A column as its heading describes it. <paramref name="Aliases"/> are the other names that a study may know it by.</summary>
internal sealed record Label(string Name, string? Unit, ImmutableArray<string> Aliases, bool IsNamed = true)
{
    public static Label Of(string name, string? unit = null, IEnumerable<string>? aliases = null)
    {
        (string bare, string? inside) = Names.Split(name);
        bool isUnit = inside is { Length: > 0 } && bare.Length > 0 && !inside.All(char.IsDigit)
            && (unit is not null || name[^1] == ']' || UnitConversion.LooksLikeUnit(inside));
        return new Label(name, unit ?? (isUnit ? inside : null), [.. isUnit ? [bare] : Array.Empty<string>(), .. aliases ?? []]);
    }
}
