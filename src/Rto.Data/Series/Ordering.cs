namespace Rto.Data.Series;

/// <summary>Puts rows in the order of their times, and makes one row of those that share a time.</summary>
internal static class Ordering
{
    public static void Tidy(Column times, Column[] tags, Func<int, int> lineOf, Reading reading)
    {
        int count = times.Count;
        if (Enumerable.Range(1, Math.Max(0, count - 1)).All(k => times[k] > times[k - 1]))
            return;
        int[] order = [.. Enumerable.Range(0, count).OrderBy(k => times[k])];
        if (order.Where((row, k) => row != k).Any())
            reading.Note("The rows were sorted by time.");
        int[] starts = [.. Enumerable.Range(0, count).Where(k => k == 0 || times[order[k]] != times[order[k - 1]]), count];
        RepeatRule rule = reading.Options.Repeats ?? RepeatRule.Last;
        var conflicts = new SortedSet<int>();
        double[] merged = new double[starts.Length - 1];
        foreach (Column column in tags.Append(times))
        {
            for (int k = 0; k < merged.Length; k++)
                merged[k] = Merge(column, order.AsSpan(starts[k]..starts[k + 1]), rule, conflicts);
            for (int k = 0; k < merged.Length; k++)
                column[k] = merged[k];
            column.Truncate(merged.Length);
        }
        if (reading.Options.Repeats is null && conflicts.Count > 2 && 5 * conflicts.Count > count)
        {
            throw reading.Refuse(
                $"{conflicts.Count} of {count} rows repeat a time with other values, this one first. If a column names the tags, give --tag-column; " +
                "if the times have lost their seconds, --interval; otherwise --repeats last, first or mean.", lineOf(conflicts.Min));
        }
        string differing = $"Repeated times with other values, of which the {rule.ToString().ToLowerInvariant()} was kept";
        foreach (int row in order.Where((_, k) => Array.BinarySearch(starts, k) < 0))
            reading.Note(conflicts.Contains(row) ? differing : "Repeated times that were merged", lineOf(row));
    }

    private static double Merge(Column column, ReadOnlySpan<int> rows, RepeatRule rule, SortedSet<int> conflicts)
    {
        double first = double.NaN, last = double.NaN, excess = 0;
        int count = 0;
        foreach (int row in rows)
        {
            if (double.IsNaN(column[row]))
                continue;
            if (count++ == 0)
                first = column[row];
            else if (column[row] != last)
                conflicts.Add(row);
            last = column[row];
            excess += last - first;
        }
        return rule == RepeatRule.First ? first : rule == RepeatRule.Last ? last : first + excess / count;
    }
}
