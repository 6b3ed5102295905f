using Rto.Data.Cells;
using Rto.Data.Series;
using Rto.Data.Sources;
using Rto.Data.Times;

namespace Rto.Data.Layouts;

/// <summary>Tags that share their times: those of a time column, or of its <paramref name="Rows"/> alone.</summary>
internal sealed record TagGroup(TimeColumn Time, TagBuilder[] Tags, List<int>? Rows = null);

/// <summary>Deals the rows of a table out to its tags, and accounts for every row that is no data.</summary>
internal sealed class TableReader
{
    private readonly Heading heading;
    private readonly Layout layout;
    private readonly Reading reading;
    private readonly NumberReader numbers;
    private readonly QualityCodes qualities;
    private readonly Dictionary<string, TagGroup> bySpelling = [], byName = new(StringComparer.OrdinalIgnoreCase);
    private int taken, timeless, firstTimeless;

    public TableReader(Heading heading, Layout layout, Reading reading)
    {
        (this.heading, this.layout, this.reading) = (heading, layout, reading);
        numbers = new NumberReader(reading, () => DataFile.Rows(reading).Where(row => row.Line >= heading.Body[0].Line));
        qualities = new QualityCodes(reading);
        Times = [.. layout.Times.Select(format => new TimeColumn(format, numbers, reading))];
        if (layout.Tag is null)
        {
            Groups.AddRange(Times.Select((time, k) =>
                new TagGroup(time, [.. layout.Values.Where(value => value.Time == k).Select(value => Builder(value, value.Profile.Label))])));
        }
    }

    public TimeColumn[] Times { get; }

    public List<TagGroup> Groups { get; } = [];

    public void Add(Row row)
    {
        for (int column = heading.Labels.Length; column < row.Count; column++)
        {
            if (!row[column].IsEmpty && HasTime(row))
            {
                throw reading.Refuse($"this row has more cells than the table's {heading.Labels.Length} columns. Check --separator and --header, " +
                    "and quote cells that hold the separator.", row.Line);
            }
        }
        if (layout.Tag is null && row.Count <= layout.Values[0].Profile.Index && row.Filled > 0 && HasTime(row))
        {
            reading.Note("Rows that end before their first value, and were skipped", row.Line);
            return;
        }
        bool isData = !IsSummary(row) && (layout.Tag is null ? AddWide(row) : AddLong(row));
        if (!isData)
            return;
        taken++;
        if (row.Count <= layout.Values[^1].Profile.Index)
            reading.Note("Rows that end early, read as if their last cells were empty", row.Line);
    }

    public void Finish()
    {
        if (timeless > 10 && timeless > taken / 10)
        {
            throw reading.Refuse(
                $"{timeless} rows have values but no time, this one first. Fill in the times, or give --time or --interval.", firstTimeless);
        }
        foreach (TagBuilder tag in Groups.SelectMany(group => group.Tags))
            tag.Finish();
    }

    private TagBuilder Builder(ValueColumn column, Label label) => new(label, column, numbers, qualities, reading);

    private bool HasTime(Row row) => layout.Times[0].Column < 0 || row.Kind(layout.Times[0].Column) is CellKind.Number or CellKind.Time;

    /// <summary>Totals may put a number where the time belongs.</summary>
    private bool IsSummary(Row row)
    {
        if (layout.Tag is not null || row[0] is not [> '9', ..] || !Vocabulary.IsSummary(row[0].ToString())
            || layout.Values[0].Profile is { Index: 0, HoldsText: true })
            return false;
        if (layout.Times[0].Kind == TimeKind.Written && HasTime(row))
            return false;
        reading.Note("Rows of totals that were skipped", row.Line);
        return true;
    }

    private bool AddWide(Row row)
    {
        bool isData = false;
        foreach (TagGroup group in Groups)
        {
            if ((group.Time.Format.Kind == TimeKind.RowNumber && !IsCounted(row)) || !group.Time.TryAdd(row))
            {
                Skip(row, group.Time.Format, group.Tags.Select(tag => tag.Column));
                continue;
            }
            foreach (TagBuilder tag in group.Tags)
                tag.Add(row);
            isData = true;
        }
        return isData;
    }

    /// <summary>Where rows are counted and not timed, one without a number still takes its turn if it is as wide as the table.</summary>
    private bool IsCounted(Row row) => HasValues(row, layout.Values) || (row.Count >= heading.Labels.Length && !RepeatsNames(row));

    private bool RepeatsNames(Row row) =>
        heading.NameRow is { } names && Heading.Cells(row).Select(Names.Key).SequenceEqual(Heading.Cells(names).Select(Names.Key));

    private bool AddLong(Row row)
    {
        ReadOnlySpan<char> name = row[layout.Tag!.Index];
        if (name is ['$', .., '$'])
        {
            reading.Note("The logger's marker rows that were skipped", row.Line);
            return false;
        }
        if (name.IsEmpty && HasTime(row) && HasValues(row, layout.Values))
            throw reading.Refuse($"this row has a value but no tag in the column {Reading.Quote(layout.Tag.Name)}. Fill it in.", row.Line);
        if (name.IsEmpty || !Times[0].TryAdd(row))
        {
            Skip(row, layout.Times[0], layout.Values);
            return false;
        }
        if (!bySpelling.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out TagGroup? group))
            bySpelling[name.ToString()] = group = GroupOf(name.ToString(), row.Line);
        group.Rows!.Add(Times[0].Lines.Count - 1);
        foreach (TagBuilder tag in group.Tags)
        {
            if (layout.Unit is { } unit)
                tag.TakeUnit(row[unit.Index], row.Line);
            tag.Add(row);
        }
        return true;
    }

    private TagGroup GroupOf(string name, int line)
    {
        string key = string.Concat(name.Where(c => !char.IsWhiteSpace(c)));
        if (byName.TryGetValue(key, out TagGroup? known))
        {
            reading.Note($"{Reading.Quote(name)} was read as another spelling of {Reading.Quote(known.Tags[0].Label.Name)}", line);
            return known;
        }
        Label LabelOf(Label column) => Label.Of(layout.Values.Length == 1 ? name : $"{name}.{column.Name}", column.Unit);
        Groups.Add(byName[key] = new TagGroup(Times[0], [.. layout.Values.Select(value => Builder(value, LabelOf(value.Profile.Label)))], []));
        return Groups[^1];
    }

    private static bool HasValues(Row row, IEnumerable<ValueColumn> values) => values.Any(value => row.Kind(value.Profile.Index) == CellKind.Number);

    /// <summary>A row without a time is blank, a remark or a footer, unless its values or its names show that more is wrong.</summary>
    private void Skip(Row row, TimeFormat time, IEnumerable<ValueColumn> values)
    {
        string cell = time.Column < 0 ? "" : $"{row[time.Column]} {(time.Clock is { } clock ? row[clock] : [])}".Trim();
        if (cell.Length == 0 && values.All(value => row[value.Profile.Index].IsEmpty))
            return;
        if (RepeatsNames(row))
            reading.Note("Repeated headers that were skipped", row.Line);
        else if (heading.NameRow is not null && time.Column >= 0 && row.Filled > 1 && !HasValues(row, values)
            && Heading.Cells(row).Any(name => name == heading.Labels[time.Column].Name) && !Heading.Cells(row).Any(other => Stamp.TryParse(other, out _)))
        {
            throw reading.Refuse("a table with other columns begins here. Save each table as a file of its own.", row.Line);
        }
        else if (!HasValues(row, values))
            reading.Note("Rows of text that were skipped", row.Line);
        else if (cell.Any(char.IsDigit) && !Vocabulary.IsSummary(cell) && cell[0] != '#')
            throw reading.Refuse($"{Reading.Quote(cell)} is not a time like those above it. Correct it, or remove the row.", row.Line);
        else
        {
            reading.Note("Rows with numbers but no time that were skipped", row.Line);
            firstTimeless = timeless++ == 0 ? row.Line : firstTimeless;
        }
    }
}
