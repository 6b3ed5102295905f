using Rto.Coordinator.Optimizing;
using Rto.Testing;

namespace Rto.Studies.Tests;

/// <summary>One plant, written in several units of pressure and flow.</summary>
public class ScaleTests
{
    // A pump fills a vessel through a valve. The constants are a bar and a kilogram a second in the units of the model.
    private const string Plant = """
        format: 1
        sections:
          line:
            unit:
              constants: {bar: 1, kgs: 1}
              inputs:
                head: {value: 6 * bar, min: 2 * bar, max: 30 * bar}
              states:
                p: {start: 1.5 * bar, min: bar}
              algebraics:
                F: {start: kgs, min: 0}
              equations: |
                0 = head - p - bar * (F / kgs)^2 / 4
                der(p) = bar * (F / kgs - sqrt((p - bar) / bar))
        economics:
          maximize: 20 * line.F / KGS - line.head * line.F / (BAR * KGS)
          subject_to: {vessel: line.p <= 5 * BAR}
          decisions: [line.head]
        plant: {start: given}
        """;

    public static TheoryData<double, double> Units => new() { { 1, 1 }, { 1e5, 1 }, { 1, 3.6 }, { 1e5, 3.6 }, { 1e5, 1e-3 }, { 0.1, 3.6e6 } };

    [Theory]
    [MemberData(nameof(Units))]
    public void TheSteadyStateAndThePathToItAreTheSame(double bar, double kgs)
    {
        Study study = In(bar, kgs);

        // At rest p = 1 + F² and head = 1 + 1.25 F².
        Assert.Equal(2, study.Steady()["line.F"] / kgs, 1e-10);
        Assert.Equal(5, study.Simulate(40)["line.p"] / bar, 1e-7);
        Assert.Equal(In(1, 1).Simulate(1)["line.p"], study.Simulate(1)["line.p"] / bar, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Units))]
    public void TheOptimumAndItsShadowPriceAreTheSame(double bar, double kgs)
    {
        (Optimum optimum, _) = In(bar, kgs, "line.head=3 * BAR").Optimize();

        // The profit is 19 F − 1.25 F³, with the slope 4 at the limit F = 2, where dp/dF is 4 too.
        Assert.Equal(28, optimum.Objective, 1e-7);
        Assert.Equal(6, optimum.Decisions[0] / bar, 1e-7);
        Assert.Equal(1, optimum.Constraints[0].ShadowPrice * bar, 1e-6);
    }

    private static Study In(double bar, double kgs, params string[] changes) => TestStudy.Of(
        FormattableString.Invariant($"{Plant}\nconstants: {{BAR: {bar}, KGS: {kgs}}}"), ["line.bar=BAR", "line.kgs=KGS", .. changes]);
}
