using System.ComponentModel;
using System.Text.Json.Nodes;
using Rto.Actors.Histories;
using Rto.Actors.Hosting;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Cli.Printing;
using Rto.Equations;
using Rto.Studies;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

/// <summary>The flags of the commands that start closed-loop runs.</summary>
internal class ExperimentSettings : StudySettings
{
    [CommandOption("--strategy <NAME>")]
    [Description("Run only this strategy. May be repeated.")]
    public string[] Strategies { get; init; } = [];

    [CommandOption("--seed <N>")]
    [Description("The seed of the measurement noise.")]
    [DefaultValue(1L)]
    public long Seed { get; init; }

    [CommandOption("--out <DIR>")]
    [Description("A new folder for the journal and the report. The default is runs/NAME-1, then runs/NAME-2 and so on.")]
    public string? Out { get; init; }

    [CommandOption("--journal <CONNECTION>")]
    [Description(FolderSettings.JournalHelp)]
    public string? Journal { get; init; }

    public JobOrder OrderFor(Study study)
    {
        string[] known = [.. study.Experiment.Strategies.Select(strategy => strategy.Name)];
        foreach (string name in Strategies.Except(known))
            throw new InputException(new($"--strategy {name}"), $"the study has no such strategy. Choose from: {string.Join(", ", known)}.");
        return Job.OrderFor(study, Seed, Strategies.Length > 0 ? Strategies.Distinct() : known);
    }
}

internal sealed class RunCommand : RtoCommand<ExperimentSettings>
{
    protected override async Task Run(ExperimentSettings settings, CancellationToken cancel)
    {
        Study study = settings.Load();
        JobOrder order = settings.OrderFor(study);
        using RunFolder folder = RunFolder.Create(settings.Out ?? RunFolder.Unused(study.Name), CommonSettings.SharedJournal(settings.Journal), Records.Start(study, order));
        await Launch.Finish(folder, new(folder.Job, study, order, folder.Store), settings, cancel);
    }
}

internal sealed class ResumeCommand : RtoCommand<FolderSettings>
{
    protected override async Task Run(FolderSettings settings, CancellationToken cancel)
    {
        using RunFolder folder = settings.Open();
        folder.ClaimForWriting();
        await Launch.Finish(folder, null, settings, cancel);
    }
}

/// <summary>Takes a stored job to its end, writes its report and prints how it went.</summary>
internal static class Launch
{
    /// <summary>With <paramref name="loaded"/>, the study need not be read and compiled again.</summary>
    public static async Task Finish(RunFolder folder, Job? loaded, CommonSettings settings, CancellationToken cancel)
    {
        JobCatalog catalog = new(folder.Store);
        if (loaded is not null)
            catalog.Add(loaded);
        JobStatus status;
        try
        {
            await using IVenue venue = await LocalVenue.Start(folder.Store, catalog);
            status = await ProgressView.Follow(settings.Verbose, progress => JobRunner.Run(venue, folder.Job, folder.Claim, progress, cancel));
        }
        catch (OperationCanceledException)
        {
            throw new FaultException($"stopped. The journal is whole; to go on, use: rto resume \"{folder.Folder}\"");
        }
        GC.KeepAlive(loaded);
        History history = new(folder.Store, folder.Job);
        ReportCommand.Write(history, folder.ReportFile);
        if (!settings.Json)
        {
            RunResults.Print(history);
            Console.WriteLine($"\nReport:  {folder.ReportFile}\nJournal: {folder.Store.Name}");
            return;
        }
        JsonObject result = RunResults.AsJson(history);
        result["folder"] = folder.Folder;
        result["seconds"] = new JsonObject { ["loop"] = status.LoopSeconds, ["scoring"] = status.ScoringSeconds };
        Json.Print(result);
    }
}
