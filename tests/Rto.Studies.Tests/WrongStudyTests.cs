using Rto.Equations;
using Rto.Testing;
using Rto.Units.Problems;

namespace Rto.Studies.Tests;

public class WrongStudyTests
{
    public const string Text = """
        format: 1
        time_unit: min
        constants: {N: 2}
        sections:
          tank:
            unit:
              constants: {n: 3}
              inputs: {u: {value: 1, min: 0, max: 9}}
              parameters: {k: 2}
              states:
                x[1:n]: {start: 0.5}
              algebraics: {z: {start: 1}}
              equations: |
                r = k * x[1]
                der(x[1]) = u - r
                for i in 2:n: der(x[i]) = (x[i-1]
                                           - x[i])
                0 = z^3 + z - x[n]
            set: {k: 3}
            measure: {z: {noise: 1%, every: 2}}
            estimator: {method: ekf, parameters: {k: {drift: 0.1}}}
          pipe[1:N]:
            unit: {inputs: {flow: 0}, parts: {valve: {unit: {inputs: {open: 1}}}}, equations: valve.open = 2 * flow}
        connections: |
          for i in 1:N: pipe[i].flow = tank.z / N
        economics:
          maximize: sum(pipe[j].flow for j in 1:N) - 0.1 * tank.u
          subject_to:
            cap[1:N]: pipe[i].flow <= 4
          decisions: [tank.u]
        plant:
          sample: 30 s
          duration: 10
          set: {tank.n: 4}
          disturbances: |
            tank.k = if(t > 5, 2, 3)
        strategies:
          ropa: {method: ropa, period: 2}
        """;

    [Theory]
    [InlineData("u - r", "u - rr", 15, "unknown name 'rr'. Did you mean 'r'?")]
    [InlineData("- x[i])", "- y[i])", 17, "unknown name 'y[2]'")]
    [InlineData("u - r", "u - N", 15, "A unit does not see the study's constants")]
    [InlineData("u - r", "ln(u)", 15, "The natural logarithm is 'log'")]
    [InlineData("u - r", "u - ", 15, "expected a number")]
    [InlineData("u - r", "(u - r", 15, "never closed")]
    [InlineData("u - r", "2 u", 15, "Is an operator")]
    [InlineData("u - r", "u - x", 15, "needs an index")]
    [InlineData("u - r", "x[u]", 15, "only constants and loop indices")]
    [InlineData("u - r", "x[n / 2]", 15, "whole number")]
    [InlineData("u - r", "sum(sum(1 for j in 1:100000) for i in 1:100000)", 15, "passes")]
    [InlineData("der(x[1]) = u - r", "", 11, "section 'tank' has 3 states but 2 equations: nothing defines der(x[1]).")]
    [InlineData("der(x[1]) = u - r", "x[1] = u", 15, "Write der(x[1])")]
    [InlineData("der(x[1]) = u - r", "2 * der(x[1]) = u", 15, "the left of an equation")]
    [InlineData("der(x[1]) = u - r", "der(z) = u", 15, "Only a state has a derivative")]
    [InlineData("der(x[1]) = u - r", "r = u", 15, "'r' is defined twice: see also study.yaml:14")]
    [InlineData("in 2:n", "in 1:n", 16, "der(x[1]) is defined twice")]
    [InlineData("0 = z^3 + z - x[n]", "", 12, "1 algebraic (z) but 0 equations")]
    [InlineData("0 = z^3 + z - x[n]", "0 = z\n        0 = r", 19, "1 algebraic (z) but 2 equations")]
    [InlineData("r = k * x[1]", "r = s\n        s = 2 * r", 14, "circular definition: r -> s -> r")]
    [InlineData("r = k * x[1]", "k = 2\n        r = 1", 14, "declared as a parameter at study.yaml:9")]
    [InlineData("{n: 3}", "{n: m, m: n}", 7, "circular definition: n -> m -> n")]
    [InlineData("{n: 3}", "{n: }", 7, "has no value")]
    [InlineData("{n: 3}", "{n: 1e8}", 11, "more than 2000000 members")]
    [InlineData("{n: 3}", "{n: 3, k: 1}", 9, "'k' is declared twice")]
    [InlineData("{n: 3}", "{n: 3, t: 1}", 7, "'t' is time")]
    [InlineData("{n: 3}", "{n: 3, n: 4}", 7, "given twice")]
    [InlineData("{n: 3}", "[n]", 7, "must be a mapping")]
    [InlineData("x[i-1]", "x[i+1]", 16, "the index of 'x[4]' is out of range: 'x' runs from x[1] to x[3].")]
    [InlineData("start: 0.5", "start: [1, 2]", 11, "has 3 members, but this list has 2")]
    [InlineData("start: 0.5", "start: z", 11, "this start depends on 'z'")]
    [InlineData("start: 0.5", "strat: 0.5", 11, "Did you mean 'start'?")]
    [InlineData("start: 0.5", "start: max(u, k)", 11, "in quotes")]
    [InlineData("start: 0.5", "start: 0,5", 11, "decimals with a point")]
    [InlineData("start: 0.5", "start:0.5", 11, "space after the colon")]
    [InlineData("value: 1, min: 0", "value: k, min: 0", 8, "'k' is not a constant")]
    [InlineData("value: 1, min: 0", "value: 1 / 0, min: 0", 8, "not a finite number")]
    [InlineData("value: 1, min: 0", "value: 1, min: 10", 8, "min 10 above max 9")]
    [InlineData("{open: 1}", "{open: 1, shut: }", 23, "'pipe[1].valve.shut' has no value")]
    [InlineData("valve.open =", "valve.opn =", 23, "Did you mean 'valve.open'?")]
    [InlineData("set: {k: 3}", "set: {r: 3}", 19, "'r' is a named expression")]
    [InlineData("set: {k: 3}", "set: {k: {vlaue: 3}}", 19, "Did you mean 'value'?")]
    [InlineData("set: {k: 3}", "set: {x[1]: 3}", 19, "in quotes")]
    [InlineData("    set: {k: 3}", "\tset: {k: 3}", 19, "tab")]
    [InlineData("    set: {k: 3}", "   set: {k: 3}", 19, "not valid YAML")]
    [InlineData("    set: {k: 3}", "    set: {k: 3", 19, "not valid YAML")]
    [InlineData("    set: {k: 3}", "    set: *nothing", 19, "no anchor")]
    [InlineData("measure:", "measures:", 20, "Did you mean 'measure'?")]
    [InlineData("measure:", "sensors:", 20, "The nearest known key is")]
    [InlineData("noise: 1%", "noise: -1", 20, "must be 0 or more")]
    [InlineData("noise: 1%", "noise: [1]", 20, "single value")]
    [InlineData("{z: {noise", "{zz: {noise", 20, "unknown variable 'tank.zz'")]
    [InlineData("tank.z / N", "z / N", 25, "name the section too: 'tank.z'")]
    [InlineData("tank.z / N", "pipe[i+1].flow", 25, "'pipe[3]' is out of range")]
    [InlineData("pipe[i].flow = ", "pipe[1].flow = ", 25, "connected twice")]
    [InlineData("for i in 1:N: pipe[i].flow = tank.z / N", "tank.z = 1", 25, "is an algebraic")]
    [InlineData("maximize:", "maximise:", 27, "Did you mean 'maximize'?")]
    [InlineData("flow <= 4", "flow = 4", 29, "To compare")]
    [InlineData("flow <= 4", "flow", 29, "one comparison")]
    [InlineData("flow <= 4", "flow <= 4\n    cap[2]: tank.u <= 1", 30, "two constraints named 'cap[2]'")]
    [InlineData("[tank.u]", "[tank.k]", 30, "Only an input or a set-point can be decided")]
    [InlineData("[tank.u]", "[pipe.flow]", 30, "both decided and connected at study.yaml:25")]
    [InlineData("[tank.u]", "{tank.u: {max: 3}}", 30, "unknown key 'max'")]
    [InlineData("30 s", "30 weeks", 32, "unknown time unit 'weeks'")]
    [InlineData("30 s", "0", 32, "must be above 0")]
    [InlineData("tank.n: 4", "tnak.n: 4", 34, "Did you mean 'tank'?")]
    [InlineData("tank.n: 4", "N: 4", 34, "same sections")]
    [InlineData("set: {tank.n: 4}", "units: {tank: stirred-reactr}", 34, "Did you mean 'stirred-reactor'?")]
    [InlineData("set: {tank.n: 4}", "units: {tank: stirred-reactor}", 25, "in the true plant, unknown variable 'tank.z'")]
    [InlineData("t > 5", "tank.z > 5", 36, "a disturbance cannot use 'tank.z'")]
    [InlineData("t > 5", "tank.k > 5", 36, "circular definition")]
    [InlineData("format: 1", "format: 2", 1, "reads format 1")]
    [InlineData("format: 1", "name: x", 1, "'format: 1'")]
    [InlineData("strategies:", "---\nstrategies:", 37, "second YAML document")]
    public void TheMessageGivesFileLineAndCause(string before, string after, int line, string cause)
    {
        InputException error = Assert.Throws<InputException>(() => TestStudy.Of(Text.Replace(before, after)));

        Assert.Contains(cause, error.Cause);
        Assert.StartsWith($"study.yaml:{line}: ", error.Message);
    }

    [Theory]
    [InlineData("", "'format: 1'")]
    [InlineData("# nothing\n", "'format: 1'")]
    [InlineData("- a\n- b", "must be a mapping")]
    [InlineData("format: 1", "needs 'sections'")]
    [InlineData("format: 1\nsections:\n  a[1:0]: {unit: {}}", "no section")]
    [InlineData("states: {x: 1}", "this is a unit, not a study")]
    public void AFileThatIsNoStudySaysSo(string text, string cause) => Assert.Contains(cause, Assert.Throws<InputException>(() => TestStudy.Of(text)).Cause);

    [Fact]
    public void AnIndexAboveOneNamesTheAlgebraicAndTheLine()
    {
        Study study = TestStudy.Of(Text.Replace("z^3 + z - x[n]", "1 - x[n]").Replace("u - r", "z - r"));

        InputException error = Assert.Throws<InputException>(() => Structure.RequireIndexOne(study.WholeModel));

        Assert.Equal(18, error.At.Line);
        Assert.Contains("'tank.z'", error.Cause);
        Assert.Throws<InputException>(() => study.Simulate(1));
        Assert.Equal(3, study.Steady()["tank.z"], 1e-9);
    }

    [Fact]
    public void AliasesCannotBlowAFileUp()
    {
        string wide = string.Concat(Enumerable.Range(1, 40).Select(k => $"a{k}: &a{k} [*a{k - 1}, *a{k - 1}]\n"));
        string deep = string.Concat(Enumerable.Range(1, 200).Select(k => $"a{k}: &a{k} [*a{k - 1}]\n"));

        Assert.All([wide, deep], text => Assert.Contains("aliases", Assert.Throws<InputException>(() => TestStudy.Of("a0: &a0 1\n" + text)).Cause));
    }

    [Fact]
    public void AMutatedStudyIsReadOrRefusedWithItsPlace()
    {
        string[] pieces =
        [
            .. "{ } [ ] ( ) : , . - + * / ^ = < # \" ' | > & *x ! ? % @ ~ \\ 0 -1 1e308 1e-320 0.5 .inf i t N n x tank pipe [1:0] [1,2] {} [] for der sum if not <<:".Split(' '),
            " ", "  ", "\n", "\t", "\r", "\0", "\u00e9", "\u2212", "\ud83d", "\ufeff", ": ", "- ", "\"\\U99999999\"", "---\n", "%YAML 9.9\n",
        ];
        string[] words = System.Text.RegularExpressions.Regex.Split(Text, @"([\w.]+|\s+)").Where(word => word != "").ToArray();
        string[] flags = ["tank.k", "N", "tank.x[2].min", "plant.set.tank.k", "sections.tank.measure.z.noise", "sections.pipe.unit", "economics.decisions", "plant"];
        Random random = new(1);
        int read = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            string Piece() => random.Next(2) == 0 ? pieces[random.Next(pieces.Length)] : words[random.Next(words.Length)];
            string[] mutant = [.. words];
            string[] changes = trial % 4 == 0 ? [$"{flags[random.Next(flags.Length)]}{(random.Next(3) == 0 ? "." + Piece() : "")}={Piece()}{Piece()}"] : [];
            for (int edit = changes.Length > 0 ? 0 : random.Next(1, 3); edit > 0; edit--)
            {
                int place = random.Next(mutant.Length);
                mutant[place] = random.Next(3) switch { 0 => "", 1 => Piece(), _ => mutant[place] + Piece() };
            }
            string text = string.Concat(mutant);
            Exception? error = Record.Exception(() => TestStudy.Of(text, changes).Experiment.Groups);
            Assert.True(error is null or InputException { At.File.Length: > 0 }, $"{error}\n{string.Concat(changes)}\n{text}");
            read += error is null ? 1 : 0;
        }
        Assert.InRange(read, 100, 3000);
    }
}
