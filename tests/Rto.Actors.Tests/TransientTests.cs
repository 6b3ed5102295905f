using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Replay;
using Rto.Actors.Wire;

namespace Rto.Actors.Tests;

/// <summary>The tanks with <c>ldm</c> in both sections, and modifiers from its estimates.</summary>
public sealed class TransientTests : IDisposable
{
    private static readonly string[] Scheme =
    [
        "strategies.ropa={method: ma, gradients: estimates, period: 6, tolerance: 0, estimators: {tank: {method: ldm, reset: true}}}",
    ];

    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Fact]
    public async Task A_stopped_run_ends_with_the_same_digest_and_is_verified()
    {
        string job = rig.Begin(Scheme);
        using CancellationTokenSource stop = new();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rig.Run(job, StopAt27, stop.Token));
        Assert.Equal(24, new History(rig.Store, job).Runs[0].Samples);

        History resumed = await rig.Run(job);
        Assert.Equal((await rig.Run(rig.Begin(Scheme))).Runs[0].Summary.Digest, resumed.Runs[0].Summary.Digest);
        Assert.Null(await Verifier.FirstDifference(resumed, default));
        // With k = 2 the best first input is (1 + 0.1) / 2.
        Assert.Equal(0.55, resumed.Runs[0].Summary.Final["tank[1].u"], 0.03);

        void StopAt27(StreamId worker, Request request, CancellationToken cancel)
        {
            if (request.To < 27)
                return;
            stop.Cancel();
            cancel.WaitHandle.WaitOne();
            cancel.ThrowIfCancellationRequested();
        }
    }
}
