using Rto.Actors.Histories;
using Rto.Actors.Wire;
using Rto.Reports.Charts;
using Rto.Reports.Pages;

namespace Rto.Reports.Chapters;

/// <summary>A job as the chapters see it: its runs with their colours, one time axis, and the sections that there is room to draw.</summary>
internal sealed class JobView
{
    private const int MostSections = 8;

    private readonly Dictionary<string, (int Group, int Column)> truth = [];

    public JobView(History history)
    {
        History = history;
        RunView[] views = history.ForEachRun(run => new RunView(run, Palette.Of(run.Id.Run)));
        Runs = [.. Verdict.Ranked(history).Select(run => views[run.Id.Run])];
        Time = new($"time ({Job.TimeUnit})", 0, history.TimeOf(Math.Max(1, history.Runs.Select(run => run.Samples).DefaultIfEmpty().Max())));
        foreach ((int group, GroupLayout layout) in Job.Groups.Index())
        {
            foreach ((int column, Quantity quantity) in layout.Truth.Index())
                truth[quantity.Name] = (group, column);
        }
        Sections = Job.Sections.Count <= MostSections ? [.. Job.Sections] : [.. Job.Sections
            .OrderByDescending(section => Runs.Sum(run => run.FailuresOf(section)))
            .ThenByDescending(section => Runs.Sum(run => run.Held[section].Count()))
            .ThenByDescending(section => Runs.FirstOrDefault(run => run.Errors.ContainsKey(section))?.Errors[section] ?? -1)];
        HashSet<string> chosen = [.. Sections.DistinctBy(Names.Family).Take(MostSections / 2).Union(Sections).Take(MostSections)];
        Shown = [.. Sections.Where(chosen.Contains)];
    }

    public History History { get; }

    public JobStarted Job => History.Job;

    /// <summary>The least loss first.</summary>
    public ImmutableArray<RunView> Runs { get; }

    public Scale Time { get; }

    /// <summary>In the study's order if all are shown. Else by failures, then by times held, then by their parameters' error in the best run that has one.</summary>
    public ImmutableArray<string> Sections { get; }

    /// <summary>The sections that get charts of their own: the worst, with the worst member of each of the first few arrays.</summary>
    public ImmutableArray<string> Shown { get; }

    public bool IsCut => Shown.Length < Sections.Length;

    public Html SectionCutOff => Blocks.CutOff(Shown.Length, Sections.Length, "sections, the worst of the plant and of its arrays");

    public string LossUnit => $"objective × {Job.TimeUnit}";

    public string When(int sample) => Words.Time(History.TimeOf(sample), Job.TimeUnit);

    /// <summary>A small chart of one variable through time.</summary>
    public Html Plot(Quantity quantity, IEnumerable<Curve> curves, Scale? time = null) =>
        new LineChart(quantity.Name, time ?? Time, quantity.Unit == "" ? Names.Local(quantity.Name) : quantity.Unit, [.. curves]) { Detail = quantity.Description }.Draw();

    /// <summary>A variable's true values in each of these runs. Where they agree, as a parameter's do, there is one curve.</summary>
    public List<Curve> Truth(string variable, IEnumerable<RunView> runs)
    {
        List<Curve> curves = [];
        if (!truth.TryGetValue(variable, out (int Group, int Column) at))
            return curves;
        foreach (RunView run in runs.OrderByDescending(run => run.Times.Length))
        {
            double[] values = run.Group(at.Group).Truth.Column(at.Column);
            if (!curves.Any(curve => curve.Y.AsSpan().StartsWith(values)))
                curves.Add(new(new("true value", Palette.Ink, Mark.Dashed), run.Times, values));
        }
        return curves;
    }

    /// <summary>A column that has a value for each scored sample.</summary>
    public Curve Scored(Key key, IEnumerable<double> values, double end) => Curve.Steps(key, values.Select((value, k) => (History.TimeOf(k * Job.ScoreEvery), value)), end);
}
