using Rto.Studies.Diagnostics;

namespace Rto.Cli.Printing;

internal static class FindingsView
{
    public static void Print(Findings findings)
    {
        foreach (string line in findings.Warnings.Select(warning => $"warning: {warning}").Concat(findings.Notes.Select(note => $"note: {note}")))
            Console.Error.WriteLine(line);
    }
}
