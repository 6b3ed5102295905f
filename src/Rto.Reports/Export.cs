using System.Text.Json;
using Google.Protobuf;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Reports;

/// <summary>Writes a job for other tools: a CSV file for each run, a list of their columns, and every event as JSON Lines.</summary>
internal static class Export
{
    private const string ColumnList = "columns";

    /// <returns>The paths of the files written.</returns>
    public static IReadOnlyList<string> Write(History history, string folder)
    {
        Directory.CreateDirectory(folder);
        List<string> files = [];
        StreamWriter Create(string name)
        {
            files.Add(Path.Combine(folder, name));
            return new(files[^1]) { NewLine = "\n" };
        }

        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase) { ColumnList };
        using (StreamWriter listFile = Create($"{ColumnList}.csv"))
        using (CsvTable list = new(listFile, ["file", "strategy", "column", "unit", "description"]))
        {
            foreach (RunHistory run in history.Runs)
            {
                string name = $"{FileName(run.Layout.Strategy, taken)}.csv";
                ExportColumn[] columns = [.. ExportColumn.Of(history, run)];
                foreach (ExportColumn column in columns)
                    list.Row([name, run.Layout.Strategy, column.Name, column.Unit, column.Description]);
                using StreamWriter file = Create(name);
                WriteRows(columns, run.Samples, file);
            }
        }
        using StreamWriter events = Create("events.jsonl");
        WriteEvents(history, events);
        return files;
    }

    private static void WriteRows(ExportColumn[] columns, int samples, TextWriter file)
    {
        using CsvTable table = new(file, columns.Select(column => column.Name));
        double[] row = new double[columns.Length];
        for (int sample = 0; sample <= samples; sample++)
        {
            for (int k = 0; k < row.Length; k++)
                row[k] = columns[k].At(sample);
            table.Row(row);
        }
    }

    private static void WriteEvents(History history, TextWriter file)
    {
        JsonFormatter json = new(JsonFormatter.Settings.Default.WithFormatDefaultValues(true).WithPreserveProtoFieldNames(true));
        IEnumerable<StreamId> streams = history.Runs.SelectMany(run => (StreamId[])[
            run.Id, .. history.Job.Groups.Select((_, k) => run.Id.Plant(k)), .. run.Layout.Sections.Select((_, k) => run.Id.Section(k))]);
        foreach (StreamId stream in streams.Prepend(history.Id))
        {
            foreach ((int index, IMessage stored) in history.Events.Scan(stream).Index())
            {
                file.Write($$"""{ "stream": "{{JsonEncodedText.Encode(stream.ToString())}}", "sequence": {{index + 1}}, """);
                file.Write($"\"kind\": \"{Manifests.ManifestOf(stored)}\", \"fields\": ");
                json.Format(stored, file);
                file.WriteLine(" }");
            }
        }
    }

    /// <summary>A name that every common file system takes, also one that ignores case or keeps names such as NUL for devices.</summary>
    private static string FileName(string strategy, HashSet<string> taken)
    {
        string stem = string.Concat(strategy.Take(60).Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
        bool device = stem.ToUpperInvariant() is "CON" or "PRN" or "AUX" or "NUL" or ['C', 'O', 'M', >= '0' and <= '9'] or ['L', 'P', 'T', >= '0' and <= '9'];
        if (device || stem is "" or ['-', ..])
            stem = "run_" + stem;
        string name = stem;
        for (int copy = 2; !taken.Add(name); copy++)
            name = $"{stem}-{copy}";
        return name;
    }
}
