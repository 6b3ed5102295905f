using Rto.Coordinator.Optimizing;
using Rto.Studies;
using Rto.Testing;
using Rto.Units;

namespace Rto.Coordinator.Tests.Optimizing;

public class OptimizerTests
{
    private const string Plane = "{inputs: {x: 0, y: 0}}";
    private const string Tank = "{inputs: {x: {value: 1, min: 0, max: 10}}, states: {h: {start: 1, max: 8}}, equations: der(h) = 2 * x - h}";

    [Fact]
    public void AUnitWithInputsAloneIsAPlainProgram()
    {
        // Hock and Schittkowski (1981), problem 71.
        Optimum optimum = Solve(TestStudy.Of("""
            format: 1
            sections:
              p:
                unit:
                  inputs:
                    x[1:4]: {value: [1, 5, 5, 1], min: 1, max: 5}
            economics:
              minimize: p.x[1] * p.x[4] * (p.x[1] + p.x[2] + p.x[3]) + p.x[3]
              subject_to:
                product: p.x[1] * p.x[2] * p.x[3] * p.x[4] >= 25
                sphere: sum(p.x[j]^2 for j in 1:4) == 40
              decisions: [p.x]
            """));

        Assert.Equal(17.0140173, optimum.Objective, 1e-6);
        Assert.Equal(4.7429996, optimum.Decisions[1], 1e-6);
    }

    [Theory]
    [InlineData("minimize: (a.x - 3)^2 + a.y^2", "a.x + a.y <= 1 + slack", 2)]
    [InlineData("minimize: (a.x - 3)^2 + a.y^2", "a.x + a.y >= 7 - slack", 4)]
    [InlineData("minimize: (a.x - 3)^2 + a.y^2", "1 + slack >= a.x + a.y", 2)]
    [InlineData("minimize: (a.x - 3)^2 + a.y^2", "a.x + a.y == 1 + slack", 2)]
    [InlineData("minimize: (a.x - 3)^2 + a.y^2", "a.x + a.y == 7 + slack", -4)]
    [InlineData("maximize: 5 - (a.x - 3)^2 - a.y^2", "a.x + a.y <= 1 + slack", 2)]
    [InlineData("maximize: 5 - (a.x - 3)^2 - a.y^2", "a.x + a.y >= 7 - slack", 4)]
    [InlineData("maximize: 5 - (a.x - 3)^2 - a.y^2", "a.x + a.y == 1 + slack", 2)]
    [InlineData("maximize: 5 - (a.x - 3)^2 - a.y^2", "1e4 * (a.x + a.y) <= 1e4 + slack", 2e-4)]
    [InlineData("maximize: 5 - (a.x - 3)^2 - a.y^2", "a.x + a.y <= 9 + slack", 0)]
    public void AShadowPriceIsTheGainFromRelaxing(string objective, string constraint, double price)
    {
        Study study = Of(Plane, $"{objective}, subject_to: {{limit: {constraint}}}, decisions: [a.x, a.y]");
        double ObjectiveAt(double slack) => Solve(Study.Load(study.Source, $"slack={slack}")).Objective;
        double gain = (ObjectiveAt(0.1) - ObjectiveAt(-0.1)) / 0.2 * (study.Economics!.Maximize ? 1 : -1);

        Binding binding = Solve(study).Constraints[0];

        Assert.Equal(price != 0, binding.IsActive);
        Assert.Equal(price, binding.ShadowPrice, 1e-6);
        Assert.Equal(gain, binding.ShadowPrice, 1e-6);
    }

    [Fact]
    public void AStatesBoundBindsAndHasAPrice()
    {
        Optimizer optimizer = new(Of(Tank, "maximize: 3 * a.x, decisions: [a.x]").EconomicModel);

        Assert.Equal(12, optimizer.Solve().Objective, 1e-6);
        (string name, double price) = Assert.Single(optimizer.ActiveBounds());
        Assert.Equal("a.h.max", name);
        Assert.Equal(1.5, price, 1e-6);
    }

    [Theory]
    [InlineData(Tank, "maximize: a.h", 2)]
    [InlineData(Tank, "maximize: a.h, subject_to: {c: a.h <= 2}, decisions: []", 2)]
    [InlineData(Tank, "maximize: a.h, subject_to: {c: a.h == 2}", 2)]
    [InlineData(Plane, "minimize: a.x + 4, subject_to: {c: a.y <= 1}", 4)]
    public void WithNoDecisionsTheOptimumIsTheSteadyState(string unit, string economics, double objective) =>
        Assert.Equal(objective, Solve(Of(unit, economics)).Objective, 1e-8);

    [Theory]
    [InlineData(Tank, "maximize: a.h, subject_to: {c: slack <= 0, d: a.x <= 2, e: 2 * a.x <= 4}, decisions: [a.x]", 4)]
    [InlineData(Tank, "minimize: 7, subject_to: {c: a.h == 3}, decisions: [a.x]", 7)]
    [InlineData(Plane, "minimize: (a.x - 1)^2, decisions: [a.x, a.y]", 0)]
    [InlineData(Plane, "minimize: 100 * (a.y - a.x^2)^2 + (1 - a.x)^2, decisions: [a.x, a.y]", 0)]
    [InlineData("{inputs: {x: {min: -1, max: 1}}}", "maximize: a.x^2, decisions: [a.x]", 1)]
    [InlineData("{inputs: {x: {min: 0, max: 1}, y: {min: 0, max: 1}}}", "maximize: a.x * a.y, subject_to: {c: a.x + a.y <= 1}, decisions: [a.x, a.y]", 0.25)]
    [InlineData("{inputs: {x: {value: 0, min: 0}}}", "maximize: log(a.x) - a.x, decisions: [a.x]", -1)]
    [InlineData("{inputs: {x: {value: 50, min: 2, max: 2}}}", "maximize: a.x, decisions: [a.x]", 2)]
    [InlineData(Plane, "minimize: abs(a.x - 2) + (a.y - 1)^2, decisions: [a.x, a.y]", 0)]
    [InlineData(Tank, "maximize: 'min(a.h, 5) - 0.1 * a.x', decisions: [a.x]", 4.75)]
    [InlineData(Tank, "maximize: a.x, subject_to: {c: 'max(a.h, 2 * a.h - 4) <= 4'}, decisions: [a.x]", 2)]
    [InlineData("{inputs: {x: 0}, states: {h: }, equations: 'der(h) = min(1e5 * x, 3e5) - h'}", "maximize: 1e-5 * a.h - 0.5 * a.x, decisions: [a.x]", 1.5)]
    public void AwkwardProblemsAreSolved(string unit, string economics, double objective) => Assert.Equal(objective, Solve(Of(unit, economics)).Objective, 1e-6);

    [Theory]
    [InlineData(Tank, "maximize: a.h, subject_to: {high: a.x >= 11}, decisions: [a.x]", "infeasible", "'high' at study.yaml:4")]
    [InlineData(Tank, "maximize: a.h, subject_to: {low: a.h <= 1}", "infeasible", "misses by")]
    [InlineData(Plane, "maximize: a.x, subject_to: {never: a.y >= 1}", "infeasible", "'never'")]
    [InlineData(Plane, "minimize: a.x, subject_to: {disc: a.x^2 + a.y^2 <= 1, far: a.x + a.y >= 3}, decisions: [a.x, a.y]", "infeasible", "Relax")]
    [InlineData(Plane, "maximize: a.x - a.y^2, decisions: [a.x, a.y]", "unbounded", "'a.x'")]
    [InlineData(Plane, "maximize: a.x^2, decisions: [a.x]", "unbounded", "'a.x'")]
    [InlineData(Plane, "minimize: a.y, subject_to: {c: a.y >= -2 * a.x}, decisions: [a.x, a.y]", "unbounded", "'a.")]
    [InlineData(Plane, "maximize: sqrt(-1 - a.x^2), decisions: [a.x]", "the objective is not a number: sqrt(", "study.yaml:4")]
    public void AProblemWithNoOptimumSaysWhy(string unit, string economics, string verdict, string detail)
    {
        string message = Assert.Throws<NoSolutionException>(() => Solve(Of(unit, economics))).Message;

        Assert.Contains(verdict, message);
        Assert.Contains(detail, message);
    }

    [Fact]
    public void AHeldDecisionStaysUntilItIsFreed()
    {
        Optimizer optimizer = new(Of(Plane, "minimize: (a.x - 3)^2 + (a.y - a.x)^2, decisions: [a.x, a.y]").EconomicModel);

        optimizer.Hold(0, 1);
        Assert.Equal(4, optimizer.Solve().Objective, 1e-8);
        optimizer.Hold(0, null);
        Assert.Equal(0, optimizer.Solve().Objective, 1e-8);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ALoadedOptimizerGivesTheSameBits(bool warm)
    {
        Study study = Study.Load("column-reactor");
        Optimum At(Optimizer optimizer, double alpha)
        {
            optimizer.Values[study.Model.SlotOf("column.alpha")!.Value] = alpha;
            optimizer.Values.Scatter(study.Economics!.Decisions, [90, 12, 13]);
            return optimizer.Solve();
        }

        Optimizer original = new(study.EconomicModel), restored = new(study.EconomicModel);
        if (warm)
            At(original, 5);
        At(restored, 2.5);

        StateCodec.Load(restored, StateCodec.Save(original));

        Assert.Equal(At(original, 3).Decisions, At(restored, 3).Decisions);
    }

    private static Study Of(string unit, string economics) =>
        TestStudy.Of($"format: 1\nconstants: {{slack: 0}}\nsections: {{a: {{unit: {unit}}}}}\neconomics: {{{economics}}}");

    private static Optimum Solve(Study study) => new Optimizer(study.EconomicModel).Solve();
}
