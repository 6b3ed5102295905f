using Rto.Actors.Wire;

namespace Rto.Reports.Tests;

public class VerdictTests
{
    [Fact]
    public void The_least_loss_wins_whatever_its_place_in_the_study()
    {
        TestJob job = new();
        job.Scores[0].Losses[0] = 100;
        Assert.Equal("hold lost least over 2 min: 8, against 103 for ropa. hold broke no limit.", Verdict.Of(job.History()));
    }

    [Fact]
    public void A_winner_is_named_with_its_violations_and_failures()
    {
        TestJob job = new();
        job.Scores[0].Violations.Add(new ViolationRecord { Name = "capacity", Samples = { 1 }, Amounts = { 0.3 } });
        job.Sections[0][0].Notes.Add(TestJob.Note(2, "failure"));
        Assert.EndsWith("ropa broke capacity for 25% of the time (by up to 0.3). Note that ropa had 1 failure.", Verdict.Of(job.History()));
    }

    [Fact]
    public void A_tie_names_the_violations_of_each()
    {
        TestJob job = new();
        job.Scores[0].Losses[0] = 5;
        job.Scores[1].Violations.Add(new ViolationRecord { Name = "tank.h.max", Samples = { 0, 1 }, Amounts = { 2, 1 } });
        Assert.Equal(
            "ropa and hold each lost 8 over 2 min. ropa broke no limit; hold broke tank.h.max for 50% of the time (by up to 2).", Verdict.Of(job.History()));
    }

    [Fact]
    public void One_strategy_is_no_winner() =>
        Assert.StartsWith("only lost 4 over 2 min against the best attainable.", Verdict.Of(new TestJob(strategies: "only").History()));

    [Fact]
    public void A_loss_that_leaves_samples_out_says_so()
    {
        TestJob job = new();
        job.Scores[1].Losses[0] = job.Scores[1].Losses[1] = job.Scores[1].Losses[2] = double.NaN;
        Assert.Contains("could not be scored add no loss (75% for hold)", Verdict.Of(job.History()));
    }

    [Fact]
    public void An_unfinished_job_has_no_verdict()
    {
        TestJob job = new();
        job.Scores.Clear();
        job.Coordinators[1].To = 1;
        Assert.Equal("There is no verdict: the job is unfinished. Of 2 min, ropa reached 2 min and hold reached 0.5 min.", Verdict.Of(job.History()));
        Assert.StartsWith("There is no verdict", Verdict.Of(new TestJob().History(until: 0)));
    }
}
