using Akka.Actor;
using Rto.Actors.Wire;
using Rto.Coordinator;
using Rto.Coordinator.Loop;
using Rto.Estimation;
using Rto.Estimation.Models;
using Rto.Units;

namespace Rto.Actors.Running;

/// <summary>The plant groups and sections of a run, reached by requests. <paramref name="deliver"/> takes those of a <see cref="Round"/>.</summary>
internal sealed class WorkerSite(Experiment experiment, int sections, Func<Request?[], CancellationToken, Task<Reply?[]>> deliver) : ISite
{
    /// <summary>The workers are actors, behind a switchboard.</summary>
    public WorkerSite(Experiment experiment, int sections, IActorRef switchboard) : this(experiment, sections, (requests, cancel) =>
    {
        Round round = new(requests, new(TaskCreationOptions.RunContinuationsAsynchronously));
        switchboard.Tell(round, ActorRefs.NoSender);
        return round.Replies.Task.WaitAsync(cancel);
    })
    {
    }

    private int Groups => experiment.Groups.Length;

    public async Task<double[]> Simulate(int from, int to, double[] commands, CancellationToken cancel)
    {
        Reply?[] replies = await Ask(k => k < Groups ? new() { From = from, To = to, Commands = { commands.Gather(experiment.Groups[k].Commands) } } : null, cancel);
        int width = experiment.Knowledge.Sensors.Length;
        double[] readings = new double[(to - from) * width];
        for (int g = 0; g < Groups; g++)
            PlantEngine.Spread([.. replies[g]!.Readings], experiment.Groups[g].Sensors, readings, width);
        return readings;
    }

    public async Task<Publication?[]> Observe(Window[] windows, CancellationToken cancel) =>
        sections == 0 ? [] : [.. (await Ask(k => k < Groups ? null : SectionEngine.Ask(windows[k - Groups]), cancel)).Skip(Groups).Select(SectionEngine.Published)];

    public Task Commit(int sample, CancellationToken cancel) => Ask(_ => new() { Kind = RequestKind.Commit, To = sample }, cancel);

    private Task<Reply?[]> Ask(Func<int, Request?> requestFor, CancellationToken cancel) =>
        deliver([.. Enumerable.Range(0, Groups + sections).Select(requestFor)], cancel);
}
