using System.Diagnostics;
using Akka.Actor;
using Akka.Persistence;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Coordinator.Scoring;
using Rto.Equations;

namespace Rto.Actors.Batches;

/// <summary>
/// Sees a batch through: deals its trials out to one actor for each core, asks again until each is answered, and stores the
/// summaries. It works out the true optimum once for all trials that share a plant.
/// </summary>
internal sealed class BatchActor : JournaledActor, IWithTimers
{
    private static readonly TimeSpan AskAgainAfter = TimeSpan.FromSeconds(2);

    /// <summary>A write costs as much as a short trial, so summaries are stored together, at most this often.</summary>
    private static readonly TimeSpan StoreEvery = TimeSpan.FromMilliseconds(500);

    private readonly Regions regions;
    private readonly HashSet<int> done = [];
    private readonly Dictionary<string, TrialRequest> underway = [];
    private readonly Dictionary<string, double[]> optima = [];
    private readonly Dictionary<int, TrialFinished> unstored = [];
    private readonly Parcels parcels = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly HashSet<string> workers = [];
    private Batch batch = null!;
    private int next;
    private TimeSpan nextStore;
    private bool isTracing;

    public BatchActor(string name, JobCatalog catalog, Regions regions) : base(new(name), catalog)
    {
        this.regions = regions;
        // The catalog reads this one, since other nodes need it too.
        Recover<BatchStarted>(_ => { });
        Recover<TrialFinished>(result => done.Add(result.Trial));
        Recover<RecoveryCompleted>(_ => Compute(_ => Catalog.GetBatch(name), Begin));
        Command<TrialReply>(Take);
        Command<Parcel>(parcel =>
        {
            if (parcels.Add(parcel) is TrialReply reply)
                Take(reply);
        });
        Command<AskAgain>(_ =>
        {
            foreach (TrialRequest request in underway.Values)
                Parcels.Send(regions.Trials, request, request.Worker, Self);
            Deal();
        });
        Command<StoreNow>(_ => StoreResults());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void Report(Fault fault) => Context.Parent.Tell(new JobStatus { Job = Id.Job, Fault = fault });

    protected override void PostStop()
    {
        foreach (string worker in workers)
            regions.Trials.Tell(new TrialRequest { Worker = worker });
        base.PostStop();
    }

    private void Begin(Batch loaded)
    {
        batch = loaded;
        Timers.StartPeriodicTimer(nameof(AskAgain), new AskAgain(), AskAgainAfter);
        Deal();
        Publish();
    }

    private void Deal()
    {
        // One more than there are cores, so that none idles while an answer is on its way.
        IEnumerable<string> all = Enumerable.Range(0, regions.Cores() + 1).Select(k => $"{Id with { Kind = StreamKind.Trial, Number = k }}");
        foreach (string worker in all.Where(name => !underway.ContainsKey(name)))
        {
            while (done.Contains(next))
                next++;
            if (next >= batch.Trials || OptimumAt(batch.TrialAt(next).Point) is not { } best)
                return;
            workers.Add(worker);
            underway[worker] = new() { Worker = worker, Trial = next++, Best = { best } };
            Parcels.Send(regions.Trials, underway[worker], worker, Self);
        }
    }

    /// <summary>Null while it is being worked out.</summary>
    private double[]? OptimumAt(int point)
    {
        if (optima.TryGetValue(batch.PlantAt(point), out double[]? best) || isTracing)
            return best;
        isTracing = true;
        Batch traced = batch;
        Compute(
            cancel => Trace(traced, point, cancel),
            outcome =>
            {
                isTracing = false;
                if (outcome.Error is null)
                    optima[batch.PlantAt(point)] = outcome.Best;
                for (; outcome.Error is not null && next < (point + 1) * batch.TrialsPerPoint; next++)
                    Record(new() { Trial = next, Error = outcome.Error });
                Deal();
            });
        return null;
    }

    private static (double[] Best, string? Error) Trace(Batch batch, int point, CancellationToken cancel)
    {
        try
        {
            return ([.. BestOperation.Trace(batch.StudyAt(point).Experiment, cancel).Select(best => best.Objective)], null);
        }
        catch (InputException error)
        {
            return ([], error.Message);
        }
    }

    private void Take(TrialReply reply)
    {
        if (underway.GetValueOrDefault(reply.Worker)?.Trial != reply.Result.Trial)
            return;
        underway.Remove(reply.Worker);
        Deal();
        Record(reply.Result);
    }

    private void Record(TrialFinished result)
    {
        if (done.Contains(result.Trial))
            return;
        unstored[result.Trial] = result;
        TimeSpan wait = nextStore - clock.Elapsed;
        if (wait <= TimeSpan.Zero || done.Count + unstored.Count == batch.Trials)
            StoreResults();
        else if (unstored.Count == 1)
            Timers.StartSingleTimer(nameof(StoreNow), new StoreNow(), wait);
    }

    private void StoreResults()
    {
        Timers.Cancel(nameof(StoreNow));
        TrialFinished[] results = [.. unstored.Values];
        unstored.Clear();
        nextStore = clock.Elapsed + StoreEvery;
        // No message is taken until they are stored, and a failure restarts the actor from its journal.
        done.UnionWith(results.Select(result => result.Trial));
        PersistAll(results, result =>
        {
            if (ReferenceEquals(result, results[^1]))
                Publish();
        });
    }

    private void Publish() => Context.Parent.Tell(new JobStatus
    {
        Job = Id.Job,
        Study = batch.Started.Name,
        Samples = batch.Trials,
        Runs = { new RunStatus { Strategy = $"{batch.Trials} runs", Reached = done.Count } },
        Finished = done.Count == batch.Trials,
        LoopSeconds = clock.Elapsed.TotalSeconds,
    });

    private sealed record AskAgain : INoSerializationVerificationNeeded;

    private sealed record StoreNow : INoSerializationVerificationNeeded;
}
