using Rto.Data.Cells;
using Rto.Data.Times;

namespace Rto.Data.Layouts;

/// <summary>Finds the column of times, or one for each tag.</summary>
internal static class TimeFinder
{
    /// <summary>The time columns from left to right, and every column that is used up by them or says the same again.</summary>
    public static (TimeFormat[] Times, HashSet<int> Taken) Find(Profile[] columns, Reading reading)
    {
        HashSet<int> taken = [.. columns.Where(column => column.HoldsStamps).Select(column => column.Index)];
        if (reading.Options.Interval is { } interval)
            return ([new TimeFormat(-1, TimeKind.RowNumber, interval)], taken);
        Profile[] found = reading.Options.TimeColumn is { } given ? [Profile.Named(columns, given, "--time", reading)]
            : Written(columns) is { Length: > 0 } written ? written
            : Counted(columns, reading);
        TimeFormat[] times = [.. found.Select(column => Complete(column, columns, found.Length == 1, reading))];
        taken.UnionWith(times.SelectMany(time => new[] { time.Column, time.Clock, time.Milliseconds, time.Witness?.Column }).OfType<int>());
        if (columns.Count(column => column.HoldsStamps || (column.HoldsNumbers && Vocabulary.HasTimeWord(column.Name))) > 1 && times is [{ Clock: null }])
            reading.Note($"The time is in the column {Reading.Quote(found[0].Name)}; --time chooses another.");
        return (times, taken);
    }

    /// <summary>Dates or times of day. Of neighbours, such as local time and UTC, one with a zone is preferred.</summary>
    private static Profile[] Written(Profile[] columns)
    {
        Profile[] dates = [.. columns.Where(column => column.HoldsDates)];
        if (dates.Length == 0 && columns.Any(column => column.HoldsStamps))
            dates = [.. columns.Where(column => column.HoldsNumbers && Vocabulary.IsTime(column.Name) && Vocabulary.MentionsDate(column.Name))];
        if (dates.Length == 0)
            dates = [.. columns.Where(column => column.HoldsStamps)];
        // A constant date beside a running count is the day of the test, not its clock.
        bool Moves(Profile column) => column.Stamps.Distinct().Skip(1).Any() || ClockBeside(column, columns) is not null;
        if (dates.Any(Moves) || columns.Any(column => column.Rises && Vocabulary.IsTime(column.Name)))
            dates = [.. dates.Where(column => Moves(column) || column.Stamps.Count == 1)];
        return dates.Length == 0 ? [] : AreSpread(dates, columns) ? dates
            : [dates.MaxBy(column => (column.Stamps.Exists(stamp => stamp.Has(StampTraits.Offset)), Vocabulary.IsTime(column.Name)))!];
    }

    private static Profile[] Counted(Profile[] columns, Reading reading)
    {
        // "Time" is the time even if shuffled. "t", "hours" and "data" may be anything, unless their numbers bear them out.
        bool IsPlain(Profile column) => column.HoldsNumbers && Vocabulary.IsTime(column.Name) && (Vocabulary.HasTimeWord(column.Name)
            || (column.IsOrdered && (!Vocabulary.MentionsDate(column.Name) || TimeFormat.ByMagnitude(column) is not null)));
        Profile[] plain = [.. columns.Where(IsPlain)];
        Profile[] likely = plain.Length > 0 ? plain : [.. columns.Where(column => column.Rises && Vocabulary.HasTimeWord(column.Name))];
        if (AreSpread(likely, columns) && likely.All(column => column.Rises))
            return likely;
        if (plain.Length > 0 || likely.Length == 1)
            return [likely.MaxBy(column => (Vocabulary.HasTimeWord(column.Name), column.IsOrdered, column.Numbers.Distinct().Count()))!];
        Profile first = columns[0];
        if (likely.Length == 0 && first.Rises
            && (!columns.Any(column => column.Label.IsNamed) || first.Name == "T" || Vocabulary.Seconds(first.Label.Unit ?? "") is not null))
        {
            reading.Note("The first column was taken as the time; --time or --interval says otherwise.");
            return [first];
        }
        if (Array.Find(columns, column => Vocabulary.IsTime(column.Name) && column.Texts.Count > 0) is { } unread)
        {
            throw reading.Refuse(
                $"{Reading.Quote(unread.Texts[0])} in the column {Reading.Quote(unread.Name)} is not a time. Export times as in 2026-02-18 07:30:00.");
        }
        throw reading.Refuse($"{(likely.Length > 1 ? "several columns may be" : "no column is plainly")} the time. Name it with --time, " +
            "or give the time between rows with --interval.");
    }

    /// <summary>Whether each of these columns has tags of its own beside it, all to the right or all to the left.</summary>
    private static bool AreSpread(Profile[] times, Profile[] columns)
    {
        bool HasValues(int from, int to) => columns[from..to].Any(column => !column.HoldsStamps && (column.Label.IsNamed || column.Numbers.Count > 0));
        return times.Length > 1 && times.Zip(times.Skip(1)).All(pair => HasValues(pair.First.Index + 1, pair.Second.Index))
            && (HasValues(times[^1].Index + 1, columns.Length) || HasValues(0, times[0].Index));
    }

    private static Profile? ClockBeside(Profile date, Profile[] columns) =>
        date.Stamps.Exists(stamp => stamp.Ticks % TimeSpan.TicksPerDay != 0)
            || !(date.HoldsDates || (date.HoldsNumbers && Vocabulary.MentionsDate(date.Name))) ? null
        : columns.Where(column => column.HoldsStamps && !column.HoldsDates).MinBy(column => Math.Abs(column.Index - date.Index - 0.1));

    private static TimeFormat Complete(Profile time, Profile[] columns, bool isAlone, Reading reading)
    {
        if (time.HoldsStamps && !time.HoldsDates
            && columns.Where(column => column.HoldsDates && ClockBeside(column, columns) == time).ToArray() is [var date])
            time = date;
        Profile? clock = ClockBeside(time, columns);
        TimeFormat format = TimeFormat.Of(time, reading) with { Clock = clock?.Index };
        if (format.Kind != TimeKind.Written)
            return format;
        Profile? fraction = columns.ElementAtOrDefault((clock ?? time).Index + 1);
        bool isFraction = fraction is { HoldsNumbers: true } && Vocabulary.Seconds(fraction.Name) == 1e-3
            && fraction.Numbers.All(ms => ms is >= 0 and < 1000);
        TimeFormat? witness = !isAlone ? null : columns
            .Where(column => column != time && (column.HoldsDates || (column.HoldsNumbers && Vocabulary.IsTime(column.Name))))
            .Select(column => column.HoldsDates ? new TimeFormat(column.Index, TimeKind.Written) : TimeFormat.ByMagnitude(column))
            .FirstOrDefault(other => other is not null);
        return format with { Milliseconds = isFraction ? fraction!.Index : null, Witness = witness };
    }
}
