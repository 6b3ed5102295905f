using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>For a plant with more sections than can be drawn: totals over all of them, and the worst by name.</summary>
internal static class SectionsChapter
{
    private const int MostRows = 10;

    public static Html Draw(JobView view)
    {
        RunView[] runs = [.. view.Runs.Where(run => run.Errors.Count > 0 || run.Held.Count > 0 || view.Sections.Any(section => run.FailuresOf(section) > 0))];
        return !view.IsCut || runs.Length == 0 ? default : Html.Join(
            Blocks.Remark("A section's error is the largest RMSE among its parameters, each as a share of its estimate's mean size."),
            Totals(view, runs),
            Blocks.Titled($"The worst {Words.Number(Math.Min(MostRows, view.Sections.Length))} of {Words.Count(view.Sections.Length, "section")}", Worst(view, runs)));
    }

    private static Html Totals(JobView view, RunView[] runs) => Blocks.Table(
        ["Strategy", .. ((string[])["Parameters", "Median error", "Largest error", "Sections with failures", "Sections held"]).Select(heading => Column.Number(heading))],
        runs.Select(run =>
        {
            double[] errors = [.. run.Errors.Values.Order().DefaultIfEmpty(double.NaN)];
            return (Html[])[
                run.Badge,
                Words.Number(run.Summary.ParameterRmse.Count),
                Words.Percent((errors[errors.Length / 2] + errors[(errors.Length - 1) / 2]) / 2),
                Words.Percent(errors[^1]),
                Blocks.Faults(view.Sections.Count(section => run.FailuresOf(section) > 0)),
                Blocks.Faults(run.Held.Count)];
        }));

    private static Html Worst(JobView view, RunView[] runs) => Blocks.Table(
        ["Section", Column.Number("Failures"), Column.Number("Times held"), .. runs.Select(run => Column.Number(Html.Of($"{run.Badge} error")))],
        view.Sections.Take(MostRows).Select(section => (Html[])[
            section,
            Blocks.Faults(runs.Sum(run => run.FailuresOf(section))),
            Blocks.Faults(runs.Sum(run => run.Held[section].Count())),
            .. runs.Select(run => Words.Percent(run.Errors.GetValueOrDefault(section, double.NaN)))]));
}
