using System.Globalization;
using Rto.Data.Sources;

namespace Rto.Data.Cells;

internal enum CellKind { Empty, Number, Time, Text }

/// <summary>Numbers as people write them: either decimal mark, grouped digits, and the signs and digits of other keyboards.</summary>
internal static class Numeral
{
    private const int Longest = 80;

    public static CellKind Kind(this Row row, int column) => row.IsStoredNumber(column, out _) ? CellKind.Number
        : row[column].IsEmpty ? CellKind.Empty
        : IsNumber(row[column]) ? CellKind.Number
        : Stamp.TryParse(row[column], out _) ? CellKind.Time
        : CellKind.Text;

    public static bool IsNumber(ReadOnlySpan<char> cell) => TryParse(cell, '.', out _) || TryParse(cell, ',', out _);

    /// <summary>The decimal mark that the cell proves: none for 12, for 1,234 or for text.</summary>
    public static char? ProvenMark(ReadOnlySpan<char> cell) => (TryParse(cell, '.', out _), TryParse(cell, ',', out _)) switch
    {
        (true, false) => '.',
        (false, true) => ',',
        _ => null,
    };

    public static bool TryParse(ReadOnlySpan<char> cell, char mark, out double value)
    {
        value = 0;
        if (cell is ['\'', ..])
            cell = cell[1..];
        if (cell.Length is 0 or > Longest)
            return false;
        Span<char> plain = stackalloc char[Longest];
        int length = 0, digits = 0;
        bool isGrouped = false, isWholePart = true;
        foreach (char written in cell)
        {
            char c = written switch
            {
                >= '\uFF01' and <= '\uFF5E' => (char)(written - 0xFEE0),
                '\u2212' or '\u2013' => '-',
                '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019' => ' ',
                _ => written,
            };
            if (char.IsAsciiDigit(c))
                digits++;
            else if (c != mark && c is '.' or ',' or ' ')
            {
                if (!isWholePart || (isGrouped ? digits != 3 : digits is 0 or > 3 || plain[length - digits] == '0'))
                    return false;
                (isGrouped, digits) = (true, 0);
                continue;
            }
            else if (c == mark || c is 'e' or 'E')
            {
                if (isWholePart && isGrouped && digits != 3)
                    return false;
                isWholePart = false;
            }
            else if (c is not ('-' or '+'))
                return false;
            plain[length++] = c == mark ? '.' : c;
        }
        return !(isWholePart && isGrouped && digits != 3) && double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }
}
