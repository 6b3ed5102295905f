using System.Text.RegularExpressions;
using Rto.Data.Cells;

namespace Rto.Data.Sources;

/// <summary>How a text file is cut into cells. A space as separator means any run of spaces.</summary>
internal sealed partial record Dialect(char Separator, bool HasQuotes)
{
    private const string Separators = "\t;|, ";

    public static Dialect Of(string head, char? given)
    {
        string[] lines = head.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        char separator = given ?? (Declared().Match(head) is { Success: true } declared
            ? declared.Groups[1].Value[0]
            : Separators.MaxBy(candidate => lines.Take(300).Sum(line => Readable(line, candidate))));
        // An inch mark is no quote: where no cell begins with one, none opens anything.
        bool onlyMarks = head.Contains('"') && !lines.Any(line => line.Split(separator).Any(cell => cell.AsSpan().TrimStart() is ['"', ..]));
        return new Dialect(separator, !onlyMarks);
    }

    /// <summary>The characters that fall in numbers and times. The true separator leaves the most.</summary>
    private static int Readable(string line, char separator) => !line.Contains(separator) ? 0 : line.Split(separator)
        .Select(cell => cell.Trim().Trim('"'))
        .Where(cell => Numeral.IsNumber(cell) || Stamp.TryParse(cell, out _))
        .Sum(cell => cell.Length);

    [GeneratedRegex("^\"?sep=([\t;|, ])\"?[\r\n]", RegexOptions.IgnoreCase)]
    private static partial Regex Declared();
}
