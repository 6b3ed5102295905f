using ExcelDataReader;
using Rto.Data.Cells;
using Rto.Equations;

namespace Rto.Data.Sources;

/// <summary>The rows of one sheet of an xlsx or xls workbook.</summary>
internal static class WorkbookRows
{
    public static IEnumerable<Row> Read(Reading reading)
    {
        using FileStream file = DataFile.Open(reading.File);
        using IExcelDataReader book = ExcelReaderFactory.CreateReader(file);
        if (book.ResultsCount > 1 || reading.Options.Sheet is not null)
        {
            string sheet = Choose(book, reading);
            book.Reset();
            while (book.Name != sheet && book.NextResult())
                continue;
            reading.Note($"Read the sheet {Reading.Quote(sheet)}.");
        }
        foreach (Row row in Rows(book))
            yield return row;
    }

    private static IEnumerable<Row> Rows(IExcelDataReader book)
    {
        for (int line = 1; book.Read(); line++)
        {
            object?[] cells = new object?[book.FieldCount];
            for (int column = 0; column < cells.Length; column++)
                cells[column] = KeptRow.Cell(book.GetValue(column));
            yield return new KeptRow(line, cells);
        }
    }

    private static string Choose(IExcelDataReader book, Reading reading)
    {
        List<string> all = [], tables = [];
        do
        {
            all.Add(book.Name);
            if (Rows(book).Take(200).Count(row => Enumerable.Range(0, row.Count).Count(c => row.Kind(c) is CellKind.Number or CellKind.Time) > 1) > 1)
                tables.Add(book.Name);
        }
        while (book.NextResult());
        if (reading.Options.Sheet is { } given)
        {
            return all.Find(name => name.Equals(given, StringComparison.OrdinalIgnoreCase))
                ?? throw reading.Refuse($"there is no sheet {Reading.Quote(given)}.{Spelling.Hint(given, all)}");
        }
        return tables.Count > 1
            ? throw reading.Refuse($"several sheets hold data: {string.Join(", ", tables)}. Choose one with --sheet.")
            : tables.FirstOrDefault() ?? all[0];
    }
}
