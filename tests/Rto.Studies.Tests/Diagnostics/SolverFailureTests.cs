using Rto.Equations;
using Rto.Testing;
using Rto.Units;
using Rto.Units.Problems;
using static Rto.Studies.Tests.Diagnostics.Checked;

namespace Rto.Studies.Tests.Diagnostics;

public class SolverFailureTests
{
    private const string Lopsided = """
        algebraics: {x: 1, y: 1, z: 1, w: 1}
        equations: |
          0 = x - 1
          0 = x^2 - 4
          0 = y + z - x
          0 = w - 3
        """;

    [Fact]
    public void TheOverAndUnderDeterminedPartsAreNamedAndTheSoundOneIsNot()
    {
        Study study = Unit(Lopsided);

        Assert.All([Assert.Throws<InputException>(study.Check).Message, Structure.SteadyDefect(study.WholeModel)!, Failure(study)], message =>
        {
            message.Says(
                "Over-determined: 2 equations (the equation of section 'a' at study.yaml:7, the equation of section 'a' at study.yaml:8) for 1 unknown ('a.x')",
                "Under-determined: 2 unknowns ('a.y', 'a.z') with 1 equation (the equation of section 'a' at study.yaml:9)");
            Assert.DoesNotContain("a.w", message);
            Assert.DoesNotContain("index", message);
        });
    }

    [Fact]
    public void AnIndexAboveOneNamesTheStateThatIsTied() =>
        Assert.Throws<InputException>(Unit("states: {h: 1}\nalgebraics: {q: 1}\nequations: |\n  der(h) = 1 - q\n  0 = h - 2").Check)
            .Message.Says("study.yaml:9: the index is above 1", "states ('a.h')", "1 unknown ('a.q') with no equation");

    [Theory]
    [InlineData("log(u - 3)", "not a number: in a.r at study.yaml:8, log(a.u - 3) is log(-1), with a.u = 2.")]
    [InlineData("5 / (u - 2)", "infinite: in a.r at study.yaml:8, 5 / (a.u - 2) is 5 / 0, with a.u = 2.")]
    [InlineData("(1 - u)^0.3", "not a number: in a.r at study.yaml:8, (1 - a.u) ^ 0.3 is (-1) ^ 0.3, with a.u = 2.")]
    [InlineData("if(u < 0, log(-u), exp(400 * u))", "infinite: in a.r at study.yaml:8, exp(400 * a.u) is exp(800), with a.u = 2.")]
    public void ALostNumberIsTracedToItsOperation(string expression, string words) =>
        Failure(Unit($"inputs: {{u: 2}}\nstates: {{x: 1}}\nequations: |\n  r = {expression}\n  der(x) = 2 * r - x")).Says($"der(a.x) at study.yaml:9 is {words}");

    [Fact]
    public void ALostNumberIsTracedThroughAConnection() =>
        Failure(Unit("inputs: {u: -4}\nequations: y = sqrt(u)", "  b: {unit: {inputs: {v: 0}}}\nconnections: b.v = 2 * a.y"))
            .Says("the connection of b.v at study.yaml:8 is not a number: in a.y at study.yaml:6, sqrt(a.u) is sqrt(-4)");

    [Fact]
    public void ASimulationNamesTheOperationAtTheEdgeOfItsDomain() =>
        Assert.Throws<NoSolutionException>(() => Unit("states: {h: 1, x: 0}\nequations: |\n  der(h) = -1\n  der(x) = sqrt(h)", "plant: {start: given}").Simulate(2))
            .Message.Says("at t = 1, in a trial step, der(a.x) at study.yaml:8 is not a number: sqrt(a.h) is sqrt(-", "with a.h = -");

    [Fact]
    public void ASimulationNamesADisturbanceThatIsLost() => Assert.Throws<NoSolutionException>(
        () => Unit("inputs: {u: 1}\nstates: {x: 1}\nequations: der(x) = u - x", "plant: {disturbances: a.u = sqrt(3 - t)}").Simulate(5))
            .Message.Says("der(a.x) at study.yaml:7", "in the disturbance of a.u at study.yaml:8, sqrt(3 - t) is sqrt(-");

    [Fact]
    public void TheLargestResidualsAndTheBoundsThatBindAreNamed() =>
        Failure(Unit("algebraics: {x: {start: 3, min: 2}, y: {start: 3, max: 5}}\nequations: |\n  0 = x^2 + 1\n  0 = 1 + (y - 7)^2"))
            .Says("study.yaml:7", "study.yaml:8", "Next largest", "At a bound: a.x = 2", "a.y = 5");

    [Fact]
    public void DependentEquationsAreNamedWithWhatTheyLeaveOpen() =>
        Failure(Unit("algebraics: {x: 1, y: 1, z: 1}\nequations: |\n  0 = z - 2\n  0 = x + 1e5 * y - 1\n  0 = 3 * x + 3e5 * y - 4e5 * z"))
            .Says("nearly dependent, and do not fix 'a.x', 'a.y': the equation of section 'a' at study.yaml:8, the equation of section 'a' at study.yaml:9.");

    [Fact]
    public void ARecycleWithoutAPurgeNamesItsFlowsAsRunningAway()
    {
        string message = Failure(Example("flash-recycle", "splitter.share=1"));

        message.Says("Running away: ", "mixer.F_in[2] = ");
        Assert.DoesNotContain("T_in", message[message.IndexOf("Running away", StringComparison.Ordinal)..]);
    }

    [Fact]
    public void AnUnknownThatIsMerelyFarFromItsStartHasNotRunAway() =>
        Assert.DoesNotContain("Running", Failure(Unit("algebraics: {p: 0, x: 3}\nequations: |\n  0 = p - 1e5\n  0 = x^2 + 1")));

    private static string Failure(Study study) => Assert.Throws<NoSolutionException>(() => study.Steady()).Message;
}
