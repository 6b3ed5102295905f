using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Replay;
using Rto.Actors.Wire;

namespace Rto.Actors.Tests;

/// <summary>The tanks with a PI loop on the first and an MPC on the second.</summary>
public sealed class ControlTests : IDisposable
{
    private static readonly string[] Loops =
    [
        "control.first={method: pi, controlled: 'tank[1].x', manipulated: 'tank[1].u', gain: 0.3, integral_time: 1}",
        "control.second={method: mpc, controlled: 'tank[2].x', manipulated: 'tank[2].u'}",
        "economics.decisions=[first.setpoint, second.setpoint]",
    ];

    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Fact]
    public async Task Controllers_survive_a_stop_between_two_checkpoints()
    {
        string job = rig.Begin(Loops);
        using CancellationTokenSource stop = new();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rig.Run(job, StopAt27, stop.Token));
        Assert.Equal(24, new History(rig.Store, job).Runs[0].Samples);

        RunSummary resumed = (await rig.Run(job)).Runs[0].Summary;
        Assert.Equal((await rig.Run(rig.Begin(Loops))).Runs[0].Summary.Digest, resumed.Digest);
        // With k = 2 the best first input is (1 + 0.1) / 2.
        Assert.Equal(0.55, resumed.Final["tank[1].u"], 0.05);

        void StopAt27(StreamId worker, Request request, CancellationToken cancel)
        {
            if (request.To < 27)
                return;
            stop.Cancel();
            cancel.WaitHandle.WaitOne();
            cancel.ThrowIfCancellationRequested();
        }
    }

    [Fact]
    public async Task A_replay_computes_each_move_again()
    {
        History history = await rig.Run(rig.Begin(Loops));
        RunHistory run = history.Runs[0];
        Assert.Null(await Verifier.FirstDifference(history, default));
        Assert.Equal(run.Summary.Digest, new History(await WhatIf.Run(history, ["first.gain=0.1"], default), history.Id.Job).Runs[0].Summary.Digest);

        // The same events under another gain: plant and estimates still agree, and only the moves do not.
        JobStarted retuned = history.Job.Clone();
        retuned.Order.Study.Changes.Add("first.gain=0.1");
        MemoryEvents events = new();
        events.Append(history.Id, retuned);
        foreach (StreamId stream in (StreamId[])[run.Id, run.Id.Plant(0), run.Id.Section(0), run.Id.Section(1)])
        {
            foreach (Google.Protobuf.IMessage stored in rig.Store.Read(stream))
                events.Append(stream, stored);
        }
        Assert.Equal("the command tank[1].u", (await Verifier.FirstDifference(new(events, history.Id.Job), default))?.What);
    }
}
