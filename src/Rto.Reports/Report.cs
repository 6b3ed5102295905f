using Rto.Actors.Histories;
using Rto.Actors.Wire;
using Rto.Reports.Chapters;
using Rto.Reports.Pages;

namespace Rto.Reports;

/// <summary>Draws a job's report from its history: one HTML file that works offline.</summary>
internal static class Report
{
    public static void Write(History history, TextWriter html)
    {
        (JobView view, JobStarted job) = (new(history), history.Job);
        string[] facts =
        [
            "Real-time optimization report",
            Words.Count(job.Sections.Count, "section"),
            Words.Count(job.Decisions.Count, "decision"),
            $"{view.When(job.Samples)} in {Words.Count(job.Samples, "sample")}",
            history.Record is null ? FormattableString.Invariant($"seed {job.Order.Seed}") : "in shadow on recorded data",
        ];
        Page.Write(html, job.Name == "" ? "Study" : job.Name, job.Description, string.Join(" · ", facts), [
            new("Verdict", history.Record is { } record ? ShadowChapters.Outcome(view, record) : VerdictChapter.Draw(view)),
            new("Sections", SectionsChapter.Draw(view)),
            new("Flowsheet", FlowsheetChapter.Draw(view)),
            new(job.Maximize ? "Profit" : "Cost", history.Record is null ? ObjectiveChapter.Draw(view) : ShadowChapters.Objective(view)),
            new("Inputs", InputsChapter.Draw(view)),
            new("Path", PathChapter.Draw(view)),
            new("Estimates", EstimatesChapter.Draw(view)),
            new("Measurements", MeasurementsChapter.Draw(view)),
            new("Model structure", StructureChapter.Draw(view)),
            new("Timeline", TimelineChapter.Draw(view)),
            new("Constraints", ConstraintsChapter.Draw(view)),
            new("Failures and notes", NotesChapter.Draw(view)),
            new("Study", StudyChapter.Draw(view)),
        ]);
    }
}
