using Rto.Actors.Histories;

namespace Rto.Reports;

/// <summary>A job's outcome in one to three sentences: who lost least, what limits they broke, and any reason for doubt.</summary>
internal static class Verdict
{
    public static string Of(History history)
    {
        if (history.Record is not null && history.Runs.Any(run => run.Samples > 0))
            return InShadow(history);
        RunHistory[] ranked = [.. Ranked(history).Where(run => run.Summary.ProfitLoss is not null && run.Samples > 0)];
        if (ranked.Length == 0)
            return Unscored(history);
        string least = Loss(ranked[0]);
        RunHistory[] winners = [.. ranked.TakeWhile(run => Loss(run) == least)];
        string span = $"over {Words.Time(history.TimeOf(ranked[0].Samples), history.Job.TimeUnit)}";
        string names = Words.List(winners.Select(Name));
        string others = Words.List(ranked.Skip(winners.Length).Select(run => $"{Loss(run)} for {Name(run)}"), 4);
        string outcome = (winners.Length, others) switch
        {
            (1, "") => $"{names} lost {least} {span} against the best attainable.",
            (1, _) => $"{names} lost least {span}: {least}, against {others}.",
            (_, "") => $"{names} each lost {least} {span}{(history.Job.Decisions.Count == 0 ? ", as the study has no decisions" : "")}.",
            _ => $"{names} lost least {span}: {least} each, against {others}.",
        };
        string limits = winners.Any(run => Broken(run.Summary).Any())
            ? string.Join("; ", winners.Select(run => $"{Name(run)} {Limits(run.Summary)}"))
            : $"{names} broke no limit";
        return $"{outcome} {limits}.{Caveat([.. ScoringDoubts(history), .. Doubts(history, winners)])}";
    }

    /// <summary>The least loss first, and runs without a score last.</summary>
    public static IEnumerable<RunHistory> Ranked(History history) =>
        history.Runs.OrderBy(run => run.Summary.ProfitLoss is null).ThenBy(run => run.Summary.ProfitLoss);

    /// <summary>The limits that a run broke, the most often broken first.</summary>
    public static IEnumerable<KeyValuePair<string, ViolationShare>> Broken(RunSummary summary) =>
        summary.Violations.Where(violation => violation.Value.Share > 0).OrderByDescending(violation => violation.Value.Share);

    /// <summary>How many optimizations held some section's decisions.</summary>
    public static int Holds(RunHistory run) => run.Optimizations.Count(optimization => optimization.Held.Count > 0);

    private static string Name(RunHistory run) => run.Layout.Strategy;

    private static string Loss(RunHistory run) => Words.Number(run.Summary.ProfitLoss);

    private static string Limits(RunSummary summary) => !Broken(summary).Any()
        ? "broke no limit"
        : "broke " + Words.List(Broken(summary).Select(v => $"{v.Key} for {Words.Percent(v.Value.Share)} of the time (by up to {Words.Number(v.Value.Worst)})"), 3);

    /// <summary>It names no winner: each strategy's gain is by its own estimates, and a larger one may be a larger error.</summary>
    private static string InShadow(History history)
    {
        string span = Words.Time(history.TimeOf(history.Runs.Max(run => run.Samples)), history.Job.TimeUnit);
        string[] gains =
        [
            .. from run in history.Runs
               let gain = run.Summary.PredictedGain
               where gain is not null
               select $"{Words.Number(gain.Value.Amount)} ({Words.Percent(gain.Value.Share)}) for {Name(run)}",
        ];
        string outcome = gains.Length == 0
            ? $"The estimators ran in shadow over {span}, and no gain was predicted."
            : $"In shadow over {span}, the model predicts a gain of {Words.List(gains, 4)}. The advice was not applied, so the true gain is unknown.";
        return outcome + Caveat([.. history.IsFinished ? [] : (string[])["the job is unfinished"], .. Doubts(history, [.. history.Runs])]);
    }

    private static string Caveat(string[] doubts) => doubts.Length > 0 ? $" Note that {string.Join("; ", doubts)}." : "";

    private static IEnumerable<string> ScoringDoubts(History history)
    {
        if (history.Runs.Where(run => run.Summary.ProfitLoss is null || run.Samples == 0).Select(Name).ToArray() is [_, ..] unscored)
            yield return $"{Words.List(unscored, 4)} {(unscored.Length == 1 ? "has" : "have")} no score";
        RunHistory[] gaps = [.. history.Runs.Where(run => run.Summary is { ProfitLoss: not null, UnscoredSamples: > 0 })];
        if (gaps.Length > 0)
        {
            yield return "samples that could not be scored add no loss "
                + $"({Words.List(gaps.Select(run => $"{Words.Percent((double)run.Summary.UnscoredSamples / run.Samples)} for {Name(run)}"), 4)})";
        }
    }

    private static IEnumerable<string> Doubts(History history, RunHistory[] winners)
    {
        foreach (RunSummary summary in winners.Select(run => run.Summary).Where(summary => summary.Failures > 0))
            yield return $"{summary.Strategy} had {Words.Count(summary.Failures, "failure")}";
        foreach (RunHistory run in history.Runs.Where(run => run.Optimizations.IsEmpty && run.Coordinator().Steady is [_, ..] steady && !steady.Contains(true)))
            yield return $"{Name(run)} never optimized, as the whole plant was never steady";
        foreach (string compromise in Compromises(history))
            yield return compromise;
        if (history.Runs.Where(run => Holds(run) > 0).Select(run => $"{Words.Count(Holds(run), "optimization")} of {Name(run)}").ToArray() is [_, ..] holds)
            yield return $"decisions were held in {Words.List(holds, 4)}, as an estimate was too old";
    }

    private static IEnumerable<string> Compromises(History history) =>
        from run in history.Runs
        where run.Summary.LeastViolatingMoves > 0
        let limits = Words.List(run.Optimizations.SelectMany(optimization => optimization.Missed).Select(miss => miss.Name).Distinct(), 3)
        select $"{Name(run)} could not keep {limits} in {Words.Count(run.Summary.LeastViolatingMoves, "optimization")}, "
            + $"and {(history.Record is null ? "moved to" : "advised")} the least-violating point";

    private static string Unscored(History history)
    {
        if (history.Runs.All(run => run.Samples == 0))
            return "There is no verdict: no strategy has run for a sample.";
        if (history.IsFinished)
            return $"There is no verdict: no sample could be scored against the true plant's optimum.{Caveat([.. Compromises(history)])}";
        string Time(int sample) => Words.Time(history.TimeOf(sample), history.Job.TimeUnit);
        return history.Runs.All(run => run.Samples == history.Job.Samples)
            ? "There is no verdict: the runs reached their end, but are not scored."
            : $"There is no verdict: the job is unfinished. Of {Time(history.Job.Samples)}, {Words.List(history.Runs.Select(run => $"{Name(run)} reached {Time(run.Samples)}"), 4)}.";
    }
}
