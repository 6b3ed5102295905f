using System.Diagnostics;
using Akka.Actor;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Coordinator.Strategies;
using Rto.Units.Diagnostics;

namespace Rto.Actors.Running;

/// <summary>Requests for some of a run's workers, plant groups first and then sections; null for a worker that is not asked.</summary>
internal sealed record Round(Request?[] Requests, TaskCompletionSource<Reply?[]> Replies) : INoSerializationVerificationNeeded;

/// <summary>
/// Gets a coordinator's requests to its workers, in order, whatever is lost or restarted on the way. For each worker it keeps
/// all requests since the last commit, has one under way at a time, and sends it again until it is answered.
/// </summary>
internal sealed class Switchboard : ReceiveActor, IWithTimers
{
    private const int CrashesAllowed = 3, NamedInError = 5;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250), FirstRetry = TimeSpan.FromSeconds(1), LastRetry = TimeSpan.FromSeconds(4);

    private readonly Line[] lines;
    private readonly Dictionary<string, Line> byWorker;
    private readonly Patience patience;
    private readonly Parcels parcels = new();
    private readonly long epoch = Random.Shared.NextInt64();
    private readonly Stopwatch silence = new();
    private readonly HashSet<Line> awaited = [];
    private Round? round;
    private Fault? trouble;

    public Switchboard(Job job, StreamId run, Regions regions)
    {
        patience = job.Strategy(run.Run).Patience;
        lines =
        [
            .. from id in job.Workers(run)
               let isSection = id.Kind == StreamKind.Section
               select new Line($"{id}", isSection ? regions.Sections : regions.Plants, job.NameOf(id), isSection),
        ];
        byWorker = lines.ToDictionary(line => line.Worker);
        Receive<Round>(Start);
        Receive<Reply>(Take);
        Receive<Parcel>(parcel =>
        {
            if (parcels.Add(parcel) is Reply reply)
                Take(reply);
        });
        Receive<Overdue>(overdue => overdue.Round == round, _ =>
        {
            awaited.RemoveWhere(line => line.IsSection);
            FinishIfDone();
        });
        Receive<Overdue>(_ => { });
        Receive<Check>(_ => Retry());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Check), new Check(), Tick);

    protected override void PostStop() => round?.Replies.TrySetCanceled();

    private void Start(Round next)
    {
        round = next;
        silence.Restart();
        for (int k = 0; k < lines.Length; k++)
        {
            if (next.Requests[k] is not { } request)
                continue;
            lines[k].Outbox.Add(request);
            awaited.Add(lines[k]);
            if (lines[k].Sent is null)
                SendNext(lines[k]);
        }
        if (patience.MaxWait is { } wait)
            Timers.StartSingleTimer(nameof(Overdue), new Overdue(next), wait);
        FinishIfDone();
    }

    private void Take(Reply reply)
    {
        if (!byWorker.TryGetValue(reply.Worker, out Line? line) || reply.Epoch != epoch || reply.Serial != line.Sent?.Serial)
            return;
        if (reply.Lost || (reply.Fault?.Kind == FaultKind.Crash && line.Crashes++ < CrashesAllowed))
        {
            line.Next = 0;
            SendNext(line);
        }
        else if (reply.Fault is { } fault)
        {
            (line.Next, line.Failed) = (0, true);
            if (trouble?.EndsTheRun() != true)
                trouble = fault.Kind == FaultKind.Crash ? new() { Kind = FaultKind.Fatal, Message = $"{line} keeps crashing: {fault.Message}" } : fault;
        }
        else
        {
            if (line.Accept(reply))
                silence.Restart();
            SendNext(line);
        }
        FinishIfDone();
    }

    private void SendNext(Line line)
    {
        (line.Sent, line.Failed) = (null, false);
        if (line.Next == line.Outbox.Count)
        {
            awaited.Remove(line);
            return;
        }
        // A request that was sent before may still be in a mailbox, so it is copied, not changed.
        Request request = line.Outbox[line.Next] is { Serial: 0 } fresh ? fresh : line.Outbox[line.Next].Clone();
        (request.Worker, request.Epoch, request.Serial, request.First) = (line.Worker, epoch, ++line.Serial, line.Next == 0);
        (line.Sent, line.Patience) = (request, FirstRetry);
        Transmit(line);
    }

    private void Transmit(Line line)
    {
        line.SentAt = Stopwatch.GetTimestamp();
        Parcels.Send(line.Region, line.Sent!, line.Worker, Self);
    }

    private void Retry()
    {
        foreach (Line line in lines.Where(line => line.Sent is not null && Stopwatch.GetElapsedTime(line.SentAt) > line.Patience))
        {
            line.Patience = TimeSpan.FromTicks(Math.Min(2 * line.Patience.Ticks, LastRetry.Ticks));
            if (line.Failed)
                SendNext(line);
            else
                Transmit(line);
        }
        if (round is not null && silence.Elapsed > patience.Timeout && awaited.Any(line => !line.IsSection || patience.MaxWait is null))
        {
            string names = Naming.Few(lines.Where(awaited.Contains), line => $"{line}", NamedInError);
            string cause = trouble is null ? "" : $" The last trouble was: {trouble.Message}";
            string advice = "If it is only slow, raise the strategy's 'timeout', or set 'max_wait' to go on without it.";
            trouble = new() { Kind = FaultKind.Fatal, Message = $"{names} gave no answer for {patience.Timeout.TotalSeconds:G4} s. {advice}{cause}" };
            FinishIfDone();
        }
        Context.Parent.Tell(Placements());
    }

    private void FinishIfDone()
    {
        if (round is null || (awaited.Count > 0 && trouble?.EndsTheRun() != true))
            return;
        if (trouble?.EndsTheRun() == true)
        {
            round.Replies.TrySetException(new FaultException(trouble));
        }
        else
        {
            if (round.Requests[0]?.Kind == RequestKind.Commit)
                Context.Parent.Tell(Placements());
            round.Replies.TrySetResult([.. lines.Select((line, k) => round.Requests[k] is { Kind: RequestKind.Advance } ? line.TakeNews() : null)]);
        }
        round = null;
    }

    private RunStatus Placements() =>
        new() { Sections = { lines.Where(line => line.IsSection).Select(line => new Placement { Section = line.Name, Node = line.Node, Reached = line.Reached }) } };

    private sealed record Check : INoSerializationVerificationNeeded;

    private sealed record Overdue(Round Round) : INoSerializationVerificationNeeded;

    /// <summary>What is known of one worker.</summary>
    private sealed class Line(string worker, IActorRef region, string name, bool isSection)
    {
        private Reply? news;

        /// <summary>How many requests of the outbox have been answered, now or before the worker lost them.</summary>
        private int answered;

        public string Worker => worker;

        public IActorRef Region => region;

        public string Name => name;

        public bool IsSection => isSection;

        public List<Request> Outbox { get; } = [];

        /// <summary>The place in the outbox of the request that is under way, or is to be sent next.</summary>
        public int Next { get; set; }

        public Request? Sent { get; set; }

        /// <summary>The worker could not reach its journal. The stretch is sent again after a pause.</summary>
        public bool Failed { get; set; }

        public long Serial { get; set; }

        public long SentAt { get; set; }

        public TimeSpan Patience { get; set; }

        public int Crashes { get; set; }

        public string Node { get; private set; } = "";

        public int Reached { get; private set; }

        /// <summary>Moves on past an answered request. True if that is further than the worker has been.</summary>
        public bool Accept(Reply reply)
        {
            Node = reply.Node;
            bool committed = Outbox[Next++].Kind == RequestKind.Commit, further = Next > answered;
            if (further)
                (answered, Crashes) = (Next, 0);
            if (further && !committed)
                (news, Reached) = (reply, reply.Reached);
            if (committed)
            {
                Outbox.RemoveRange(0, Next);
                (answered, Next) = (answered - Next, 0);
            }
            return further;
        }

        public Reply? TakeNews() => Interlocked.Exchange(ref news, null);

        public override string ToString() => isSection ? $"section '{name}'" : $"the plant around '{name}'";
    }
}
