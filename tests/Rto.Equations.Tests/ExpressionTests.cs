using System.Runtime.Intrinsics;
using Rto.Equations.Code;
using Rto.Equations.Syntax;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Rto.Equations.Tests;

public class ExpressionTests
{
    [Theory]
    [InlineData("-x^2", -4)]
    [InlineData("-x**2", -4)]
    [InlineData("(-x)^2", 4)]
    [InlineData("x^y^x", 512)]
    [InlineData("x^-1", 0.5)]
    [InlineData("x^-x^2", 0.0625)]
    [InlineData("(-x)^y", -8)]
    [InlineData("x * -y", -6)]
    [InlineData("x - -y", 5)]
    [InlineData("x - y - z", -5)]
    [InlineData("z / x / x", 1)]
    [InlineData("z / x * y", 6)]
    [InlineData("x + y * z^x", 50)]
    [InlineData("1 / x", 0.5)]
    [InlineData(".5e1 * x + 1. + 2E-1", 11.2)]
    [InlineData("x + 1 >= y", 1)]
    [InlineData("x < z < y", 0)]
    [InlineData("(x != y) + (x == y) + (x > y) + (x <= x)", 2)]
    [InlineData("not x > y", 1)]
    [InlineData("not x < y and y > z", 0)]
    [InlineData("x < y or x > y and x > z", 1)]
    [InlineData("if(x > y, 1, if(y > z, 2, 3))", 3)]
    [InlineData("min(z, x, y) + max(x, y) + abs(-z)", 9)]
    [InlineData("log(exp(x)) + log10(x * 50) + sqrt(z)", 6)]
    [InlineData("sin(pi / x) + cos(pi * x) + tan(pi / z) + tanh(x - x)", 3)]
    [InlineData("sum(j * x for j in 1:4)", 20)]
    [InlineData("sum(j * k for j in 1:2 for k in -1:j)", 4)]
    [InlineData("sum(x for j in 1:0)", 0)]
    [InlineData("(x +  # a comment\n y)", 5)]
    [InlineData("z \u2212 x \u00D7 1e\u22121", 3.8)]
    [InlineData("if(x > 0, y, sqrt(-x))", 3)]
    public void AnExpressionHasItsValueWithVariablesAndWithNumbers(string text, double value)
    {
        string folded = System.Text.RegularExpressions.Regex.Replace(text, @"\b[xyz]\b", name => $"{name.Value[0] - 'x' + 2}");

        Assert.Equal(value, Language.Compile(text).Evaluate([2, 3, 4])[0], 1e-12);
        Assert.Equal(value, Language.Compile(folded).Evaluate([])[0], 1e-12);
    }

    [Fact]
    public void CompiledCodeAndEachLaneEqualInterpretedCodeToTheBit()
    {
        Random random = new(2);
        Language language = new();
        int[] outputs = [.. Enumerable.Range(0, 60).Select(_ => language.Lower(Language.RandomExpression(random, 3))), language.Lower("not x or y == z and x != 1"), language.Lower("min(x, y)"), language.Lower("max(x, z)"), language.Lower("x <= y"), language.Lower("7")];
        Tape tape = new(language.Graph, outputs);
        (Chunk[] chunks, LaneChunk[] laneChunks) = (new ScalarCompiler(tape).Compile(), new LaneCompiler(tape).Compile());
        Assert.True(chunks.Length > 1);
        double[] special = [0, -0.0, 1, double.NaN, double.PositiveInfinity];
        for (int trial = 0; trial < 60; trial++)
        {
            double Draw() => random.Next(4) == 0 ? special[random.Next(special.Length)] : (6 * random.NextDouble()) - 3;
            // The factor 2 comes first among the values, and the results are in reverse order.
            Lanes[] values = [Vector256.Create(2.0), .. tape.Inputs.Select(_ => random.Next(3) == 0 ? Vector256.Create(Draw()) : Vector256.Create(Draw(), Draw(), Draw(), Draw()))];
            int[] places = [.. Enumerable.Range(1, tape.Inputs.Length), 0, .. Enumerable.Range(0, outputs.Length).Reverse()];
            Lanes[] registers = new Lanes[tape.Steps.Length], lanes = [.. outputs.Select(_ => Vector256.Create(-0.0))], compiledLanes = [.. lanes];
            Array.ForEach(laneChunks, chunk => chunk(ref registers[0], ref values[0], ref places[0], ref compiledLanes[0]));
            tape.Run(registers, values, places, lanes);
            for (int lane = 0; lane < 4; lane++)
            {
                double[] interpreted = [.. registers.Select((_, k) => k < tape.Inputs.Length ? values[k + 1][lane] : 0)], compiled = [.. interpreted];
                tape.Run(interpreted);
                Array.ForEach(chunks, chunk => chunk(ref compiled[0]));

                long[] expected = Bits(tape.Outputs.Select(k => interpreted[k]));
                Assert.Equal(expected, Bits(tape.Outputs.Select(k => compiled[k])));
                Assert.Equal(expected, Bits(lanes.Select(result => result[lane] / 2).Reverse()));
                Assert.Equal(expected, Bits(compiledLanes.Select(result => result[lane] / 2).Reverse()));
            }
        }

        static long[] Bits(IEnumerable<double> numbers) => [.. numbers.Select(value => double.IsNaN(value) ? -1 : BitConverter.DoubleToInt64Bits(value))];
    }

    [Fact]
    public void ExpressionsOfOneShapeShareAKernel()
    {
        Language language = new();
        KernelCache kernels = new();
        Kernel Of(string text) => kernels.Call(language.Graph, [language.Lower(text)], passLiterals: true).Kernel;

        Assert.Same(Of("2 * x + exp(y)"), Of("7 * z + exp(x)"));
        Assert.NotSame(Of("2 * x + exp(y)"), Of("2 * x + exp(x)"));
    }

    [Fact]
    public void EachStatementKnowsItsLine()
    {
        ImmutableArray<Statement> lines = Parser.Statements("\n# note\na = (1 +\n  2)\nfor i in 1:2:\n  b[i] = 1\n  c[i] = 2\nd = 3", Language.Start);

        Assert.Equal([(3, 0), (6, 1), (7, 1), (8, 0)], lines.Select(line => (line.At.Line, line.Loops.Length)));
    }

    [Theory]
    [InlineData("(", ")")]
    [InlineData("-", "")]
    [InlineData("x^", "")]
    [InlineData("not ", "")]
    [InlineData("exp(", ")")]
    [InlineData("x[", "]")]
    public void EndlessNestingIsRefused(string open, string close)
    {
        string text = string.Concat(Enumerable.Repeat(open, 20_000)) + "x" + string.Concat(Enumerable.Repeat(close, 20_000));

        Assert.Contains("nests more than", Assert.Throws<InputException>(() => Language.Compile(text)).Cause);
    }

    [Fact]
    public void MutatedTextIsReadOrRefused()
    {
        string[] pieces = [.. "( ) [ ] , : . = == - ^ ** # for in sum if not and der j x 0 1e999 1e9 .. \u00b2 \ud83d \0".Split(' '), " ", "\n"];
        Random random = new(3);
        int refused = 0;
        for (int trial = 0; trial < 5000; trial++)
        {
            string text = Language.RandomExpression(random, 2);
            int place = random.Next(text.Length);
            text = text[..place] + pieces[random.Next(pieces.Length)] + text[Math.Min(text.Length, place + random.Next(3))..];
            Exception?[] errors = [Record.Exception(() => Language.Compile(text)), Record.Exception(() => Parser.Statements($"for i in 1:2:\n {text} = {text}", Language.Start))];
            Assert.All(errors, error => Assert.True(error is null or InputException, $"{text}\n{error}"));
            refused += errors[0] is null ? 0 : 1;
        }
        Assert.InRange(refused, 1000, 4950);
    }
}
