using Rto.Data.Cells;
using Rto.Data.Series;
using Rto.Data.Sources;

namespace Rto.Data.Layouts;

/// <summary>What stands above the data: titles, names and units. It is found in the first rows of a file.</summary>
internal sealed record Heading(ImmutableArray<Label> Labels, Row? NameRow, ImmutableArray<KeptRow> Body)
{
    /// <summary>The most rows of units, descriptions and the like that go with the names.</summary>
    public const int Tallest = 12;

    public static Heading Find(List<KeptRow> rows, Reading reading)
    {
        int? line = reading.Options.HeaderLine;
        int given = rows.FindIndex(row => row.Line == line);
        if (line > 0 && given < 0)
            throw reading.Refuse($"--header {line} names a line that is empty or not among the first rows.");
        int first = new DataStart(rows).Find(given);
        if (first < 0)
            throw reading.Refuse("there are no rows of numbers. If there should be, check --separator and --header.");
        ImmutableArray<KeptRow> body = [.. rows.Skip(first)];
        int width = body.Take(50).GroupBy(row => row.Count).MaxBy(group => group.Count())!.Key;
        int filled = body.Take(50).Select(row => row.Filled).Order().ElementAt((Math.Min(body.Length, 50) - 1) / 2);
        List<KeptRow> above = line == 0 ? [] : [.. rows.Take(first).TakeLast(Tallest)];
        KeptRow? names = given >= 0 ? rows[given] : FindNames(above, width, filled);
        if (names is null)
            reading.Note("No column names were found, so the columns are column1, column2 and so on.");
        List<KeptRow> others = names is null ? [] : [.. above.Where(row => row != names && (row.Line > names.Line || row.Count >= width))];
        KeptRow? units = others.Find(row => (row.Line > names!.Line || Vocabulary.IsUnit(row[0].ToString())) && IsUnits(row));
        foreach (KeptRow row in rows.Take(first).Where(row => row != names && row != units))
            reading.Note("Rows above the data that were skipped", row.Line);
        others.RemoveAll(row => row == units);
        return new Heading(LabelsOf(names, units, others, names is null ? width : Math.Max(names.Count, 1)), names, body);
    }

    public static IEnumerable<string> Cells(Row row) => Enumerable.Range(0, row.Count).Select(c => row[c].ToString()).Where(cell => cell.Length > 0);

    /// <summary>The fullest row that names a time and is no row of units. Of equals, tags beat descriptions, and the lower row wins.</summary>
    private static KeptRow? FindNames(List<KeptRow> above, int width, int filled) => above
        .Where(row => 2 * row.Filled >= filled && (row.Filled > 1 || row.Count == width) && !Cells(row).Any(cell => Stamp.TryParse(cell, out _)))
        .Select(row => (Row: row, Cells: Cells(row).ToArray(), NamesTime: Cells(row).Any(Vocabulary.IsTime)))
        .OrderBy(row => row.NamesTime && row.Cells.Length >= filled)
        .ThenBy(row => !IsUnits(row.Row))
        .ThenBy(row => row.NamesTime)
        .ThenBy(row => Naming(row.Row))
        .ThenBy(row => (row.Cells.Length, row.Cells.Distinct().Count()))
        .ThenByDescending(row => row.Cells.Count(cell => cell.Contains(' ')))
        .LastOrDefault().Row;

    /// <summary>A row headed "Tag" is the likeliest to hold names, and one of numbers, such as spans, the least.</summary>
    private static int Naming(Row row) => Vocabulary.IsTag(row[0].ToString()) ? 2 : 2 * Cells(row).Count(cell => Numeral.IsNumber(cell)) < row.Filled ? 1 : 0;

    private static bool IsUnits(Row row) => Vocabulary.IsUnit(row[0].ToString())
        || 2 * Cells(row).Count(cell => cell is ['[', .., ']'] or ['(', .., ')'] or "-" || UnitConversion.LooksLikeUnit(cell)) >= row.Filled;

    private static ImmutableArray<Label> LabelsOf(Row? names, Row? units, List<KeptRow> others, int width)
    {
        string Written(int c) =>
            names is null ? "" : string.Join(' ', names[c].TrimStart(c == 0 ? "#;" : "").ToString().Split().Where(word => word.Length > 0));
        string[] written = [.. Enumerable.Range(0, width).Select(Written)];
        ILookup<string, string> alike = written.ToLookup(name => name);
        KeptRow? groups = others.Where(row => row.Line < names!.Line).OrderBy(Naming).LastOrDefault();
        var labels = new List<Label>();
        string group = "";
        for (int c = 0; c < width; c++)
        {
            // A merged cell above the names is written once, at its left end.
            group = groups is null || groups[c].IsEmpty ? group : groups[c].ToString();
            string name = written[c];
            if (group.Length > 0 && alike[name].Count() > 1 && name.Length > 0 && !Vocabulary.IsTime(name))
                name = Vocabulary.IsValue(name) ? group + name[Names.Split(name).Name.Length..] : $"{group} {name}";
            else if (name.Length == 0 && groups is not null)
                name = groups[c].ToString();
            string unit = units is null ? "" : units[c] is ['[', .., ']'] or ['(', .., ')'] ? units[c][1..^1].Trim().ToString() : units[c].ToString();
            string[] aliases = [.. others.Where(row => 2 * row.Filled > width).Select(row => row[c].ToString()).Where(alias => alias.Length > 0)];
            labels.Add(name.Length == 0
                ? new Label($"column{c + 1}", null, [], IsNamed: false)
                : Label.Of(name, unit is "" or "-" ? null : unit, aliases));
        }
        return [.. labels];
    }
}
