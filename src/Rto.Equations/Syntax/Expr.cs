using Rto.Equations.Graphs;

namespace Rto.Equations.Syntax;

/// <summary>An expression as the user wrote it.</summary>
internal abstract record Expr(SourcePosition At);

internal sealed record NumberExpr(double Value, SourcePosition At) : Expr(At);

/// <summary>One step of a dotted name, such as <c>x[i+1]</c>.</summary>
internal sealed record Segment(string Name, ImmutableArray<Expr> Indices);

internal sealed record NameExpr(ImmutableArray<Segment> Segments, SourcePosition At) : Expr(At)
{
    /// <summary>The name without its indices.</summary>
    public string Stem => Segments.Length == 1 ? Segments[0].Name : string.Join('.', Segments.Select(s => s.Name));
}

/// <summary><c>a:b</c>, with both ends included. It stands only between square brackets.</summary>
internal sealed record RangeExpr(Expr From, Expr To, SourcePosition At) : Expr(At);

/// <summary>Operands joined from left to right. It is flat, so that a very long sum needs no deep stack.</summary>
internal sealed record ChainExpr(Expr First, ImmutableArray<(Op Op, Expr Operand)> Rest, SourcePosition At) : Expr(At);

internal sealed record UnaryExpr(Op Op, Expr Operand, SourcePosition At) : Expr(At);

/// <summary>A power or a comparison. <c>a &gt; b</c> is held as <c>b &lt; a</c>.</summary>
internal sealed record BinaryExpr(Op Op, Expr Left, Expr Right, SourcePosition At) : Expr(At);

internal sealed record CallExpr(string Function, ImmutableArray<Expr> Arguments, SourcePosition At) : Expr(At);

internal sealed record SumExpr(Expr Term, ImmutableArray<Loop> Loops, SourcePosition At) : Expr(At);

/// <summary>A list in the file that gives each member of an array its own value, or the points or values of a table.</summary>
internal sealed record ListExpr(ImmutableArray<Expr> Items, SourcePosition At) : Expr(At);

/// <summary><c>for index in a:b</c>.</summary>
internal sealed record Loop(string Index, RangeExpr Range);

/// <summary>One line, <c>left = right</c>, inside its <c>for</c> loops from the outermost in.</summary>
internal sealed record Statement(ImmutableArray<Loop> Loops, Expr Left, Expr Right, SourcePosition At);
