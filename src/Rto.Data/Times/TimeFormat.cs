using Rto.Data.Cells;
using Rto.Data.Layouts;

namespace Rto.Data.Times;

internal enum TimeKind { Written, Elapsed, Serial, Epoch, RowNumber }

/// <summary>Where a row's time is and how it is written. <paramref name="Scale"/> is the seconds in one unit of a number.</summary>
internal sealed record TimeFormat(int Column, TimeKind Kind, double Scale = 1)
{
    private const double Day = 86400;

    /// <summary>The column with the time of day, if it stands apart from the date.</summary>
    public int? Clock { get; init; }

    public int? Milliseconds { get; init; }

    /// <summary>A second column that tells the same time, and so may settle the order of day and month.</summary>
    public TimeFormat? Witness { get; init; }

    public static TimeFormat Of(Profile column, Reading reading)
    {
        if (column.Numbers.Count == 0 || column.HoldsStamps)
            return new TimeFormat(column.Index, TimeKind.Written);
        var elapsed = new TimeFormat(column.Index, TimeKind.Elapsed);
        TimeFormat? dated = ByMagnitude(column);
        double? unit = Vocabulary.Seconds(column.Label.Unit ?? "") ?? Vocabulary.TimeUnit(column.Name);
        if (reading.Options.Dates == DateForm.Serial)
            return dated is { Kind: TimeKind.Serial } ? dated : new TimeFormat(column.Index, TimeKind.Serial, Day);
        if (reading.Options.Dates == DateForm.Epoch)
            return new TimeFormat(column.Index, TimeKind.Epoch, reading.Options.TimeUnit ?? (dated is { Kind: TimeKind.Epoch } ? dated.Scale : unit ?? 1));
        if (reading.Options.TimeUnit is { } given)
            return elapsed with { Scale = given };
        if (unit is { } named && !(dated is { Kind: TimeKind.Epoch } && dated.Scale == named) && !(dated is { Scale: Day } && named == Day))
            return elapsed with { Scale = named };
        if (dated is null)
        {
            if ((column.Label.Unit ?? Names.Split(column.Name).Bracketed) is { } unknown && unknown.Any(char.IsLetter))
                throw reading.Refuse($"the time's unit {Reading.Quote(unknown)} is unknown. Give --time-unit.");
            reading.Note($"The column {Reading.Quote(column.Name)} names no unit and was read as {reading.Options.UsualTimeUnit.Name}; --time-unit says otherwise.");
            return elapsed with { Scale = reading.Options.UsualTimeUnit.Seconds };
        }
        // Seconds since midnight look like serial days, but fall on round numbers where parts of a day seldom do.
        bool mayBeSeconds = MedianStep(column) * dated.Scale > 0.09 * Day || column.Numbers.All(value => Math.Abs(value - Math.Round(value, 3)) < 1e-9);
        if (dated.Kind == TimeKind.Serial && unit is null && !Vocabulary.MentionsDate(column.Name) && mayBeSeconds)
        {
            throw reading.Refuse(
                $"the column {Reading.Quote(column.Name)} may hold spreadsheet dates or elapsed time. Give --dates serial or --time-unit s.");
        }
        string form = dated.Kind == TimeKind.Serial ? "spreadsheet dates" : "time since 1970";
        if (dated.Kind != TimeKind.Written)
            reading.Note($"The column {Reading.Quote(column.Name)} was read as {form}; --time-unit reads it as elapsed time.");
        return dated;
    }

    /// <summary>The way of counting dates, if any, that puts the column between 1980 and 2100.</summary>
    public static TimeFormat? ByMagnitude(Profile column)
    {
        double middle = column.Numbers.Order().ElementAt(column.Numbers.Count / 2);
        if (column.Numbers.All(value => double.IsInteger(value) && value >= 1e7 && Stamp.TryParse(FormattableString.Invariant($"{value:F0}"), out _))
            && (middle > 1e9 || Vocabulary.MentionsDate(column.Name)))
        {
            return new TimeFormat(column.Index, TimeKind.Written);
        }
        // A count that climbs from 0 is no date, however far it gets.
        if (column.Numbers.Count > 2 && column.Numbers[0] == 0 && column.Numbers[1] > 0 && column.Numbers[1] <= middle / 2)
            return null;
        // WinCC counts millionths of a day.
        return Scaled(TimeKind.Serial, [Day, Day / 1e6], 29221 * Day, 73051 * Day) ?? Scaled(TimeKind.Epoch, [1, 1e-3, 1e-6, 1e-9], 3.15e8, 4.1e9);

        TimeFormat? Scaled(TimeKind kind, double[] scales, double least, double most) => scales
            .Where(scale => middle * scale > least && middle * scale < most)
            .Select(scale => new TimeFormat(column.Index, kind, scale))
            .FirstOrDefault();
    }

    private static double MedianStep(Profile column) =>
        column.Numbers.Zip(column.Numbers.Skip(1), (a, b) => Math.Abs(b - a)).Order().ElementAtOrDefault(column.Numbers.Count / 2);
}
