using System.Text;
using Rto.Data.Layouts;
using Rto.Data.Series;
using Rto.Data.Sources;
using Rto.Data.Times;

namespace Rto.Data;

/// <summary>Reads a file of recorded data in one pass: its first rows show the layout, and the rest stream through.</summary>
internal static class RecordReader
{
    private const int HeadRows = 1000, HeadCells = 100_000;

    public static PlantRecord Read(string path, ReadOptions? options = null, CancellationToken cancel = default)
    {
        var reading = new Reading(path, options ?? new ReadOptions());
        try
        {
            return Read(reading, cancel);
        }
        catch (DecoderFallbackException) when (reading.Options.Encoding is null)
        {
            PlantRecord record = Read(path, reading.Options with { Encoding = "windows-1252" }, cancel);
            const string note = "The file is not UTF-8 and was read as Windows-1252. If names look wrong, give --encoding.";
            return record with { Notes = [note, .. record.Notes] };
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            throw reading.Refuse($"cannot be read: {e.Message}");
        }
    }

    private static PlantRecord Read(Reading reading, CancellationToken cancel)
    {
        using IEnumerator<Row> rows = DataFile.Rows(reading).GetEnumerator();
        List<KeptRow> head = [];
        for (int cells = 0; head.Count < HeadRows && (cells < HeadCells || head.Count < HeadRows / 10) && rows.MoveNext();)
        {
            if (rows.Current.Filled == 0)
                continue;
            head.Add(rows.Current.Keep());
            cells += rows.Current.Count;
        }
        var heading = Heading.Find(head, reading);
        var layout = Layout.Find(heading, reading);
        if (layout.Values.Length == 0)
            throw reading.Refuse("there are times but no column of values. Check --separator.");
        var table = new TableReader(heading, layout, reading);
        foreach (Row row in heading.Body)
            table.Add(row);
        while (rows.MoveNext())
        {
            cancel.ThrowIfCancellationRequested();
            table.Add(rows.Current);
        }
        table.Finish();
        return Assemble(table, layout, reading);
    }

    private static PlantRecord Assemble(TableReader table, Layout layout, Reading reading)
    {
        RecordClock clock = new Calendar(table.Times, reading).Resolve();
        NodaTime.DateTimeZone? zone = reading.Options.Zone is { } name ? ClockChange.Zone(name, reading) : null;
        bool isLocal = clock is { Origin: not null, IsUtc: false };
        List<(TagBuilder Tag, Timeline Timeline)> found = [];
        foreach (TagGroup group in table.Groups)
        {
            Column times = group.Rows is null ? group.Time.Seconds : [.. group.Rows.Select(row => group.Time.Seconds[row])];
            int LineOf(int k) => group.Time.Lines[group.Rows?[k] ?? k];
            TagBuilder[] tags = [.. group.Tags.Where(tag => !tag.IsNoTag)];
            if (isLocal && zone is not null)
                ClockChange.ToUtc(times, LineOf, clock, zone, reading);
            else if (isLocal)
                ClockChange.Look(times, LineOf, clock, reading);
            Ordering.Tidy(times, [.. tags.Select(tag => tag.Values)], LineOf, reading);
            var timeline = new Timeline(times);
            found.AddRange(tags.Select(tag => (tag, timeline)));
        }
        Timeline[] timelines = [.. found.Select(pair => pair.Timeline).Distinct()];
        Timeline all = timelines is [var only] ? only : new Timeline([.. timelines.SelectMany(timeline => timeline.Times).Distinct().Order()]);
        if (all.Times.Count == 0)
            throw reading.Refuse("no row has both a time and a tag's value. Check --time, --header and --separator.");
        clock = isLocal && zone is not null ? clock with { IsUtc = true } : clock;
        var record = new PlantRecord(reading.File, layout.Name, clock, all, Tags(found, reading), reading.Notes);
        foreach ((string tag, string unit) in reading.Options.Units)
        {
            Tag named = record.Find([tag], new($"--unit {tag}={unit}"));
            record = record with { Tags = record.Tags.Replace(named, named with { Unit = unit }) };
        }
        return record;
    }

    private static ImmutableArray<Tag> Tags(List<(TagBuilder Tag, Timeline Timeline)> found, Reading reading)
    {
        ILookup<string, TagBuilder> namesakes = found.ToLookup(pair => pair.Tag.Label.Name, pair => pair.Tag);
        foreach (IGrouping<string, TagBuilder> shared in namesakes.Where(group => group.Count() > 1))
            reading.Note($"Several columns are called {Reading.Quote(shared.Key)}, so each has its number added.");
        return [.. found.Select(pair =>
        {
            Label label = pair.Tag.Label;
            bool isShared = namesakes[label.Name].Count() > 1;
            return new Tag(isShared ? $"{label.Name} #{pair.Tag.Column.Profile.Index + 1}" : label.Name, pair.Timeline, pair.Tag.Values)
            {
                Aliases = isShared ? label.Aliases.Add(label.Name) : label.Aliases,
                Unit = label.Unit,
                Causes = pair.Tag.Causes.ToImmutableSortedDictionary(StringComparer.Ordinal),
            };
        })];
    }
}
