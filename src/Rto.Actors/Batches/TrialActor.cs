using Akka.Actor;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Equations;
using Rto.Studies;

namespace Rto.Actors.Batches;

/// <summary>Runs one trial at a time, on the very actors of a single run, with their events in memory. It answers with the summary.</summary>
internal sealed class TrialActor : ReceiveActor
{
    private readonly JobCatalog catalog;
    private readonly Parcels parcels = new();
    private (TrialRequest Request, IActorRef From)? current;
    private TrialReply? reply;
    private Batch? batch;
    private Job? job;

    public TrialActor(JobCatalog catalog)
    {
        this.catalog = catalog;
        Receive<TrialRequest>(Take);
        Receive<Parcel>(parcel =>
        {
            if (parcels.Add(parcel) is TrialRequest request)
                Take(request);
        });
        Receive<Step>(step =>
        {
            if (ReferenceEquals(step.Request, current?.Request))
                step.Then();
        });
        Receive<JobStatus>(status =>
        {
            if (status.Job == job?.Name && (status.Finished || status.Fault?.EndsTheRun() == true))
                End(job, status.Fault);
        });
    }

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    private void Take(TrialRequest request)
    {
        if (!request.HasTrial)
        {
            Context.Stop(Self);
        }
        else if (request.Trial == current?.Request.Trial)
        {
            current = (current.Value.Request, Sender);
            if (reply is not null)
                Answer(reply.Result);
        }
        else
        {
            StopJob();
            (current, reply) = ((request, Sender), null);
            Compute(() => Prepare(request), ready => (batch, job) = (ready.Batch, Start(ready.Job)));
        }
    }

    private (Batch Batch, Job Job) Prepare(TrialRequest request)
    {
        Batch owner = catalog.GetBatch(StreamId.Parse(request.Worker).Job);
        Trial trial = owner.TrialAt(request.Trial);
        Study study = owner.StudyAt(trial.Point);
        if (!study.Experiment.Strategies.Any(strategy => strategy.Name == trial.Strategy))
            throw new InputException(new(study.Source.Root), $"at this point the study has no strategy '{trial.Strategy}'.");
        MemoryEvents events = new();
        Job made = new(StreamId.NewJob(), study, Job.OrderFor(study, trial.Seed, [trial.Strategy]), events) { Best = new() { Objectives = { request.Best } } };
        events.Append(new(made.Name), Records.Start(study, made.Order));
        return (owner, made);
    }

    private Job Start(Job ready)
    {
        Context.ActorOf(Props.Create<JobActor>(catalog.Add(ready).Name, catalog, Regions.Local(Context.ActorOf(Props.Create<LocalRegion>(catalog)))));
        return ready;
    }

    private void End(Job ended, Fault? fault)
    {
        StopJob();
        bool withCurves = batch!.Started.Axes.Count == 0;
        if (fault?.EndsTheRun() == true)
            Answer(new() { Error = fault.Message });
        else
            Compute(() => TrialSummary.Of(new History(ended.Events, ended.Name).Runs[0], withCurves), Answer);
    }

    private void StopJob()
    {
        job = null;
        foreach (IActorRef child in Context.GetChildren())
            Context.Stop(child);
    }

    /// <summary>A failure fails this trial alone. Where the journal was only away, the trial starts afresh at the next request.</summary>
    private void Compute<T>(Func<T> work, Action<T> then)
    {
        TrialRequest request = current!.Value.Request;
        Task.Run(work).PipeTo(Self, success: result => new Step(request, () => then(result)), failure: error => new Step(request, () =>
        {
            if (Faults.Of(error) is var fault && fault.EndsTheRun())
                Answer(new() { Error = fault.Message });
            else
                current = null;
        }));
    }

    private void Answer(TrialFinished result)
    {
        (TrialRequest request, IActorRef from) = current!.Value;
        result.Trial = request.Trial;
        Parcels.Send(from, reply = new() { Worker = request.Worker, Result = result }, request.Worker, Self);
    }

    private sealed record Step(TrialRequest Request, Action Then) : INoSerializationVerificationNeeded;
}
