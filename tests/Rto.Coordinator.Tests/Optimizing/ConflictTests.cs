using Rto.Coordinator.Optimizing;
using Rto.Testing;
using Rto.Units;

namespace Rto.Coordinator.Tests.Optimizing;

/// <summary>What an optimization without an optimum says, and where it would go instead.</summary>
public class ConflictTests
{
    /// <summary>At rest h = 2 x + 300. Nothing but the objective depends on z, which is best at 3.</summary>
    private const string Tank = """
        format: 1
        sections:
          a:
            unit:
              inputs:
                x: {value: 1, min: 0.5, max: 10}
                z: {value: 0, min: 0}
              states:
                h: {start: 300, min: 0, max: 330}
              equations: der(h) = 1e-3 * (2 * x + 300 - h)
        economics:
          maximize: a.h - (a.z - 3)^2
          subject_to:
            idle: a.z <= 50
            one: a.h <= 1000
            two: a.x <= 1000
          decisions: [a.x, a.z]
        """;

    [Theory]
    [InlineData("one: a.h <= 1000", "one: a.h <= 107", 0.5, "the constraint 'one' at study.yaml:15 misses by 194.", "In the way: the bound 'a.x.min' (0.5) at study.yaml:6.")]
    [InlineData("one: a.h <= 1000", "one: a.h == 325", 10, "the constraint 'one' at study.yaml:15 misses by 5.", "In the way: the bound 'a.x.max' (10) at study.yaml:6.")]
    [InlineData("1000\n    two: a.x <= 1000", "304\n    two: a.x >= 5", 5, "the constraint 'one' at study.yaml:15 misses by 6.", "In the way: the constraint 'two' at study.yaml:16.")]
    [InlineData("max: 330", "max: 290", 0.5, "the bound 'a.h.max' (290) at study.yaml:9 misses by 11.", "In the way: the bound 'a.x.min' (0.5) at study.yaml:6.")]
    [InlineData("two: a.x <= 1000", "two: (a.x - 4)^2 <= -1", 4, "the constraint 'two' at study.yaml:16 misses by 1.", "No change of the decisions")]
    [InlineData("two: a.x <= 1000", "two: abs(a.x - 4) <= -1", 4, "the constraint 'two' at study.yaml:16 misses by 1.", "No change of the decisions")]
    public void AConflictNamesItsLimitsAloneAndLeavesTheOtherDecisionsOptimal(string old, string changed, double x, string missed, string opposing)
    {
        Optimizer optimizer = new(TestStudy.Of(Tank.Replace(old, changed, StringComparison.Ordinal)).EconomicModel);

        string message = Assert.Throws<NoSolutionException>(() => optimizer.Solve()).Message;

        Assert.Contains("the problem is infeasible", message);
        Assert.Contains($"least, {missed} {opposing}", message);
        Assert.Equal(x, optimizer.Compromise!.Decisions[0], 1e-3);
        Assert.Equal(3, optimizer.Compromise.Decisions[1], 1e-5);
    }

    [Fact]
    public void AStatesBoundIsKeptBeforeAConstraint()
    {
        Optimizer optimizer = new(TestStudy.Of(Tank, "a.h.max=310", "economics.subject_to.two=a.x >= 8").EconomicModel);

        Assert.Contains("In the way: the bound 'a.h.max' (310)", Assert.Throws<NoSolutionException>(() => optimizer.Solve()).Message);
        Assert.Equal("two", Assert.Single(optimizer.Compromise!.Missed).Name);
        Assert.Equal(3, optimizer.Compromise.Missed[0].Amount, 1e-6);
    }

    [Fact]
    public void ADecisionThatTheObjectiveCannotPlaceStaysWhereItIs()
    {
        Optimizer optimizer = new(TestStudy.Of(Tank, "a.z=7", "economics.maximize=a.z", "economics.subject_to={one: a.h >= 325}").EconomicModel);

        Assert.Contains("'one'", Assert.Throws<NoSolutionException>(() => optimizer.Solve()).Message);
        Assert.Equal(10, optimizer.Compromise!.Decisions[0], 1e-5);
        Assert.Equal(7, optimizer.Compromise.Decisions[1], 1e-3);
    }

    [Fact]
    public void AModelWithNoSteadyStateHasNoCompromise()
    {
        Optimizer optimizer = new(TestStudy.Of(Tank.Replace("1e-3 * (2 * x + 300 - h)", "x + (h - 300)^2", StringComparison.Ordinal)).EconomicModel);

        Assert.Contains("der(a.h) at study.yaml:10", Assert.Throws<NoSolutionException>(() => optimizer.Solve()).Message);
        Assert.Null(optimizer.Compromise);
    }

    [Theory]
    [InlineData("maximize: a.x - (a.y - 5)^2", "as 'a.x' at study.yaml:6 rises. Give 'a.x' a max")]
    [InlineData("minimize: a.y + a.x^2", "as 'a.y' at study.yaml:7 falls. Give 'a.y' a min")]
    [InlineData("maximize: a.x, subject_to: {c: a.y == -2 * a.x}", "'a.x' at study.yaml:6 rises and 'a.y' at study.yaml:7 falls, in the ratio 0.5 : -1.")]
    public void AnUnboundedProblemNamesTheDirection(string economics, string direction)
    {
        string yaml = $"format: 1\nsections:\n  a:\n    unit:\n      inputs:\n        x: 0\n        y: 0\neconomics: {{{economics}, decisions: [a.x, a.y]}}";

        Assert.Contains(direction, Assert.Throws<NoSolutionException>(() => new Optimizer(TestStudy.Of(yaml).EconomicModel).Solve()).Message);
    }
}
