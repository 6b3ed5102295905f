using System.Collections.Concurrent;
using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Replay;
using Rto.Actors.Wire;

namespace Rto.Actors.Tests;

public sealed class FailureTests : IDisposable
{
    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Fact]
    public async Task Sections_and_plants_that_crash_recover_from_the_journal_and_the_digest_is_unchanged()
    {
        History unbroken = await rig.Run(rig.Begin());
        ConcurrentDictionary<(StreamId, int), bool> crashed = [];
        History broken = await rig.Run(rig.Begin(), (worker, request, _) =>
        {
            if (request.To is 18 or 42 && crashed.TryAdd((worker, request.To), true))
                throw new InvalidOperationException("planted");
        });
        Assert.Equal(6, crashed.Count);
        Assert.Equal(unbroken.Runs[0].Summary.Digest, broken.Runs[0].Summary.Digest);
        Assert.Equal(10, rig.Store.Read(broken.Runs[0].Id.Section(1)).Count);
    }

    [Fact]
    public async Task A_run_that_is_stopped_goes_on_to_the_same_digest()
    {
        string job = rig.Begin();
        using CancellationTokenSource stop = new();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rig.Run(job, HangFrom(30, stop.Cancel), stop.Token));
        Assert.Equal(30, new History(rig.Store, job).Runs[0].Samples);
        Assert.Equal((await rig.Run(rig.Begin())).Runs[0].Summary.Digest, (await rig.Run(job)).Runs[0].Summary.Digest);
    }

    [Fact]
    public async Task A_section_that_keeps_crashing_ends_the_run_and_is_named()
    {
        FaultException failure = await Assert.ThrowsAsync<FaultException>(() => rig.Run(rig.Begin(), (worker, _, _) =>
        {
            if (worker is { Kind: StreamKind.Section, Number: 1 })
                throw new InvalidOperationException("planted");
        }));
        Assert.Contains("section 'tank[2]' keeps crashing", failure.Message, StringComparison.Ordinal);
        Assert.Contains("planted", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_section_that_never_answers_ends_an_exact_run_and_is_named()
    {
        FaultException failure = await Assert.ThrowsAsync<FaultException>(() => rig.Run(rig.Begin("strategies.ropa.timeout=5"), HangFrom(12)));
        Assert.StartsWith("section 'tank[2]' gave no answer for 5 s", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Free_running_keeps_its_period_and_holds_the_decisions_of_a_section_that_is_too_old()
    {
        History history = await rig.Run(rig.Begin("strategies.ropa.max_wait=0.2", "strategies.ropa.max_age=10"), HangFrom(24));
        RunHistory run = history.Runs[0];
        Assert.Equal(Enumerable.Range(1, 10).Select(k => 6 * k), run.Optimizations.Select(o => o.Sample));
        Assert.All(run.Optimizations.Where(o => o.Sample >= 36), o =>
        {
            Assert.Contains("tank[2]", o.Held);
            Assert.Equal(run.DecisionsAfter(30)[1], o.Decisions[1], 1e-9);
        });
        Assert.Contains(run.Stretches[^1].Lags, lag => lag is { Section: 1, Sample: 60, Reached: <= 24 });
        Assert.Null(await Verifier.FirstDifference(history, default));
    }

    [Fact]
    public async Task A_section_ten_times_too_slow_falls_behind_and_the_coordinator_does_not()
    {
        using SemaphoreSlim turns = new(0);
        History history = await rig.Run(rig.Begin("strategies.ropa.max_wait=0.02", "plant.duration=240"), (worker, request, cancel) =>
        {
            // The slow section may take one window for each ten of the plant's.
            if (worker.Kind == StreamKind.Plant && request.To % 60 == 0)
                turns.Release();
            else if (worker is { Kind: StreamKind.Section, Number: 1 })
                turns.Wait(cancel);
        });
        Assert.Equal(Enumerable.Range(1, 40).Select(k => 6 * k), history.Runs[0].Optimizations.Select(o => o.Sample));
        Assert.InRange(history.Runs[0].Stretches[^1].Lags.Single(lag => lag.Section == 1).Reached, 0, 24);
    }

    /// <summary>The second section stops answering once it has reached this sample.</summary>
    private static Action<StreamId, Request, CancellationToken> HangFrom(int sample, Action? then = null) => (worker, request, cancel) =>
    {
        if (worker is not { Kind: StreamKind.Section, Number: 1 } || request.From < sample)
            return;
        then?.Invoke();
        cancel.WaitHandle.WaitOne();
        cancel.ThrowIfCancellationRequested();
    };
}
