using Google.Protobuf;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Studies;
using Rto.Testing;

namespace Rto.Actors.Tests;

public sealed class DirectRunTests : IDisposable
{
    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Theory]
    [InlineData("strategies.ropa.checkpoint=4")]
    [InlineData("strategies.ropa={method: mpa, min_gap: 5}")]
    public async Task It_gives_the_very_events_of_the_actors(string change)
    {
        History actors = await rig.Run(rig.Begin(change));
        Job job = InMemory(change) with { Best = new() { Objectives = { actors.Best!.Objectives } } };
        await new DirectRun(job, rig.Catalog()).Finish(CancellationToken.None);

        History direct = new(job.Events, job.Name);
        IEnumerable<IMessage> Events(History history) => job.Workers(history.Runs[0].Id).Append(history.Runs[0].Id).SelectMany(history.Events.Read);
        Assert.NotEmpty(direct.Runs[0].Optimizations);
        Assert.Equal(Events(actors), Events(direct));
        Assert.Equal(actors.Runs[0].Score, direct.Runs[0].Score);
    }

    [Fact]
    public async Task A_section_that_never_answers_ends_it_and_is_named()
    {
        JobCatalog catalog = rig.Catalog((worker, _, cancel) =>
        {
            if (worker is { Kind: StreamKind.Section, Number: 1 })
                cancel.WaitHandle.WaitOne();
        });
        FaultException failure = await Assert.ThrowsAsync<FaultException>(() => new DirectRun(InMemory("strategies.ropa.timeout=3"), catalog).Finish(CancellationToken.None));
        Assert.Contains("section 'tank[2]' gave no answer for 3 s", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Cancelling_it_is_no_timeout()
    {
        using CancellationTokenSource stop = new();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => new DirectRun(InMemory(), rig.Catalog((_, _, _) => stop.Cancel())).Finish(stop.Token));
    }

    private static Job InMemory(params string[] changes)
    {
        (Study study, MemoryEvents events) = (TestStudy.Of(Rig.Tanks, changes), new());
        Job job = new(StreamId.NewJob(), study, Job.OrderFor(study, 1, ["ropa"]), events);
        events.Append(new(job.Name), Records.Start(study, job.Order));
        return job;
    }
}
