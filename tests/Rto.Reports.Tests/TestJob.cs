using System.Globalization;
using System.Xml.Linq;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Reports.Tests;

/// <summary>
/// A job's events, built by hand. Each tank has a sensor on its level h, a decision q and an estimated parameter k. At sample s the true
/// level is s and the reading s + 0.5. The true k is 2, and its estimate 2.25 ± 0.125. Samples are half a minute apart.
/// </summary>
internal sealed class TestJob
{
    public TestJob(int samples = 4, int tanks = 1, int scoreEvery = 1, params string[] strategies)
    {
        strategies = strategies is [] ? ["ropa", "hold"] : strategies;
        string[] names = tanks == 1 ? ["tank"] : [.. Enumerable.Range(1, tanks).Select(k => $"tank[{k}]")];
        static Quantity Variable(string section, string name, string unit) => new() { Name = $"{section}.{name}", Unit = unit };
        Quantity[] Estimated(string tank) => [Variable(tank, "h", "m"), Variable(tank, "k", "1/min")];
        double[] Rows(Func<int, double[]> row) => [.. Enumerable.Range(1, samples).SelectMany(row)];
        int scored = (samples + scoreEvery - 1) / scoreEvery;
        Job = new()
        {
            Format = Manifests.JournalFormat,
            Name = "tanks",
            Order = new() { Seed = 7, Study = new() { Root = "tanks.yaml", Files = { ["tanks.yaml"] = "format: 1" } } },
            TimeUnit = "min",
            Sample = 0.5,
            Samples = samples,
            ScoreEvery = scoreEvery,
            Maximize = true,
            Sections = { names },
            Decisions = { names.Select(tank => Variable(tank, "q", "L/min")) },
            StartingDecisions = { names.Select(_ => 1.0) },
            Constraints = { "capacity" },
            Groups =
            {
                names.Select(tank => new GroupLayout
                {
                    Sensors = { Variable(tank, "h", "m") }, Delays = { 0 }, Truth = { Estimated(tank) }, Commands = { Variable(tank, "q", "L/min") },
                }),
            },
        };
        Best = new() { Objectives = { Enumerable.Repeat(10.0, scored) }, Decisions = { Enumerable.Repeat(3.0, scored * tanks) } };
        foreach ((int run, string strategy) in strategies.Index())
        {
            Job.Runs.Add(new RunLayout
            {
                Strategy = strategy,
                Method = "ropa",
                Sections = { names.Select(tank => new SectionLayout { Name = tank, Estimator = "ekf", Estimates = { Estimated(tank) }, Parameters = 1 }) },
            });
            Coordinators.Add(new() { To = samples });
            Plants.Add([.. names.Select(_ => new PlantAdvanced
            {
                To = samples, Readings = { Rows(s => [s + 0.5]) }, Truth = { Rows(s => [s, 2]) }, Moves = { new Move { Commands = { 1 } } },
            })]);
            Sections.Add([.. names.Select(_ => new SectionAdvanced
            {
                To = samples, Estimates = { Rows(s => [s, 2.25]) }, Deviations = { Rows(_ => [0.5, 0.125]) }, Steady = { Enumerable.Range(1, samples).Select(s => s > 2) },
            })]);
            // Run r falls 2 (r + 1) short of the best objective.
            Scores.Add(new()
            {
                Run = run,
                Objectives = { Enumerable.Repeat(8.0 - (2 * run), scored) },
                Losses = { Enumerable.Range(0, scored).Select(k => (run + 1.0) * Math.Min(scoreEvery, samples - (k * scoreEvery))) },
            });
        }
    }

    public JobStarted Job { get; }

    public BestTraced? Best { get; set; }

    public List<RunScored> Scores { get; } = [];

    public List<CoordinatorAdvanced> Coordinators { get; } = [];

    public List<PlantAdvanced[]> Plants { get; } = [];

    public List<SectionAdvanced[]> Sections { get; } = [];

    public static NoteRecord Note(int sample, string kind, string text = "") => new() { Sample = sample, Kind = kind, Text = text };

    public OptimizationRecord Optimize(int run, int sample, double decision)
    {
        double[] all = [.. Job.Decisions.Select(_ => decision)];
        Coordinators[run].Optimizations.Add(new OptimizationRecord { Sample = sample, Succeeded = true, Optimum = { all.Select(u => u + 1) }, Decisions = { all } });
        return Coordinators[run].Optimizations[^1];
    }

    public History History(double until = double.PositiveInfinity)
    {
        (MemoryEvents events, StreamId job) = (new(), new("job"));
        events.Append(job, Job);
        if (Best is not null)
            events.Append(job, Best);
        Scores.ForEach(score => events.Append(job, score));
        foreach ((int run, CoordinatorAdvanced stretch) in Coordinators.Index())
        {
            events.Append(job.Coordinator(run), stretch);
            foreach ((int k, PlantAdvanced plant) in Plants[run].Index())
                events.Append(job.Coordinator(run).Plant(k), plant);
            foreach ((int k, SectionAdvanced section) in Sections[run].Index())
                events.Append(job.Coordinator(run).Section(k), section);
        }
        return new(events, "job", until);
    }

    public string Html(double until = double.PositiveInfinity)
    {
        using StringWriter html = new(CultureInfo.InvariantCulture);
        Report.Write(History(until), html);
        return html.ToString();
    }

    /// <summary>The page is well-formed XML, so parsing it also shows that every tag is closed.</summary>
    public XElement Page(double until = double.PositiveInfinity) => XElement.Parse(Html(until));
}

internal static class PageQueries
{
    public static XElement? Chapter(this XElement page, string id) => page.Descendants("section").SingleOrDefault(section => (string?)section.Attribute("id") == id);

    public static string[][] Rows(this XElement? part) =>
        [.. part!.Descendants("tbody").Elements("tr").Select(row => row.Elements("td").Select(cell => cell.Value.Trim()).ToArray())];

    public static XElement Chart(this XElement? part, string title) => part!.Descendants("svg").Single(svg => (string?)svg.Attribute("aria-label") == title);

    public static string[] Legend(this XElement svg) => [.. svg.Ancestors("figure").Single().Descendants("span").Select(key => key.Value)];

    public static string[] Texts(this XElement svg) => [.. svg.Descendants("text").Select(text => text.Value)];

    public static double Number(this XElement element, string attribute) => (double)element.Attribute(attribute)!;
}
