using Rto.Actors.Wire;
using Rto.Estimation.Identification;
using Rto.Reports.Chapters;
using Rto.Reports.Charts;
using Rto.Reports.Pages;
using Rto.Studies;

namespace Rto.Reports.Fits;

/// <summary>Draws the report of a fit: the verdict, the values, and each sensor beside the model, with its residuals.</summary>
internal static class FitReport
{
    private const int MostSensors = 60;

    public static void Write(Study study, FittedModel fit, IEnumerable<string> notes, TextWriter html) => Page.Write(
        html, study.Name, study.Description,
        $"Fit of {Words.Count(fit.Parameters.Length, "parameter")} to {Words.Count(fit.Records.Length, "record")}",
        [
            new("Verdict",
                Html.Join(Blocks.Lead(FitFindings.Verdict(fit)), Paragraphs(FitFindings.Warnings(fit)), Blocks.Table(FitFindings.Errors(fit)))),
            new("Fitted values", Html.Join(Blocks.Table(FitFindings.Values(fit)), Blocks.Table(FitFindings.Correlations(fit)))),
            new("Residuals", Plots(fit.Records, study.TimeUnit.Name)),
            new("Validation", Plots(fit.Validation, study.TimeUnit.Name)),
            new("Notes on the data", Paragraphs(notes)),
            new("Study", StudyChapter.Files(Records.Text(study.Source))),
        ]);

    private static Html Paragraphs(IEnumerable<string> texts) => Html.Join(texts.Select(text => Html.Of($"<p>{text}</p>\n")));

    private static Html Plots(IEnumerable<RecordTraces> records, string timeUnit) => Html.Join(records.Select(record =>
    {
        double end = record.Traces.Max(trace => trace.Times[^1]);
        Scale time = new($"time ({timeUnit})", 0, end > 0 ? end : 1);
        return Blocks.Titled(record.File, Html.Join(
            Html.Join(record.Traces.Take(MostSensors).Select(trace => Plot(trace, time))),
            record.Traces.Length > MostSensors ? Blocks.Remark($"Drawn: the first {MostSensors} of {record.Traces.Length} sensors.")
                : default));
    }));

    private static Html Plot(Trace trace, Scale time)
    {
        Mark mark = trace.Times.Length > 150 ? Mark.Thin : Mark.Dot;
        Curve model = new(new("fitted model", Palette.Of(0)), trace.Times, trace.Fitted);
        Curve zero = new(
            new(trace.Noise is null ? "zero" : "zero ± 2 × noise", Palette.Ink, Mark.Dashed), trace.Times, new double[trace.Times.Length])
        {
            Band = trace.Noise is { } noise ? ([.. noise.Select(sigma => -2 * sigma)], [.. noise.Select(sigma => 2 * sigma)]) : null,
        };
        return Blocks.Pair(
            new LineChart(trace.Name, time, trace.Unit,
                [model, new(new("measured", Palette.Of(1), mark), trace.Times, trace.Measured)])
            { Size = ChartSize.Half }.Draw(),
            new LineChart($"Residuals of {trace.Name}", time, trace.Unit,
                [new(new("measured less model", Palette.Of(5), mark), trace.Times, [.. trace.Residuals]), zero])
            {
                Size = ChartSize.Half,
                Detail = $"RMSE {Words.Number(Trace.Rmse([trace]))}",
            }.Draw());
    }
}
