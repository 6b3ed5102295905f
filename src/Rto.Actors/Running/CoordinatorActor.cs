using Akka.Actor;
using Akka.Persistence;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Strategies;
using Rto.Units;

namespace Rto.Actors.Running;

/// <summary>Drives one run, a stretch at a time. The next stretch, and so each decision, goes out only once the last is stored.</summary>
internal sealed class CoordinatorActor : CheckpointActor
{
    private readonly Job job;
    private readonly Regions regions;
    private RunStatus placements = new();

    public CoordinatorActor(StreamId id, JobCatalog catalog, Job job, Regions regions) : base(id, catalog)
    {
        (this.job, this.regions) = (job, regions);
        Recover<RecoveryCompleted>(_ => Begin());
        Command<RunStatus>(status =>
        {
            placements = status;
            Publish();
        });
    }

    private StrategyPlan Strategy => job.Strategy(Id.Run);

    protected override void Report(Fault fault) =>
        Context.Parent.Tell(fault.Kind == FaultKind.NoSolution ? new() { Kind = fault.Kind, Message = $"under '{Strategy.Name}', {fault.Message}" } : fault);

    /// <summary>The switchboard's memory and the loop's go together, so they are restarted together.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Escalate);

    private void Begin()
    {
        Checkpoint stored = Stored;
        Compute(
            _ =>
            {
                RunLoop loop = new(job.Experiment, Strategy);
                if (stored.To > 0)
                    StateCodec.Load(loop, [.. stored.StateAtTo]);
                return loop;
            },
            loop => Advance(loop, new(job.Experiment, Strategy.Sections.Length, Context.ActorOf(Props.Create<Switchboard>(job, Id, regions)))));
    }

    private void Advance(RunLoop loop, WorkerSite site)
    {
        Publish();
        if (!loop.IsFinished)
        {
            Await(
                cancel => Task.Run(async () => Records.Of(await loop.Advance(site, cancel), loop, job.Experiment), cancel),
                stretch => Commit(stretch, () => Advance(loop, site)));
            return;
        }
        for (int g = 0; g < job.Experiment.Groups.Length; g++)
            regions.Plants.Tell(new Request { Worker = $"{Id.Plant(g)}", Kind = RequestKind.Release });
        for (int k = 0; k < Strategy.Sections.Length; k++)
            regions.Sections.Tell(new Request { Worker = $"{Id.Section(k)}", Kind = RequestKind.Release });
        Context.Stop(Self);
    }

    private void Publish() => Context.Parent.Tell(new RunStatus { Strategy = Strategy.Name, Reached = Stored.To, Sections = { placements.Sections } });
}
