using Rto.Equations;
using Rto.Testing;
using static Rto.Studies.Tests.Diagnostics.Checked;

namespace Rto.Studies.Tests;

public class UnitFileTests
{
    private const string Pair = "constants: {n: 2, 'M[1:n]': [1, 2]}\nequations: y = sum(M[j] for j in 1:n)";

    [Theory]
    [InlineData("s", 120)]
    [InlineData("min", 2)]
    [InlineData("h", 1.0 / 30)]
    public void AUnitKeepsItsOwnTimeInAnyStudy(string studyUnit, double twoMinutes)
    {
        Dictionary<string, double> end = Unit(
            """
            time_unit: min
            states: {x: 1, ramp: 0}
            parts:
              heir: {unit: {states: {x: 0}, equations: der(x) = 1}}
              lag: {unit: lag, set: {u: 1, tau: 60, x: 0}}
            equations: |
              der(x) = -x
              der(ramp) = t
            """,
            $"time_unit: {studyUnit}\nplant: {{start: given}}").Simulate(twoMinutes);

        Assert.Equal([Math.Exp(-2), 2, 2, 1 - Math.Exp(-2)], [end["a.x"], end["a.ramp"], end["a.heir.x"], end["a.lag.y"]], (double a, double b) => Math.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void ADefaultListCountsOnlyWhereItIsUsed()
    {
        Assert.Equal(15, Unit(Pair, "    set: {n: 3, M: 5}").Steady()["a.y"]);
        Assert.Throws<InputException>(() => Unit(Pair, "    set: {n: 3}")).Message.Says("study.yaml:5: 'M' has 3 members, but this list has 2", "'set' in section 'a'");
    }

    [Fact]
    public void ANamedExpressionHasTheUnitThatIsDeclaredForIt()
    {
        Study study = Unit("expressions: {F: {unit: kg/s, description: outflow}}\nequations: |\n  for i in 1:2: F[i] = i");

        Assert.Equal(("kg/s", "outflow"), study.Model.VariableAt(study.Model.SlotOf("a.F[2]")!.Value) is var flow ? (flow.Unit, flow.Description) : default);
        Assert.Throws<InputException>(() => Unit("expressions: {dutty: {unit: W}}\nequations: duty = 1")).Message.Says("study.yaml:5: ", "Did you mean 'duty'?");
    }

    [Fact]
    public void ArraysAreConnectedMemberByMember()
    {
        static Study Joined(string line) => Unit("inputs: {'w[1:3]': 10 * i}", $"  b: {{unit: {{inputs: {{'v[1:3]': 0, 'm[1:2, 1:3]': 0}}}}}}\nconnections: {line}");

        Assert.Equal(30, Joined("b.v = a.w").Steady()["b.v[3]"]);
        Assert.Equal((0, 20), Joined("b.m[2, 1:3] = a.w").Steady() is var values ? (values["b.m[1,2]"], values["b.m[2,2]"]) : default);
        Assert.Throws<InputException>(() => Joined("b.m = a.w")).Message.Says("study.yaml:7: the left side names 6 of 'b.m', but the right side 3 of 'a.w'");
    }

    [Fact]
    public void ATypographicMinusIsAMinusWhereverANumberStands()
    {
        Study study = Unit(
            "constants: {'k[1:2]': [−1, 2.5e−1]}\ninputs: {u: {value: −2, min: −3}, v: 0}\nequations: y = −u − k[1] + k[2] + v",
            "plant: {sample: 5e−1 min}",
            "a.v=−10");

        Assert.Equal((-6.75, -3, 30), (study.Steady()["a.y"], study.Model.Lower[study.Model.SlotOf("a.u")!.Value], study.Plant.Sample!.Value));
    }
}
