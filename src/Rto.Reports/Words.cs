using System.Globalization;
using Rto.Actors.Histories;

namespace Rto.Reports;

/// <summary>Numbers and lists as a reader wants them in a sentence or a table.</summary>
internal static class Words
{
    /// <summary>Stands for a value that there is not.</summary>
    public const string None = "–";

    /// <summary>About four significant digits, with all those before the point.</summary>
    public static string Number(double? value) => value switch
    {
        null or double.NaN => None,
        double.PositiveInfinity => "∞",
        double.NegativeInfinity => "-∞",
        0 => "0",
        double x => x.ToString(Math.Abs(x) switch { >= 1e9 or < 1e-4 => "0.###e+0", >= 1000 => "#,0", _ => "G4" }, CultureInfo.InvariantCulture),
    };

    /// <summary>A time keeps the digits that tell one sample from the next.</summary>
    public static string Time(double time, string unit) => time == 1 && unit == Units.Simulation.Clock.Batches ? "1 batch" : $"{time.ToString("#,0.######", CultureInfo.InvariantCulture)} {unit}";

    public static string Objective(History history) => history.IsBatchwise ? "end-of-batch objective" : "steady objective";

    /// <summary>Never rounds to none or to all what is neither.</summary>
    public static string Percent(double share) => share switch
    {
        > 0 and < 0.001 => "under 0.1%",
        < 0 and > -0.001 => "about 0%",
        > 0.999 and < 1 => "over 99.9%",
        _ => double.IsFinite(share) ? share.ToString("#,0.#%", CultureInfo.InvariantCulture) : None,
    };

    public static string Count(long count, string noun) => $"{Number(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>"a, b and c", or "a, b and 7 more".</summary>
    public static string List(IEnumerable<string> items, int most = int.MaxValue)
    {
        string[] all = [.. items];
        string[] shown = all.Length > most ? [.. all[..most], $"{Number(all.Length - most)} more"] : all;
        return shown.Length < 2 ? string.Concat(shown) : $"{string.Join(", ", shown[..^1])} and {shown[^1]}";
    }

    public static string Shorten(string text, int most) =>
        text.Length <= most ? text : text[..(char.IsHighSurrogate(text[most - 2]) ? most - 2 : most - 1)] + "…";
}
