using System.ComponentModel;
using Rto.Cli.Printing;
using Rto.Data;
using Rto.Equations;
using Rto.Estimation;
using Rto.Estimation.Reconciliation;
using Rto.Studies;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class ReconcileCommand : PlainCommand<ReconcileCommand.Settings>
{
    protected override void Do(Settings settings, CancellationToken cancel)
    {
        if (settings.Window < 1)
            throw new InputException(new($"--window {settings.Window}"), "give a number of rows from 1 on.");
        if (settings.Out is { } taken && Path.Exists(taken))
            throw new InputException(new($"--out {taken}"), "this exists already. Name a new file.");
        (Study? named, PlantRecord record) = settings.Load(cancel);
        Study study = named ?? throw new InputException(new("STUDY"), "name the study whose balances the data should meet.");
        // Where each tag has times of its own, a row would hold one reading and no balance could be checked.
        double usual = record.Tags.Select(tag => tag.Timeline.Interval).Order().ElementAt(record.Tags.Length / 2);
        bool isStaggered = usual > 1.5 * record.Timeline.Interval;
        SensorRecord readings = SensorRecord.Of(record, study.Knowledge, study.TimeUnit, isStaggered ? usual / study.TimeUnit.Seconds : null);
        int[] parameters = [.. study.Sections.SelectMany(section => section.Estimator?.Parameters ?? [])];
        ReconciliationView view = new(readings, study, ReconciledRecord.Of(readings, study.Knowledge, parameters, settings.Window, settings.All, cancel));
        if (settings.Out is { } path)
        {
            using StreamWriter file = new(path) { NewLine = "\n" };
            view.WriteWindows(file);
        }
        if (settings.Json)
            Json.Print(view.AsJson());
        else
            view.Print();
    }

    internal sealed class Settings : RecordSettings
    {
        [CommandOption("--window <ROWS>")]
        [Description("The rows that are averaged into one steady state: 10, or 1 for a model without states.")]
        public int? Window { get; init; }

        [CommandOption("--all")]
        [Description("Use every row, steady or not.")]
        public bool All { get; init; }

        [CommandOption("--out <FILE>")]
        [Description("A new CSV file for the reconciled values of each window.")]
        public string? Out { get; init; }
    }
}
