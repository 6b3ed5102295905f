using System.Diagnostics;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Scoring;
using Rto.Studies;

namespace Rto.Benchmarks;

/// <summary>
/// Runs site under ropa on one thread, with the given number of trains, and says what each part of the work costs for one section and
/// sample. The first stretch warms up, and does not count. The journal is the PostgreSQL database in RTO_JOURNAL, or else a SQLite file.
/// </summary>
internal sealed class SiteCosts : IMeasurement
{
    private const int Period = 30, Stretches = 4, ScoredSamples = 4;

    private readonly OrderedDictionary<string, double> totals = [];
    private (StreamId Id, IEngine Engine)[] workers = [];
    private JournalStore store = null!;
    private TimeSpan lap;
    private int stored;

    public JsonObject Take(string[] arguments)
    {
        Study study = Study.Load("site", $"N={arguments[0]}", $"plant.duration={Period * Stretches}");
        string folder = Directory.CreateTempSubdirectory("rto").FullName;
        using (store = Environment.GetEnvironmentVariable("RTO_JOURNAL") is { Length: > 0 } connection ? new PostgresStore(connection, new("RTO_JOURNAL")) : new SqliteStore(Path.Combine(folder, "journal.db")))
        {
            store.Prepare();
            Loop(new(StreamId.NewJob(), study, Job.OrderFor(study, 1, ["ropa"]), store));
        }
        Directory.Delete(folder, recursive: true);
        int sections = study.Model.Sections.Length;
        JsonObject costs = new(totals.Select(total => KeyValuePair.Create<string, JsonNode?>(total.Key, total.Value / sections / Period / (Stretches - 1))));
        using IEnumerator<BestPoint> trace = BestOperation.Trace(study.Experiment, default).GetEnumerator();
        trace.MoveNext();
        TimeSpan began = Environment.CpuUsage.TotalTime;
        for (int k = 0; k < ScoredSamples; k++)
            trace.MoveNext();
        costs["true optimum, microseconds"] = (Environment.CpuUsage.TotalTime - began).TotalMicroseconds / sections / ScoredSamples;
        return costs;
    }

    private void Loop(Job job)
    {
        StreamId run = new StreamId(job.Name).Coordinator(0);
        IEnumerable<StreamId> ids = job.Experiment.Groups.Select((_, g) => run.Plant(g)).Concat(job.Strategy(0).Sections.Select((_, k) => run.Section(k)));
        workers = [.. ids.Select(id => (id, IEngine.For(job, id)))];
        Array.ForEach(workers, worker => worker.Engine.Begin(0, null));
        RunLoop loop = new(job.Experiment, job.Strategy(0));
        WorkerSite site = new(job.Experiment, job.Strategy(0).Sections.Length, (requests, _) => Task.FromResult(Answer(requests)));
        while (!loop.IsFinished)
        {
            CoordinatorAdvanced stretch = Records.Of(loop.Advance(site, default).GetAwaiter().GetResult(), loop, job.Experiment);
            if (stretch.Optimizations is not [{ Succeeded: true }])
                throw new InvalidOperationException($"The optimization at sample {stretch.To} failed.");
            Lap("coordinator");
            Store([(run, stretch)]);
            if (++stored == 1)
                totals.Clear();
        }
    }

    private Reply?[] Answer(Request?[] requests)
    {
        bool commits = requests[0]?.Kind == RequestKind.Commit;
        // Between the sections' answers and the commit, the coordinator takes in the estimates and optimizes.
        Lap(commits ? "optimization" : "coordinator");
        Reply?[] replies = [.. requests.Select((request, k) => request is null ? null : commits ? new() : workers[k].Engine.Advance(request, default))];
        List<(StreamId, IStretch)> events = [];
        for (int k = 0; commits && k < workers.Length; k++)
        {
            IStretch stretch = workers[k].Engine.End(requests[k]!.To, default);
            workers[k].Engine.Begin(stretch.To, stretch.State.Count == 0 ? null : [.. stretch.State]);
            events.Add((workers[k].Id, stretch));
        }
        Lap(commits ? "saving and loading states" : requests[0] is null ? "estimation" : "plant");
        for (int k = 0; k < requests.Length; k++)
        {
            if ((requests[k], replies[k]) is not ({ } request, { } reply))
                continue;
            request.Worker = reply.Worker = $"{workers[k].Id}";
            request.Epoch = reply.Epoch = long.MaxValue;
            Add("messages", 2);
            Add("message bytes", request.CalculateSize() + reply.CalculateSize());
        }
        Store(events);
        return replies;
    }

    /// <summary>By the wall clock, since a server's time and the disk's count too.</summary>
    private void Store(List<(StreamId Id, IStretch Stretch)> events)
    {
        long began = Stopwatch.GetTimestamp();
        JournalRow[] rows = [.. events.Select(made => new JournalRow($"{made.Id}", stored + 1, made.Stretch.ToByteArray(), Manifests.ManifestOf(made.Stretch), ""))];
        using (GroupCommit writer = new(store.Append))
            Task.WaitAll([.. rows.Select(row => writer.Write([row]))]);
        Add("journal, microseconds", Stopwatch.GetElapsedTime(began).TotalMicroseconds);
        Add("journal events", rows.Length);
        Add("journal bytes", rows.Sum(row => (long)row.Message.Length));
        lap = Environment.CpuUsage.TotalTime;
    }

    private void Lap(string part)
    {
        TimeSpan now = Environment.CpuUsage.TotalTime;
        Add($"{part}, microseconds", (now - lap).TotalMicroseconds);
        lap = now;
    }

    private void Add(string name, double amount) => totals[name] = totals.GetValueOrDefault(name) + amount;
}
