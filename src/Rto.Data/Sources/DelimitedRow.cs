using nietras.SeparatedValues;

namespace Rto.Data.Sources;

/// <summary>The current row of a text file.</summary>
internal sealed class DelimitedRow(SepReader reader, char separator) : Row
{
    private int count, line, nextLine = 1;

    public char Separator => separator;

    public override int Line => line;

    public override int Count => count;

    public override ReadOnlySpan<char> this[int column]
    {
        get
        {
            ReadOnlySpan<char> cell = column < count ? reader.Current[column].Span : [];
            return cell.IsEmpty || (char.IsAsciiDigit(cell[^1]) && cell[0] is >= '-' and <= '9') ? cell : Bare(cell);
        }
    }

    public static IEnumerable<Row> Read(TextReader text, Dialect dialect, Reading reading)
    {
        using SepReader reader = Sep.New(dialect.Separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true, DisableQuotesParsing = !dialect.HasQuotes })
            .From(text);
        var row = new DelimitedRow(reader, dialect.Separator);
        while (row.Advance(dialect, reading))
            yield return dialect.Separator == ' ' ? row.WithoutEmptyCells() : row;
    }

    private static ReadOnlySpan<char> Bare(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim().Trim("\uFEFF\u200B\0\u001A");
        // A spreadsheet keeps a cell as text when it is written ="...".
        if (cell is ['=', '"', .., '"'])
            cell = cell[1..];
        if (cell is not ['"', .., '"'])
            return cell;
        cell = cell[1..^1].Trim();
        return cell.Contains('"') ? cell.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : cell;
    }

    private KeptRow WithoutEmptyCells() =>
        new(Line, [.. Enumerable.Range(0, count).Where(column => !reader.Current[column].Span.IsEmpty).Select(column => this[column].ToString())]);

    private bool Advance(Dialect dialect, Reading reading)
    {
        try
        {
            if (!reader.MoveNext())
                return false;
        }
        catch (NotSupportedException)
        {
            throw reading.Refuse("a row has no end. Look for a quote that is never closed.");
        }
        SepReader.Row row = reader.Current;
        // Without a header, the reader's own number for its first row is one too high.
        (count, line, nextLine) = (row.ColCount, nextLine, row.LineNumberToExcl);
        // A stray quote would swallow the rows that follow it.
        for (int column = 0; dialect.HasQuotes && nextLine - line > 1 && column < count; column++)
        {
            ReadOnlySpan<char> cell = row[column].Span.Trim();
            if (cell.ContainsAny('\r', '\n') && (cell is not ['"', .., '"'] || cell[1..^1].Count('"') != 2 * cell[1..^1].Count("\"\"")))
                throw reading.Refuse($"the quote in {Reading.Quote(cell)} is not closed on its line. Close it or remove it.", Line);
        }
        return true;
    }
}
