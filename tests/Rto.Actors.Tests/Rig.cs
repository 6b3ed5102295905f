using Rto.Actors.Histories;
using Rto.Actors.Hosting;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Actors.Tests;

/// <summary>A journal in a temporary file, with an actor system on it.</summary>
internal sealed class Rig : IDisposable
{
    /// <summary>Two tanks in series, whose decay rates step. Ten optimizations in 60 samples.</summary>
    public const string Tanks = """
        format: 1
        sections:
          tank[1:2]:
            unit:
              inputs: {u: {value: 1, min: 0, max: 5}, feed: 0}
              parameters: {k: {value: 1, min: 0.1, max: 5}}
              states: {x: {start: 1}}
              equations: der(x) = u + feed - k * x
            measure: {x: {noise: 0.01}}
            estimator: {method: ekf, parameters: {k: {drift: 0.05}}}
        connections: tank[2].feed = 0.1 * tank[1].x
        economics:
          maximize: sum(2 * tank[j].x - tank[j].u^2 for j in 1:2)
          decisions: [tank.u]
        plant:
          sample: 1
          duration: 60
          disturbances: tank[1].k = if(t < 20, 1, 2)
        strategies:
          ropa: {period: 6}
        """;

    private readonly string folder = Directory.CreateTempSubdirectory("rto").FullName;

    public Rig()
    {
        Store = new(Path.Combine(folder, "journal.db"));
        Store.Prepare();
        Host = Task.Run(() => ActorHost.Start(Store, _ => { })).GetAwaiter().GetResult();
    }

    public SqliteStore Store { get; }

    public ActorHost Host { get; }

    /// <summary>Stores a new job of the tanks, and gives its name.</summary>
    public string Begin(params string[] changes)
    {
        (Study study, string job) = (TestStudy.Of(Tanks, changes), StreamId.NewJob());
        Store.Begin(job, Records.Start(study, Job.OrderFor(study, 1, ["ropa"])));
        return job;
    }

    /// <summary>Runs a job to its end. <paramref name="beforeAdvance"/> is called on a computing thread before a worker takes a window.</summary>
    public async Task<History> Run(string job, Action<StreamId, Request, CancellationToken>? beforeAdvance = null, CancellationToken cancel = default)
    {
        await JobRunner.Run(new LocalVenue(Host.System, Catalog(beforeAdvance)), new() { Job = job }, null, _ => { }, cancel);
        return new(Store, job);
    }

    public JobCatalog Catalog(Action<StreamId, Request, CancellationToken>? beforeAdvance = null) =>
        new(Store) { EngineFor = (owner, id) => new Watched(IEngine.For(owner, id), (request, token) => beforeAdvance?.Invoke(id, request, token)) };

    public void Dispose()
    {
        Task.Run(() => Host.DisposeAsync().AsTask()).GetAwaiter().GetResult();
        Store.Dispose();
        Directory.Delete(folder, recursive: true);
    }

    private sealed class Watched(IEngine engine, Action<Request, CancellationToken> before) : IEngine
    {
        public void Begin(int from, double[]? state) => engine.Begin(from, state);

        public Reply Advance(Request request, CancellationToken cancel)
        {
            before(request, cancel);
            return engine.Advance(request, cancel);
        }

        public IStretch End(int to, CancellationToken cancel) => engine.End(to, cancel);
    }
}
