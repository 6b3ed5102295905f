using Rto.Data.Cells;
using Rto.Data.Series;
using Rto.Data.Sources;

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

/// <summary>What stands above the data: titles, names and units. It is found in the first rows of a file.</summary>
internal sealed record Heading(ImmutableArray<Label> Labels, Row? NameRow, ImmutableArray<KeptRow> Body)
{
    /// <summary>The most rows of units, descriptions and the like that go with the names.</summary>
    private const int Tallest = 12;

    public static Heading Find(List<KeptRow> rows, Reading reading)
    {
        int? line = reading.Options.HeaderLine;
        int given = rows.FindIndex(row => row.Line == line);
        if (line > 0 && given < 0)
            throw reading.Refuse($"--header {line} names a line that is empty or not among the first rows.");
        CellKind[][] kinds = [.. rows.Select(row => Enumerable.Range(0, row.Count).Select(row.Kind).ToArray())];
        int first = FirstData(rows, kinds, given);
        if (first < 0)
            throw reading.Refuse("there are no rows of numbers. If there should be, check --separator and --header.");
        ImmutableArray<KeptRow> body = [.. rows.Skip(first)];
        int width = body.Take(50).GroupBy(row => row.Count).MaxBy(group => group.Count())!.Key;
        int filled = body.Take(50).Select(row => row.Filled).Order().ElementAt((Math.Min(body.Length, 50) - 1) / 2);
        List<KeptRow> above = line == 0 ? [] : [.. rows.Take(first).TakeLast(Tallest)];
        KeptRow? names = given >= 0 ? rows[given] : above
            .Where(row => 2 * row.Filled >= filled && (row.Filled > 1 || row.Count == width) && !Cells(row).Any(cell => Stamp.TryParse(cell, out _)))
            .Reverse()
            .MaxBy(row => (Cells(row).Any(Vocabulary.IsTime) && row.Filled >= filled, !IsUnits(row), Cells(row).Any(Vocabulary.IsTime), row.Filled, Cells(row).Distinct().Count(), -Cells(row).Count(cell => cell.Contains(' '))));
        if (names is null)
            reading.Note("No column names were found, so the columns are column1, column2 and so on.");
        List<KeptRow> others = names is null ? [] : [.. above.Where(row => row != names && (row.Line > names.Line || row.Count >= width))];
        KeptRow? units = others.Find(row => (row.Line > names!.Line || Vocabulary.IsUnit(row[0].ToString())) && IsUnits(row));
        foreach (KeptRow row in rows.Take(first).Where(row => row != names && row != units))
            reading.Note("Rows above the data that were skipped", row.Line);
        others.RemoveAll(row => row == units);
        return new Heading(Label(names, units, others, names is null ? width : Math.Max(names.Count, 1)), names, body);
    }

    public static IEnumerable<string> Cells(Row row) => Enumerable.Range(0, row.Count).Select(c => row[c].ToString()).Where(cell => cell.Length > 0);

    /// <summary>The data begin where the column of times does; without one, where the first column of numbers does.</summary>
    private static int FirstData(List<KeptRow> rows, CellKind[][] kinds, int given)
    {
        CellKind Kind(int row, int column) => column < kinds[row].Length ? kinds[row][column] : CellKind.Empty;
        bool IsValue(int row, int column) => Kind(row, column) is CellKind.Number or CellKind.Time;
        IEnumerable<int> After(int row) => Enumerable.Range(row + 1, rows.Count - row - 1);

        for (int r = 0; given < 0 && r < Math.Min(rows.Count, 300); r++)
        {
            for (int c = 0; c < rows[r].Count && rows[r].Filled > 1 && !kinds[r].Contains(CellKind.Time); c++)
            {
                if (Kind(r, c) == CellKind.Text && Vocabulary.IsTime(rows[r][c].ToString()) && !IsData(r - 1, c)
                    && After(r).Take(Tallest).FirstOrDefault(next => IsData(next, c), -1) is >= 0 and int start
                    && 2 * After(start - 1).Take(20).Count(next => IsValue(next, c)) >= After(start - 1).Take(20).Count()
                    && !After(start).Take(Tallest).Any(next => !IsValue(next, c) && rows[next].Filled > rows[r].Filled && Cells(rows[next]).Any(Vocabulary.IsTime)))
                {
                    return start;
                }
            }
        }
        int Most(int column, CellKind kind) => After(given).Count(row => Kind(row, column) == kind);
        int[] columns = [.. Enumerable.Range(0, rows.Count == 0 ? 0 : rows.Max(row => row.Count))];
        int most = columns.Select(c => Math.Max(Most(c, CellKind.Time), Most(c, CellKind.Number))).DefaultIfEmpty().Max();
        CellKind keyKind = columns.Any(c => 2 * Most(c, CellKind.Time) > most) ? CellKind.Time : CellKind.Number;
        int key = columns.FirstOrDefault(c => 2 * Most(c, keyKind) > most, -1);
        // A title may hold a date or a number too, but then names follow it.
        return key < 0 ? -1 : After(given).FirstOrDefault(
            row => Kind(row, key) == keyKind && (kinds[row].Count(kind => kind is CellKind.Number or CellKind.Time) > 1 || After(row).Take(1).All(next => Kind(next, key) == keyKind)), -1);

        bool IsData(int row, int column) => row >= 0 && IsValue(row, column) && (kinds[row].Count(kind => kind is CellKind.Number or CellKind.Time) > 1 || (rows[row].Count > 1 && After(row).Take(1).All(next => IsValue(next, column))));
    }

    private static bool IsUnits(Row row) => Vocabulary.IsUnit(row[0].ToString())
        || 2 * Cells(row).Count(cell => cell is ['[', .., ']'] or ['(', .., ')'] or "-" || UnitConversion.LooksLikeUnit(cell)) >= row.Filled;

    private static ImmutableArray<Label> Label(Row? names, Row? units, List<KeptRow> others, int width)
    {
        string[] written = [.. Enumerable.Range(0, width).Select(c => names is null ? "" : string.Join(' ', names[c].TrimStart(c == 0 ? "#;" : "").ToString().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)))];
        ILookup<string, string> alike = written.ToLookup(name => name);
        KeptRow? groups = others.FindLast(row => row.Line < names!.Line);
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
            labels.Add(name.Length == 0
                ? new Label($"column{c + 1}", null, [], IsNamed: false)
                : Layouts.Label.Of(name, unit is "" or "-" ? null : unit, others.Where(row => 2 * row.Filled > width).Select(row => row[c].ToString()).Where(alias => alias.Length > 0)));
        }
        return [.. labels];
    }
}
