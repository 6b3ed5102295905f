using System.Globalization;
using System.Text.RegularExpressions;
using Rto.Equations;
using Rto.Equations.Syntax;
using Rto.Units.Documents;

namespace Rto.Studies.Reading;

/// <summary>Parses lines of equations, and goes on after one whose right side cannot be parsed.</summary>
internal static partial class LineReader
{
    /// <summary>Such a right side is replaced by a number, so that what the line defines is still known.</summary>
    public static ImmutableArray<Statement> Read(TextEntry entry, TimeUnit unit, FaultList faults)
    {
        for (string text = entry.Text; ;)
        {
            try
            {
                return Parser.Statements(text, entry.At);
            }
            catch (InputException error)
            {
                string[] lines = text.Split('\n');
                int number = Math.Clamp(error.At.Line - entry.At.Line, 0, lines.Length - 1);
                string line = lines[number].Split('#')[0];
                faults.Add(error.At, error.Cause + TimeHint(line, error.Cause, unit));
                // A line that belongs with its neighbours cannot be taken out alone.
                bool alone = Opened(line) == 0 && lines.Take(number).Sum(before => Opened(before.Split('#')[0])) == 0;
                if (faults.IsFull || !alone || LeftSide().Match(line) is not { Success: true } left || lines[number] == $"{left.Value} 1")
                    throw faults.Together();
                lines[number] = $"{left.Value} 1";
                text = string.Join('\n', lines);
            }
        }
    }

    private static int Opened(string line) => line.Sum(c => c is '(' or '[' ? 1 : c is ')' or ']' ? -1 : 0);

    private static string TimeHint(string line, string cause, TimeUnit unit)
    {
        if (TimeWithUnit().Matches(line).FirstOrDefault(match => cause.Contains($"'{match.Groups["unit"].Value}'", StringComparison.Ordinal)) is not { } time)
            return "";
        double seconds = double.Parse(time.Groups["number"].Value, CultureInfo.InvariantCulture) * TimeUnit.Named(time.Groups["unit"].Value, new("")).Seconds;
        return $" In an expression a time has no unit: with the study's time in {unit.Name}, write '{time.Value}' as {seconds / unit.Seconds:G10}.";
    }

    [GeneratedRegex("^[^=]*(?<![<>!])=(?!=)")]
    private static partial Regex LeftSide();

    [GeneratedRegex(@"(?<![\w.])(?<number>[0-9]+(\.[0-9]*)?) ?(?<unit>s|min|h|d)\b(?! ?\()")]
    private static partial Regex TimeWithUnit();
}
