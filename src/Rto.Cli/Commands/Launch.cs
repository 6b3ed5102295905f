using System.Diagnostics;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Rto.Actors.Clustering;
using Rto.Actors.Histories;
using Rto.Actors.Hosting;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Cli.Printing;
using Rto.Equations;
using Rto.Studies;

namespace Rto.Cli.Commands;

/// <summary>Takes a job to its end, here or on a cluster, writes its report and prints how it went.</summary>
internal static class Launch
{
    private const string NoJournal = "none";

    /// <summary>Time for a cluster that was started together with the command to form.</summary>
    private static readonly TimeSpan ClusterPatience = TimeSpan.FromSeconds(60);

    public static async Task Start(ExperimentSettings settings, Study study, IMessage first, CancellationToken cancel)
    {
        if (settings.Journal == NoJournal)
        {
            await RunInMemory(settings, study, first, cancel);
            return;
        }
        PostgresStore? shared = CommonSettings.SharedJournal(settings.Journal);
        Network? network = settings.Network(shared is not null);
        using RunFolder folder = RunFolder.Create(settings.Out ?? RunFolder.Unused(study.Name), shared, first);
        await Finish(folder, first is JobStarted started ? new(folder.Job, study, started.Order, folder.Store) : null, settings, network, cancel);
    }

    /// <summary>With <paramref name="loaded"/>, this process need not read and compile the study again.</summary>
    public static async Task Finish(RunFolder folder, Job? loaded, VenueSettings settings, Network? network, CancellationToken cancel)
    {
        (JobStatus status, IReadOnlyList<NodeStatus> members) = await Follow(folder, loaded, settings, network, cancel);
        Conclude(Outcome.Of(folder), folder.Folder, folder.Store.Name, status, network is null ? null : members, settings.Json);
    }

    /// <summary>The same actors, with their events in memory. Only the report is written.</summary>
    private static async Task RunInMemory(ExperimentSettings settings, Study study, IMessage first, CancellationToken cancel)
    {
        if (first is not JobStarted started || settings.Nodes is not null || settings.Cluster is not null)
            throw new InputException(new($"--journal {NoJournal}"), "only 'rto run' in one process can do without a journal.");
        string folder = settings.Out ?? RunFolder.Unused(study.Name);
        RunFolder.RequireEmpty(folder);
        Directory.CreateDirectory(folder);
        (MemoryEvents events, JobCatalog catalog) = (new(), new(null));
        Job job = catalog.Add(new(StreamId.NewJob(), study, started.Order, events));
        events.Append(new(job.Name), started);
        JobStatus status;
        try
        {
            await using IVenue venue = await LocalVenue.Start(null, catalog);
            Poll poll = new() { Job = job.Name };
            status = await ProgressView.Follow(settings.Verbose, progress => JobRunner.Run(venue, poll, null, progress, cancel));
        }
        catch (FaultException failure) when (failure.Fault.Kind == FaultKind.NoSolution)
        {
            throw Explained(failure, Outcome.Of(new History(events, job.Name)), folder);
        }
        Conclude(Outcome.Of(new History(events, job.Name)), folder, NoJournal, status, null, settings.Json);
    }

    private static void Conclude(Outcome outcome, string folder, string journal, JobStatus status, IReadOnlyList<NodeStatus>? members, bool json)
    {
        outcome.WriteReport(RunFolder.ReportIn(folder));
        if (!json)
        {
            outcome.PrintText();
            Console.WriteLine($"\nReport:  {RunFolder.ReportIn(folder)}\nJournal: {journal}");
            return;
        }
        JsonObject result = outcome.AsJson();
        result["folder"] = folder;
        result["seconds"] = new JsonObject { ["loop"] = status.LoopSeconds, ["scoring"] = status.ScoringSeconds };
        if (members is not null)
            result["nodes"] = Json.List(members, member => ClusterView.AsJson(member, [status]));
        Json.Print(result);
    }

    private static FaultException Explained(FaultException failure, Outcome outcome, string folder)
    {
        string report = RunFolder.ReportIn(folder);
        outcome.WriteReport(report);
        return new($"{failure.Message}{Environment.NewLine}{report} shows what led up to this.", FaultKind.NoSolution);
    }

    private static async Task<(JobStatus, IReadOnlyList<NodeStatus>)> Follow(RunFolder folder, Job? loaded, VenueSettings settings, Network? network, CancellationToken cancel)
    {
        JobCatalog catalog = new(folder.Store);
        if (loaded is not null)
            catalog.Add(loaded);
        try
        {
            await using IVenue venue = network is null
                ? await LocalVenue.Start(folder.Store, catalog)
                : await ClusterVenue.Connect(network, settings.Nodes is { } count ? OwnNodes(count, settings, folder.Store) : null, ClusterPatience, cancel);
            Poll poll = new() { Job = folder.Job, Batch = folder.IsBatch };
            return (await ProgressView.Follow(settings.Verbose, progress => JobRunner.Run(venue, poll, folder.Claim, progress, cancel)), await venue.Members());
        }
        catch (Exception) when (cancel.IsCancellationRequested)
        {
            throw new FaultException($"stopped. The journal is whole; to go on, use: rto resume \"{folder.Folder}\"");
        }
        catch (FaultException failure) when (failure.Fault.Kind == FaultKind.NoSolution)
        {
            throw Explained(failure, Outcome.Of(folder), folder.Folder);
        }
        finally
        {
            GC.KeepAlive(loaded);
        }
    }

    /// <summary>Starts this same program again, be it run as <c>rto</c> or as <c>dotnet rto.dll</c>.</summary>
    private static LocalNodes OwnNodes(int count, VenueSettings settings, JournalStore store)
    {
        string program = Environment.ProcessPath!;
        ProcessStartInfo command = new(program,
        [
            .. Path.GetFileNameWithoutExtension(program) == "dotnet" ? [typeof(Launch).Assembly.Location] : Array.Empty<string>(),
            "node",
            "--child",
            .. settings.Config is null ? Array.Empty<string>() : ["--config", settings.Config],
            .. settings.Verbose ? ["--verbose"] : Array.Empty<string>(),
        ]);
        return new(command, count, store) { Started = node => Console.Error.WriteLine($"node {node.Address}, pid {node.Pid}") };
    }
}
