using Rto.Actors.Wire;

namespace Rto.Actors.Histories;

/// <summary>What the model says that advice in shadow would have brought. Each optimization stands until the next.</summary>
internal static class Gains
{
    /// <summary>By how much the optimum's steady objective beats that of the recorded decisions; NaN if the model has either not.</summary>
    public static double Of(OptimizationRecord optimization, bool maximize) =>
        optimization.HasObjectiveInForce ? (maximize ? 1 : -1) * (optimization.Objective - optimization.ObjectiveInForce) : double.NaN;

    /// <summary>The gain up to each sample from 0 on.</summary>
    public static double[] Cumulative(RunHistory run) => Sum(run, optimization => Of(optimization, run.Job.Maximize));

    /// <summary>The whole gain, and its share of the recorded decisions' objective over the same time. Null if none was predicted.</summary>
    public static (double Amount, double Share)? Total(RunHistory run)
    {
        if (!run.Optimizations.Any(optimization => optimization.HasObjectiveInForce))
            return null;
        double amount = Cumulative(run)[^1];
        return (amount, amount / Sum(run, optimization => Math.Abs(optimization.ObjectiveInForce))[^1]);
    }

    private static double[] Sum(RunHistory run, Func<OptimizationRecord, double> rateOf)
    {
        (double[] total, double rate) = (new double[run.Samples + 1], 0);
        for (int sample = 0, next = 0; sample < run.Samples; sample++)
        {
            for (; next < run.Optimizations.Length && run.Optimizations[next].Sample <= sample; next++)
                rate = run.Optimizations[next].HasObjectiveInForce ? rateOf(run.Optimizations[next]) : 0;
            total[sample + 1] = total[sample] + (rate * run.Job.Sample);
        }
        return total;
    }
}
