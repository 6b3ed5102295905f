using Google.Protobuf;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Replay;
using Rto.Actors.Wire;
using Rto.Equations;

namespace Rto.Actors.Tests;

public sealed class ReplayTests : IDisposable
{
    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Fact]
    public async Task Verifying_names_the_first_thing_that_was_altered()
    {
        History history = await rig.Run(rig.Begin());
        StreamId run = history.Runs[0].Id;
        Task<Difference?> With<T>(StreamId stream, Action<T> alter) => Verifier.FirstDifference(new(new Altered<T>(rig.Store, stream, 3, alter), run.Job), default);

        Assert.Null(await Verifier.FirstDifference(history, default));
        Assert.Equal((21, "the estimate of tank[2].k"), Place(await With<SectionAdvanced>(run.Section(1), e => e.Estimates[5] = Math.BitIncrement(e.Estimates[5]))));
        Assert.Equal((19, "the measurement of tank[1].x"), Place(await With<PlantAdvanced>(run.Plant(0), e => e.Readings[0] += 1e-3)));
        Assert.Equal((24, "the decision tank[2].u"), Place(await With<CoordinatorAdvanced>(run, e => e.Optimizations[0].Decisions[1] += 1e-9)));
    }

    [Theory]
    [InlineData(5e-6, false)]
    [InlineData(2e-5, true)]
    public async Task Another_builds_journal_may_differ_by_the_stated_tolerance_and_no_more(double share, bool fails)
    {
        History history = await rig.Run(rig.Begin());
        StreamId run = history.Runs[0].Id;
        Altered<JobStarted> older = new(rig.Store, history.Id, 0, e => e.Build = "another");
        async Task<string?> With<T>(StreamId stream, Action<T> alter) =>
            (await Verifier.FirstDifference(new(new Altered<T>(older, stream, 3, alter), run.Job), default))?.What;

        Assert.Equal(fails ? "the estimate of tank[2].k" : null, await With<SectionAdvanced>(run.Section(1), e => e.Estimates[5] *= 1 + share));
        Assert.Equal(fails ? "the measurement of tank[1].x" : null, await With<PlantAdvanced>(run.Plant(0), e => e.Readings[0] *= 1 + share));
        Assert.Equal(fails ? "the decision tank[2].u" : null, await With<CoordinatorAdvanced>(run, e => e.Optimizations[0].Decisions[1] *= 1 + share));

        // A state is not compared, but the next stretch starts from it.
        Assert.StartsWith("the measurement of", await With<PlantAdvanced>(run.Plant(0), e => e.State[0] *= 1.01));
    }

    [Fact]
    public async Task The_history_until_a_time_is_that_of_a_run_that_ended_then()
    {
        (History whole, History shorter) = (await rig.Run(rig.Begin()), await rig.Run(rig.Begin("plant.duration=27")));
        RunSummary until = new History(rig.Store, whole.Id.Job, until: 27.5).Runs[0].Summary;
        Assert.Equal(shorter.Runs[0].Summary.Digest, until.Digest);
        Assert.Equal(shorter.Runs[0].Summary.ProfitLoss!.Value, until.ProfitLoss!.Value, 1e-9);
    }

    [Fact]
    public async Task Another_tuning_sees_the_same_measurements_and_the_same_tuning_gives_the_same_run()
    {
        History history = await rig.Run(rig.Begin());
        async Task<RunHistory> Under(string change) => new History(await WhatIf.Run(history, [change], default), history.Id.Job).Runs[0];

        Assert.Equal(history.Runs[0].Summary.Digest, (await Under("strategies.ropa.period=6")).Summary.Digest);
        RunHistory other = await Under("strategies.ropa.period=20");
        Assert.Equal([20, 40, 60], other.Optimizations.Select(o => o.Sample));
        Assert.Equal(history.Runs[0].Group(0).Readings.Cells, other.Group(0).Readings.Cells);
        await Assert.ThrowsAsync<InputException>(() => Under("plant.duration=30"));
    }

    private static (double, string) Place(Difference? difference) => (difference!.Time, difference.What);

    private sealed class Altered<T>(IEventSource events, StreamId altered, int position, Action<T> alter) : IEventSource
    {
        public IReadOnlyList<IMessage> Read(StreamId stream)
        {
            IReadOnlyList<IMessage> read = events.Read(stream);
            if (stream == altered)
                alter((T)read[position]);
            return read;
        }
    }
}
