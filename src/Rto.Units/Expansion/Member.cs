using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units.Definitions;

namespace Rto.Units.Expansion;

/// <summary>An expression together with the names and loop indices that it sees.</summary>
internal sealed record Formula(Expr Expression, Lowering Lowering, Bindings? Bindings)
{
    public SourcePosition At => Expression.At;

    /// <summary>What is wrong with it. That counts only if it is used, and no later <c>set</c> takes its place.</summary>
    public string? Fault { get; init; }

    public int Lower() => Fault is null ? Lowering.Lower(Expression, Bindings) : throw new InputException(At, Fault);
}

/// <summary>One scalar of a unit while the unit is being expanded.</summary>
internal sealed class Member(string name, int slot, VariableKind kind, SourcePosition at)
{
    public string Name => name;

    public int Slot => slot;

    public SourcePosition At => at;

    public VariableKind Kind { get; set; } = kind;

    public string? Unit { get; set; }

    public string? Description { get; set; }

    /// <summary>The value of a constant, input or parameter, or the start of an unknown.</summary>
    public Formula? Value { get; set; }

    public bool IsSet { get; set; }

    /// <summary>The factor that makes a state's derivative one per time unit of the study.</summary>
    public double TimeScale { get; set; } = 1;

    public Formula? Min { get; set; }

    public Formula? Max { get; set; }

    /// <summary>Where a bound was last given.</summary>
    public SourcePosition? BoundsAt { get; set; }

    /// <summary>A named expression's definition, what feeds a part's input, or a state's derivative.</summary>
    public Formula? Definition { get; set; }

    /// <summary>The line that gives <see cref="Definition"/>.</summary>
    public SourcePosition? DefinedAt { get; set; }

    /// <summary>A part's input or parameter that a line of the enclosing unit gives.</summary>
    public bool IsFed { get; set; }

    /// <summary>A constant's value or an expression's definition, once it is lowered.</summary>
    public int? Node { get; set; }

    public bool IsBeingLowered { get; set; }
}
