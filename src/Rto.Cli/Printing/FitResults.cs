using System.Text.Json.Nodes;
using Rto.Estimation.Identification;
using Rto.Reports.Fits;

namespace Rto.Cli.Printing;

internal static class FitResults
{
    public static JsonObject AsJson(FittedModel fit, IEnumerable<string> notes)
    {
        static JsonObject Values(IEnumerable<FittedValue> values) =>
            Json.Map(values.Select(value => KeyValuePair.Create(value.Name, value)), value => new JsonObject
            {
                ["value"] = Json.Number(value.Value),
                ["std_error"] = Json.Number(value.StandardError),
                ["identifiable"] = value.IsIdentifiable,
            });
        static JsonObject Record(RecordTraces record) =>
            new() { ["file"] = record.File, ["rmse"] = Json.Numbers(Trace.RmseByName([record])) };
        string[] names = [.. fit.Parameters.Select(parameter => parameter.Name)];
        return new()
        {
            ["converged"] = fit.IsConverged,
            ["parameters"] = Values(fit.Parameters),
            ["rmse"] = Json.Numbers(Trace.RmseByName(fit.Records)),
            ["correlations"] = Json.Map(names.Zip(fit.Correlations, KeyValuePair.Create), row =>
                Json.Numbers(names.Zip(row, KeyValuePair.Create))),
            ["records"] = Json.List(fit.Records, record =>
            {
                JsonObject entry = Record(record);
                entry["start"] = Values(fit.Starts.Where(start => start.File == record.File));
                return entry;
            }),
            ["validation"] = Json.List(fit.Validation, Record),
            ["chi_square"] = fit.Test is not { } test ? null : new JsonObject
            {
                ["statistic"] = Json.Number(test.Statistic),
                ["degrees_of_freedom"] = test.DegreesOfFreedom,
                ["critical"] = Json.Number(test.Critical),
                ["p_value"] = Json.Number(test.PValue),
                ["rejected"] = test.IsRejected,
            },
            ["warnings"] = Json.List(FitFindings.Warnings(fit), warning => warning),
            ["notes"] = Json.List(notes, note => note),
        };
    }

    public static void Print(FittedModel fit)
    {
        foreach ((string[] headings, IEnumerable<string[]> rows) in new[] { FitFindings.Values(fit), FitFindings.Correlations(fit),
            FitFindings.Errors(fit) })
            TextTable.Print(headings, rows);
        foreach (string line in FitFindings.Warnings(fit).Append(FitFindings.Verdict(fit)))
            Console.WriteLine(line);
    }
}
