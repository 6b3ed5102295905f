using System.Globalization;
using nietras.SeparatedValues;

namespace Rto.Reports;

/// <summary>
/// Writes comma-separated rows. Numbers read back to the same bits, NaN is an empty cell, and no text can run as a spreadsheet's formula.
/// Disposing flushes the writer and leaves it open.
/// </summary>
internal sealed class CsvTable : IDisposable
{
    private readonly SepWriter csv;
    private readonly int width;

    public CsvTable(TextWriter writer, IEnumerable<string> header)
    {
        // The header goes out as a plain row, so that a table without rows has one too and two columns may share a name.
        csv = Sep.New(',').Writer(options => options with { WriteHeader = false, Escape = true }).To(writer, leaveOpen: true);
        string[] names = [.. header];
        width = names.Length;
        Row(names);
    }

    public void Row(ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, width, nameof(values));
        Span<char> digits = stackalloc char[32];
        using SepWriter.Row row = csv.NewRow();
        for (int k = 0; k < values.Length; k++)
        {
            if (double.IsFinite(values[k]) && values[k].TryFormat(digits, out int length, "R", CultureInfo.InvariantCulture))
                row[k].Set(digits[..length]);
            else // A spreadsheet takes "-Infinity" for a formula. A number that overflows reads back as the same value.
                row[k].Set(double.IsNaN(values[k]) ? "" : values[k] > 0 ? "1E+999" : "-1E+999");
        }
    }

    public void Row(IReadOnlyList<string> texts)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(texts.Count, width, nameof(texts));
        using SepWriter.Row row = csv.NewRow();
        for (int k = 0; k < texts.Count; k++)
            row[k].Set(texts[k].TrimStart() is ['=' or '+' or '-' or '@', ..] || texts[k] is ['\t' or '\r', ..] ? "'" + texts[k] : texts[k]);
    }

    public void Dispose()
    {
        csv.Flush();
        csv.Dispose();
    }
}
