using Rto.Actors.Wire;
using Rto.Coordinator.Structures;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>Which candidate stood for each section, and when.</summary>
internal static class StructureChapter
{
    public static Html Draw(JobView view) => LaneChart.Stack(
        [.. view.Runs.Select(run => new LaneChart(run.Name, view.Time, [.. Lanes(view, run)]) { Size = ChartSize.Wide, Detail = "the candidates that were chosen at least once" })]);

    private static IEnumerable<Lane> Lanes(JobView view, RunView run)
    {
        Key chosen = new("chosen", run.Key.Colour, Mark.Block);
        foreach (IGrouping<string, NoteRecord> section in run.Coordinator.Notes.Where(note => note.Kind == StructureChoice.NoteKind).GroupBy(note => note.Text.Split(':')[0]))
        {
            double[] times = [.. section.Select(note => view.History.TimeOf(note.Sample)), run.End];
            foreach (IGrouping<string, int> candidate in section.Index().GroupBy(note => note.Item.Text, note => note.Index))
                yield return new(candidate.Key, [new(chosen, [.. candidate.Select(k => (times[k], times[k + 1]))])]);
        }
    }
}
