using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Replay;
using Rto.Actors.Wire;

namespace Rto.Actors.Tests;

/// <summary>The tanks under the methods that learn from transients: <c>ldm</c> with modifiers from its estimates, and <c>predict</c>.</summary>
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
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rig.Run(job, (_, request, cancel) => StopAt(27, stop, request, cancel), stop.Token));
        Assert.Equal(24, new History(rig.Store, job).Runs[0].Samples);

        History resumed = await rig.Run(job);
        Assert.Equal((await rig.Run(rig.Begin(Scheme))).Runs[0].Summary.Digest, resumed.Runs[0].Summary.Digest);
        Assert.Null(await Verifier.FirstDifference(resumed, default));
        // With k = 2 the best first input is (1 + 0.1) / 2.
        Assert.Equal(0.55, resumed.Runs[0].Summary.Final["tank[1].u"], 0.03);
    }

    [Theory]
    [InlineData("strategies.ropa={method: mpa, checkpoint: 4, detector: {method: predict, model: race}}")]
    [InlineData("strategies.ropa={period: 6, estimators: {tank: {method: steady-fit}}, detectors: {tank: {method: predict}}}")]
    public async Task A_prediction_under_way_survives_a_stop_and_is_verified(string strategy)
    {
        string job = rig.Begin(strategy, "plant.duration=90");
        using CancellationTokenSource stop = new();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rig.Run(job, (_, request, cancel) => StopAt(35, stop, request, cancel), stop.Token));

        History resumed = await rig.Run(job);
        Assert.Equal((await rig.Run(rig.Begin(strategy, "plant.duration=90"))).Runs[0].Summary.Digest, resumed.Runs[0].Summary.Digest);
        Assert.Null(await Verifier.FirstDifference(resumed, default));
        Assert.Equal(0.55, resumed.Runs[0].Summary.Final["tank[1].u"], 0.03);
    }

    private static void StopAt(int sample, CancellationTokenSource stop, Request request, CancellationToken cancel)
    {
        if (request.To < sample)
            return;
        stop.Cancel();
        cancel.WaitHandle.WaitOne();
        cancel.ThrowIfCancellationRequested();
    }
}
