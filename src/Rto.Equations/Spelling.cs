namespace Rto.Equations;

/// <summary>Finds the known name that a misspelt one was meant to be.</summary>
internal static class Spelling
{
    private const int ListedAtMost = 12;

    /// <summary>A sentence to follow an error: the nearest name if one is near, else the choices if they are few.</summary>
    public static string Hint(string given, IEnumerable<string> known)
    {
        List<string> names = [.. known.Distinct()];
        string? nearest = names.MinBy(name => Distance(given, name));
        if (nearest is not null && IsNear(given, nearest))
            return $" Did you mean '{nearest}'?";
        return names.Count is > 0 and <= ListedAtMost ? $" Choose from: {string.Join(", ", names)}." : "";
    }

    /// <summary>The same for a key of a file, where the nearest is always named and the choices are never too many.</summary>
    public static string KeyHint(string given, string[] keys) => keys.MinBy(key => Distance(given, key)) is not { } nearest ? " It takes no keys."
        : IsNear(given, nearest) ? $" Did you mean '{nearest}'?"
        : $" The nearest known key is '{nearest}'. Choose from: {string.Join(", ", keys)}.";

    private static bool IsNear(string given, string name) => Distance(given, name) <= Math.Max(2, given.Length * 0.8);

    /// <summary>Edit distance, where an edit or a swap of neighbours costs 2 and a change of case half of that.</summary>
    private static int Distance(string a, string b)
    {
        if (Math.Abs(a.Length - b.Length) > 20 || a.Length > 200)
            return int.MaxValue;
        int[] twoBack = new int[b.Length + 1], back = [.. Enumerable.Range(0, b.Length + 1).Select(j => 2 * j)], row = new int[b.Length + 1];
        for (int i = 1; i <= a.Length; i++)
        {
            row[0] = 2 * i;
            for (int j = 1; j <= b.Length; j++)
            {
                int change = a[i - 1] == b[j - 1] ? 0 : char.ToUpperInvariant(a[i - 1]) == char.ToUpperInvariant(b[j - 1]) ? 1 : 2;
                row[j] = Math.Min(back[j - 1] + change, Math.Min(back[j], row[j - 1]) + 2);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    row[j] = Math.Min(row[j], twoBack[j - 2] + 2);
            }
            (twoBack, back, row) = (back, row, twoBack);
        }
        return back[b.Length];
    }
}
