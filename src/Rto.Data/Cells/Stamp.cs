namespace Rto.Data.Cells;

/// <summary>What a written date shows of the order of day and month. <see cref="Either"/> is held day first until that is settled.</summary>
internal enum DateOrder : byte { Fixed, Either, DayFirst, MonthFirst }

[Flags]
internal enum StampTraits : byte { None = 0, Date = 1, Clock = 2, Offset = 4, UnknownZone = 8, Dots = 16, Dashes = 32, ShortYear = 64, Seconds = 128 }

/// <summary>A date, a time of day or both, on the clock that it was written by. <paramref name="Offset"/> is in minutes east of Greenwich.</summary>
internal readonly record struct Stamp(long Ticks, StampTraits Traits, DateOrder Order = DateOrder.Fixed, short Offset = 0)
{
    public bool Has(StampTraits traits) => (Traits & traits) == traits;

    /// <summary>The same with day and month exchanged.</summary>
    public Stamp Swapped()
    {
        var time = new DateTime(Ticks);
        return this with { Ticks = new DateTime(time.Year, time.Day, time.Month).Ticks + time.TimeOfDay.Ticks };
    }

    public static bool TryParse(ReadOnlySpan<char> text, out Stamp stamp, bool isYearFirst = false)
    {
        stamp = default;
        return text.Length is >= 4 and <= 80 && new StampParser(stackalloc StampParser.Part[12], isYearFirst).TryParse(text, out stamp);
    }
}
