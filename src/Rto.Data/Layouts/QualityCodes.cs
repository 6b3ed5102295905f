using System.Globalization;
using Rto.Data.Cells;

namespace Rto.Data.Layouts;

/// <summary>The quality codes of a file. Vendors disagree on what 0 and 1 mean, so the codes are judged when all have been seen.</summary>
internal sealed class QualityCodes(Reading reading)
{
    private readonly Dictionary<string, ushort> numbers = [];
    private readonly List<string> texts = [];
    private string column = "";
    private bool[]? verdicts;

    public ushort Number(ReadOnlySpan<char> code, string columnName, int line)
    {
        if (numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(code, out ushort number))
            return number;
        if (texts.Count == 1000)
            throw reading.Refuse($"the column {Reading.Quote(columnName)} has too many different values to be quality codes. Give it another name.", line);
        column = columnName;
        texts.Add(code.ToString());
        return numbers[texts[^1]] = (ushort)(texts.Count - 1);
    }

    public string Text(ushort number) => texts[number];

    public bool IsGood(ushort number) => (verdicts ??= [.. texts.Select(Rule())])[number];

    private static long? Code(string text) => text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
        ? long.TryParse(text.AsSpan(2), NumberStyles.HexNumber, CultureInfo.InvariantCulture, out long hex) ? hex : null
        : Numeral.TryParse(text, text.Contains(',') ? ',' : '.', out double value) ? (long)value : null;

    private Func<string, bool> Rule()
    {
        if (reading.Options.Good is [_, ..] good)
        {
            return text => text.Length == 0
                || good.Any(given => given.Equals(text, StringComparison.OrdinalIgnoreCase) || (Code(given) is { } code && code == Code(text)));
        }
        string name = Names.Words(column).LastOrDefault("");
        long[] codes = [.. texts.Select(Code).OfType<long>().Distinct()];
        string[] unknown = [.. texts.Where(text => text.Length > 0 && Code(text) is null && Vocabulary.IsGood(text) is null)];
        bool isInverted = name == "questionable";
        if (unknown.Length > 0 && texts.Count > 1 && !texts.Exists(text => text.Length == 0 || Vocabulary.IsGood(text) == true))
            throw Doubt();
        Func<long, bool> isGood = isInverted ? code => code == 0
            : codes.Any(code => code is >= 192 and <= 219) ? code => (code & 0xC0) == 0xC0 // OPC Classic
            : codes.Any(code => code is >= 0x4000_0000 or < int.MinValue / 2) ? code => (code & 0xC000_0000) == 0 // OPC UA
            : name is "validity" or "valid" or "good" ? code => code == 1
            : codes.Length <= 1 ? _ => true
            : codes.All(code => code is 0 or 100) ? code => code == 100
            : throw Doubt();
        if (texts.Count(text => text.Length > 0) == 1 && (unknown.Length == 1 ? texts.Count == 1 : codes is [not (1 or 192)]))
            reading.Note($"The only quality code, {Reading.Quote(texts.Max()!)}, was taken as good; --good says otherwise.");
        return text => text.Length == 0
            || (Code(text) is { } code ? isGood(code) : Vocabulary.IsGood(text) is { } word ? word != isInverted : texts.Count == 1);
    }

    private Equations.InputException Doubt() => reading.Refuse(
        $"the column {Reading.Quote(column)} has the codes {string.Join(", ", texts.Take(8).Select(text => Reading.Quote(text)))}, " +
            "which vendors use differently. Name the good ones with --good.");
}
