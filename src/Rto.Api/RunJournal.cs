using Rto.Actors.Histories;
using Rto.Actors.Journal;
using Rto.Actors.Replay;
using Rto.Reports;

namespace Rto.Api;

/// <summary>A stored job, open for reading: one run for each strategy. Nothing here changes it.</summary>
public sealed class RunJournal : IDisposable
{
    private readonly RunFolder folder;
    private readonly History history;

    private RunJournal(RunFolder folder)
    {
        (this.folder, history) = (folder, new(folder.Store, folder.Job));
        Runs = [.. history.Runs.Select(run => new RunResult(history, run))];
    }

    /// <summary>False if the job was interrupted, or is still under way.</summary>
    public bool IsFinished => history.IsFinished;

    /// <summary>Its runs, in the order of their strategies.</summary>
    public IReadOnlyList<RunResult> Runs { get; }

    /// <summary>Opens the folder of a run, or its <c>journal.db</c>.</summary>
    /// <param name="path">The folder or the file; or, with a connection, the run's name.</param>
    /// <param name="postgres">The connection to a journal in PostgreSQL.</param>
    /// <exception cref="RtoException">There is no run there, or its journal is damaged.</exception>
    public static RunJournal Open(string path, string? postgres = null) =>
        RtoException.Guard(() => new RunJournal(RunFolder.Open(path, postgres is null ? null : new(postgres, new(nameof(postgres))))));

    /// <summary>Writes the HTML report.</summary>
    public void WriteReport(TextWriter html) => RtoException.Guard(() =>
    {
        Report.Write(history, html);
        return html;
    });

    /// <summary>Computes every estimate and decision again. Gives the first that differs, in words, or null if all agree.</summary>
    public Task<string?> VerifyAsync(CancellationToken cancel = default) => RtoException.GuardAsync(async () => (await Verifier.FirstDifference(history, cancel))?.ToString());

    /// <summary>Lets go of the journal's file or database.</summary>
    public void Dispose() => folder.Dispose();
}

/// <summary>How one strategy did. The figures are those of the command's JSON.</summary>
public sealed class RunResult
{
    private readonly History history;
    private readonly RunHistory run;
    private readonly RunSummary summary;

    internal RunResult(History history, RunHistory run) => (this.history, this.run, summary) = (history, run, run.Summary);

    /// <summary>The strategy's name.</summary>
    public string Strategy => summary.Strategy;

    /// <summary>The loss against the best attainable; null if the run could not be scored.</summary>
    public double? ProfitLoss => summary.ProfitLoss;

    /// <summary>For each true limit, the share of the time that it was broken, and the largest amount.</summary>
    public IReadOnlyDictionary<string, (double Share, double Worst)> Violations => summary.Violations.ToDictionary(v => v.Key, v => (v.Value.Share, v.Value.Worst));

    /// <summary>How many optimizations there were, the failed ones among them.</summary>
    public int Optimizations => summary.Optimizations;

    /// <summary>How many optimizations failed.</summary>
    public int FailedOptimizations => summary.FailedOptimizations;

    /// <summary>The root mean square of each estimated parameter's error.</summary>
    public IReadOnlyDictionary<string, double> ParameterRmse => summary.ParameterRmse;

    /// <summary>The last decisions and estimates.</summary>
    public IReadOnlyDictionary<string, double> Final => summary.Final;

    /// <summary>A hash of the measurements, estimates and decisions.</summary>
    public string Digest => summary.Digest;

    /// <summary>Reads the columns of the CSV export, such as <c>time</c> and <c>estimate:reactor.k1</c>, with a value for each sample from time 0 on, or NaN.</summary>
    public IReadOnlyDictionary<string, double[]> ReadSeries() => RtoException.Guard(() =>
        ExportColumn.Of(history, run).DistinctBy(column => column.Name).ToDictionary(column => column.Name, column => Enumerable.Range(0, run.Samples + 1).Select(column.At).ToArray()));
}
