using System.Diagnostics;
using Rto.Actors.Journal;
using Rto.Actors.Running;
using Rto.Actors.Wire;

namespace Rto.Actors.Hosting;

/// <summary>Starts or resumes a job, and follows it to its end.</summary>
internal static class JobRunner
{
    private static readonly TimeSpan RenewEvery = TimeSpan.FromSeconds(1), Patience = TimeSpan.FromSeconds(120);

    /// <summary>A cluster goes on with a job for a lease after its command has died. This waits that out, so that a resume is the only writer.</summary>
    public static async Task AwaitQuiet(PostgresStore store, string job, CancellationToken cancel)
    {
        for (Stopwatch waited = Stopwatch.StartNew(); store.HasNodes() && store.QuietFor(job) < JobHost.Lease && waited.Elapsed < 1.2 * JobHost.Lease;)
            await Task.Delay(RenewEvery, cancel);
    }

    /// <exception cref="FaultException">The job failed, or the venue or the journal stayed away.</exception>
    public static async Task<JobStatus> Run(IVenue venue, Poll poll, IClaim? claim, Action<JobStatus> progress, CancellationToken cancel)
    {
        (Stopwatch troubled, Stopwatch renewed) = (Stopwatch.StartNew(), Stopwatch.StartNew());
        try
        {
            while (true)
            {
                JobStatus? status = await venue.Poll(poll).WaitAsync(cancel);
                if (status?.Fault is { } fault && fault.EndsTheRun())
                    throw new FaultException(fault);
                if (status is { Samples: > 0 })
                    progress(status);
                if (status is { Finished: true })
                    return status;
                if (status is { Fault: null })
                    troubled.Restart();
                else if (troubled.Elapsed > Patience)
                    throw new FaultException($"{status?.Fault.Message ?? "the cluster does not answer"}. Gave up after {Patience.TotalSeconds:F0} s; 'rto resume' goes on from the last checkpoint.");
                if (renewed.Elapsed > RenewEvery)
                {
                    claim?.Renew();
                    renewed.Restart();
                }
                await Task.Delay(venue.Interval, cancel);
            }
        }
        finally
        {
            // Only a courtesy: a job that nobody asks about stops by itself.
            await ((Task)venue.Poll(new() { Job = poll.Job, Cancel = true })).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
