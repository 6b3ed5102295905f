using Rto.Actors.Wire;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>The sections and their connections. An array of sections is one box.</summary>
internal static class FlowsheetChapter
{
    private const int MostBoxes = 40, MostArrows = 100, MostLines = 4, LongestLine = 44;

    public static Html Draw(JobView view)
    {
        IGrouping<string, string>[] families = [.. view.Job.Sections.GroupBy(Names.Family)];
        Dictionary<string, int> boxOf = families.Take(MostBoxes).Index().ToDictionary(family => family.Item.Key, family => family.Index);
        ILookup<string, string> decided = LocalNames(view.Job.Decisions), measured = LocalNames(view.Job.Groups.SelectMany(group => group.Sensors));
        Box[] boxes = [.. families.Take(MostBoxes).Select(family => new Box(
            Words.Shorten(family.Key, LongestLine) + (family.First() == family.Key ? "" : $" × {Words.Number(family.Count())}"),
            Fit([.. Estimators(view, family).Take(MostLines), .. Listed("measures", measured[family.Key]), .. Listed("decides", decided[family.Key])], MostLines + 2),
            family.Count() > 1))];
        Arrow[] arrows = [.. view.Job.Links
            .GroupBy(link => (From: boxOf.GetValueOrDefault(FamilyOf(link.From), -1), To: boxOf.GetValueOrDefault(FamilyOf(link.To), -1)))
            .Where(links => links.Key is { From: >= 0, To: >= 0 })
            .Select(links => new Arrow(links.Key.From, links.Key.To, Fit([.. links.GroupBy(link => Names.Local(link.To)).Select(Connection)], MostLines)))];
        return Html.Join(
            Diagram.Draw("Flowsheet", boxes, [.. arrows.Take(MostArrows)]),
            arrows.Length == 0 ? default : Blocks.Remark(
                "An arrow names the variables that a connection reads and the input that it feeds. A dashed one is a recycle, or joins members of one array."),
            Blocks.CutOff(MostBoxes, families.Length, "sections and arrays of sections, the first in the study"),
            Blocks.CutOff(MostArrows, arrows.Length, "arrows"));
    }

    private static string FamilyOf(string variable) => Names.Family(Names.Section(variable));

    private static ILookup<string, string> LocalNames(IEnumerable<Quantity> quantities) => quantities.ToLookup(q => FamilyOf(q.Name), q => Names.Local(q.Name));

    private static string Connection(IGrouping<string, Link> links) => $"{Few(links.Select(link => Names.Local(link.From)), 3)} → {links.Key}";

    private static string Few(IEnumerable<string> names, int most)
    {
        string[] all = [.. names.Distinct()];
        return string.Join(", ", all.Take(most)) + (all.Length > most ? $" +{Words.Number(all.Length - most)}" : "");
    }

    private static string[] Listed(string verb, IEnumerable<string> names) => names.Any() ? [$"{verb} {Few(names, 4)}"] : [];

    private static string[] Fit(string[] lines, int most) =>
        [.. (lines.Length <= most ? lines : [.. lines[..(most - 1)], $"and {Words.Number(lines.Length - most + 1)} more"]).Select(line => Words.Shorten(line, LongestLine))];

    /// <summary>A line for each estimator. Where strategies choose different ones, it says which.</summary>
    private static IEnumerable<string> Estimators(JobView view, IEnumerable<string> sections)
    {
        IGrouping<string, string>[] uses = [..
            from run in view.Runs
            from layout in sections.Select(run.LayoutOf)
            where layout is { Estimator: not "" }
            let parameters = Few(layout.Estimates.TakeLast(layout.Parameters).Select(q => Names.Local(q.Name)), 3)
            group run.Name by $"{layout.Estimator} estimates {(parameters == "" ? "the states" : parameters)}"];
        return uses.Length == 0 ? ["no estimator"] : uses.Select(use => uses.Length == 1 ? use.Key : $"{Few(use, 2)}: {use.Key}");
    }
}
