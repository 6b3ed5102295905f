using System.Diagnostics;
using Akka.Actor;
using Rto.Actors.Batches;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Running;

/// <summary>
/// Keeps each job that is being asked about running, and says how it stands. In a cluster this is the singleton, so all
/// coordinators live under it. It stores nothing: after a failover, the next <see cref="Poll"/> brings a job back from the journal.
/// </summary>
internal sealed class JobHost : ReceiveActor, IWithTimers
{
    /// <summary>A job whose command has died is stopped after this long, so that the run can be resumed from elsewhere.</summary>
    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan RestartPause = TimeSpan.FromSeconds(1);

    private readonly Dictionary<string, Hosted> jobs = [];

    public JobHost(JobCatalog catalog, Regions regions)
    {
        Receive<Poll>(poll => Answer(poll, catalog, regions));
        Receive<Survey>(_ => Parcels.Send(Sender, new Overview { Jobs = { jobs.Values.Select(hosted => hosted.Status) } }, "", Self));
        Receive<JobStatus>(status =>
        {
            if (jobs.TryGetValue(status.Job, out Hosted? hosted) && Sender.Equals(hosted.Actor))
                hosted.Status = status;
        });
        Receive<Terminated>(ended =>
        {
            foreach (Hosted hosted in jobs.Values.Where(hosted => ended.ActorRef.Equals(hosted.Actor)))
                (hosted.Actor, hosted.EndedAt) = (null, Stopwatch.GetTimestamp());
        });
        Receive<Sweep>(_ =>
        {
            foreach (string name in jobs.Where(job => Stopwatch.GetElapsedTime(job.Value.PolledAt) > Lease).Select(job => job.Key).ToList())
                Drop(name);
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Sweep), new Sweep(), TimeSpan.FromSeconds(1));

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    private void Answer(Poll poll, JobCatalog catalog, Regions regions)
    {
        if (poll.Cancel || !StreamId.IsJobName(poll.Job))
        {
            Drop(poll.Job);
            Sender.Tell(new JobStatus { Job = poll.Job });
            return;
        }
        Hosted hosted = jobs.GetValueOrDefault(poll.Job) ?? (jobs[poll.Job] = new() { Status = new() { Job = poll.Job } });
        hosted.PolledAt = Stopwatch.GetTimestamp();
        if (hosted.Actor is null && hosted.Status.Fault?.EndsTheRun() != true && (hosted.EndedAt == 0 || Stopwatch.GetElapsedTime(hosted.EndedAt) > RestartPause))
            hosted.Actor = Context.Watch(Context.ActorOf(poll.Batch ? Props.Create<BatchActor>(poll.Job, catalog, regions) : Props.Create<JobActor>(poll.Job, catalog, regions)));
        Parcels.Send(Sender, hosted.Status, poll.Job, Self);
    }

    private void Drop(string name)
    {
        if (jobs.Remove(name, out Hosted? hosted) && hosted.Actor is not null)
            Context.Stop(hosted.Actor);
    }

    private sealed record Sweep : INoSerializationVerificationNeeded;

    private sealed class Hosted
    {
        public required JobStatus Status { get; set; }

        public IActorRef? Actor { get; set; }

        public long PolledAt { get; set; }

        public long EndedAt { get; set; }
    }
}
