using System.Text;

namespace Rto.Cli.Printing;

/// <summary>Aligned columns that never wrap, so that a line can be searched for and cut.</summary>
internal static class TextTable
{
    /// <summary>A heading that starts with '>' has its column aligned right. A table with no rows, and a column with no text, are left out.</summary>
    public static void Print(string[] headings, IEnumerable<string[]> rows, TextWriter? to = null)
    {
        string[][] lines = [[.. headings.Select(heading => heading.TrimStart('>'))], .. rows];
        (int Column, int Width)[] shown =
            [.. Enumerable.Range(0, headings.Length).Where(c => lines.Skip(1).Any(line => line[c] != "")).Select(c => (c, lines.Max(line => line[c].Length)))];
        if (shown.Length == 0)
            return;
        StringBuilder text = new();
        foreach (string[] line in lines)
        {
            IEnumerable<string> cells = shown.Select(c => headings[c.Column].StartsWith('>') ? line[c.Column].PadLeft(c.Width) : line[c.Column].PadRight(c.Width));
            text.AppendLine(string.Concat(string.Join("  ", cells).TrimEnd().Select(c => char.IsControl(c) ? ' ' : c)));
        }
        (to ?? Console.Out).WriteLine(text);
    }
}
