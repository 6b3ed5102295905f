using Rto.Actors.Histories;
using Rto.Actors.Wire;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>What each section believed, against the truth. A parameter that the coordinator fits stands with the section that has it.</summary>
internal static class EstimatesChapter
{
    /// <summary>The sections that are shown share these out.</summary>
    private const int MostParameterCharts = 36, MostStateCharts = 24;

    public static Html Draw(JobView view)
    {
        (string Section, Estimate[] Estimates)[] sections = [.. view.Shown.Select(section => (section, Estimates(view, section).ToArray())).Where(s => s.Item2.Length > 0)];
        if (sections.Length == 0 || view.Runs.All(run => run.History.Samples == 0))
            return default;
        (int parameters, int states) = (MostParameterCharts / sections.Length, MostStateCharts / sections.Length);
        List<Html> charts = [], folded = [];
        foreach ((string section, Estimate[] estimates) in sections)
        {
            IGrouping<string, Estimate>[] ofParameters = [.. estimates.Where(e => e.IsParameter).GroupBy(e => e.Quantity.Name)];
            IGrouping<string, Estimate>[] ofStates = [.. estimates.Where(e => !e.IsParameter).GroupBy(e => e.Quantity.Name)];
            charts.AddRange(ofParameters.Take(parameters).Select(variable => Plot(view, variable)));
            folded.Add(Blocks.CutOff(parameters, ofParameters.Length, $"parameters of {section}"));
            folded.Add(Blocks.Folded($"States of {section}", Html.Join(
                Blocks.Grid(ofStates.Take(states).Select(variable => Plot(view, variable))), Blocks.CutOff(states, ofStates.Length, "states"))));
        }
        return Html.Join(
            Blocks.Remark("A band reaches two standard deviations to each side, as the estimator itself reckons them. A very wide one is cut at the chart's edge."),
            view.SectionCutOff,
            Blocks.Grid(charts),
            view.IsCut ? default : Errors(view, [.. sections.SelectMany(s => s.Estimates).Where(e => e.IsParameter).Select(e => e.Quantity).DistinctBy(q => q.Name)]),
            Html.Join(folded));
    }

    private static IEnumerable<Estimate> Estimates(JobView view, string section) =>
        from run in view.Runs
        from belief in new[] { run.Section(section), run.Coordinator }.OfType<BeliefTrace>()
        from column in Enumerable.Range(0, belief.Quantities.Count)
        where belief.Owner == section || Names.Section(belief.Quantities[column].Name) == section
        select new Estimate(run, belief.Owner, belief.Quantities[column], column >= belief.Quantities.Count - belief.Parameters, column);

    private static Html Plot(JobView view, IEnumerable<Estimate> estimates)
    {
        Quantity quantity = estimates.First().Quantity;
        return view.Plot(quantity, [.. estimates.Select(estimate => estimate.Curve()), .. view.Truth(quantity.Name, estimates.Select(estimate => estimate.Run))]);
    }

    private static Html Errors(JobView view, Quantity[] parameters)
    {
        RunView[] runs = [.. view.Runs.Where(run => run.Summary.ParameterRmse.Count > 0)];
        return runs.Length == 0 ? default : Html.Join(
            Blocks.Table(
                ["Parameter", "Unit", .. runs.Select(run => Column.Number(Html.Of($"{run.Badge} RMSE")))],
                parameters.Take(MostParameterCharts).Select(q => (Html[])[
                    q.Name, q.Unit, .. runs.Select(run => Words.Number(run.Summary.ParameterRmse.GetValueOrDefault(q.Name, double.NaN)))])),
            Blocks.CutOff(MostParameterCharts, parameters.Length, "parameters"));
    }

    private sealed record Estimate(RunView Run, string Owner, Quantity Quantity, bool IsParameter, int Column)
    {
        public Curve Curve()
        {
            BeliefTrace belief = Run.Section(Owner) ?? Run.Coordinator;
            (double[] values, double[] low, double[] high) = (belief.Estimates.Column(Column), new double[Run.Times.Length], new double[Run.Times.Length]);
            for (int k = 0; k < values.Length; k++)
                (low[k], high[k]) = (values[k] - (2 * belief.Deviations[k + 1, Column]), values[k] + (2 * belief.Deviations[k + 1, Column]));
            string estimator = Owner != RunHistory.WholePlant ? Run.LayoutOf(Owner)!.Estimator : Run.JointFits.Any() ? "joint fit" : "not fitted";
            return new(Run.Key with { Label = estimator == "" ? Run.Name : $"{Run.Name} ({estimator})" }, Run.Times, values) { Band = (low, high) };
        }
    }
}
