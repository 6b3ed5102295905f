using System.Text;
using System.Text.RegularExpressions;

namespace Rto.Data.Cells;

/// <summary>Compares names without regard to case, accents, spacing or punctuation.</summary>
internal static partial class Names
{
    private const string Accented = "àáâãäåąçćčďèéêëęěìíîïłñńňòóôõöøřśšťùúûüůýźżž",
        Plain = "aaaaaaacccdeeeeeeiiiilnnnoooooorsstuuuuuyzzz";

    public static char Fold(char c) => char.IsAscii(c) ? char.ToLowerInvariant(c)
        : Accented.IndexOf(char.ToLowerInvariant(c)) is >= 0 and int k ? Plain[k]
        : char.ToLowerInvariant(c);

    /// <summary>The letters and digits. A break between digits stays, since FI-1.01 is not FI-10.1; so does a last sign, as in dp+.</summary>
    public static string Key(string name)
    {
        var key = new StringBuilder();
        for (int k = 0; k < name.Length; k++)
        {
            if (char.IsDigit(name[k]) && key.Length > 0 && char.IsDigit(key[^1]) && !char.IsDigit(name[k - 1]))
                key.Append('.');
            if (char.IsLetterOrDigit(name[k]) || (k == name.Length - 1 && name[k] is '+' or '-' or '%' or '\'' or '*'))
                key.Append(Fold(name[k]));
        }
        return key.ToString();
    }

    /// <summary>The words of a name, folded: TimeString_2 has "time" and "string".</summary>
    public static string[] Words(string name) => [.. Word().Matches(name).Select(word => string.Concat(word.Value.Select(Fold)))];

    public static HashSet<string> Set(string words) =>
        [.. words.Split([' ', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries).Select(word => string.Concat(word.Select(Fold)))];

    /// <summary>Parts "Flow (kg/h)" into the name and what the brackets hold, which may be a unit.</summary>
    public static (string Name, string? Bracketed) Split(string header) => Brackets().Match(header) is { Success: true } match
        ? (match.Groups["name"].Value, match.Groups["inside"].Value.Trim())
        : (header, null);

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"^(?<name>.*?)\s*(?:\[(?<inside>[^\[\]]*)\]|\((?<inside>(?:[^()]|\([^()]*\))*)\))$")]
    private static partial Regex Brackets();
}
