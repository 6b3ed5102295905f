using System.ComponentModel;
using System.Globalization;
using System.Text.Json.Nodes;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Replay;
using Rto.Actors.Wire;
using Rto.Cli.Printing;
using Rto.Equations;
using Rto.Units.Documents;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class ReplayCommand : RtoCommand<ReplayCommand.Settings>
{
    protected override async Task Run(Settings settings, CancellationToken cancel)
    {
        using RunFolder folder = settings.Open();
        if (folder.IsBatch)
        {
            if (settings.Verify || settings.Until is not null || settings.Changes.Length > 0)
                throw new InputException(new(settings.Folder), "a comparison or sweep stores only summaries. To look into one of its runs, repeat that with 'rto run --seed N'.");
            Outcome.Of(folder).Print(settings.Json);
            return;
        }
        History history = new(folder.Store, folder.Job);
        double until = settings.Until is not { } text ? double.PositiveInfinity
            : !history.IsBatchwise ? CommonSettings.Time("--until", text, TimeUnit.Named(history.Job.TimeUnit, new(folder.Store.Name)))
            : double.TryParse(text, CultureInfo.InvariantCulture, out double batches) && batches >= 0 ? batches
            : throw new InputException(new($"--until {text}"), "this run's time counts batches. Give a number of them, 0 or more.");
        if (settings.Verify && await Verifier.FirstDifference(new(folder.Store, folder.Job, until), cancel) is { } difference)
            throw new FaultException($"{folder.Store.Name} does not verify: {difference}");
        if (settings.Changes.Length > 0 || settings.Until is not null)
            history = new(settings.Changes.Length > 0 ? await WhatIf.Run(history, settings.Changes, cancel) : folder.Store, folder.Job, until);
        history.ForEachRun(run => run.Summary);
        if (settings.Json)
        {
            JsonObject result = RunResults.AsJson(history);
            foreach ((JsonNode? run, RunHistory source) in result["runs"]!.AsArray().Zip(history.Runs).Where(_ => settings.Until is not null))
                run!["beliefs"] = RunResults.BeliefsAsJson(source);
            if (settings.Verify)
                result["verified"] = true;
            Json.Print(result);
            return;
        }
        if (settings.Until is not null || settings.Changes.Length > 0)
            RunResults.PrintBeliefs(history);
        RunResults.Print(history);
        if (settings.Changes.Length > 0 && history.Record is null)
            Console.WriteLine("These are the losses of the advice. The measurements are still those of the inputs that the plant had.");
        if (settings.Verify)
            Console.WriteLine("Verified: every measurement, estimate and decision in the journal was recomputed, and agrees.");
    }

    internal sealed class Settings : FolderSettings
    {
        [CommandOption("--verify")]
        [Description("Recompute every estimate and decision, and name the first that differs.")]
        public bool Verify { get; init; }

        [CommandOption("--until <T>")]
        [Description("Show what each section believed at this time.")]
        public string? Until { get; init; }

        [CommandOption("--set <NAME=VALUE>")]
        [Description("Ask what another tuning would have estimated and advised from the same measurements. May be repeated.")]
        public string[] Changes { get; init; } = [];
    }
}

internal sealed class ReportCommand : PlainCommand<FolderSettings>
{
    protected override void Do(FolderSettings settings, CancellationToken cancel)
    {
        using RunFolder folder = settings.Open();
        Outcome.Of(folder).WriteReport(folder.ReportFile);
        WrittenFiles.Print(settings, [folder.ReportFile]);
    }
}

internal sealed class ExportCommand : PlainCommand<TargetSettings>
{
    protected override void Do(TargetSettings settings, CancellationToken cancel)
    {
        using RunFolder folder = settings.Open();
        string target = settings.Out ?? Enumerable.Range(1, int.MaxValue - 1).Select(k => Path.Combine(folder.Folder, k == 1 ? "export" : $"export-{k}")).First(p => !Path.Exists(p));
        RunFolder.RequireEmpty(target);
        WrittenFiles.Print(settings, Outcome.Of(folder).Export(target));
    }
}

internal sealed class CopyCommand : PlainCommand<TargetSettings>
{
    protected override void Do(TargetSettings settings, CancellationToken cancel)
    {
        using RunFolder folder = settings.Open();
        using RunFolder copy = folder.CopyTo(settings.Out ?? throw new InputException(new("--out"), "name a new folder for the copy."));
        WrittenFiles.Print(settings, [copy.Store.Name]);
    }
}

internal sealed class TargetSettings : FolderSettings
{
    [CommandOption("--out <DIR>")]
    [Description("A new folder to write to. An export goes to DIR/export unless told otherwise.")]
    public string? Out { get; init; }
}

internal static class WrittenFiles
{
    public static void Print(CommonSettings settings, IReadOnlyList<string> files)
    {
        if (settings.Json)
            Json.Print(new() { ["files"] = Json.List(files, file => file) });
        else
            Console.WriteLine(string.Join(Environment.NewLine, files));
    }
}
