using System.Text.RegularExpressions;
using Rto.Actors.Wire;
using Rto.Estimation;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>Every failure and other note. Those that differ only in their numbers, or in the member of an array, share a row.</summary>
internal static partial class NotesChapter
{
    private const int MostRows = 200, MostPeriods = 5, LongestText = 600;

    public static Html Draw(JobView view)
    {
        ILookup<bool, Entry> notes = (
            from run in view.Runs
            from activity in run.Activities.Values
            from note in activity.Notes
            where note.Kind != Note.Fit || note.Text != ""
            select new Entry(run, activity.Owner, note)).ToLookup(entry => entry.Note.Kind == Note.Failure);
        return Html.Join(
            notes[true].Any()
                ? Html.Join(Blocks.Remark("After a failed fit the last estimate stands, and after a failed optimization the last inputs, unless its note says otherwise."), Table(view, notes[true]))
                : Blocks.Remark(view.History.IsFinished ? "Nothing failed." : "The job is unfinished, and its journal holds no failure so far."),
            Blocks.Titled("Other notes", Table(view, notes[false])));
    }

    [GeneratedRegex(@"(?<![A-Za-z_\d])[-+]?\d+(\.\d+)?([eE][-+]?\d+)?")]
    private static partial Regex Numbers();

    private static Html Table(JobView view, IEnumerable<Entry> entries)
    {
        Entry[][] groups = [.. entries
            .GroupBy(entry => (entry.Run, Names.Family(entry.Owner), entry.Note.Kind, Numbers().Replace(entry.Note.Text, "#")))
            .Select(group => group.OrderBy(entry => entry.Note.Sample).ToArray())
            .OrderByDescending(group => group.Length)];
        return Html.Join(
            Blocks.Table(["Strategy", "Where", Column.Number("Count"), "When", "What"], groups.Take(MostRows).Select(group => Row(view, group))),
            Blocks.CutOff(MostRows, groups.Length, "kinds of note, the most frequent first"));
    }

    private static Html[] Row(JobView view, Entry[] group)
    {
        NoteRecord first = group[0].Note;
        Html kind = first.Kind == Note.Failure ? default : Html.Of($"<b>{first.Kind}</b> ");
        Html others = group.Any(entry => entry.Note.Text != first.Text) ? Html.Of($" <small>(the first; the others differ in their numbers)</small>") : default;
        return
        [
            group[0].Run.Badge,
            Words.List(group.Select(entry => entry.Owner).Distinct(), 3),
            Words.Number(group.Length),
            When(view, group.Select(entry => entry.Note.Sample)),
            Html.Join(kind, Words.Shorten(first.Text, LongestText), others),
        ];
    }

    /// <summary>Samples that follow one another make one period.</summary>
    private static string When(JobView view, IEnumerable<int> samples)
    {
        List<(int From, int To)> periods = [];
        foreach (int sample in samples)
        {
            if (periods.Count > 0 && sample <= periods[^1].To + 1)
                periods[^1] = (periods[^1].From, sample);
            else
                periods.Add((sample, sample));
        }
        string first = string.Join(", ", periods.Take(MostPeriods).Select(p => p.From == p.To ? view.When(p.From) : $"{view.When(p.From)} to {view.When(p.To)}"));
        return periods.Count <= MostPeriods ? first : $"{first}, and on until {view.When(periods[^1].To)}";
    }

    private sealed record Entry(RunView Run, string Owner, NoteRecord Note);
}
