using System.ComponentModel;
using Rto.Actors.Clustering;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Cli.Printing;
using Rto.Equations;
using Serilog.Events;
using Spectre.Console.Cli;

namespace Rto.Cli.Commands;

internal sealed class NodeCommand : RtoCommand<NodeCommand.Settings>
{
    private static readonly TimeSpan RemindEvery = TimeSpan.FromSeconds(10);

    protected override LogEventLevel? QuietLevel(Settings settings) => settings.IsChild ? null : LogEventLevel.Warning;

    protected override async Task Run(Settings settings, CancellationToken cancel)
    {
        if (settings.IsChild)
        {
            Network loopback = new(new Dictionary<string, string?> { ["config"] = settings.Config, ["port"] = "0" }, usesEnvironment: false);
            await LocalNodes.Serve(loopback, Console.In, Console.Out, cancel);
            return;
        }
        Network network = new(settings.NetworkFlags());
        Listener listener = network.Listen();
        using PostgresStore store = CommonSettings.SharedJournal(settings.Journal)
            ?? throw new InputException(new("--journal"), "a node needs the PostgreSQL journal that the cluster shares. Name it with --journal or RTO_JOURNAL.");
        store.IdentifyAsNode();
        store.Prepare();
        await using Node node = await Node.Start(network, listener, store);
        Task stopped = Task.Delay(Timeout.Infinite, cancel), joined = node.Join(network.Seeds), ended = Task.WhenAny(stopped, node.Ended);
        while (await Task.WhenAny(joined, ended, Task.Delay(RemindEvery, CancellationToken.None)) is var first && first != joined && first != ended)
            Console.Error.WriteLine($"node {node.Address} has not joined yet. Check that a node in --cluster runs, under the address that it advertises, and with the same certificates.");
        if (joined.IsCompleted && settings.Json)
            Json.Print(new() { ["address"] = node.Address, ["pid"] = Environment.ProcessId });
        else if (joined.IsCompleted)
            Console.WriteLine($"node {node.Address} is up, pid {Environment.ProcessId}");
        await ended;
        if (!cancel.IsCancellationRequested)
            throw new FaultException($"node {node.Address} is out of the cluster: {node.WhyEnded} Start it again to rejoin.");
    }

    internal sealed class Settings : NetworkSettings
    {
        [CommandOption("--host <HOST>")]
        [Description("The address to listen on; 127.0.0.1 unless given. RTO_HOST does the same.")]
        public string? Host { get; init; }

        [CommandOption("--port <PORT>")]
        [Description("The port to listen on; 4053 unless given, and any free one for 0. RTO_PORT does the same.")]
        public string? Port { get; init; }

        [CommandOption("--advertise <HOST>")]
        [Description("The name by which others reach this node, if that is not --host. RTO_ADVERTISE does the same.")]
        public string? Advertise { get; init; }

        [CommandOption("--journal <CONNECTION>")]
        [Description(FolderSettings.JournalHelp)]
        public string? Journal { get; init; }

        /// <summary>Set by <c>--nodes</c>, and no part of the contract.</summary>
        [CommandOption("--child", IsHidden = true)]
        public bool IsChild { get; init; }

        public override Dictionary<string, string?> NetworkFlags() => new(base.NetworkFlags()) { ["host"] = Host, ["port"] = Port, ["advertise"] = Advertise };
    }
}

internal sealed class StatusCommand : RtoCommand<NetworkSettings>
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    protected override async Task Run(NetworkSettings settings, CancellationToken cancel)
    {
        Overview cluster = await ClusterVenue.Look(new(settings.NetworkFlags()), Patience, cancel);
        if (settings.Json)
            Json.Print(ClusterView.AsJson(cluster));
        else
            ClusterView.Print(cluster);
    }
}

internal sealed class CertsCommand : PlainCommand<CertsCommand.Settings>
{
    protected override void Do(Settings settings, CancellationToken cancel)
    {
        if (settings.Keep && Certificates.AreIn(settings.Folder))
        {
            WrittenFiles.Print(settings, []);
            return;
        }
        if (settings.Folder is "" || File.Exists(settings.Folder) || (Directory.Exists(settings.Folder) && Directory.EnumerateFileSystemEntries(settings.Folder).Any()))
            throw new InputException(new(settings.Folder), "certificates go in a new or empty folder, and nothing is overwritten.");
        WrittenFiles.Print(settings, Certificates.Create(settings.Folder));
    }

    internal sealed class Settings : CommonSettings
    {
        [CommandArgument(0, "<DIR>")]
        [Description("A new folder. Copy it to every node, and to each machine that submits runs.")]
        public string Folder { get; init; } = "";

        [CommandOption("--keep")]
        [Description("Do nothing if the folder has certificates already.")]
        public bool Keep { get; init; }
    }
}
