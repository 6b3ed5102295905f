using Rto.Estimation.Identification;

namespace Rto.Reports.Fits;

/// <summary>
/// What a fit found, in the words and tables that the terminal and the report share. A heading that starts with '>' is of numbers.
/// </summary>
internal static class FitFindings
{
    private const double StrongCorrelation = 0.99, StrongAutocorrelation = 0.5;
    private const int MostNamed = 6, MostCorrelated = 12;

    public static string Verdict(FittedModel fit)
    {
        if (fit.Test is not { } test)
        {
            return fit.Records.SelectMany(record => record.Traces).Any(trace => trace.Noise is not null)
                ? "The structure was not tested: there are no more readings than fitted values."
                : "The structure was not tested: the chi-square test needs the sensors' 'noise', under 'measure'.";
        }
        string figures = $"Chi-square is {Words.Number(test.Statistic)} on {Words.Count(test.DegreesOfFreedom, "degree")} of freedom, " +
            $"{(test.IsRejected ? "above" : "within")} the {Words.Percent(StructureTest.Significance)} limit of " +
            $"{Words.Number(test.Critical)}.";
        if (!test.IsRejected)
            return $"{figures} The structure is not rejected: the parameters account for any mismatch.";
        (string name, double ratio) = fit.Records.SelectMany(record => record.Traces).Where(trace => trace.Noise is not null)
            .GroupBy(trace => trace.Name, (name, traces) => (name, ratio: InNoises(traces))).MaxBy(sensor => sensor.ratio);
        return $"{figures} The structure is rejected: the mismatch is in the equations or in an input that was not recorded, unless the " +
            $"'noise' is set too low. {name} misses most, by {ratio:G3} times its noise.";
    }

    public static IEnumerable<string> Warnings(FittedModel fit)
    {
        if (!fit.IsConverged)
            yield return "The search stopped before it converged, so better values may exist. Try another first guess, or bounds.";
        foreach (FittedValue value in fit.Parameters)
        {
            if (!value.IsSeen)
                yield return $"{value.Name} cannot be identified: it has no effect on the readings in these data.";
            else if (!value.IsIdentifiable)
                yield return $"{value.Name} cannot be identified: the data cannot tell it apart from " +
                    $"{Words.List(value.ConfoundedWith.DefaultIfEmpty("the others"), MostNamed)}.";
            else if (value.IsAtBound)
                yield return $"{value.Name} ended on a bound, so its standard error is only a guide.";
            else if (value.StandardError > Math.Max(Math.Abs(value.Value), 1e-3 * Math.Abs(value.Guess)))
                yield return $"{value.Name} is poorly determined: its standard error exceeds its value.";
        }
        if (fit.Starts.Where(value => !value.IsIdentifiable).Select(value => value.Label).ToArray() is [_, ..] starts)
            yield return $"The data do not determine {Words.List(starts, MostNamed)}.";
        string[] pairs =
        [
            .. from i in Enumerable.Range(0, fit.Parameters.Length)
               from j in Enumerable.Range(0, i)
               where Math.Abs(fit.Correlations[i][j]) > StrongCorrelation
               select $"{fit.Parameters[j].Name} from {fit.Parameters[i].Name} (correlation {fit.Correlations[i][j]:F4})",
        ];
        if (pairs.Length > 0)
            yield return $"The data can hardly tell {Words.List(pairs, MostNamed)}.";
        string[] patterned =
            [.. fit.Records.SelectMany(record => record.Traces)
                .Where(t => t.Times.Length >= 30 && t.Autocorrelation > StrongAutocorrelation).Select(t => t.Name).Distinct()];
        if (patterned.Length > 0)
            yield return $"The residuals of {Words.List(patterned, MostNamed)} are not independent from one reading to the next, so the " +
                "standard errors are too small.";
        if (!fit.NoisyInputs.IsEmpty)
            yield return $"The readings of {Words.List(fit.NoisyInputs, MostNamed)} drive the model. The test allows for their noise; " +
                "the standard errors do not.";
    }

    public static (string[] Headings, IEnumerable<string[]> Rows) Values(FittedModel fit) => (
        ["fitted", ">first guess", ">value", ">std error", "unit"],
        fit.Parameters.Concat(fit.Starts).Select(value => (string[])
            [value.Label, $"{value.Guess:G6}", $"{value.Value:G6}", value.IsIdentifiable ? $"{value.StandardError:G3}"
                : "not identifiable", value.Unit]));

    /// <summary>The lower triangle. It is left out where it would be too wide to read.</summary>
    public static (string[] Headings, IEnumerable<string[]> Rows) Correlations(FittedModel fit)
    {
        int[] shown = [.. Enumerable.Range(0, fit.Parameters.Length).Where(j => fit.Parameters[j].IsIdentifiable)];
        return (
            ["correlation", .. shown.Select(j => $">{fit.Parameters[j].Name}")],
            shown.Skip(1).Where(_ => shown.Length <= MostCorrelated)
                .Select(i => (string[])[fit.Parameters[i].Name, .. shown.Select(j => j < i ? $"{fit.Correlations[i][j]:F3}" : "")]));
    }

    public static (string[] Headings, IEnumerable<string[]> Rows) Errors(FittedModel fit) => (
        ["record", "sensor", ">readings", ">RMSE before", ">RMSE", "unit", ">in noises"],
        from record in fit.Records.Concat(fit.Validation.Select(record => record with { File = $"{record.File} (validation)" }))
        from trace in record.Traces
        select (string[])
        [
            record.File, trace.Name, Words.Number(trace.Times.Length), Words.Number(Trace.RmseBefore([trace])),
            Words.Number(Trace.Rmse([trace])),
            trace.Unit, trace.Noise is null ? "" : $"{InNoises([trace]):G3}",
        ]);

    private static double InNoises(IEnumerable<Trace> traces) =>
        Math.Sqrt(traces.SelectMany(trace => trace.Residuals.Zip(trace.Noise!, (residual, noise) => residual / noise)).Average(z => z * z));
}
