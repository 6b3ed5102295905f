using Rto.Equations;
using Rto.Testing;
using Rto.Units;

namespace Rto.Studies.Tests;

/// <summary>Each <c>--set</c> against the edit of the file that it stands for.</summary>
public class ChangeTests
{
    private const string Text = """
        format: 1
        name: base
        constants:
          N: 2
          price: {value: 3, unit: EUR}
          cost[1:2]: [1, 2]
        sections:
          tank[1:N]:
            unit:
              constants: {n: 2}
              inputs: {u: {value: 1, min: 0, max: 9}}
              parameters: {k: 2}
              parts:
                valve: {unit: {parameters: {Cv: 1}}}
              states:
                x[1:n]: {start: 0.5}
              equations: |
                for i in 1:n: der(x[i]) = u * valve.Cv - k * x[i]
            set:
              k: {value: 4, max: 8}
            measure:
              x[1]: 0.1
            estimator: ekf
          plant: {unit: {parameters: {k: 1}}, measure: [k]}
        economics:
          maximize: price * tank[1].x[1] - cost[2] * tank[1].u^2
          subject_to: {cap: "tank[1].u <= 5"}
          decisions: [tank.u]
        plant:
          sample: 1
          set: {tank.k: 5}
        strategies:
          ropa: {method: ropa, period: 30}
          hold: {method: hold}
        """;

    [Theory]
    [InlineData("tank.k=6", "value: 4", "value: 6")]
    [InlineData("tank.k = price * i", "value: 4", "value: price * i")]
    [InlineData("tank[2].k=6", "value: 4", "value: [4, 6]")]
    [InlineData("tank[N].k=6", "value: 4", "value: [4, 6]")]
    [InlineData("tank.k=[1, 7]", "value: 4", "value: [1, 7]")]
    [InlineData("tank.k.max=7", "max: 8", "max: 7")]
    [InlineData("tank.k={value: 1, min: 0}", "value: 4", "value: 1, min: 0")]
    [InlineData("tank.u=2.5", "u: {value: 1", "u: {value: 2.5")]
    [InlineData("tank.n=3", "n: 2}", "n: 3}")]
    [InlineData("tank.x=0.7", "start: 0.5", "start: 0.7")]
    [InlineData("tank.x[2]=0.7", "start: 0.5", "start: [0.5, 0.7]")]
    [InlineData("tank.x[n].start=0.7", "start: 0.5", "start: [0.5, 0.7]")]
    [InlineData("tank.valve.Cv=2", "Cv: 1", "Cv: 2")]
    [InlineData("plant.k=3", "{k: 1}", "{k: 3}")]
    [InlineData("N=5", "N: 2", "N: 5")]
    [InlineData("constants.N=5", "N: 2", "N: 5")]
    [InlineData("price=-1e-2", "value: 3", "value: -0.01")]
    [InlineData("price.value=8", "value: 3", "value: 8")]
    [InlineData("cost[2]=7", "[1, 2]", "[1, 7]")]
    [InlineData("cost=[3, 4]", "[1, 2]", "[3, 4]")]
    [InlineData("name=other one", "name: base", "name: other one")]
    [InlineData("time_unit=h", "name: base", "name: base\ntime_unit: h")]
    [InlineData("plant.sample=2 min", "sample: 1", "sample: 120")]
    [InlineData("plant.duration=50", "sample: 1", "sample: 1\n  duration: 50")]
    [InlineData("plant.set.tank.k=6", "tank.k: 5", "tank.k: 6")]
    [InlineData("plant.set.tank.valve.Cv=6", "tank.k: 5", "tank.k: 5, tank.valve.Cv: 6")]
    [InlineData("plant.set=null", "set: {tank.k: 5}", "")]
    [InlineData("plant.disturbances=plant.k = t + 7", "sample: 1", "sample: 1\n  disturbances: plant.k = t + 7")]
    [InlineData("sections.tank.set.k=6", "value: 4", "value: 6")]
    [InlineData("sections.tank[1:N].set.k.max=6", "max: 8", "max: 6")]
    [InlineData("sections.tank.unit.inputs.u=3", "u: {value: 1", "u: {value: 3")]
    [InlineData("sections.tank.unit.parameters.k.min=1", "{k: 2}", "{k: {value: 2, min: 1}}")]
    [InlineData("sections.tank.measure.x[1].noise=2%", "x[1]: 0.1", "x[1]: {noise: 2%}")]
    [InlineData("sections.tank.measure.x[1].every=5", "x[1]: 0.1", "x[1]: {noise: 0.1, every: 5}")]
    [InlineData("tank.measure.valve.Cv.noise=1", "x[1]: 0.1", "x[1]: 0.1\n      valve.Cv: 1")]
    [InlineData("sections.plant.measure.k.delay=2", "[k]", "{k: {delay: 2}}")]
    [InlineData("sections.tank.estimator.parameters.k.drift=0.1", "estimator: ekf", "estimator: {method: ekf, parameters: {k: {drift: 0.1}}}")]
    [InlineData("economics.subject_to.cap=tank[1].u <= 4", "<= 5", "<= 4")]
    [InlineData("economics.subject_to.cap=null", "cap: \"tank[1].u <= 5\"", "")]
    [InlineData("economics.decisions=tank[2].u", "[tank.u]", "[\"tank[2].u\"]")]
    [InlineData("strategies.ropa.checkpoint=10", "period: 30", "period: 30, checkpoint: 10")]
    [InlineData("strategies.more.method=hold", "hold: {method: hold}", "hold: {method: hold}\n  more: {method: hold}")]
    public void AFlagGivesWhatAnEditGives(string flag, string before, string after)
    {
        string changed = Summary(TestStudy.Of(Text, flag));

        Assert.Equal(Summary(TestStudy.Of(Text.Replace(before, after))), changed);
        Assert.NotEqual(Summary(TestStudy.Of(Text)), changed);
    }

    [Fact]
    public void TheLastFlagWinsAndAStoredStudyKeepsItsFlags()
    {
        Study study = Study.Load(TestStudy.Of(Text, "N=3", "tank[3].k=1", "constants.N=5").Source, "N=4");

        Assert.Equal(5, study.Model.Sections.Length);
        Assert.Equal(1, study.Steady()["tank[3].k"]);
    }

    [Fact]
    public void AFlagForAConnectedInputWarnsThatItDoesNothing()
    {
        Assert.Contains("--set reactor.Qa=5: this has no effect", Assert.Single(Study.Load("site", "reactor.Qa=5").Warnings));
        Assert.Empty(Study.Load("site", "reactor.Qc=5").Warnings);
    }

    [Theory]
    [InlineData("tank.k", "name=value")]
    [InlineData("tnak.k=1", "Did you mean 'tank'?")]
    [InlineData("tank=1", "'tank' is a section")]
    [InlineData("prize=1", "Did you mean 'price'?")]
    [InlineData("tank.kk=1", "Did you mean 'k'?")]
    [InlineData("tank.k.mx=1", "Did you mean 'max'?")]
    [InlineData("tank[3].k=1", "out of range")]
    [InlineData("tank.x[3]=1", "out of range")]
    [InlineData("tank.k=high", "unknown constant 'high'")]
    [InlineData("tank.k=1,5", "decimals with a point")]
    [InlineData("tank.k=[1, 2, 3]", "has 2 members, but this list has 3")]
    [InlineData("tank.k.min=10", "min 10 above max 8")]
    [InlineData("strategies.ropa.perod=1", "Did you mean 'period'?")]
    [InlineData("strategies.ropa.period=-1", "must be above 0")]
    [InlineData("plant.sample.x=1", "not a mapping")]
    [InlineData("sections.tank[2].estimator=ekf", "share their keys")]
    public void AWrongFlagIsNamed(string flag, string cause)
    {
        InputException error = Assert.Throws<InputException>(() => TestStudy.Of(Text, flag));

        Assert.Contains(cause, error.Cause);
        Assert.Equal($"--set {flag}", error.At.ToString());
    }

    private static string Summary(Study study)
    {
        static IEnumerable<object?> Numbers(Subsystem plant) => plant.NewValues().Index().Skip(1)
            .Select(v => $"{plant.NameAt(v.Index)} {v.Item} {plant.Flowsheet.Lower[v.Index]} {plant.Flowsheet.Upper[v.Index]}");
        double[] ones = [.. study.Model.Values.Select(_ => 1.0)];
        IEnumerable<object?> facts =
        [
            study.Name, study.TimeUnit, study.Plant.Sample, study.Plant.Duration, .. Numbers(study.WholeModel), .. Numbers(study.WholePlant),
            .. study.Knowledge.Sensors, .. study.Economics!.Decisions, .. study.EconomicModel.Objective.Evaluate(ones), .. study.EconomicModel.Excess.Evaluate(ones),
            .. study.Strategies.Select(s => $"{s.Name} {s.Checkpoint} {s.Parameters.Length}"),
        ];
        return string.Join('\n', facts);
    }
}
