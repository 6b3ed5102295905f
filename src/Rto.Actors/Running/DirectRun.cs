using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Wire;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Scoring;
using Rto.Coordinator.Strategies;
using Rto.Units;

namespace Rto.Actors.Running;

/// <summary>
/// A job's first run on the caller's thread. The loop, the engines, the requests and the events are those of the actors, so the digest
/// is too. Where each core has a run of its own, passing the requests between threads would gain nothing.
/// </summary>
internal sealed class DirectRun
{
    private readonly Job job;
    private readonly MemoryEvents events;
    private readonly StrategyPlan strategy;
    private readonly StreamId run;
    private readonly (StreamId Id, IEngine Engine)[] workers;

    /// <summary>The job must know its true optimum, and keep its events in memory.</summary>
    public DirectRun(Job job, JobCatalog catalog)
    {
        (this.job, events, strategy, run) = (job, (MemoryEvents)job.Events, job.Strategy(0), new StreamId(job.Name).Coordinator(0));
        workers = [.. job.Workers(run).Select(id => (id, catalog.EngineFor(job, id)))];
    }

    public async Task Finish(CancellationToken cancel)
    {
        using CancellationTokenSource patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        RunLoop loop = new(job.Experiment, strategy);
        WorkerSite site = new(job.Experiment, strategy.Sections.Length, (requests, _) => Task.FromResult(Answer(requests, patience, cancel)));
        foreach ((_, IEngine engine) in workers)
            engine.Begin(0, null);
        try
        {
            while (!loop.IsFinished)
                events.Append(run, Records.Of(await loop.Advance(site, cancel), loop, job.Experiment));
        }
        catch (NoSolutionException failure)
        {
            throw new NoSolutionException($"under '{strategy.Name}', {failure.Message}");
        }
        Score score = Scorer.Judge(job.Experiment, job.Best!.Objectives, new History(events, job.Name).Runs[0].DecisionsAfter, cancel);
        events.Append(new(job.Name), Records.Of(score, 0));
    }

    private Reply?[] Answer(Request?[] requests, CancellationTokenSource patience, CancellationToken cancel)
    {
        Reply?[] replies = new Reply?[requests.Length];
        for (int k = 0; k < requests.Length; k++)
        {
            if (requests[k] is not { } request)
                continue;
            (StreamId id, IEngine engine) = workers[k];
            patience.CancelAfter(strategy.Patience.Timeout);
            try
            {
                if (request.Kind == RequestKind.Advance)
                {
                    replies[k] = engine.Advance(request, patience.Token);
                    continue;
                }
                IStretch stretch = engine.End(request.To, patience.Token);
                events.Append(id, stretch);
                engine.Begin(stretch.To, stretch.State.Count == 0 ? null : [.. stretch.State]);
            }
            catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
            {
                string who = Switchboard.Describe(job.NameOf(id), id.Kind == StreamKind.Section);
                throw new FaultException($"{who} gave no answer for {strategy.Patience.Timeout.TotalSeconds:G4} s. If it is only slow, raise the strategy's 'timeout'.");
            }
        }
        patience.CancelAfter(Timeout.Infinite);
        return replies;
    }
}
