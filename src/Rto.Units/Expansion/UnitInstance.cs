using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units.Definitions;

namespace Rto.Units.Expansion;

/// <summary>A unit at one place in a section: the section's own unit, or a part at any depth. It declares the members and scopes their names.</summary>
internal sealed class UnitInstance
{
    private readonly Expander expander;
    private readonly UnitDefinition unit;
    private readonly NamePattern path;
    private readonly List<Override> overrides;
    private readonly Dictionary<string, VariableDefinition> undeclared = [];
    private readonly Dictionary<string, SourcePosition> declaredAt = [];
    private readonly HashSet<string> beingDeclared = [];
    private readonly List<UnitInstance> parts = [];

    public UnitInstance(Expander expander, UnitDefinition unit, NamePattern path, List<Override> overrides)
    {
        (this.expander, this.unit, this.path, this.overrides) = (expander, unit, path, overrides);
        Prefix = path.Steps.IsEmpty ? "" : path.End(last: false) + ".";
        Constants = new(expander.Graph, new Scope(this, constantsOnly: true));
        Everything = new(expander.Graph, new Scope(this, constantsOnly: false));
        foreach (NameExpr name in unit.Variables.Select(v => v.Name).Concat(unit.Parts.Select(p => p.Name)))
        {
            Expander.CheckNewName(name);
            if (!declaredAt.TryAdd(name.Stem, name.At))
                throw new InputException(name.At, $"'{name.Stem}' is declared twice: see also {declaredAt[name.Stem]}.");
        }
        foreach (VariableDefinition variable in unit.Variables)
            undeclared[variable.Name.Stem] = variable;
    }

    /// <summary>What stands before this instance's names in the section, such as <c>valve.</c>.</summary>
    public string Prefix { get; }

    /// <summary>Lowers attributes, where a constant stands for its value.</summary>
    public Lowering Constants { get; }

    /// <summary>Lowers equations, where a constant is an argument of the code.</summary>
    public Lowering Everything { get; }

    public ImmutableArray<Statement> Equations => unit.Equations;

    public List<Member> Algebraics { get; } = [];

    public bool Declares(string stem) => declaredAt.ContainsKey(stem);

    /// <summary>Declares this instance's members and parts, and lists it with every part below it.</summary>
    public IEnumerable<UnitInstance> Declare()
    {
        foreach (VariableDefinition variable in unit.Variables)
            Declare(variable.Name.Stem);
        foreach (Placement part in unit.Parts)
        {
            foreach (int[] indices in NamePattern.Members(part.Name.Segments[0], Constants, part.Name.At))
            {
                string name = NamePattern.NameOf(part.Name.Stem, indices);
                NamePattern inside = new(path.Steps.Add((part.Name.Stem, [.. indices.Select(i => (i, i))])));
                List<Override> inner = [.. part.Set.Select(s => expander.Override(s, inside, Constants, Constants.Bind(indices, null)))];
                inner.AddRange(overrides.Where(o => o.Target.Steps.Length > 1 && o.Reaches(name)).Select(o => o.Inward));
                parts.Add(new(expander, part.Unit, inside, inner));
            }
        }
        return [this, .. parts.SelectMany(part => part.Declare())];
    }

    /// <summary>Members are declared on first use, since the length of one array may be a constant that stands further down.</summary>
    private void Declare(string stem)
    {
        if (!undeclared.TryGetValue(stem, out VariableDefinition? variable))
            return;
        if (!beingDeclared.Add(stem))
            throw new InputException(variable.Name.At, $"circular definition: the length of '{stem}' depends on '{stem}'.");
        List<int[]> members = NamePattern.Members(variable.Name.Segments[0], Constants, variable.Name.At);
        undeclared.Remove(stem);
        List<Override> mine = [.. overrides.Where(o => o.Target.Steps is [var only] && only.Name == stem)];
        int[] used = new int[mine.Count];
        int[] sizes = [.. mine.Select(o => members.Count(indices => o.Reaches(NamePattern.NameOf(stem, indices))))];
        foreach ((int position, int[] indices) in members.Index())
        {
            string name = NamePattern.NameOf(stem, indices);
            Member member = expander.Add(Prefix + name, variable.Kind, variable.Name.At);
            if (variable.Kind == VariableKind.Algebraic)
                Algebraics.Add(member);
            Describe(member, variable.Attributes, null, Constants.Bind(indices, null), indices.Length > 0 ? (position, members.Count) : null);
            for (int k = 0; k < mine.Count; k++)
            {
                if (mine[k].Reaches(name))
                    Describe(member, mine[k].Setting.Attributes, mine[k].Scope, Constants.Bind(indices, mine[k].Bindings), indices.Length > 0 ? (used[k]++, sizes[k]) : null);
            }
        }
    }

    private void Describe(Member member, Attributes attributes, IScope? outer, Bindings? bindings, (int Position, int Count)? place)
    {
        Formula? Formula(Expr? expression, Lowering own)
        {
            if (expression is ListExpr list && place is var (position, count))
            {
                expression = list.Items.Length == count
                    ? list.Items[position]
                    : throw new InputException(list.At, $"'{NameIndex<int>.StemOf(member.Name)}' has {count} members, but this list has {list.Items.Length}.");
            }
            return expression is null ? null : new(expression, outer is null ? own : new(own.Graph, new Layered(outer, own.Scope)), bindings);
        }

        member.Value = Formula(attributes.Value, member.Kind is VariableKind.State or VariableKind.Algebraic ? Everything : Constants) ?? member.Value;
        member.Min = Formula(attributes.Min, Constants) ?? member.Min;
        member.Max = Formula(attributes.Max, Constants) ?? member.Max;
        member.Unit = attributes.Unit ?? member.Unit;
        member.Description = attributes.Description ?? member.Description;
    }

    private sealed class Scope(UnitInstance instance, bool constantsOnly) : IScope
    {
        public int? Find(string name, SourcePosition at)
        {
            if (instance.undeclared.Count > 0)
                instance.Declare(NameIndex<int>.StemOf(name));
            Expander expander = instance.expander;
            if (!expander.Members.TryFind(instance.Prefix + name, out Member? member))
                return name == "t" && !constantsOnly ? expander.Graph.Input(UnitTemplate.Time) : null;
            if (!constantsOnly)
                return expander.Use(member);
            return member.Kind == VariableKind.Constant
                ? expander.Resolve(member)
                : throw new InputException(at, $"'{name}' is not a constant. Only constants can stand in a value, a bound or an array's length.");
        }

        public string Explain(string name) => instance.expander.Members.Explain(instance.Prefix + name, constantsOnly ? "constant" : "name");
    }

    /// <summary>A <c>set</c> sees the names of the place where it is written, and after those the unit's own.</summary>
    private sealed class Layered(IScope outer, IScope inner) : IScope
    {
        public int? Find(string name, SourcePosition at) => outer.Find(name, at) ?? inner.Find(name, at);

        public string Explain(string name) => outer.Explain(name);
    }
}
