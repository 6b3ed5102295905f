using System.Globalization;
using Rto.Actors.Wire;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>What it takes to get the same runs again, and the digests by which to tell that they are the same.</summary>
internal static class StudyChapter
{
    private const int LongestFile = 200_000;

    public static Html Draw(JobView view)
    {
        string seed = view.Job.Order.Seed.ToString(CultureInfo.InvariantCulture);
        return Html.Join(
            Blocks.Table(
                ["Strategy", "Method", Column.Number("Seed"), Column.Number("Samples run"), "Digest"],
                view.Runs.Select(run => (Html[])[run.Badge, run.History.Layout.Method, seed, Words.Number(run.History.Samples), Blocks.Code(run.Summary.Digest)])),
            Files(view.Job.Order.Study ?? new()),
            Blocks.Remark($"Job {view.History.Id}. Build {view.Job.Build}."));
    }

    public static Html Files(StudyText study) => Html.Join(
        study.Changes.Count == 0 ? default : Html.Of($"<p>Changed by {Blocks.Code(string.Join(' ', study.Changes.Select(change => $"--set {change}")))}</p>"),
        Html.Join(study.Files.OrderBy(file => file.Key != study.Root).ThenBy(file => file.Key, StringComparer.Ordinal).Select(file => Blocks.Folded(file.Key, Html.Join(
            Html.Of($"<pre>{Words.Shorten(file.Value, LongestFile)}</pre>"), Blocks.CutOff(LongestFile, file.Value.Length, "characters"))))));
}
