using Rto.Actors.Histories;
using Rto.Actors.Wire;

namespace Rto.Actors.Batches;

/// <summary>What a batch keeps of a run: its figures, and a few thinned curves from which to draw percentile bands.</summary>
internal static class TrialSummary
{
    private const int Intervals = 120, CurvesOfAKind = 4;

    public static TrialFinished Of(RunHistory run, bool withCurves)
    {
        RunSummary summary = run.Summary;
        if (summary.ProfitLoss is not { } loss)
            return new() { Error = "no sample could be scored against the true plant's optimum." };
        int steps = Math.Min(Intervals, run.Samples);
        int[] samples = withCurves ? [.. Enumerable.Range(0, steps + 1).Select(k => (int)((long)k * run.Samples / steps))] : [];
        return new()
        {
            ProfitLoss = loss,
            Violations = { summary.Violations.Where(v => v.Value.Share > 0).Select(v => new TrialViolation { Name = v.Key, Share = v.Value.Share, Worst = v.Value.Worst }) },
            Optimizations = summary.Optimizations,
            FailedOptimizations = summary.FailedOptimizations,
            Failures = summary.Failures,
            Digest = summary.Digest,
            Times = { samples.Select(sample => (float)(sample * run.Job.Sample)) },
            Curves = { withCurves ? Curves(run, samples) : [] },
        };
    }

    private static IEnumerable<TrialCurve> Curves(RunHistory run, int[] samples)
    {
        TrialCurve Curve(CurveKind kind, Quantity quantity, Func<int, double> at) => new() { Kind = kind, Quantity = quantity, Values = { samples.Select(sample => (float)at(sample)) } };

        double[] losses = Losses.Cumulative(run);
        yield return Curve(CurveKind.Loss, new() { Name = "profit loss" }, sample => losses[sample]);
        foreach ((int k, Quantity decision) in run.Job.Decisions.Take(CurvesOfAKind).Index())
            yield return Curve(CurveKind.Decision, decision, sample => run.DecisionsAfter(sample)[k]);
        Dictionary<int, Table> truths = [];
        Table TruthOf(int group) => truths.GetValueOrDefault(group) ?? (truths[group] = run.Group(group).Truth);
        var parameters =
            from belief in run.Beliefs()
            from column in belief.Quantities.Index().TakeLast(belief.Parameters)
            from layout in run.Job.Groups.Index()
            let truth = layout.Item.Truth.Select(quantity => quantity.Name).ToList().IndexOf(column.Item.Name)
            where truth >= 0
            select (Quantity: column.Item, Error: (Func<int, double>)(sample => belief.Estimates[sample, column.Index] - TruthOf(layout.Index)[sample, truth]));
        foreach ((Quantity quantity, Func<int, double> error) in parameters.Take(CurvesOfAKind))
            yield return Curve(CurveKind.EstimateError, quantity, sample => sample == 0 ? double.NaN : error(sample));
    }
}
