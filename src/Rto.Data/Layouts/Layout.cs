using Rto.Data.Cells;
using Rto.Data.Sources;
using Rto.Data.Times;

namespace Rto.Data.Layouts;

/// <summary>A column of values, with the number of its time column and the column of its quality codes.</summary>
internal sealed record ValueColumn(Profile Profile, int Time, Profile? Quality);

/// <summary>What each column is for. The layout is long if a column names the tags, and otherwise wide.</summary>
internal sealed record Layout(TimeFormat[] Times, ValueColumn[] Values, Profile? Tag = null, Profile? Unit = null)
{
    public string Name => Tag is not null ? "long" : Times.Length > 1 ? "time per tag" : "wide";

    public static Layout Find(Heading heading, Reading reading)
    {
        Profile[] columns = [.. heading.Labels.Select((label, c) => new Profile(c, label, heading.Body))];
        (TimeFormat[] times, HashSet<int> taken) = TimeFinder.Find(columns, reading);
        Profile[] rest = [.. columns.Where(column => !taken.Contains(column.Index))];
        string When(Row row) => times[0] is { Column: >= 0 } time ? $"{row[time.Column]} {row[time.Clock ?? time.Column]}" : $"{row.Line}";
        bool PartsTimes(Profile column) =>
            3 * heading.Body.DistinctBy(row => (When(row), row[column.Index].ToString())).Count() >= 4 * heading.Body.DistinctBy(When).Count();
        return (times.Length == 1 ? Long(times, columns, rest, PartsTimes, reading) : null) ?? Wide(times, rest);
    }

    private static Layout? Long(TimeFormat[] times, Profile[] columns, Profile[] rest, Func<Profile, bool> partsTimes, Reading reading)
    {
        Profile? quality = rest.Where(column => Vocabulary.IsQuality(column.Name)).MaxBy(column => column.HoldsQuality)
            ?? Array.Find(rest, column => Vocabulary.IsStatus(column.Name)
                && (column.Name.Length > 1 || rest.Any(other => Vocabulary.IsValue(other.Name))))
            ?? rest.LastOrDefault(column => column.HoldsQuality && !Vocabulary.IsValue(column.Name) && !Vocabulary.IsRemark(column.Name));
        Profile? unit = Array.Find(rest, column => Vocabulary.IsUnit(column.Name) && !column.HoldsNumbers
            && 2 * column.Texts.Count(Series.UnitConversion.LooksLikeUnit) >= Math.Min(1, column.Texts.Count));
        Profile? value = reading.Options.ValueColumn is { } valueName ? Profile.Named(columns, valueName, "--value-column", reading)
            : rest.Where(column => Vocabulary.IsValue(column.Name)).MaxBy(column => column.Numbers.Count);
        Profile[] open = [.. rest.Where(column => column != quality && column != unit && column != value && !Vocabulary.IsRemark(column.Name))];
        Profile? tag = reading.Options.TagColumn is { } tagName ? Profile.Named(columns, tagName, "--tag-column", reading)
            : FindTags(open, hasValue: value is not null, partsTimes);
        if (tag is null)
            return null;
        Profile[] values = value is not null ? [value] : [.. open.Where(column => column != tag && column.HoldsNumbers)];
        if (values.Length == 0)
            throw reading.Refuse($"the column {Reading.Quote(tag.Name)} seems to name tags, but none holds their values. Give --value-column.");
        if (reading.Options.TagColumn is null && !Vocabulary.IsTag(tag.Name))
            reading.Note($"The column {Reading.Quote(tag.Name)} was taken to name the tags.");
        foreach (Profile unused in open.Where(column => column != tag && column.Label.IsNamed).Except(values))
            reading.Note($"The column {Reading.Quote(unused.Name)} was left out.");
        return new Layout(times, [.. values.Select(column => new ValueColumn(column, 0, quality == column ? null : quality))], tag, unit);
    }

    /// <summary>The column that names the tags: by its heading, or else text that tells apart the rows of one time or of one value column.</summary>
    private static Profile? FindTags(Profile[] open, bool hasValue, Func<Profile, bool> partsTimes)
    {
        bool looksLong = hasValue ? !open.Any(column => column.HoldsNumbers) : open is [{ Label.IsNamed: false }, _];
        IEnumerable<Profile> named = open.Where(column => Vocabulary.IsTag(column.Name) && (hasValue || (column.HoldsText && partsTimes(column))));
        IEnumerable<Profile> varied = open.Where(column =>
            column.HoldsText && !column.HoldsSwitch && column.Texts.Distinct().Count() > 1 && (looksLong || partsTimes(column)));
        return (named.Any() ? named : varied).MaxBy(column => (column.HoldsText, column.Texts.Distinct().Count()));
    }

    private static Layout Wide(TimeFormat[] times, Profile[] rest)
    {
        var qualityOf = new Dictionary<Profile, Profile>();
        Profile[] bare = [.. rest.Where(IsBareQuality)];
        foreach (Profile column in rest.Except(bare))
        {
            if (Qualified(column, rest) is { } owner)
                qualityOf[owner] = column;
        }
        // Columns that are called Quality and no more speak of the tags since the last such column.
        foreach (Profile column in rest.Except(bare).Except(qualityOf.Values.ToArray()))
        {
            if ((Array.Find(bare, quality => quality.Index > column.Index) ?? bare.LastOrDefault()) is { } next)
                qualityOf.TryAdd(column, next);
        }
        bool timesLead = times.Length == 1 || rest.Any(column => column.Index > times[^1].Column && (column.Label.IsNamed || column.Numbers.Count > 0));
        int TimeOf(Profile column) => Math.Max(0, timesLead
            ? Array.FindLastIndex(times, time => time.Column < column.Index)
            : Array.FindIndex(times, time => time.Column > column.Index));
        return new Layout(times, [.. rest.Except(bare).Except(qualityOf.Values)
            .Where(column => !(Vocabulary.IsRemark(column.Name) && column.Numbers.Count == 0))
            .Select(column => new ValueColumn(column, TimeOf(column), qualityOf.GetValueOrDefault(column)))]);
    }

    /// <summary>A product's quality or a pump's status is a tag like any other, so the cells must look like codes too.</summary>
    private static bool IsBareQuality(Profile column) => (Vocabulary.IsQuality(column.Name) || Vocabulary.IsStatus(column.Name)) && column.HoldsQuality
        || (Vocabulary.IsQuality(column.Name) && HoldsCodes(column));

    private static bool HoldsCodes(Profile column) =>
        column.Numbers.All(double.IsInteger) && column.Numbers.Distinct().Count() < 8 && column.Numbers.Count + column.Texts.Count > 0;

    /// <summary>The tag that a column such as "FI101 Quality" speaks of.</summary>
    private static Profile? Qualified(Profile column, Profile[] rest)
    {
        if (Names.Words(column.Name) is not [_, .., string last]
            || !((Vocabulary.IsQuality(last) && HoldsCodes(column)) || (Vocabulary.IsStatus(last) && column.HoldsQuality)))
        {
            return null;
        }
        string key = Names.Key(column.Name);
        return Array.Find(rest, other => Names.Key(Names.Split(other.Name).Name) is var name
            && (name + last == key || (name.EndsWith("value", StringComparison.Ordinal) && name[..^5] + last == key)));
    }
}
