using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Scoring;
using Rto.Equations;
using Rto.Studies;

namespace Rto.Actors.Replay;

/// <summary>What another tuning would have estimated and advised from the stored measurements. The plant keeps the inputs that it had.</summary>
internal static class WhatIf
{
    /// <summary>The events of the other tuning, in memory. The advice is scored on the true plant of the stored study, if it had one.</summary>
    public static async Task<MemoryEvents> Run(History history, IReadOnlyList<string> changes, CancellationToken cancel)
    {
        (Study original, Study changed) = (Job.StudyOf(history.Job.Order), Job.StudyOf(history.Job.Order, changes));
        MemoryEvents events = new();
        Job job = new(history.Id.Job, changed, Job.OrderFor(changed, history.Job.Order.Seed, history.Job.Order.Strategies), events);
        JobStarted started = Records.Start(changed, job.Order);
        RequireSameRecord(Records.Start(original, history.Job.Order), started, changes);
        if (history.Record is not null && !TagsOf(original).SequenceEqual(TagsOf(changed)))
            throw new InputException(new($"--set {string.Join(" --set ", changes)}"), "a journal holds only the columns that were read. To read others, use 'rto run --data'.");
        started.Groups.Clear();
        started.Groups.AddRange(history.Job.Groups);
        events.Append(history.Id, started);

        foreach (RunHistory run in history.Runs)
        {
            foreach (StreamId plant in Enumerable.Range(0, started.Groups.Count).Select(run.Id.Plant))
            {
                foreach (PlantAdvanced stretch in run.Scan<PlantAdvanced>(plant))
                    events.Append(plant, stretch);
            }
            Recording recording = new(run, changed.Experiment);
            (RunLoop loop, ReplaySite site) = (new(changed.Experiment, job.Strategy(run.Id.Run), recording), new(job, run.Id.Run, recording));
            while (!loop.IsFinished)
            {
                site.Begin(loop.Sample, k => loop.Sample == 0 ? null : [.. site.Committed[k].State]);
                events.Append(run.Id, Records.Of(await loop.Advance(site, cancel), loop, changed.Experiment));
                foreach ((int k, IStretch stretch) in site.Committed.Index())
                    events.Append(run.Id.Section(k), stretch);
            }
            if (history.Record is not null && run.Score is { } finished)
                events.Append(history.Id, finished);
        }
        if (history.Best is not { } best)
            return events;
        foreach (BestTraced piece in history.Events.Scan(history.Id).OfType<BestTraced>())
            events.Append(history.Id, piece);
        foreach (RunHistory advised in new History(events, job.Name).Runs)
            events.Append(history.Id, Records.Of(Scorer.Judge(original.Experiment, best.Objectives, advised.DecisionsAfter, cancel), advised.Id.Run));
        return events;
    }

    private static IEnumerable<(string, string)> TagsOf(Study study) => study.Knowledge.Sensors.SelectMany(sensor => sensor.Tags, (sensor, tag) => (sensor.Name, tag.Text));

    private static void RequireSameRecord(JobStarted stored, JobStarted changed, IReadOnlyList<string> changes)
    {
        const string Cause = "a replay keeps the plant, its sensors, its decisions and its samples. Change tuning, prices or the model, or use 'rto run'.";
        if (changes.FirstOrDefault(change => change.StartsWith("plant.", StringComparison.Ordinal) && !stored.Sections.Contains("plant")) is { } flag)
            throw new InputException(new($"--set {flag}"), Cause);
        bool same = stored.Sample == changed.Sample && stored.Samples == changed.Samples && stored.Decisions.Equals(changed.Decisions)
            && stored.Groups.Count == changed.Groups.Count
            && stored.Groups.Zip(changed.Groups, (a, b) => a.Sensors.Equals(b.Sensors) && a.Delays.Equals(b.Delays) && a.Commands.Equals(b.Commands)).All(equal => equal);
        if (!same)
            throw new InputException(new($"--set {string.Join(" --set ", changes)}"), Cause);
    }
}
