using System.Xml.Linq;
using Rto.Actors.Wire;

namespace Rto.Reports.Tests;

public class ReportTests
{
    [Fact]
    public void The_verdict_comes_first_and_the_page_needs_nothing_else()
    {
        TestJob job = new();
        job.Optimize(0, 1, 2);
        job.Optimize(0, 2, 2).Succeeded = false;
        job.Coordinators[0].Notes.Add(TestJob.Note(2, "failure", "infeasible"));
        job.Scores[0].Violations.Add(new ViolationRecord { Name = "capacity", Samples = { 1 }, Amounts = { 0.3 } });
        XElement page = job.Page();
        Assert.Equal(
            ["Verdict", "Flowsheet", "Profit", "Inputs", "Estimates", "Measurements", "Timeline", "Constraints", "Failures and notes", "Study"],
            page.Descendants("h2").Select(heading => heading.Value));
        Assert.Equal([["ropa", "4", "capacity (25% of the time)", "2 (1 failed)", "1"], ["hold ropa", "8", "none", "0", "0"]], page.Chapter("verdict").Rows());
        Assert.Contains("4 (broke limits)", page.Chart("Loss by strategy").Texts());
        Assert.DoesNotContain(page.Descendants(), element => element.Name.LocalName is "script" or "link" or "img" or "iframe");
        Assert.All(page.Descendants().Attributes("href"), link => Assert.NotNull(page.Chapter(link.Value[1..])));
        Assert.Equal(page.Descendants("section").Count(), page.Descendants().Attributes("id").Count());
    }

    [Fact]
    public void Estimates_have_units_a_band_and_their_error()
    {
        TestJob job = new();
        job.Sections[1][0].Deviations[1] = 0.2;
        XElement chapter = job.Page().Chapter("estimates")!, chart = chapter.Chart("tank.k");
        Assert.Subset(chart.Texts().ToHashSet(), new HashSet<string> { "1/min", "time (min)" });
        Assert.Equal(2, chart.Descendants("polygon").Count());
        Assert.Equal([["tank.k", "1/min", "0.25", "0.25"]], chapter.Rows());
        Assert.Empty(chart.Ancestors("details"));
        Assert.NotEmpty(chapter.Chart("tank.h").Ancestors("details"));
    }

    [Fact]
    public void The_coordinators_fits_stand_with_their_section()
    {
        TestJob job = new();
        job.Job.Runs[1].Sections.Clear();
        job.Job.Runs[1].Parameters.Add(new Quantity { Name = "tank.k" });
        job.Job.Runs[1].StartingParameters.Add(3);
        job.Coordinators[1].Fits.Add(new FitRecord { Sample = 2, Estimates = { 2 }, Deviations = { 0.1 } });
        XElement chapter = job.Page().Chapter("estimates")!;
        Assert.Equal(["ropa (ekf)", "hold (joint fit)", "true value"], chapter.Chart("tank.k").Legend());
        Assert.Equal("0.5", chapter.Rows()[0][3]);
        job.Coordinators[1].Fits.Clear();
        Assert.Contains("hold (not fitted)", job.Page().Chart("tank.k").Legend());
    }

    [Fact]
    public void A_line_that_another_hides_is_named_with_it()
    {
        TestJob job = new(strategies: ["ropa", "mpa", "hold"]);
        job.Optimize(0, 1, 2);
        Assert.Equal(["ropa", "mpa = hold", "true optimum"], job.Page().Chart("tank.q").Legend());
    }

    [Fact]
    public void The_timeline_tells_a_filter_from_a_fit()
    {
        TestJob job = new();
        job.Sections[1][0].Notes.Add(TestJob.Note(3, "fit"));
        XElement page = job.Page();
        Assert.Equal(["steady", "estimate updated online"], page.Chart("ropa").Legend());
        Assert.Equal(["steady", "parameters fitted"], page.Chart("hold").Legend());
    }

    [Fact]
    public void A_strategy_that_waited_in_vain_for_a_steady_plant_is_named()
    {
        TestJob job = new(strategies: ["ropa", "mpa"]);
        job.Coordinators[1].Steady.AddRange([false, false, false, false]);
        Assert.EndsWith("Note that mpa never optimized, as the whole plant was never steady.", Verdict.Of(job.History()));
        job.Coordinators[1].Steady[3] = true;
        Assert.DoesNotContain("never", Verdict.Of(job.History()));
    }

    [Theory]
    [InlineData("<script>alert(1)</script>")]
    [InlineData("\"'><b x=\"&amp;")]
    [InlineData("a_{1}^{2} {0} ]]>")]
    public void Users_text_stays_text(string text)
    {
        TestJob job = new(strategies: text);
        job.Job.Name = job.Job.Description = job.Job.Decisions[0].Unit = job.Job.Decisions[0].Description = job.Job.Order.Study.Files["tanks.yaml"] = text;
        job.Job.Sections.Add(text);
        job.Optimize(0, 1, 2).Active.Add(new Price { Name = text, ShadowPrice = 1 });
        job.Sections[0][0].Notes.Add(TestJob.Note(1, text, text));
        XElement page = job.Page();
        Assert.Empty(page.Descendants("script"));
        Assert.All(["h1", "title", "pre"], tag => Assert.Equal(text, page.Descendants(tag).Single().Value));
        Assert.Contains(text, page.Chapter("inputs").Chart("tank.q").Texts());
        Assert.Contains(text, page.Chart("Flowsheet").Texts());
        Assert.Equal(text, page.Chapter("constraints").Rows()[0][0]);
        Assert.Equal($"{text} {text}", page.Chapter("failures-and-notes").Rows()[0][^1]);
    }

    [Fact]
    public void Characters_that_svg_cannot_hold_are_replaced()
    {
        TestJob job = new();
        job.Job.Decisions[0].Unit = "m\u00B3\u0001\uD800\U0001F600";
        Assert.Contains("m\u00B3\uFFFD\uFFFD\U0001F600", job.Page().Chart("tank.q").Texts());
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.MinValue)]
    [InlineData(1e99)]
    [InlineData(double.Epsilon)]
    public void Wild_numbers_never_reach_a_coordinate(double wild)
    {
        TestJob job = new();
        job.Optimize(0, 1, wild).Active.Add(new Price { Name = "capacity", ShadowPrice = wild });
        job.Plants[0][0].Readings[1] = job.Sections[0][0].Estimates[3] = job.Sections[1][0].Deviations[3] = wild;
        job.Best!.Objectives[1] = job.Scores[0].Losses[1] = wild;
        string[] values = [.. job.Page().Descendants("svg").Descendants().Attributes().Select(attribute => attribute.Value)];
        Assert.NotEmpty(values);
        Assert.All(values, value => Assert.DoesNotMatch(@"NaN|Infinity|∞|(?<![.\d])\d{5}", value));
    }

    [Fact]
    public void Chapters_with_nothing_to_show_are_left_out()
    {
        TestJob job = new();
        job.Job.Maximize = false;
        job.Job.Decisions.Clear();
        job.Job.Groups.Clear();
        Array.ForEach([.. job.Job.Runs], run => run.Sections.Clear());
        Assert.Equal(["Verdict", "Flowsheet", "Cost", "Failures and notes", "Study"], job.Page().Descendants("h2").Select(heading => heading.Value));
        Assert.Equal(["Verdict", "Flowsheet", "Failures and notes", "Study"], new TestJob().Page(until: 0).Descendants("h2").Select(heading => heading.Value));
    }

    [Fact]
    public void An_unfinished_job_shows_what_there_is()
    {
        TestJob job = new() { Best = null };
        job.Scores.Clear();
        (job.Coordinators[0].To, job.Coordinators[1].To) = (1, 0);
        XElement page = job.Page();
        Assert.Equal("not scoredup to 0.5 min", page.Chapter("verdict").Rows()[0][1]);
        Assert.Null(page.Chapter("profit"));
        Assert.Contains("unfinished", page.Chapter("failures-and-notes")!.Value);
        Assert.NotEmpty(page.Chapter("estimates").Chart("tank.k").Descendants("ellipse"));
    }

    [Fact]
    public void Like_failures_share_a_row_with_their_count_and_times()
    {
        TestJob job = new(samples: 10, tanks: 2);
        job.Sections[0][0].Notes.AddRange([.. Enumerable.Range(2, 3).Select(k => TestJob.Note(k, "failure", $"k1 stuck at {k}.5e-3")), TestJob.Note(5, "fit")]);
        job.Sections[0][1].Notes.AddRange([TestJob.Note(8, "failure", "k1 stuck at -7"), TestJob.Note(9, "failure", "k2 stuck at 1"), TestJob.Note(1, "outlier", "h")]);
        string[][] rows = job.Page().Chapter("failures-and-notes").Rows();
        Assert.Equal(["ropa", "tank[1] and tank[2]", "4", "1 min to 2 min, 4 min"], rows[0][..4]);
        Assert.Equal(["k2 stuck at 1", "outlier h"], rows[1..].Select(row => row[4]));
    }

    [Fact]
    public void Shadow_prices_lags_and_controlled_inputs_are_shown()
    {
        TestJob job = new();
        job.Job.Groups[0].Commands[0].Name = "tank.valve";
        job.Optimize(0, 1, 2).Active.Add(new Price { Name = "tank.q.max", ShadowPrice = 9 });
        OptimizationRecord last = job.Optimize(0, 4, 2);
        last.Active.Add(new Price { Name = "capacity", ShadowPrice = 1.5 });
        last.Held.Add("tank");
        job.Coordinators[0].Lags.Add(new LagRecord { Sample = 4, Reached = 1 });
        XElement page = job.Page();
        Assert.Equal([["capacity", "1 of 2", "0.75", "1.5"], ["tank.q.max", "1 of 2", "4.5", "not active"]], page.Chapter("constraints").Rows());
        Assert.Equal([["tank", "ropa", "1", "1.5 min", "1"]], page.Chapter("timeline").Rows());
        Assert.Subset(page.Chapter("timeline").Chart("ropa").Texts().ToHashSet(), new HashSet<string> { "optimizer", "sections held", "sections behind", "tank" });
        Assert.Contains("L/min", page.Chapter("inputs").Chart("tank.valve").Texts());
    }

    [Fact]
    public void Held_decisions_show_in_the_verdict_and_on_their_own_inputs()
    {
        TestJob job = new(tanks: 2);
        job.Optimize(0, 1, 2);
        job.Optimize(0, 2, 2).Held.Add("tank[2]");
        job.Optimize(0, 3, 2).Held.Add("tank[2]");
        XElement page = job.Page();
        Assert.Contains("decisions were held in 2 optimizations of ropa, as an estimate was too old", page.Chapter("verdict")!.Value);
        Assert.Equal("3 (2 with decisions held)", page.Chapter("verdict").Rows()[0][3]);
        Assert.Empty(page.Chart("tank[1].q").Descendants("ellipse"));
        Assert.Equal(2, page.Chart("tank[2].q").Descendants("ellipse").Count());
    }

    [Fact]
    public void A_thousand_sections_give_a_small_page_with_the_worst_first()
    {
        TestJob job = new(samples: 50, tanks: 1000);
        job.Sections[0][899].Notes.Add(TestJob.Note(3, "failure", "diverged"));
        job.Sections[0][499].Estimates[1] = 50;
        job.Optimize(0, 5, 2).Held.Add("tank[70]");
        string html = job.Html();
        XElement page = XElement.Parse(html), estimates = page.Chapter("estimates")!;
        Assert.InRange(html.Length, 0, 1_000_000);
        Assert.Equal(["tank[900].k", "tank[70].k", "tank[500].k"], estimates.Descendants("figcaption").Take(3).Select(caption => caption.Value.Trim()));
        Assert.Equal(["Verdict", "Sections"], page.Descendants("h2").Take(2).Select(heading => heading.Value));
        // Every k is off by 0.25 in 2.25. That of tank 500 is once off by 48: an RMSE of 6.793 at a mean of 3.205.
        Assert.Equal(
            [["ropa", "1,000", "11.1%", "211.9%", "1", "1"], ["hold", "1,000", "11.1%", "11.1%", "0", "0"], ["tank[900]", "1", "0", "11.1%", "11.1%"], ["tank[70]", "0", "1", "11.1%", "11.1%"]],
            page.Chapter("sections").Rows()[..4]);
        Assert.Contains("Shown: 8 of 1,000 sections", estimates.Value);
        Assert.Contains("tank × 1,000", page.Chart("Flowsheet").Texts());
    }

    [Fact]
    public void A_long_noisy_run_gives_a_small_page()
    {
        TestJob job = new(samples: 100_000, strategies: "ropa");
        Random random = new(1);
        for (int k = 0; k < 100_000; k++)
        {
            job.Plants[0][0].Readings[k] = k % 7 == 0 ? double.NaN : random.NextDouble();
            job.Sections[0][0].Estimates[2 * k] = k % 2 == 0 ? double.NaN : random.NextDouble();
            job.Sections[0][0].Steady[k] = k % 2 == 0;
            if (k % 10 == 0)
                job.Sections[0][0].Notes.Add(TestJob.Note(k, "failure", $"at {k}"));
        }
        Assert.InRange(job.Html().Length, 0, 400_000);
    }
}
