using Rto.Data.Cells;

namespace Rto.Data.Times;

/// <summary>Settles what only the whole file can show, the order of day and month above all, and turns written times into seconds.</summary>
internal sealed class Calendar(TimeColumn[] columns, Reading reading)
{
    private const double Day = 86400;

    /// <summary>Fills each column's seconds. Times without an offset stay on their local clock, for <see cref="ClockChange"/>.</summary>
    public RecordClock Resolve()
    {
        if (LineOf(_ => true) is null)
            return new RecordClock(null, false);
        bool hasDates = AllOrNone(StampTraits.Date, "date"), hasOffsets = AllOrNone(StampTraits.Offset, "zone");
        if (columns.Any(column => column.Seconds.Count > 0))
            throw reading.Refuse("some time columns hold dates and others elapsed time. Choose one with --time.");
        if (reading.Options.Zone is null && LineOf(stamp => stamp.Has(StampTraits.UnknownZone)) is { } line)
            throw reading.Refuse("the letters after this time do not name one zone. Give --zone, such as --zone America/Chicago.", line);
        if (hasOffsets && columns.Any(column => column.Stamps.DistinctBy(stamp => stamp.Offset).Count() > 3))
            throw reading.Refuse("the times end in many different offsets, or are ranges such as 10:00-10:15. Keep one time for each row.");
        if (!hasDates && LineOf(stamp => stamp.Has(StampTraits.Seconds)) is null)
            reading.Note("Times such as 01:30 were read as hours and minutes.");
        bool swap = hasDates && IsMonthFirst();
        Stamp Settled(Stamp stamp) => swap && stamp.Order == DateOrder.Either ? stamp.Swapped() : stamp;
        long origin = hasDates ? new DateTime(Settled(columns.First(column => column.Stamps.Count > 0).Stamps[0]).Ticks).Date.Ticks : 0;
        foreach (TimeColumn column in columns)
        {
            foreach (Stamp stamp in column.Stamps)
                column.Seconds.Add(Math.Round((Settled(stamp).Ticks - origin) / 10.0) / 1e6 - 60 * stamp.Offset);
            if (!hasDates)
                PassMidnights(column);
            if (column.Rounding is > 0 and < 0.5 && column.Seconds.All(time => Math.Abs(time - Math.Round(time)) <= column.Rounding))
            {
                for (int k = 0; k < column.Seconds.Count; k++)
                    column.Seconds[k] = Math.Round(column.Seconds[k]);
            }
        }
        return new RecordClock(hasDates ? new DateTime(origin) : null, hasOffsets);
    }

    private int? LineOf(Predicate<Stamp> match) =>
        columns.Select(column => column.Stamps.FindIndex(match) is >= 0 and int k ? column.Lines[k] : (int?)null).Min();

    private bool AnyStep(Func<Stamp, Stamp, bool> match) => columns.Any(column => column.Stamps.Zip(column.Stamps.Skip(1), match).Contains(true));

    private bool AllOrNone(StampTraits trait, string what) => (LineOf(stamp => stamp.Has(trait)), LineOf(stamp => !stamp.Has(trait))) switch
    {
        ({ } with, { } without) => throw reading.Refuse($"this time has no {what}, but the one at line {with} has. Write all times in one way.", without),
        (var with, _) => with is not null,
    };

    private bool IsMonthFirst()
    {
        DateForm? given = reading.Options.Dates is DateForm.DayFirst or DateForm.MonthFirst ? reading.Options.Dates : null;
        int? day = LineOf(stamp => stamp.Order == DateOrder.DayFirst), month = LineOf(stamp => stamp.Order == DateOrder.MonthFirst);
        if (day is not null && month is not null)
            throw reading.Refuse($"this date has the month first, but the one at line {day} has the day first. Write all dates in one way.", month.Value);
        if ((given == DateForm.DayFirst ? month : given == DateForm.MonthFirst ? day : null) is { } contrary)
            throw reading.Refuse($"this date has the {(day is null ? "month" : "day")} first, against --dates.", contrary);
        if (given is not null)
            return given == DateForm.MonthFirst;
        CheckYears();
        if ((day ?? month) is { } proof)
        {
            CheckHalfConverted(proof);
            return month is not null;
        }
        if (LineOf(stamp => stamp.Order == DateOrder.Either && stamp.Swapped() != stamp) is not { } doubtful)
            return false;
        if (columns.Select(column => column.Witnessed).FirstOrDefault(order => order is not null) is { } witnessed)
            return witnessed == DateOrder.MonthFirst;
        // A record that runs through a midnight goes on to the next day, not the next month.
        bool RunsOn(Func<Stamp, Stamp> read) => AnyStep((a, b) => a.Order == DateOrder.Either && b.Order == DateOrder.Either
            && a.Ticks / TimeSpan.TicksPerDay != b.Ticks / TimeSpan.TicksPerDay && Math.Abs(read(a).Ticks - read(b).Ticks) <= TimeSpan.TicksPerDay / 2);
        bool asDays = RunsOn(stamp => stamp), asMonths = RunsOn(stamp => stamp.Swapped());
        if (asDays == asMonths && LineOf(stamp => stamp.Order == DateOrder.Either && !stamp.Has(StampTraits.Dots)) is not null)
            throw reading.Refuse("the dates can be read with the day or the month first. Give --dates day-first or --dates month-first.", doubtful);
        string why = asDays == asMonths ? "as is usual with points" : "since the record then runs on at midnight";
        reading.Note($"Dates were read with the {(asMonths && !asDays ? "month" : "day")} first, {why}; --dates says otherwise.");
        return asMonths && !asDays;
    }

    private void CheckYears()
    {
        if (LineOf(stamp => stamp.Has(StampTraits.ShortYear)) is not { } line)
            return;
        bool YearAloneMoves(Stamp a, Stamp b) =>
            (new DateTime(a.Ticks), new DateTime(b.Ticks)) is var (x, y) && x.Year != y.Year && (x.Month, x.Day) == (y.Month, y.Day);
        if (LineOf(stamp => stamp.Has(StampTraits.ShortYear | StampTraits.Dashes)) is not null || AnyStep(YearAloneMoves))
            throw reading.Refuse("the year has two digits and may stand first or last. Give --dates year-first, day-first or month-first.", line);
        reading.Note("The last two digits of a date were read as its year; --dates year-first says otherwise.");
    }

    /// <summary>A spreadsheet of another region turns the dates that it can into the wrong ones, and leaves the rest as text.</summary>
    private void CheckHalfConverted(int proof)
    {
        if (LineOf(stamp => stamp.Order == DateOrder.Fixed) is not { } line
            || LineOf(stamp => stamp.Order == DateOrder.Fixed && new DateTime(stamp.Ticks).Day > 12) is not null)
            return;
        long Span(Func<Stamp, long> read) => columns.SelectMany(column => column.Stamps).Max(read) - columns.SelectMany(column => column.Stamps).Min(read);
        if (Span(stamp => stamp.Order == DateOrder.Fixed ? stamp.Swapped().Ticks : stamp.Ticks) < Span(stamp => stamp.Ticks))
        {
            throw reading.Refuse($"a spreadsheet seems to have exchanged day and month in this date, and left the one at line {proof} as text. " +
                "Use the original export.", line);
        }
    }

    private void PassMidnights(TimeColumn column)
    {
        bool isTimeOfDay = column.Seconds.All(time => time <= Day);
        double days = 0;
        for (int k = 1; isTimeOfDay && k < column.Seconds.Count; k++)
        {
            double step = column.Seconds[k] + days - column.Seconds[k - 1];
            if (step is < -0.75 * Day or > 0.75 * Day)
            {
                days -= Math.Sign(step) * Day;
                reading.Note("Times of day that were taken to pass midnight", column.Lines[k]);
            }
            column.Seconds[k] += days;
        }
    }
}
