using System.Globalization;

namespace Rto.Data.Sources;

/// <summary>A row of cells. Cells beyond its end are empty.</summary>
internal abstract class Row
{
    public abstract int Line { get; }

    public abstract int Count { get; }

    /// <summary>The cell's text, without quotes or surrounding spaces.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    /// <summary>Whether the file stores this cell as a number, so that no decimal mark is in question.</summary>
    public virtual bool IsStoredNumber(int column, out double value)
    {
        value = 0;
        return false;
    }

    public int Filled => Enumerable.Range(0, Count).Count(column => !this[column].IsEmpty);

    public KeptRow Keep() =>
        new(Line, [.. Enumerable.Range(0, Count).Select(column => IsStoredNumber(column, out double value) ? value : (object)this[column].ToString())]);
}

/// <summary>A row that outlives its reader. A cell is a string, a double or null.</summary>
internal sealed class KeptRow(int line, object?[] cells) : Row
{
    public override int Line => line;

    public override int Count => cells.Length;

    public override ReadOnlySpan<char> this[int column] =>
        column < cells.Length ? Convert.ToString(cells[column], CultureInfo.InvariantCulture).AsSpan().Trim() : [];

    public override bool IsStoredNumber(int column, out double value)
    {
        bool isNumber = column < cells.Length && cells[column] is double;
        value = isNumber ? (double)cells[column]! : 0;
        return isNumber;
    }

    /// <summary>A typed value of a workbook or a Parquet file as a cell. Times become ISO text.</summary>
    public static object? Cell(object? value) => value switch
    {
        double.NaN or float.NaN => "NaN",
        null or string or double => value,
        bool flag => flag ? 1.0 : 0.0,
        ReadOnlyMemory<char> text => text.ToString(),
        DateTime { Year: < 1900 } clock => Cell(TimeSpan.FromMilliseconds(Math.Round(clock.TimeOfDay.TotalMilliseconds))),
        DateTime time => time.ToString(time.TimeOfDay == default && time.Kind != DateTimeKind.Utc ? "yyyy-MM-dd" : "O", CultureInfo.InvariantCulture),
        DateOnly date => date.ToString("O", CultureInfo.InvariantCulture),
        TimeOnly clock => Cell(clock.ToTimeSpan()),
        TimeSpan span => string.Create(CultureInfo.InvariantCulture, $"{(long)span.TotalHours}:{span:mm\\:ss\\.fffffff}"),
        float or decimal or long or ulong or int or uint or short or ushort or byte or sbyte => Convert.ToDouble(value, CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
