using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units.Definitions;

namespace Rto.Units.Expansion;

/// <summary>A place in a list of values: the position of a member among those that a name selects, and their number.</summary>
internal readonly record struct ListPlace(int Position, int Count);

/// <summary>An entry of a <c>set</c> on its way down to the unit or part that declares its variable.</summary>
/// <param name="Setting">The entry.</param>
/// <param name="Depth">How many steps of its name lie behind.</param>
/// <param name="Owner">The unit in which it is written, or null if that is the study.</param>
/// <param name="Bindings">The index of the section or part that it is written for.</param>
/// <param name="Place">Its place in the last array that it went through.</param>
internal sealed record Override(Setting Setting, int Depth, UnitInstance? Owner, Bindings? Bindings, ListPlace? Place)
{
    public Segment Step => Setting.Target.Segments[Depth];

    public bool IsAtLastStep => Depth == Setting.Target.Segments.Length - 1;
}

/// <summary>Looks a name up in one scope and then in another.</summary>
internal sealed class LayeredScope(IScope first, IScope second) : IScope
{
    public int? Find(string name, SourcePosition at) => first.Find(name, at) ?? second.Find(name, at);

    public string Explain(string name) => first.Explain(name);
}
