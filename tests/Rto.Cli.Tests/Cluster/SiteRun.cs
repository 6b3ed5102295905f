using System.Data.Common;
using System.Globalization;
using Google.Protobuf;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Cli.Tests.Support;
using Rto.Equations;

namespace Rto.Cli.Tests.Cluster;

/// <summary>A run of the site study that is long enough to be disturbed, held against the same run in one undisturbed process.</summary>
internal sealed class SiteRun(Workplace place, string name, Postgres? server = null)
{
    /// <summary>Its checkpoints.</summary>
    public static readonly int Stretches = Size.Of(quick: 100, full: 40);

    private static readonly string[] Study =
        ["run", "site", "--strategy", "ropa", "--json", "--set", $"N={Size.Of(quick: 4, full: 100)}", "--set", $"strategies.ropa.period={Period}", "--set", $"plant.duration={Period * Stretches}"];

    private static readonly Lazy<Task<string[]>> Undisturbed = new(async () =>
    {
        using Workplace own = new();
        return (await own.Run(Study)).Digests;
    });

    public static int Sections => 2 * Size.Of(quick: 4, full: 100);

    public string[] JournalFlag => server is null ? [] : ["--journal", server.Connection];

    /// <summary>How many stretches the coordinator has stored; -1 before the study is.</summary>
    public int Stored
    {
        get
        {
            try
            {
                using RunFolder folder = Open();
                return folder.Store.Read(new StreamId(folder.Job).Coordinator(0)).Count;
            }
            catch (Exception error) when (error is InputException or DbException)
            {
                return -1;
            }
        }
    }

    private static int Period => Size.Of(quick: 3, full: 15);

    /// <summary>The processes that <c>--nodes</c> started. The first hosts the coordinator.</summary>
    public static int[] NodesOf(Command launcher) =>
        [.. launcher.Lines.Where(line => line.StartsWith("node ", StringComparison.Ordinal)).Select(line => int.Parse(line.Split(' ')[^1], CultureInfo.InvariantCulture))];

    public string[] Arguments(params string[] flags) => [.. Study, "--out", name, .. JournalFlag, .. flags];

    public Command Start(params string[] flags) => place.Start(Arguments(flags));

    public Command Resume(params string[] flags) => place.Start(["resume", name, "--json", .. JournalFlag, .. flags]);

    /// <summary>The digest is the undisturbed one, and each stream holds each stretch once, in order, as the true optimum does the start of each sample.</summary>
    public async Task<Ended> AssertWhole(Command command)
    {
        Ended ended = await command.End();
        Assert.Equal(await Undisturbed.Value, ended.Digests);
        using RunFolder folder = Open();
        RunHistory run = new History(folder.Store, folder.Job).Runs[0];
        StreamId[] streams = [run.Id, .. run.Job.Groups.Select((_, g) => run.Id.Plant(g)), .. Enumerable.Range(0, Sections).Select(run.Id.Section)];
        Assert.All(streams, stream => Assert.Equal(Enumerable.Range(1, Stretches).Select(k => k * Period), folder.Store.Read(stream).Select(stored => ((IStretch)stored).To)));
        IMessage[] ofJob = [.. folder.Store.Read(new(folder.Job))];
        BestTraced[] pieces = [.. ofJob.OfType<BestTraced>()];
        Assert.Equal([typeof(JobStarted), .. pieces.Select(_ => typeof(BestTraced)), typeof(RunScored)], ofJob.Select(stored => stored.GetType()));
        Assert.Equal(Enumerable.Range(0, Period * Stretches), pieces.SelectMany(piece => Enumerable.Range(piece.From, piece.Objectives.Count)));
        return ended;
    }

    private RunFolder Open() => RunFolder.Open(place[name], server is null ? null : new(server.Connection, new("test")));
}
