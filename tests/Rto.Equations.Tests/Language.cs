using Rto.Equations.Blocks;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;

namespace Rto.Equations.Tests;

/// <summary>Expressions of x, y and z, which lie at slots 0, 1 and 2.</summary>
internal sealed class Language : IScope
{
    public static readonly SourcePosition Start = new("text", 1);

    public Graph Graph { get; } = new();

    public static BlockFunction Compile(string text)
    {
        Language language = new();
        BlockFunctionBuilder builder = new(new());
        builder.Add(language.Graph, language.Lower(text), (term, slot) => term.Input(slot), 0);
        return builder.Build(1);
    }

    /// <summary>A smooth expression whose values stay moderate, apart from the corners of abs, min, max and if.</summary>
    public static string RandomExpression(Random random, int depth)
    {
        string A() => RandomExpression(random, depth - 1);
        return depth == 0 ? random.Next(4) is < 3 and int k ? "xyz"[k].ToString() : $"{0.5 + random.NextDouble():F3}" : random.Next(19) switch
        {
            0 or 1 => $"({A()} + {A()} - {A()})",
            2 or 3 => $"({A()} * {A()})",
            4 => $"({A()} / (1 + ({A()})^2))",
            5 => $"(-{A()})",
            6 => $"exp(sin({A()}))",
            7 => $"log(2 + cos({A()}))",
            8 => $"log10(1 + ({A()})^2)",
            9 => $"sqrt(1 + ({A()})^4)",
            10 => $"tan(tanh({A()}))",
            11 => $"(2 + sin({A()}))^tanh({A()})",
            12 => $"tanh({A()})^3",
            13 => $"(2 + cos({A()}))^-1.5",
            14 => $"abs({A()})",
            15 => $"min({A()}, {A()})",
            16 => $"max({A()}, {A()}, {A()})",
            17 => $"if({A()} < {A()} + 0.1, {A()}, {A()})",
            _ => $"sum({A()} / j for j in 1:12) / 3",
        };
    }

    public int Lower(string text) => new Lowering(Graph, this).Lower(Parser.Expression(text, Start));

    public int? Find(string name, SourcePosition at) => name is [>= 'x' and <= 'z' and var letter] ? Graph.Input(letter - 'x') : null;

    public string Explain(string name) => $"unknown name '{name}'.";
}
