using System.Diagnostics;
using Akka.Actor;
using Akka.Persistence;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Coordinator.Scoring;

namespace Rto.Actors.Running;

/// <summary>
/// Sees one job through: keeps a coordinator going for each run, and scores the runs when all have ended.
/// It sends its parent a <see cref="JobStatus"/> at each change.
/// </summary>
internal sealed class JobActor : JournaledActor, IWithTimers
{
    private const int CrashesAllowed = 3, NumbersInPiece = 1 << 16, SamplesInPiece = 500;

    private static readonly TimeSpan RestartPause = TimeSpan.FromSeconds(1);

    private readonly Regions regions;
    private readonly HashSet<int> scored = [];
    private readonly Dictionary<IActorRef, int> coordinators = [];
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly JobStatus status;
    private readonly List<double> best = [];
    private bool isTraced, mayCutTrace = true;
    private Job job = null!;
    private int crashes;

    public JobActor(string name, JobCatalog catalog, Regions regions) : base(new(name), catalog)
    {
        (this.regions, status) = (regions, new() { Job = name });
        // The catalog reads the rest of this one, since workers on other nodes need it too.
        Recover<JobStarted>(started => mayCutTrace = started.Format > 1);
        Recover<BestTraced>(Apply);
        Recover<RunScored>(score => scored.Add(score.Run));
        Recover<RecoveryCompleted>(_ => Compute(_ => Catalog.Get(Id.Job), Run));
        Command<RunStatus>(Progress);
        Command<Fault>(Report);
        Command<Terminated>(ended => Ended(ended.ActorRef));
        Command<Restart>(restart => StartCoordinator(restart.Run));
        Command<ScoringProgress>(progress => Publish(() => status.Scored = Math.Max(status.Scored, progress.Share)));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void Report(Fault fault)
    {
        if (status.Fault?.EndsTheRun() == true)
            return;
        bool mayPass = fault.Kind == FaultKind.Crash && coordinators.Count > 0 && crashes++ < CrashesAllowed;
        Publish(() => status.Fault = mayPass ? new() { Kind = FaultKind.Passing, Message = fault.Message } : fault);
    }

    /// <summary>A coordinator that fails is stopped, and started again after a pause in which its journal may come back.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(error =>
    {
        if (error is not AggregateException)
            Report(Faults.Of(error));
        return Directive.Stop;
    });

    private void Run(Job loaded)
    {
        job = loaded;
        if (!isTraced && job.Best is { } known)
            Apply(known);
        status.Runs.AddRange(job.Order.Strategies.Select(name => new RunStatus { Strategy = name }));
        Publish(() => (status.Study, status.Samples, status.Scored) = (job.Study.Name, job.Experiment.Clock.Samples, 0));
        clock.Restart();
        for (int run = 0; run < status.Runs.Count; run++)
            StartCoordinator(run);
    }

    private void StartCoordinator(int run) =>
        coordinators[Context.Watch(Context.ActorOf(Props.Create<CoordinatorActor>(Id.Coordinator(run), Catalog, job, regions)))] = run;

    private void Progress(RunStatus progress) => Publish(() =>
    {
        int run = job.Order.Strategies.IndexOf(progress.Strategy);
        if (progress.Reached > status.Runs[run].Reached && status.Fault?.EndsTheRun() == false)
            status.Fault = null;
        status.Runs[run] = progress;
    });

    private void Ended(IActorRef coordinator)
    {
        coordinators.Remove(coordinator, out int run);
        if (status.Runs[run].Reached < status.Samples)
        {
            if (status.Fault?.EndsTheRun() != true)
                Timers.StartSingleTimer(run, new Restart(run), RestartPause);
        }
        else if (coordinators.Count == 0 && status.Runs.All(other => other.Reached == status.Samples))
        {
            status.LoopSeconds = clock.Elapsed.TotalSeconds;
            clock.Restart();
            TraceBest();
        }
    }

    private void TraceBest()
    {
        IActorRef self = Self;
        BestPoint Announce(BestPoint point, int k)
        {
            if (k % 16 == 0)
                self.Tell(new ScoringProgress(0.5 * point.Sample / job.Experiment.Clock.Samples));
            return point;
        }

        if (isTraced || job.Order.Record is not null)
        {
            ScoreRuns();
            return;
        }
        // Each optimum starts from the one before, so a trace that was interrupted is computed again from its start.
        (int stored, int size) = (best.Count, Math.Clamp(NumbersInPiece / Math.Max(1, job.Experiment.StartingDecisions.Length), 1, SamplesInPiece));
        IEnumerator<BestTraced>? pieces = null;
        void StoreNext() => Compute(
            cancel =>
            {
                pieces ??= Records.Pieces(BestOperation.Trace(job.Experiment, cancel).Select(Announce), stored, mayCutTrace ? size : int.MaxValue).GetEnumerator();
                pieces.MoveNext();
                return pieces.Current;
            },
            piece => Store(piece, () =>
            {
                Apply(piece);
                if (isTraced)
                    ScoreRuns();
                else
                    StoreNext();
            }));

        StoreNext();
    }

    private void Apply(BestTraced piece)
    {
        best.AddRange(piece.Objectives);
        isTraced = !piece.More;
    }

    /// <summary>A record has no true optimum. Its runs get empty scores, which mark them as finished.</summary>
    private void ScoreRuns()
    {
        Lazy<History> history = new(() => new(job.Events, job.Name));
        foreach (int run in Enumerable.Range(0, status.Runs.Count).Except(scored))
        {
            Compute(
                cancel => job.Order.Record is not null ? new RunScored { Run = run } : Records.Of(Scorer.Judge(job.Experiment, best, history.Value.Runs[run].DecisionsAfter, cancel), run),
                score => Store(score, () =>
                {
                    scored.Add(run);
                    Scored();
                }));
        }
        Scored();
    }

    private void Scored() => Publish(() =>
        (status.Scored, status.Finished, status.ScoringSeconds) = (0.5 + (0.5 * scored.Count / status.Runs.Count), scored.Count == status.Runs.Count, clock.Elapsed.TotalSeconds));

    private void Publish(Action change)
    {
        change();
        // The runs in it are replaced, never changed, so the copy can share them.
        RunStatus[] runs = [.. status.Runs];
        status.Runs.Clear();
        JobStatus copy = status.Clone();
        copy.Runs.AddRange(runs);
        status.Runs.AddRange(runs);
        Context.Parent.Tell(copy);
    }

    private sealed record Restart(int Run) : INoSerializationVerificationNeeded;

    private sealed record ScoringProgress(double Share) : INoSerializationVerificationNeeded;
}
