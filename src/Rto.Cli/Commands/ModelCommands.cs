using System.ComponentModel;
using System.Text.Json.Nodes;
using Rto.Cli.Printing;
using Rto.Coordinator.Control;
using Rto.Coordinator.Optimizing;
using Rto.Equations;
using Rto.Numerics.Integration;
using Rto.Reports;
using Rto.Studies;
using Rto.Studies.Diagnostics;
using Rto.Units;
using Rto.Units.Diagnostics;
using Rto.Units.Simulation;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class CheckCommand : PlainCommand<StudySettings>
{
    protected override void Do(StudySettings settings, CancellationToken cancel)
    {
        Study study = settings.Load();
        Subsystem model = study.WholeModel;
        Findings findings = new();
        try
        {
            Checkup.Run(study, findings, cancel);
        }
        finally
        {
            FindingsView.Print(findings);
        }
        (string Noun, int Count)[] counts =
        [
            ("section", model.Sections.Length),
            ("state", model.Differential),
            ("algebraic", model.Unknowns.Length - model.Differential - model.Connected),
            ("connection", model.Connected),
            ("controller", study.Controllers.Length),
            ("decision", study.Economics?.Decisions.Length ?? 0),
            ("constraint", study.Economics?.Constraints.Length ?? 0),
            ("measurement", study.Knowledge.Sensors.Length),
        ];
        if (settings.Json)
        {
            Json.Print(new(counts.Select(count => KeyValuePair.Create<string, JsonNode?>($"{count.Noun}s", count.Count)))
            {
                ["strategies"] = Json.List(study.Strategies, strategy => strategy.Name),
                ["warnings"] = Json.List(study.Warnings.AddRange(findings.Warnings), warning => warning),
                ["notes"] = Json.List(findings.Notes, note => note),
            });
            return;
        }
        int warnings = study.Warnings.Length + findings.Warnings.Count;
        Console.WriteLine($"{study.Name}: no errors{(warnings > 0 ? $", {Words.Count(warnings, "warning")}" : "")}. {Words.List(counts.Where(count => count is not ("controller", 0)).Select(count => Words.Count(count.Count, count.Noun)))}.");
        if (!study.Strategies.IsEmpty)
            Console.WriteLine($"Strategies: {Words.List(study.Strategies.Select(strategy => strategy.Name))}.");
    }
}

internal sealed class SteadyCommand : PlainCommand<StudySettings>
{
    protected override void Do(StudySettings settings, CancellationToken cancel)
    {
        Study study = settings.Load().Continuous("a steady state");
        RestProblem problem = new(study.ClosedModel, study.Controllers);
        Findings findings = new();
        try
        {
            Checkup.GivenValues(study, findings);
            problem.SolveOrThrow("the model", cancel);
            Checkup.SteadyState(study, problem, findings);
        }
        finally
        {
            FindingsView.Print(findings);
        }
        double? objective = study.Economics is null ? null : study.EconomicModel.ObjectiveAt(problem.Values);
        if (settings.Json)
        {
            Json.Print(new() { ["objective"] = Json.Number(objective), ["values"] = ValueList.AsJson(study.ClosedModel, problem.Values) });
            return;
        }
        ValueList.Print(study.Model, "variable", study.ClosedModel.Everything(problem.Values));
        if (objective is not null)
            Console.WriteLine($"Objective: {objective:G10}");
    }
}

internal sealed class SimulateCommand : PlainCommand<SimulateCommand.Settings>
{
    /// <summary>The rows of a study that has no sample time.</summary>
    private const int DefaultRows = 100;

    protected override void Do(Settings settings, CancellationToken cancel)
    {
        Study study = settings.Load();
        double until = settings.Until is { } text ? CommonSettings.Time("--until", text, study.TimeUnit)
            : study.Plant.Duration ?? throw study.Lacks("--until, or a 'plant' with a 'duration'");
        SimulatedPlant.RequireSimulable(study.Plant.Start, study.Plant.At);
        Tolerances tolerances = new(Positive("--rtol", settings.Relative), Positive("--atol", settings.Absolute));
        Subsystem plant = study.WholePlant;
        double sample = study.Plant.Sample ?? until / DefaultRows;
        Findings findings = new();
        Checkup.GivenValues(study, findings);
        FindingsView.Print(findings);
        IEnumerable<double[]> rows = OpenLoop.Simulate(plant, study.Plant.Start, sample, until, tolerances, cancel);
        // A named expression that no equation uses does not stop the integrator, so the first that is lost is told.
        bool told = false;
        double[] Checked(double[] values)
        {
            if (!told && new Undefined(plant, values).FirstVariable() is { } cause)
            {
                told = true;
                Console.Error.WriteLine($"warning: at t = {values[Subsystem.TimePlace]:G6}, {cause}");
            }
            return values;
        }

        if (settings.Json)
        {
            double[] end = Checked(rows.Last());
            JsonObject result = new() { ["time"] = until, ["values"] = ValueList.AsJson(plant, end) };
            if (study.IsBatchwise)
                result["objective"] = Json.Number(new EconomicModel(plant, study.TrueEconomics!).ObjectiveAt(end));
            Json.Print(result);
            return;
        }
        using StreamWriter output = new(Console.OpenStandardOutput()) { NewLine = "\n" };
        using IEnumerator<double[]> row = rows.Select(Checked).GetEnumerator();
        row.MoveNext();
        using CsvTable table = new(output, plant.Everything(row.Current).Select(value => study.Truth.NameOf(value.Slot)).Prepend("time"));
        do
            table.Row([row.Current[Subsystem.TimePlace], .. plant.Everything(row.Current).Select(value => value.Value)]);
        while (row.MoveNext());
    }

    private static double Positive(string flag, double value) =>
        value > 0 && double.IsFinite(value) ? value : throw new InputException(new($"{flag} {value}"), "a tolerance must be above 0.");

    internal sealed class Settings : StudySettings
    {
        [CommandOption("--until <T>")]
        [Description("The time at which to stop. The default is the plant's duration.")]
        public string? Until { get; init; }

        [CommandOption("--rtol <R>")]
        [Description("The integrator's relative tolerance.")]
        [DefaultValue(1e-8)]
        public double Relative { get; init; }

        [CommandOption("--atol <A>")]
        [Description("The integrator's absolute tolerance.")]
        [DefaultValue(1e-10)]
        public double Absolute { get; init; }
    }
}
