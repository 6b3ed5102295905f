using Rto.Studies.Diagnostics;
using Rto.Testing;
using static Rto.Studies.Tests.Diagnostics.Checked;

namespace Rto.Studies.Tests.Diagnostics;

public class CheckupTests
{
    private const string Runaway = "inputs: {u: 0}\nstates: {x: 0}\nequations: der(x) = 0.5 * x + u";

    public static TheoryData<string> Sound =>
        [.. Starters.Studies.Select(study => study.Name).Union(Directory.GetFiles(Path.GetDirectoryName(ExamplePath("any"))!).Select(Path.GetFileNameWithoutExtension).OfType<string>())];

    [Theory]
    [MemberData(nameof(Sound))]
    public void NoShippedStudyOrExampleGetsAWarning(string name) => Assert.Empty((File.Exists(ExamplePath(name)) ? Example(name) : Study.Load(name)).Check().Warnings);

    [Fact]
    public void ADecisionThatReachesNothingIsNamed()
    {
        Study study = Unit(
            "inputs: {u: 1, v: 1, w: 1}\nstates: {x: 1, y: 1}\nequations: |\n  der(x) = u - x\n  der(y) = v + x - y",
            "economics:\n  maximize: a.x\n  subject_to: {cap: a.w <= 2}\n  decisions: [a.u, a.v, a.w]");

        Assert.Single(study.Check().Warnings).Says("study.yaml:13: neither the objective nor any constraint depends on 'a.v' at");
    }

    [Fact]
    public void OnlyTheMiddleSteadyStateOfAReactorIsUnstable()
    {
        Assert.Single(Example("exothermic-reactor", "reactor.T=335", "reactor.w[1]=0.1").Check().Warnings).Says("jacketed-reactor.yaml:", "unstable", "'reactor.T'");
        Assert.Empty(Example("exothermic-reactor", "reactor.T=300", "reactor.w[1]=0.2").Check().Warnings);
    }

    [Fact]
    public void AGrowingOscillationIsFoundThroughAnAlgebraicInAnyUnits()
    {
        // The eigenvalues are 0.1 ± 2i.
        Study study = Unit("states: {x: 0, p: 0}\nalgebraics: {z: 0}\nequations: |\n  der(x) = 0.1 * x + z\n  der(p) = -2e8 * x + 0.1 * p\n  0 = 2e-8 * p - z");

        Assert.Single(study.Check().Warnings).Says("the steady state is unstable", "'a.x'", "'a.p'", "doubles every 6.93 s", "period of 3.14 s");
    }

    [Fact]
    public void AnUndampedOscillationIsNotCalledUnstable() => Assert.Empty(Unit("states: {x: 0, v: 0}\nequations: |\n  der(x) = v\n  der(v) = -7 * x").Check().Warnings);

    [Fact]
    public void StabilityIsJudgedWithTheLoopClosed()
    {
        // The poles are the roots of s² + (K − 0.5) s + K / Tᵢ.
        static Findings With(string gain) =>
            Unit(Runaway, $"control: {{c: {{method: pi, controlled: a.x, manipulated: a.u, gain: {gain}, integral_time: 1, setpoint: 0}}}}").Check();

        Assert.Single(Unit(Runaway).Check().Warnings).Says("study.yaml:7: the steady state is unstable: a small upset of 'a.x' doubles every 1.39 s.");
        Assert.Empty(With("0.6").Warnings);
        Assert.Single(With("0.4").Warnings).Says("unstable with the loops closed", "'a.x'", "doubles every 13.9 s");
    }

    [Fact]
    public void TheCrackerIsUnstableWithoutItsLoop() =>
        Assert.Contains(Study.Load("fcc", "control=null", "economics=null", "strategies=null").Check().Warnings, warning => warning.Contains("unstable", StringComparison.Ordinal));

    [Theory]
    [InlineData("ekf", "a, b, tau, c", "cannot tell 'a.a', 'a.b' apart", "do not respond to 'a.c'")]
    [InlineData("steady-fit", "a, tau", "at steady state, the measurements of 'a' do not respond to 'a.tau'")]
    [InlineData("ekf", "a, tau")]
    public void ParametersThatTheMeasurementsCannotIdentifyAreNamed(string method, string parameters, params string[] phrases)
    {
        List<string> warnings = Unit(
            "inputs: {u: 1}\nparameters: {a: 2, b: 3, c: 1, tau: 5}\nstates: {x: 1, y: 1}\nequations: |\n  der(x) = (a * b * u - x) / tau\n  der(y) = c * x - y",
            $"    measure: {{x: 0.01, u: 0}}\n    estimator: {{method: {method}, parameters: [{parameters}]}}").Check().Warnings;

        Assert.Equal(phrases.Length, warnings.Count);
        Assert.All(warnings, warning => Assert.StartsWith("study.yaml:12: ", warning));
        string.Concat(warnings).Says(phrases);
    }

    [Fact]
    public void AModelThatRunsAwayInOpenLoopIsNotBlamedForIt()
    {
        Findings findings = Unit(
            "inputs: {u: 0}\nparameters: {k: 30}\nstates: {x: 1}\nequations: der(x) = k * x + u",
            "    measure: {x: 0.01}\n    estimator: {parameters: [k]}\n"
            + "control: {c: {method: pi, controlled: a.x, manipulated: a.u, gain: 50, integral_time: 1, setpoint: 1}}").Check();

        Assert.Empty(findings.Warnings);
        Assert.Single(findings.Notes).Says("identifiability is not checked for 'a'");
    }

    [Theory]
    [InlineData("Pa", "a.p", "'b.v' is in Pa, but gets 'a.p' in bar: multiply it by 100000.")]
    [InlineData("Pa", "a.alias", "gets 'a.alias' in bar")]
    [InlineData("kg/s", "a.F + 1", "gets 'a.F' in t/h: multiply it by 0.277778.")]
    [InlineData("K", "a.p", "they measure different things")]
    [InlineData("K", "a.T", "add 273.15")]
    [InlineData("K", "a.T + 273.15", null)]
    [InlineData("Pa", "1e5 * a.p", null)]
    [InlineData("°C", "a.T", null)]
    [InlineData("widgets", "a.p", null)]
    public void AConnectionBetweenDifferentUnitsIsNamed(string unit, string feed, string? words)
    {
        Study study = Unit(
            "inputs: {p: {value: 2, unit: bar}, T: {value: 20, unit: degC}}\nexpressions: {F: {unit: t/h}}\nequations: |\n  alias = p\n  F = 3 * p",
            $"  b: {{unit: {{inputs: {{v: {{unit: {unit}}}}}}}}}\nconnections: b.v = {feed}");

        if (words is null)
            Assert.Empty(study.Warnings);
        else
            Assert.Single(study.Warnings).Says("study.yaml:11: ", words);
    }

    [Fact]
    public void AFeedOfAPartIsComparedToo() =>
        Assert.Single(Unit("inputs: {p: {value: 2, unit: bar}}\nparts: {v: {unit: valve}}\nequations: v.p_in = p").Warnings).Says("study.yaml:7: 'a.v.p_in' is in Pa, but gets 'a.p' in bar");

    [Fact]
    public void AForgottenConnectionShowsAmongTheDefaults()
    {
        string text = File.ReadAllText(ExamplePath("flash-recycle"));

        Assert.Contains("inputs left at their unit's default: flash.p (101325).", TestStudy.Of(text).Check().Notes);
        TestStudy.Of(text.Replace("splitter.w_in[i] = flash.w_liquid[i]", "")).Check().Notes[0].Says("splitter.w_in (1, 0)");
    }

    [Theory]
    [InlineData("a.u=-1", "--set a.u=-1: 'a.u' is -1, below its min of 0.")]
    [InlineData("a.u=7", "study.yaml:6: at the steady state, 'a.x' is 7, above its max of 5.")]
    public void AValueOutsideItsBoundsIsNamed(string change, string warning) =>
        Assert.Equal([warning], Unit("inputs: {u: {value: 1, min: 0}}\nstates: {x: {max: 5}}\nequations: der(x) = u - x", "", change).Check().Warnings);

    [Theory]
    [InlineData("y = log(u - 2)", "a.u", "'a.y' is not a number: in a.y at study.yaml:6, log(a.u - 2) is log(-1)")]
    [InlineData("y = u - 1", "a.u / a.y", "study.yaml:7: at the steady state, the objective is not finite: a.u / a.y is 1 / 0")]
    public void ALostNumberThatNoEquationUsesIsNamed(string line, string objective, string words) =>
        Assert.Single(Unit($"inputs: {{u: 1}}\nequations: {line}", $"economics: {{minimize: {objective}}}").Check().Warnings).Says(words);

    [Fact]
    public void AClosedCircuitHasManySteadyStates() => Assert.Single(Unit("states: {x: 1, y: 1}\nequations: |\n  der(x) = y - x\n  der(y) = x - y").Check().Warnings)
        .Says("may be one of many", "do not fix 'a.x', 'a.y': der(a.x) at study.yaml:7, der(a.y) at study.yaml:8");

    [Theory]
    [InlineData(400, "the stability of 400 states is not checked")]
    [InlineData(Checkup.MostEquations + 1, "the steady state, its stability and identifiability are not checked")]
    public void WhatIsTooLargeToCheckIsSaid(int size, string words) => Assert.Single(
        Unit($"states: {{'x[1:{size}]': 1}}\nequations: |\n  for i in 1:{size}: der(x[i]) = 1 + x[if(i == 1, {size}, i - 1)] - 2 * x[i]").Check().Notes).Says(words);
}
