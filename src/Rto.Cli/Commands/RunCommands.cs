using System.ComponentModel;
using Rto.Actors.Batches;
using Rto.Actors.Clustering;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Equations;
using Rto.Studies;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class RunCommand : RtoCommand<RunSettings>
{
    protected override Task Run(RunSettings settings, CancellationToken cancel)
    {
        if (settings.Data is null && settings.GivenFlag() is { } flag)
            throw new InputException(new(flag), "this says how to read recorded data, so it needs --data FILE.");
        ExperimentSettings experiment = settings.Experiment();
        Study study = Study.Load(settings.Study, SolverSettings.WithSolver(settings.Changes, settings.Solver));
        study = StudySettings.Warned(settings.Data is { } file ? study.Shadowing(settings.Read(file, study.TimeUnit, cancel)) : study);
        return Launch.Start(experiment, study, Records.Start(study, experiment.OrderFor(study)), cancel);
    }
}

internal sealed class CompareCommand : RtoCommand<BatchSettings>
{
    protected override Task Run(BatchSettings settings, CancellationToken cancel)
    {
        Study study = settings.Load();
        return Launch.Start(settings, study, settings.BatchFor(study, [], usualSeeds: 20), cancel);
    }
}

internal sealed class SweepCommand : RtoCommand<SweepCommand.Settings>
{
    protected override Task Run(Settings settings, CancellationToken cancel)
    {
        Study study = settings.Load();
        Axis[] axes = settings.Axes.Length > 0
            ? [.. settings.Axes.Select(Batch.ReadAxis)]
            : throw new InputException(new("--vary"), "say what to vary, as in --vary strategies.ropa.period=5,10,30.");
        if (axes.CountBy(axis => axis.Key).FirstOrDefault(key => key.Value > 1).Key is { } twice)
            throw new InputException(new($"--vary {twice}"), "this is varied twice. Give all its values in one list.");
        BatchStarted started = settings.BatchFor(study, axes, usualSeeds: 1);
        new Batch(started).RequireSoundPoint();
        return Launch.Start(settings, study, started, cancel);
    }

    internal sealed class Settings : BatchSettings
    {
        [CommandOption("--vary <NAME=VALUES>")]
        [Description("Anything that --set takes, with commas between its values. Several make a grid.")]
        public string[] Axes { get; init; } = [];
    }
}

internal class BatchSettings : ExperimentSettings
{
    private const int MostTrials = 10_000_000;

    [CommandOption("--seeds <N>")]
    [Description("How many seeds. The default is 20 for compare, and 1 for sweep.")]
    public int? Seeds { get; init; }

    public BatchStarted BatchFor(Study study, Axis[] axes, int usualSeeds)
    {
        (JobOrder order, int seeds) = (OrderFor(study), Seeds ?? usualSeeds);
        if (seeds < 1)
            throw new InputException(new($"--seeds {seeds}"), "give 1 or more.");
        double trials = axes.Aggregate((double)seeds * order.Strategies.Count, (count, axis) => count * axis.Values.Count);
        return trials <= MostTrials ? Batch.Start(study, order, seeds, axes) : throw new InputException(new("--seeds"), $"that makes {trials:N0} runs, and the most is {MostTrials:N0}.");
    }
}

internal sealed class ResumeCommand : RtoCommand<ResumeCommand.Settings>
{
    protected override async Task Run(Settings settings, CancellationToken cancel)
    {
        using RunFolder folder = RunFolder.Open(settings.Folder, CommonSettings.SharedJournal(settings.Journal));
        Network? network = settings.Network(folder.Store is PostgresStore);
        folder.ClaimForWriting();
        if (folder.Store is PostgresStore shared)
            await Actors.Hosting.JobRunner.AwaitQuiet(shared, folder.Job, cancel);
        await Launch.Finish(folder, null, settings, network, cancel);
    }

    internal sealed class Settings : VenueSettings
    {
        [CommandArgument(0, "<DIR>")]
        [Description(FolderSettings.FolderHelp)]
        public string Folder { get; init; } = "";
    }
}
