using Akka.Actor;
using Akka.TestKit.Xunit2;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;

namespace Rto.Actors.Tests;

public sealed class WorkerTests : TestKit
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly Rig rig;
    private readonly StreamId id;

    public WorkerTests() : this(new Rig())
    {
    }

    private WorkerTests(Rig rig) : base(rig.Host.System) => (this.rig, id) = (rig, new StreamId(rig.Begin()).Coordinator(0).Plant(0));

    [Fact]
    public void A_request_that_comes_twice_gets_the_same_answer_and_is_stored_once()
    {
        IActorRef worker = Start();
        Reply first = Ask(worker, Advance(1, 0, 5, first: true));
        Assert.Equal(first, Ask(worker, Advance(1, 0, 5, first: true)));
        Ask(worker, Commit(2, 5));
        Ask(worker, Commit(2, 5));
        Assert.Equal(first.Readings, Assert.IsType<PlantAdvanced>(Assert.Single(rig.Store.Read(id))).Readings);
    }

    [Fact]
    public void A_worker_that_lacks_the_start_of_a_stretch_says_so()
    {
        Assert.True(Ask(Start(), Advance(2, 5, 10, first: false)).Lost);
        Assert.Empty(rig.Store.Read(id));
    }

    [Fact]
    public void A_stored_stretch_that_a_new_coordinator_asks_for_again_is_recognised()
    {
        foreach (long epoch in new[] { 1, 2 })
        {
            IActorRef worker = Start();
            Ask(worker, Advance(1, 0, 5, first: true), epoch);
            Ask(worker, Commit(2, 5), epoch);
            Stop(worker);
        }
        Assert.Single(rig.Store.Read(id));
    }

    [Fact]
    public void A_restarted_worker_goes_on_exactly_where_the_first_would_have()
    {
        IActorRef worker = Start();
        for (int k = 0; k < 105; k++)
        {
            Ask(worker, Advance((2 * k) + 1, k, k + 1, first: true));
            Ask(worker, Commit((2 * k) + 2, k + 1));
        }
        Reply unbroken = Ask(worker, Advance(211, 105, 110, first: true));
        Stop(worker);
        Assert.Equal(unbroken, Ask(Start(), Advance(211, 105, 110, first: true)));
    }

    [Fact]
    public void The_journal_refuses_a_worker_whose_successor_has_written()
    {
        (IActorRef frozen, IActorRef successor) = (Start(), Start());
        Ask(frozen, Advance(1, 0, 7, first: true));
        Reply kept = Ask(successor, Advance(1, 0, 5, first: true));
        Assert.Null(Ask(successor, Commit(2, 5)).Fault);
        Assert.Equal(FaultKind.Passing, Ask(frozen, Commit(2, 7)).Fault.Kind);
        Assert.Equal(kept.Readings, Assert.IsType<PlantAdvanced>(Assert.Single(rig.Store.Read(id))).Readings);
    }

    protected override void AfterAll() => rig.Dispose();

    private static Request Advance(int serial, int from, int to, bool first) => new() { Serial = serial, From = from, To = to, First = first, Commands = { 1.5, 0.5 } };

    private static Request Commit(int serial, int to) => new() { Serial = serial, To = to, Kind = RequestKind.Commit };

    private IActorRef Start() => Sys.ActorOf(LocalRegion.WorkerProps($"{id}", new(rig.Store)));

    private void Stop(IActorRef worker)
    {
        Watch(worker).Tell(new Request { Kind = RequestKind.Release }, TestActor);
        ExpectTerminated(worker, Patience);
    }

    private Reply Ask(IActorRef worker, Request request, long epoch = 1)
    {
        (request.Worker, request.Epoch) = ($"{id}", epoch);
        worker.Tell(request, TestActor);
        return ExpectMsg<Reply>(Patience);
    }
}
