using Rto.Studies;
using Rto.Testing;
using static Rto.Testing.StudyQueries;

namespace Rto.Units.Tests;

public class ArrayTests
{
    [Fact]
    public void TanksInSeriesWithAnAlgebraicMatchTheirClosedForm()
    {
        Dictionary<string, double> values = TestStudy.Of(Around("""
            description: Isothermal stirred tank
            constants:  {V: {value: 500, unit: L}, n: 4}
            inputs:     {Q: {value: 12, min: 0, max: 30}}
            parameters: {k: {value: 0.75, min: 0.5, max: 3}}
            states:
              x[1:n]: {start: 0.1 * i, min: 0}
            algebraics: {z: {start: 1}}
            equations: |
              r = k * x[1]^2                 # names an expression
              der(x[1]) = Q / V * (1 - x[1]) - r
              for i in 2:n: der(x[i]) = Q / V * (x[i-1] - x[i])
              0 = z^3 + z - x[n]
            """)).Steady();

        double x = (-0.024 + Math.Sqrt((0.024 * 0.024) + (4 * 0.75 * 0.024))) / 1.5;
        Assert.Equal(["a.Q", "a.k", "a.x[1]", "a.x[2]", "a.x[3]", "a.x[4]", "a.z", "a.r"], values.Keys);
        Assert.Equal(x, values["a.x[4]"], 1e-10);
        Assert.Equal(x, Math.Pow(values["a.z"], 3) + values["a.z"], 1e-10);
        Assert.Equal(0.75 * x * x, values["a.r"], 1e-10);
    }

    [Fact]
    public void LinesAndDeclarationsMayComeInAnyOrder()
    {
        string[] lines = ["total = sum(y[j] for j in 1:m)", "for i in 1:m: y[i] = w[i] * base", "base = 2 * x", "m = n - 1", "der(x) = 3 - x"];
        Random random = new(1);
        for (int trial = 0; trial < 20; trial++)
        {
            random.Shuffle(lines);
            string unit = $"equations: |\n  {string.Join("\n  ", lines)}\nstates: {{x: }}\nconstants:\n  w[1:n]: i * half\n  n: 2 / half\n  half: 0.5";
            Assert.Equal(18, TestStudy.Of(Around(unit)).Steady()["a.total"], 1e-10);
        }
    }

    [Fact]
    public void LoopsNestAndArraysHaveSeveralIndices()
    {
        Dictionary<string, double> values = TestStudy.Of(Around("""
            parameters:
              m[1:2, 0:2]: [[1, 2, 3], [4, 5, 6]]
              p[1:2, 1:2]: 10 * i + j
            equations: |
              for i in 1:2: for j in 0:i: y[i, j] = m[i, j] * i
              for i in 1:2:
                row[i] = sum(m[i, j] for j in 0:2)
                for j in 1:2:
                  q[2 * (i - 1) + j] = p[i, j]
              all = sum(sum(m[i, j] for j in 0:2) for i in 1:2) + sum(1 for j in 3:2)
              for i in 1:2: d[i] = if(i > 1, row[i-1], 0)
            """)).Steady();

        Assert.Equal([2, 12, 15, 21, 21, 6], "y[1,1] y[2,2] row[2] q[3] all d[2]".Split(' ').Select(name => values["a." + name]));
        Assert.DoesNotContain("a.y[1,2]", values.Keys);
    }

    [Fact]
    public void SectionsOfAnArrayTakeTheirValuesFromTheIndexListsAndConstants()
    {
        Study study = TestStudy.Of("""
            format: 1
            constants:
              N: 3
              size[1:N]: [10, 20, 30]
            sections:
              t[1:N]:
                unit:
                  constants: {n: 1, V: 1}
                  inputs:
                    in: 0
                    w[1:n]: i
                  parameters: {k: 1, g: 1}
                  equations: out = in + V + sum(w[j] for j in 1:n)
                set:
                  n: i + 1
                  V: size[i]
                  k: [7, 8, 9]
                  g: {value: N * i, max: 100 * i}
                  w[n]: 100
            connections:
              - for i in 2:N: t[i].in = t[i-1].out
            """);
        Dictionary<string, double> values = study.Steady();

        Assert.Equal([111, 234, 370], Enumerable.Range(1, 3).Select(i => Math.Round(values[$"t[{i}].out"], 9)));
        Assert.Equal((8, 6), (values["t[2].k"], values["t[2].g"]));
        Assert.Equal(300, study.Model.Upper[study.Model.SlotOf("t[3].g")!.Value]);
    }

    [Fact]
    public void SetChangesOnlyWhatItNames()
    {
        Study study = TestStudy.Of(Around(
            "inputs:\n  u[1:4]: {value: i, min: 0, max: [5, 6, 7, 8]}",
            "    set:\n      u: {min: -i}\n      u[2:3]: [20, 30]\n      u[4]: {max: 9}"));
        int[] slots = [.. Enumerable.Range(1, 4).Select(i => study.Model.SlotOf($"a.u[{i}]")!.Value)];

        Assert.Equal([1, 20, 30, 4], study.Model.Values.Gather(slots));
        Assert.Equal([-1, -2, -3, -4], study.Model.Lower.Gather(slots));
        Assert.Equal([5, 6, 7, 9], study.Model.Upper.Gather(slots));
    }

    [Fact]
    public void SectionsThatDifferOnlyInNumbersShareTheirCode()
    {
        Study study = TestStudy.Of("""
            format: 1
            sections:
              r[1:3]: {unit: stirred-reactor, set: {volume: [1, 2, 3], k2: i}}
              other: {unit: stirred-reactor, set: {k1: 2}}
            """);

        Assert.Single(study.Model.Sections.Select(section => section.Template.EquationCode.Kernel).Distinct());
    }

    [Theory]
    [InlineData("y[1] = x\n  for i in 2:n: y[i] = y[i-1] + 1\n  der(x) = 2 * n - y[n]")]
    [InlineData("y[n] = x\n  for i in 1:n-1: y[i] = y[i+1] + 1\n  der(x) = 2 * n - y[1]")]
    public void ALongChainOfNamesIsReadInEitherOrder(string lines) =>
        Assert.Equal(10_001, TestStudy.Of(Around($"constants: {{n: 10000}}\nstates: {{x: }}\nequations: |\n  {lines}")).Steady()["a.x"], 1e-6);

    [Fact]
    public void ALongSumIsReadAsWritten()
    {
        string sum = string.Join(" + ", Enumerable.Range(1, 20_000).Select(i => $"{i} * x"));

        Assert.Equal(1, TestStudy.Of(Around($"algebraics: {{x: }}\nequations: 0 = {sum} - 200010000")).Steady()["a.x"], 1e-12);
    }
}
