using System.Text.RegularExpressions;

namespace Rto.Cli.Printing;

internal static partial class Secrets
{
    /// <summary>A connection that was typed in the wrong place would else come back in the message.</summary>
    public static string Hide(string text) => Password().Replace(text, "***");

    [GeneratedRegex(@"(?<=(password|pwd)\s*=)[^;\r\n]+|(?<=://[^/:@\s]*:)\S+(?=@)", RegexOptions.IgnoreCase)]
    private static partial Regex Password();
}
