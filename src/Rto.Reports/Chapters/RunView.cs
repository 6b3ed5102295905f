using OxyPlot;
using Rto.Actors.Histories;
using Rto.Actors.Wire;
using Rto.Estimation;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>What is kept of a section, or of the coordinator, after one look at its events.</summary>
/// <param name="Owner">Its name.</param>
/// <param name="Steady">Its detector's verdict at each sample, or null.</param>
/// <param name="Notes">Its notes.</param>
internal sealed record Activity(string Owner, bool[]? Steady, IReadOnlyList<NoteRecord> Notes)
{
    public IEnumerable<int> SamplesOf(string kind) => Notes.Where(note => note.Kind == kind).Select(note => note.Sample);
}

/// <summary>One run as the chapters see it. All sections are read once for their totals; only the section and the plant group that were drawn last stay in memory.</summary>
internal sealed class RunView
{
    private readonly Dictionary<string, int> sectionNumbers = [];
    private BeliefTrace? lastSection;
    private (int Number, GroupTrace Trace)? lastGroup;

    public RunView(RunHistory history, OxyColor colour)
    {
        (History, Key, Coordinator) = (history, new(history.Layout.Strategy, colour), history.Coordinator());
        Held = history.Optimizations.SelectMany(o => o.Held, (optimization, section) => new { optimization, section }).ToLookup(held => held.section, held => held.optimization);
        Times = new double[history.Samples];
        for (int k = 0; k < Times.Length; k++)
            Times[k] = (k + 1) * history.Job.Sample;
        foreach ((int number, SectionLayout section) in history.Layout.Sections.Index())
        {
            sectionNumbers[section.Name] = number;
            Survey(history.Section(number));
        }
        Survey(Coordinator);
    }

    public RunHistory History { get; }

    public RunSummary Summary => History.Summary;

    public string Name => Key.Label;

    public Key Key { get; }

    /// <summary>The strategy's name behind its colour.</summary>
    public Html Badge => (Key with { Mark = Mark.Block }).ToHtml();

    /// <summary>The time of each row of the run's tables.</summary>
    public double[] Times { get; }

    public double End => History.Samples * History.Job.Sample;

    public BeliefTrace Coordinator { get; }

    /// <summary>By section, and for <see cref="RunHistory.WholePlant"/>.</summary>
    public OrderedDictionary<string, Activity> Activities { get; } = [];

    /// <summary>By section: the largest RMSE of its parameters, each as a share of its estimate's mean size.</summary>
    public Dictionary<string, double> Errors { get; } = [];

    /// <summary>By section: the optimizations that held its decisions, because its estimate was too old.</summary>
    public ILookup<string, OptimizationRecord> Held { get; }

    /// <summary>The samples at which the coordinator fitted the whole plant.</summary>
    public IEnumerable<int> JointFits => History.Stretches.SelectMany(stretch => stretch.Fits).Select(fit => fit.Sample).Where(sample => sample <= History.Samples);

    public int FailuresOf(string section) => Activities.GetValueOrDefault(section)?.SamplesOf(Note.Failure).Count() ?? 0;

    public SectionLayout? LayoutOf(string section) => sectionNumbers.TryGetValue(section, out int number) ? History.Layout.Sections[number] : null;

    public BeliefTrace? Section(string name) =>
        lastSection?.Owner == name ? lastSection : sectionNumbers.TryGetValue(name, out int number) ? lastSection = History.Section(number) : null;

    public GroupTrace Group(int number) => (lastGroup = lastGroup?.Number == number ? lastGroup : (number, History.Group(number))).Value.Trace;

    private void Survey(BeliefTrace belief)
    {
        Activities[belief.Owner] = new(belief.Owner, belief.Steady, belief.Notes);
        for (int column = belief.Quantities.Count - belief.Parameters; column < belief.Quantities.Count; column++)
        {
            string name = belief.Quantities[column].Name;
            if (!Summary.ParameterRmse.TryGetValue(name, out double rmse))
                continue;
            (double sum, int count) = (0, 0);
            for (int sample = 1; sample <= belief.Estimates.Samples; sample++)
            {
                if (belief.Estimates[sample, column] is var estimate && double.IsFinite(estimate))
                    (sum, count) = (sum + Math.Abs(estimate), count + 1);
            }
            if (sum > 0)
                Errors[Names.Section(name)] = Math.Max(Errors.GetValueOrDefault(Names.Section(name)), rmse * count / sum);
        }
    }
}
