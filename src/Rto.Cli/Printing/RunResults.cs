using System.Text.Json.Nodes;
using Rto.Actors.Histories;
using Rto.Actors.Wire;
using Rto.Reports;

namespace Rto.Cli.Printing;

/// <summary>A job's outcome, as <c>run</c>, <c>resume</c> and <c>replay</c> print it.</summary>
internal static class RunResults
{
    public static JsonObject AsJson(History history) => new()
    {
        ["study"] = history.Job.Name,
        ["finished"] = history.IsFinished,
        ["verdict"] = Verdict.Of(history),
        ["data"] = history.Record is { } record ? new JsonObject { ["file"] = record.File, ["start"] = record.Start } : null,
        ["runs"] = Json.List(history.Runs, run => new JsonObject
        {
            ["strategy"] = run.Summary.Strategy,
            ["seed"] = run.Summary.Seed,
            ["time"] = history.TimeOf(run.Samples),
            ["profit_loss"] = Json.Number(run.Summary.ProfitLoss),
            ["predicted_gain"] = Json.Number(run.Summary.PredictedGain?.Amount),
            ["predicted_gain_share"] = Json.Number(run.Summary.PredictedGain?.Share),
            ["violations"] = AsJson(run.Summary.Violations),
            ["optimizations"] = run.Summary.Optimizations,
            ["failed_optimizations"] = run.Summary.FailedOptimizations,
            ["least_violating_moves"] = run.Summary.LeastViolatingMoves,
            ["failures"] = run.Summary.Failures,
            ["parameter_rmse"] = Json.Numbers(run.Summary.ParameterRmse),
            ["final"] = Json.Numbers(run.Summary.Final),
            ["digest"] = run.Summary.Digest,
        }),
    };

    public static JsonObject AsJson(IEnumerable<KeyValuePair<string, ViolationShare>> violations) =>
        Json.Map(violations, v => new JsonObject { ["share"] = Json.Number(v.Share), ["worst"] = Json.Number(v.Worst) });

    public static void Print(History history)
    {
        bool inShadow = history.Record is not null;
        TextTable.Print(
            ["strategy", inShadow ? ">predicted gain" : ">profit loss", ">optimizations", ">failed", inShadow ? ">all failures" : "limits broken", "digest"],
            Verdict.Ranked(history).Select(run => run.Summary).Select(run => (string[])
            [
                run.Strategy,
                Words.Number(inShadow ? run.PredictedGain?.Amount : run.ProfitLoss),
                $"{run.Optimizations}",
                $"{run.FailedOptimizations}",
                inShadow ? $"{run.Failures}"
                    : Verdict.Broken(run).Any() ? Words.List(Verdict.Broken(run).Select(v => $"{v.Key} ({Words.Percent(v.Value.Share)})"), 2) : "none",
                run.Digest,
            ]));
        Console.WriteLine(Verdict.Of(history));
    }

    /// <summary>What each section and the coordinator believed at the history's last sample.</summary>
    public static void PrintBeliefs(History history)
    {
        foreach (RunHistory run in history.Runs.Where(run => run.Samples > 0))
        {
            Console.WriteLine($"{run.Layout.Strategy} at t = {Words.Time(history.TimeOf(run.Samples), history.Job.TimeUnit)}");
            TextTable.Print(
                ["held by", "variable", ">value", ">std. dev.", "unit", "detector"],
                [
                    .. from belief in run.Beliefs()
                       from column in belief.Quantities.Index()
                       select Row(belief.Owner, column.Item, belief.Estimates[run.Samples, column.Index], Words.Number(belief.Deviations[run.Samples, column.Index]), Flag(belief)),
                    .. run.Job.Decisions.Zip(run.DecisionsAfter(run.Samples), (decision, value) => Row(history.Record is null ? "decision" : "advice", decision, value, "", "")),
                ]);
        }
    }

    public static JsonObject BeliefsAsJson(RunHistory run) => new(run.Beliefs().Where(_ => run.Samples > 0).Select(belief => KeyValuePair.Create<string, JsonNode?>(belief.Owner, new JsonObject
    {
        ["steady"] = belief.Steady?[^1],
        ["estimates"] = new JsonObject(belief.Quantities.Select((quantity, column) => KeyValuePair.Create<string, JsonNode?>(quantity.Name, new JsonObject
        {
            ["value"] = Json.Number(belief.Estimates[run.Samples, column]),
            ["sd"] = Json.Number(belief.Deviations[run.Samples, column]),
        }))),
    })));

    private static string Flag(BeliefTrace belief) => belief.Steady is [.., var steady] ? steady ? "steady" : "not steady" : "";

    private static string[] Row(string owner, Quantity quantity, double value, string deviation, string flag) =>
        [owner, quantity.Name, double.IsNaN(value) ? Words.None : $"{value:G6}", deviation, quantity.Unit, flag];
}
