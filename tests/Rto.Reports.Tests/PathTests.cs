using System.Xml.Linq;
using Rto.Actors.Wire;

namespace Rto.Reports.Tests;

public class PathTests
{
    [Fact]
    public void Two_decisions_get_their_paths_over_the_contours_and_the_limits_that_cross_them()
    {
        TestJob job = new();
        double[] grid = [0, 1, 2, 3, 4];
        job.Job.Decisions.Add(new Quantity { Name = "tank.other" });
        job.Job.StartingDecisions.Add(1);
        job.Best!.Decisions.AddRange([.. job.Best.Decisions]);
        job.Optimize(0, 1, 2);
        Assert.Null(job.Page().Chapter("path"));

        job.Best.Landscape = new()
        {
            Across = { grid },
            Up = { grid },
            Objectives = { from x in grid from y in grid select x + y == 0 ? double.NaN : -((x - 2) * (x - 2)) - (y * y) },
            Limits =
            {
                new LimitRecord { Name = "<near>", Excess = { from x in grid from y in grid select x + y - 4.5 } },
                new LimitRecord { Name = "far", Excess = { Enumerable.Repeat(-1.0, 25) } },
            },
        };
        XElement chart = job.Page().Chapter("path").Chart("Path of the decisions");

        Assert.Equal(["ropa", "hold", "true optimum", "true profit", "limit: <near>"], chart.Legend());
        Assert.Contains("tank.other", chart.Texts());
        Assert.True(chart.Descendants("polyline").Count() > 5);
        Assert.DoesNotContain("NaN", chart.ToString(), StringComparison.Ordinal);
    }
}
