using csFastFloat;
using Rto.Data.Sources;

namespace Rto.Data.Cells;

/// <summary>
/// Reads the numbers of one file, which has one decimal mark. The first cell that proves a mark settles it.
/// A cell such as 1,234 that comes before any proof sends for one through <paramref name="body"/>, the file's data rows.
/// </summary>
internal sealed class NumberReader(Reading reading, Func<IEnumerable<Row>> body)
{
    private char mark = reading.Options.DecimalMark ?? default;
    private string proof = "--decimal";

    public bool TryRead(Row row, int column, out double value)
    {
        value = 0;
        if (row is not DelimitedRow && row.IsStoredNumber(column, out value))
            return true;
        ReadOnlySpan<char> cell = row is DelimitedRow text ? text[column] : row[column];
        return !cell.IsEmpty && (TryReadPlain(cell, out value) || TryRead(cell, row.Line, out value));
    }

    public bool TryRead(ReadOnlySpan<char> cell, int line, out double value)
    {
        bool withPoint = Numeral.TryParse(cell, '.', out value), withComma = Numeral.TryParse(cell, ',', out double other);
        if (withPoint == withComma && (!withPoint || value == other))
            return withPoint;
        if (mark == default && withPoint && withComma)
            Search(cell, line);
        else if (mark == default)
            Settle(withPoint ? '.' : ',', cell, line);
        if (mark == '.' ? !withPoint : !withComma)
        {
            throw reading.Refuse(
                $"{Reading.Quote(cell)} does not go with the decimal {(mark == '.' ? "point" : "comma")} of {proof}. Write all numbers in one way.", line);
        }
        if (cell.Contains(mark == '.' ? ',' : '.'))
            reading.Note($"In numbers such as 1{(mark == '.' ? ',' : '.')}234 the mark was read as grouping thousands, because of {proof}.");
        value = mark == '.' ? value : other;
        return true;
    }

    /// <summary>The usual case, and quick: digits with no mark, or with the one that is settled.</summary>
    private bool TryReadPlain(ReadOnlySpan<char> cell, out double value)
    {
        value = 0;
        return char.IsAsciiDigit(cell[^1]) && (mark != default || !cell.Contains('.'))
            && FastDoubleParser.TryParseDouble(cell, out int read, out value, decimal_separator: mark == ',' ? ',' : '.') && read == cell.Length;
    }

    private void Settle(char proven, ReadOnlySpan<char> cell, int line) => (mark, proof) = (proven, $"{Reading.Quote(cell)} at line {line}");

    private void Search(ReadOnlySpan<char> doubtful, int line)
    {
        bool hasSemicolons = false;
        foreach (Row row in body())
        {
            hasSemicolons = row is DelimitedRow { Separator: ';' };
            for (int column = 0; column < row.Count; column++)
            {
                if (!row.IsStoredNumber(column, out _) && Numeral.ProvenMark(row[column]) is { } proven)
                {
                    Settle(proven, row[column], row.Line);
                    return;
                }
            }
        }
        // Semicolons come from the regions that group thousands with a point.
        if (hasSemicolons || doubtful.Contains(','))
        {
            throw reading.Refuse(
                $"the mark in {Reading.Quote(doubtful)} may be decimal or group thousands. Give --decimal point or --decimal comma.", line);
        }
        Settle('.', doubtful, line);
        reading.Note($"The point in {proof} was taken as decimal. If it groups thousands, give --decimal comma.");
    }
}
