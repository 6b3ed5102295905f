using Rto.Data.Cells;
using Rto.Data.Sources;

namespace Rto.Data.Layouts;

/// <summary>Finds the first row of data among a file's first rows, where titles may hold dates and numbers too.</summary>
internal sealed class DataStart(List<KeptRow> rows)
{
    private const int LongestPreamble = 300, Checked = 20;
    private readonly CellKind[][] kinds = [.. rows.Select(row => Enumerable.Range(0, row.Count).Select(row.Kind).ToArray())];

    /// <summary>Its index, or -1. <paramref name="names"/> is the index of the names if the user gave it, else -1.</summary>
    public int Find(int names) => names < 0 && UnderTimeName() is >= 0 and int start ? start : ByKinds(names);

    private int UnderTimeName() => Enumerable.Range(0, Math.Min(rows.Count, LongestPreamble))
        .Where(row => rows[row].Filled > 1 && !kinds[row].Contains(CellKind.Time))
        .SelectMany(row => Enumerable.Range(0, rows[row].Count)
            .Where(column => Kind(row, column) == CellKind.Text && Vocabulary.IsTime(rows[row][column].ToString()))
            .Select(column => Under(row, column)))
        .FirstOrDefault(start => start >= 0, -1);

    /// <summary>Where values begin below this name, if they go on, none stand above it, and no fuller header follows.</summary>
    private int Under(int name, int column)
    {
        int start = After(name).Take(Heading.Tallest).FirstOrDefault(row => IsData(row, column), -1);
        if (start < 0 || (name > 0 && IsData(name - 1, column)))
            return -1;
        int[] next = [.. After(start - 1).Take(Checked)];
        bool IsFullerHeader(int row) => !IsValue(row, column) && rows[row].Filled > rows[name].Filled && Heading.Cells(rows[row]).Any(Vocabulary.IsTime);
        return 2 * next.Count(row => IsValue(row, column)) >= next.Length && !next.Any(IsFullerHeader) ? start : -1;
    }

    /// <summary>Where the first column of times begins; without one, the first column of numbers.</summary>
    private int ByKinds(int names)
    {
        int Count(int column, CellKind kind) => After(names).Count(row => Kind(row, column) == kind);
        int[] columns = [.. Enumerable.Range(0, rows.Count == 0 ? 0 : rows.Max(row => row.Count))];
        int most = columns.Select(c => Math.Max(Count(c, CellKind.Time), Count(c, CellKind.Number))).DefaultIfEmpty().Max();
        CellKind kind = columns.Any(c => 2 * Count(c, CellKind.Time) > most) ? CellKind.Time : CellKind.Number;
        int key = columns.FirstOrDefault(c => 2 * Count(c, kind) > most, -1);
        return key < 0 ? -1 : After(names).FirstOrDefault(row => Kind(row, key) == kind && IsData(row, key), -1);
    }

    /// <summary>A lone value is data only if another stands below it.</summary>
    private bool IsData(int row, int column) => IsValue(row, column)
        && (kinds[row].Count(kind => kind is CellKind.Number or CellKind.Time) > 1 || After(row).Take(1).All(next => IsValue(next, column)));

    private bool IsValue(int row, int column) => Kind(row, column) is CellKind.Number or CellKind.Time;

    private CellKind Kind(int row, int column) => column < kinds[row].Length ? kinds[row][column] : CellKind.Empty;

    private IEnumerable<int> After(int row) => Enumerable.Range(row + 1, rows.Count - row - 1);
}
