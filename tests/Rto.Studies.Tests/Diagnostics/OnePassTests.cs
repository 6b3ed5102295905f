using Rto.Equations;
using Rto.Testing;
using static Rto.Studies.Tests.Diagnostics.Checked;

namespace Rto.Studies.Tests.Diagnostics;

public class OnePassTests
{
    private static readonly (string Right, string Wrong, int Line, string Cause)[] Faults =
    [
        ("start: 0.5", "strat: 0.5", 11, "Did you mean 'start'?"),
        ("r = k * x[1]", "r = k x[1]", 14, "Is an operator"),
        ("u - r", "u - rr", 15, "unknown name 'rr'"),
        ("- x[i])", "- y[i])", 17, "unknown name 'y[2]'"),
        ("set: {k: 3}", "set: {kk: 3}", 19, "cannot set 'kk'"),
        ("{k: {drift", "{k: {drif", 21, "unknown key 'drif'"),
        ("2 * flow", "2 * flw", 23, "unknown name 'flw'"),
        ("tank.z / N", "tank.zz / N", 25, "unknown variable 'tank.zz'"),
        ("0.1 * tank.u", "0.1 * tank.uu", 27, "unknown variable 'tank.uu'"),
        ("flow <= 4", "flow", 29, "one comparison"),
        ("[tank.u]", "[tank.k]", 30, "the decision 'tank.k' is a parameter"),
        ("30 s", "30 weeks", 32, "unknown time unit"),
        ("t > 5", "t > 5 min", 36, "write '5 min' as 5."),
    ];

    [Fact]
    public void EveryFaultIsToldOnceAndNothingElseIs()
    {
        Random random = new(1);
        for (int trial = 0; trial < 30; trial++)
        {
            var planted = Faults.Where((_, k) => trial == 0 || k == trial % Faults.Length || random.Next(2) == 0).ToArray();

            InputException error = Assert.Throws<InputException>(() => TestStudy.Of(planted.Aggregate(WrongStudyTests.Text, (text, fault) => text.Replace(fault.Right, fault.Wrong))));

            Assert.True(planted.Select(fault => fault.Line).SequenceEqual(error.All.Select(fault => fault.At.Line).Order()), error.Message);
            Assert.All(planted, fault => error.Message.Split('\n').Single(line => line.StartsWith($"study.yaml:{fault.Line}: ", StringComparison.Ordinal)).Says(fault.Cause));
        }
    }

    [Fact]
    public void AnInputThatIsDecidedAndConnectedNamesBothLines() =>
        Assert.Throws<InputException>(() => TestStudy.Of(WrongStudyTests.Text.Replace("[tank.u]", "[tank.u, 'pipe[2].flow']")))
            .Message.Says("study.yaml:30: 'pipe[2].flow' is both decided and connected at study.yaml:25");

    [Fact]
    public void ATimeWithItsUnitInAnExpressionIsWorkedOut() =>
        Assert.Throws<InputException>(() => Unit("inputs: {u: 1}", "plant: {disturbances: 'a.u = min(1, t / 8 h)'}")).Message.Says("study.yaml:6: ", "write '8 h' as 28800.");

    [Fact]
    public void TheListOfFaultsHasAnEnd() => Assert.Equal(FaultList.Most, Assert.Throws<InputException>(
        () => Unit($"equations: |\n{string.Concat(Enumerable.Range(0, 100).Select(k => $"  y{k} = lost{k}\n"))}")).All.Length);
}
