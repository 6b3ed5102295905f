using Akka.Actor;
using Rto.Actors.Journal;
using Rto.Actors.Wire;

namespace Rto.Actors.Running;

/// <summary>
/// The actor of one section or one plant group. It keeps a stretch in memory and stores it when told to commit.
/// A request that comes twice gets the same reply; one whose predecessor it lacks gets "lost", and the stretch is sent again.
/// </summary>
internal sealed class Worker : CheckpointActor
{
    private readonly Parcels parcels = new();
    private readonly string node = ((ExtendedActorSystem)Context.System).Provider.DefaultAddress is { Host: not null } own ? $"{own.Host}:{own.Port}" : "";
    private Job? job;
    private IEngine? engine;
    private (Request Request, IActorRef From)? current;
    private Reply? reply;

    public Worker(StreamId id, JobCatalog catalog) : base(id, catalog)
    {
        Command<Request>(Take);
        Command<Parcel>(parcel =>
        {
            if (parcels.Add(parcel) is Request request)
                Take(request);
        });
    }

    private bool IsBusy => current is not null && reply is null;

    protected override void Report(Fault fault)
    {
        if (current is not null)
            Answer(new() { Fault = fault });
    }

    private void Take(Request request)
    {
        Request? last = current?.Request.Epoch == request.Epoch ? current?.Request : null;
        if (request.Kind == RequestKind.Release)
        {
            Context.Stop(Self);
        }
        else if (IsBusy || request.Serial <= last?.Serial)
        {
            // The coordinator asks again until it has its answer, so a request that comes at a bad time can be dropped.
            if (reply is not null && request.Serial == last?.Serial)
                Parcels.Send(Sender, reply, request.Worker, Self);
        }
        else if (!request.First && request.Serial != last?.Serial + 1)
        {
            Sender.Tell(new Reply { Worker = request.Worker, Epoch = request.Epoch, Serial = request.Serial, Lost = true });
        }
        else if (!request.First || request.From >= Stored.From)
        {
            (current, reply) = ((request, Sender), null);
            Work(request, Stored);
        }
    }

    private void Work(Request request, Checkpoint stored)
    {
        if (request.Kind == RequestKind.Commit)
        {
            Compute(cancel => engine!.End(request.To, cancel), stretch => Commit(stretch, () => Answer(new())));
            return;
        }
        Compute(
            cancel =>
            {
                job ??= Catalog.Get(Id.Job);
                engine ??= Catalog.EngineFor(job, Id);
                if (request.First)
                    engine.Begin(request.From, StateAt(request.From, stored, job));
                return engine.Advance(request, cancel);
            },
            Answer);
    }

    /// <summary>
    /// A coordinator that was restarted may want the last stored stretch again. In free-running mode it may also have lost
    /// a slow section's backlog; that section then goes on from where it is.
    /// </summary>
    private double[]? StateAt(int sample, Checkpoint stored, Job owner)
    {
        bool again = sample == stored.From, mayLag = Id.Kind == StreamKind.Section && owner.Strategy(Id.Run).Patience.MaxWait is not null;
        if (!again && sample != stored.To && !(mayLag && sample > stored.To))
            throw new InvalidDataException($"stream {Id} ends at sample {stored.To}, but the run is at sample {sample}.");
        double[] state = [.. again ? stored.StateAtFrom : stored.StateAtTo];
        return state.Length == 0 ? null : state;
    }

    private void Answer(Reply answer)
    {
        (Request request, IActorRef from) = current!.Value;
        (answer.Worker, answer.Epoch, answer.Serial, answer.Node) = (request.Worker, request.Epoch, request.Serial, node);
        Parcels.Send(from, reply = answer, request.Worker, Self);
    }
}
