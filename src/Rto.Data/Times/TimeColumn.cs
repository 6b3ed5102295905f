using Rto.Data.Cells;
using Rto.Data.Series;
using Rto.Data.Sources;

namespace Rto.Data.Times;

/// <summary>Gathers the times of a column as they are written. <see cref="Calendar"/> turns them into seconds once all are seen.</summary>
internal sealed class TimeColumn(TimeFormat format, NumberReader numbers, Reading reading)
{
    private static readonly long SerialZero = new DateTime(1899, 12, 30).Ticks;
    private int decimals;

    public TimeFormat Format => format;

    public List<int> Lines { get; } = [];

    public List<Stamp> Stamps { get; } = [];

    public Column Seconds { get; } = [];

    /// <summary>The order of day and month that the witness column shows.</summary>
    public DateOrder? Witnessed { get; private set; }

    /// <summary>How far, in seconds, the last written digit of a serial date may have moved it.</summary>
    public double Rounding => format.Kind == TimeKind.Serial ? 0.5 * format.Scale * Math.Pow(10, -decimals) + 1e-3 : 0;

    public bool TryAdd(Row row)
    {
        if (format.Kind == TimeKind.RowNumber)
            Seconds.Add(Seconds.Count * format.Scale);
        else if (format.Kind == TimeKind.Elapsed)
        {
            if (!numbers.TryRead(row, format.Column, out double elapsed) || !(Math.Abs(elapsed) < 1e20))
                return false;
            Seconds.Add(elapsed * format.Scale);
        }
        else if (TryRead(row, format, out Stamp stamp))
        {
            Stamps.Add(stamp);
            if (format.Kind == TimeKind.Serial && row[format.Column].LastIndexOfAny('.', ',') is >= 0 and int mark)
                decimals = Math.Max(decimals, row[format.Column].Length - mark - 1);
            if (stamp.Order == DateOrder.Either && Witnessed is null && format.Witness is { } witness && TryRead(row, witness, out Stamp told)
                && told.Order != DateOrder.Either)
            {
                bool Agrees(Stamp reading) => Math.Abs(reading.Ticks - told.Ticks) < TimeSpan.TicksPerDay;
                Witnessed = Agrees(stamp) == Agrees(stamp.Swapped()) ? null : Agrees(stamp) ? DateOrder.DayFirst : DateOrder.MonthFirst;
            }
        }
        else
            return false;
        Lines.Add(row.Line);
        return true;
    }

    private bool TryRead(Row row, TimeFormat from, out Stamp stamp)
    {
        stamp = default;
        if (from.Kind == TimeKind.Written)
        {
            if (!Stamp.TryParse(row[from.Column], out stamp, reading.Options.Dates == DateForm.YearFirst))
                return false;
        }
        else
        {
            // A date as a number is never grouped, whatever mark the values have.
            ReadOnlySpan<char> cell = row[from.Column];
            if (!(Numeral.TryParse(cell, cell.Contains('.') ? '.' : ',', out double count) || Numeral.TryParse(cell, '.', out count))
                || count * from.Scale is not (>= 0 and < 1e10))
                return false;
            stamp = from.Kind == TimeKind.Serial
                ? new Stamp(SerialZero + (long)Math.Round(count * from.Scale * 1e3) * TimeSpan.TicksPerMillisecond, StampTraits.Date)
                : new Stamp(DateTime.UnixEpoch.Ticks + (long)Math.Round(count * from.Scale * 1e6) * TimeSpan.TicksPerMicrosecond,
                    StampTraits.Date | StampTraits.Offset);
        }
        if (from.Clock is { } column)
        {
            // The clock is read behind a date of no meaning, so that it may carry a zone.
            if (!Stamp.TryParse(string.Concat("2000-01-01 ", row[column]), out Stamp clock) || !clock.Has(StampTraits.Clock))
                return false;
            long ticks = Math.Min(clock.Ticks - new DateTime(2000, 1, 1).Ticks, TimeSpan.TicksPerDay - 1);
            stamp = stamp with { Ticks = stamp.Ticks + ticks, Traits = stamp.Traits | clock.Traits, Offset = clock.Offset };
        }
        if (from.Milliseconds is { } fraction && numbers.TryRead(row, fraction, out double milliseconds) && milliseconds is >= 0 and < 1000)
            stamp = stamp with { Ticks = stamp.Ticks + (long)(milliseconds * TimeSpan.TicksPerMillisecond) };
        return true;
    }
}
