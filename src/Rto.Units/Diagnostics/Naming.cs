namespace Rto.Units.Diagnostics;

/// <summary>Lists for messages, which stay short however large the plant.</summary>
internal static class Naming
{
    public static string Few<T>(IEnumerable<T> items, Func<T, string> name, int most = 6)
    {
        T[] all = [.. items];
        return string.Join(", ", all.Take(most).Select(name)) + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    public static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>Some unknowns, by their positions in <see cref="Subsystem.Unknowns"/>.</summary>
    public static string NameUnknowns(this Subsystem plant, IEnumerable<int> unknowns) => Few(unknowns, k => $"'{plant.NameAt(plant.Unknowns[k])}'");
}
