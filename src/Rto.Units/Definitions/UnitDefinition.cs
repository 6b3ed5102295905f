using Rto.Equations;
using Rto.Equations.Syntax;

namespace Rto.Units.Definitions;

internal enum VariableKind { Constant, Input, Parameter, State, Algebraic, Expression }

/// <summary>What a file says of a variable. <paramref name="Value"/> is the start of a state or algebraic.</summary>
internal sealed record Attributes(Expr? Value = null, Expr? Min = null, Expr? Max = null, string? Unit = null, string? Description = null)
{
    public static readonly string[] Keys = ["value", "start", "min", "max", "unit", "description"];
}

internal sealed record VariableDefinition(NameExpr Name, VariableKind Kind, Attributes Attributes);

/// <summary>One entry of a <c>set</c>. An optional one is passed over where the unit lacks the variable.</summary>
internal sealed record Setting(NameExpr Target, Attributes Attributes, bool Optional = false);

/// <summary>A unit put to use under a name: a section of a plant, or a part of another unit. The name may have a range.</summary>
internal sealed record Placement(NameExpr Name, UnitDefinition Unit, ImmutableArray<Setting> Set);

/// <summary>The equations of one piece of plant, as written.</summary>
internal sealed record UnitDefinition(
    ImmutableArray<VariableDefinition> Variables,
    ImmutableArray<Placement> Parts,
    ImmutableArray<Statement> Equations)
{
    /// <summary>How many of its own time units make one of the study's. Null if it declares none, and so has that of what encloses it.</summary>
    public double? TimeScale { get; init; }

    /// <summary>The unit and description of named expressions, by their names without indices.</summary>
    public ImmutableDictionary<string, Attributes> Expressions { get; init; } = ImmutableDictionary<string, Attributes>.Empty;
}

/// <summary>
/// A plant as written. The targets of <paramref name="Set"/> are its constants, or start with a section's name; later ones win.
/// Each of <paramref name="Substitutes"/> puts another unit into the sections that it names.
/// </summary>
internal sealed record FlowsheetDefinition(
    ImmutableArray<VariableDefinition> Constants,
    ImmutableArray<Placement> Sections,
    ImmutableArray<Placement> Substitutes,
    ImmutableArray<Setting> Set,
    ImmutableArray<Statement> Connections,
    ImmutableArray<Statement> Disturbances)
{
    /// <summary>The plant runs one batch after another, so a disturbance may use the batch's number.</summary>
    public bool IsBatchwise { get; init; }

    /// <summary>For each controller, a unit that holds its set-points.</summary>
    public ImmutableArray<Placement> Controllers { get; init; } = [];
}
