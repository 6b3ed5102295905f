using System.Text.Json.Nodes;
using Rto.Actors.Batches;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Cli.Printing;
using Rto.Reports;
using Rto.Reports.Comparisons;

namespace Rto.Cli.Commands;

/// <summary>What can be made of a stored job, be it a run or a batch.</summary>
internal sealed record Outcome(Func<JsonObject> AsJson, Action PrintText, Action<TextWriter> Draw, Func<string, IReadOnlyList<string>> Export)
{
    public static Outcome Of(RunFolder folder)
    {
        if (folder.IsBatch)
        {
            BatchHistory batch = new(folder.Store, folder.Job);
            return new(() => BatchResults.AsJson(batch), () => BatchResults.Print(batch), writer => ComparisonReport.Write(batch, writer), target => [ComparisonTables.Export(batch, target)]);
        }
        return Of(new History(folder.Store, folder.Job));
    }

    public static Outcome Of(History history) => new(
        () => RunResults.AsJson(history),
        () => RunResults.Print(history),
        writer => Report.Write(history, writer),
        target => Reports.Export.Write(history, target));

    public void Print(bool json)
    {
        if (json)
            Json.Print(AsJson());
        else
            PrintText();
    }

    /// <summary>The report appears whole or not at all.</summary>
    public void WriteReport(string file)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(file))!);
        using (StreamWriter writer = new(file + ".part"))
            Draw(writer);
        File.Move(file + ".part", file, overwrite: true);
    }
}
