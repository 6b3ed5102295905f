using System.Diagnostics;
using Rto.Actors.Wire;
using Spectre.Console;

namespace Rto.Cli.Printing;

/// <summary>Shows on standard error how far a job is: bars on a terminal, and a plain line now and then elsewhere.</summary>
internal static class ProgressView
{
    private static readonly TimeSpan LineEvery = TimeSpan.FromSeconds(2);

    public static Task<JobStatus> Follow(bool plain, Func<Action<JobStatus>, Task<JobStatus>> work)
    {
        IAnsiConsole? console = plain || Console.IsErrorRedirected ? null : AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
        return console?.Profile.Capabilities.Ansi == true ? WithBars(console, work) : work(Lines());
    }

    private static IEnumerable<(string Name, double Share)> Shares(JobStatus status) =>
        status.Runs.Select(run => (run.Strategy, (double)run.Reached / status.Samples)).Concat(status.HasScored ? [("scoring", status.Scored)] : []);

    private static Task<JobStatus> WithBars(IAnsiConsole console, Func<Action<JobStatus>, Task<JobStatus>> work) => console.Progress().AutoClear(true)
        .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
        .StartAsync(context =>
        {
            List<ProgressTask> bars = [];
            return work(status =>
            {
                foreach ((int k, (string name, double share)) in Shares(status).Index())
                {
                    if (k == bars.Count)
                        bars.Add(context.AddTask(Markup.Escape(name), maxValue: 1));
                    bars[k].Value = share;
                }
            });
        });

    private static Action<JobStatus> Lines()
    {
        (long shownAt, string shown) = (0, "");
        return status =>
        {
            if (status.Finished || (shownAt != 0 && Stopwatch.GetElapsedTime(shownAt) < LineEvery))
                return;
            string line = string.Join(", ", Shares(status).Select(part => $"{part.Name} {Math.Floor(100 * part.Share)}%")) + (status.Fault is { } fault ? $" (waiting: {fault.Message})" : "");
            if (line == shown)
                return;
            Console.Error.WriteLine(shown = line);
            shownAt = Stopwatch.GetTimestamp();
        };
    }
}
