using System.ComponentModel;
using Rto.Cli.Printing;
using Rto.Equations;
using Rto.Estimation;
using Rto.Estimation.Identification;
using Rto.Reports.Fits;
using Rto.Studies;
using Rto.Studies.Writing;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class FitCommand : PlainCommand<FitCommand.Settings>
{
    protected override void Do(Settings settings, CancellationToken cancel)
    {
        Study study = StudySettings.Load(settings.Study, settings.Changes);
        int[] parameters = ParametersOf(study);
        string? report = settings.Out is null ? null : Path.Combine(settings.Out, "report.html");
        Check(settings, study, parameters, report);
        SensorRecord[] Read(string[] files) =>
            [.. files.Distinct()
                .Select(file => SensorRecord.Of(settings.Read(file, study.TimeUnit, cancel), study.Knowledge, study.TimeUnit))];
        (SensorRecord[] records, SensorRecord[] validation) = (Read(settings.Data), Read(settings.Validation));
        List<string> notes =
            [.. records.Concat(validation).SelectMany(record => record.Notes.Select(note => $"{record.File}: {note}")).Distinct()];
        // Said before the fit, since they may be why it fails.
        notes.ForEach(note => Console.Error.WriteLine($"note: {note}"));

        FittedModel fit = new RecordFit(study.Knowledge, study.Plant.Start, parameters, settings.FitStart, cancel).Fit(records, validation);
        Outcome outcome = new(() => FitResults.AsJson(fit, notes), () => FitResults.Print(fit), writer =>
            FitReport.Write(study, fit, notes, writer), _ => []);
        if (report is not null)
        {
            outcome.WriteReport(report);
            Console.Error.WriteLine($"The report is {report}.");
        }
        if (settings.Write is { } target)
        {
            string[] left = StudyWriter.Write(
                study, fit.Parameters.Where(p => p.Value != p.Guess).Select(p => KeyValuePair.Create(p.Slot, p.Value)), target);
            Console.Error.WriteLine($"The fitted values are in {target}.");
            if (left.Length > 0)
                Console.Error.WriteLine($"warning: {target} does not hold {string.Join(' ', left.Select(flag => $"--set {flag}"))}. " +
                    "Edit it, or give that again.");
        }
        outcome.Print(settings.Json);
    }

    /// <summary>Those of the sections' estimators, or if they have none, of the strategies' own.</summary>
    private static int[] ParametersOf(Study study) =>
        study.Sections.SelectMany(section => section.Estimator?.Parameters ?? []).Distinct().ToArray() is [_, ..] own ? own
        : [.. study.Strategies.SelectMany(strategy => strategy.Estimated).Where(study.Model.IsFree).Distinct()];

    private static void Check(Settings settings, Study study, int[] parameters, string? report)
    {
        if (settings.Data.Length == 0)
            throw new InputException(new("--data"), "name the recorded file to fit to, as in --data run.csv.");
        if (parameters.Length == 0 && !settings.FitStart)
            throw study.Lacks("a section with an 'estimator' that names the 'parameters' to fit");
        if (study.Plant.Sample is null && study.Knowledge.Sensors.Any(sensor => sensor.Delay > 0))
            throw study.Lacks("'plant' with a 'sample', in which a measurement's 'delay' is counted", study.Plant.At);
        if (settings.Out is "" || File.Exists(settings.Out) || File.Exists(report))
            throw new InputException(new($"--out {settings.Out}"), "name a folder that has no report.html. A report is never overwritten.");
        if (settings.Write is { } target)
            StudyWriter.RequireWritable(study, target);
    }

    internal sealed class Settings : ReadingSettings
    {
        [CommandArgument(0, "<STUDY>")]
        [Description(StudySettings.StudyHelp)]
        public string Study { get; init; } = "";

        [CommandOption("--data <FILE>")]
        [Description("Recorded data to fit to. May be repeated: the files then share the parameters.")]
        public string[] Data { get; init; } = [];

        [CommandOption("--fit-start")]
        [Description("Fit each file's initial states too.")]
        public bool FitStart { get; init; }

        [CommandOption("--validate <FILE>")]
        [Description("Recorded data on which the fitted model is only tried. May be repeated.")]
        public string[] Validation { get; init; } = [];

        [CommandOption("--out <DIR>")]
        [Description("A folder for report.html, which plots the fit and its residuals.")]
        public string? Out { get; init; }

        [CommandOption("--write <FILE>")]
        [Description("Write the study with the fitted values to a new file, or to its own. Comments and layout stay.")]
        public string? Write { get; init; }

        [CommandOption("--set <NAME=VALUE>")]
        [Description(StudySettings.SetHelp)]
        public string[] Changes { get; init; } = [];
    }
}
