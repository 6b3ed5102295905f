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
    private readonly ILookup<string, Override> overrides;
    private readonly Dictionary<string, VariableDefinition> undeclared = [];
    private readonly Dictionary<string, SourcePosition> declaredAt = [];
    private readonly HashSet<string> beingDeclared = [];
    private readonly Lowering[] lowerings;

    public UnitInstance(Expander expander, UnitDefinition unit, string prefix, IEnumerable<Override> overrides, double outerTimeScale = 1)
    {
        TimeScale = unit.TimeScale ?? outerTimeScale;
        (this.expander, this.unit, Prefix, this.overrides) = (expander, unit, prefix, overrides.ToLookup(o => o.Step.Name));
        lowerings = [.. Enum.GetValues<Sight>().Select(sight => new Lowering(expander.Graph, new Scope(this, sight)))];
        foreach (NameExpr name in unit.Variables.Select(v => v.Name).Concat(unit.Parts.Select(p => p.Name)))
        {
            Expander.CheckNewName(name);
            if (!declaredAt.TryAdd(name.Stem, name.At))
                throw new InputException(name.At, $"'{name.Stem}' is declared twice: see also {declaredAt[name.Stem]}.");
        }
        foreach (VariableDefinition variable in unit.Variables)
            undeclared[variable.Name.Stem] = variable;
    }

    /// <summary>Which names an expression may use. Where it sees constants alone, each stands for its value; elsewhere it is an argument of the code.</summary>
    private enum Sight { Constants, Given, Everything }

    /// <summary>What stands before this instance's names in the section, such as <c>valve.</c>.</summary>
    public string Prefix { get; }

    /// <summary>How many of its time units make one of the study's.</summary>
    public double TimeScale { get; }

    public Lowering Everything => lowerings[(int)Sight.Everything];

    public ImmutableArray<Statement> Equations => unit.Equations;

    public List<Member> Algebraics { get; } = [];

    private Lowering Constants => lowerings[(int)Sight.Constants];

    public Attributes? AttributesOfExpression(string stem) => unit.Expressions.GetValueOrDefault(stem);

    public bool Declares(string stem) => declaredAt.ContainsKey(stem);

    /// <summary>Declares this instance's members and parts, and adds it to the list with every part below it.</summary>
    public void Declare(List<UnitInstance> instances)
    {
        instances.Add(this);
        foreach (IGrouping<string, Override> stray in overrides.Where(named => !Declares(named.Key)))
        {
            bool computed = Equations.Any(line => line.Left is NameExpr left && left.Stem == stray.Key);
            foreach (Override entry in stray)
            {
                Refuse(entry, computed ? $"'{Prefix}{stray.Key}' is a named expression, which an equation gives."
                    : $"unknown variable '{Prefix}{stray.Key}'.{Spelling.Hint(stray.Key, declaredAt.Keys)}");
            }
        }
        foreach (VariableDefinition variable in unit.Variables)
            Declare(variable.Name.Stem);
        foreach (Placement part in unit.Parts)
            Declare(part, instances);
    }

    private void Declare(Placement part, List<UnitInstance> instances)
    {
        Extent extent = Extent.Of(part.Name.Segments[0], Constants, part.Name.At);
        foreach (Override entry in overrides[extent.Name].Where(o => o.IsAtLastStep))
            Refuse(entry, $"'{Prefix}{extent.Name}' is a part. Name one of its variables after a dot.");
        ILookup<int, Override> inward = Distribute(extent, overrides[extent.Name].Where(o => !o.IsAtLastStep));
        for (int position = 0; position < extent.Count; position++)
        {
            if (instances.Count + extent.Count - position > Expander.MaxParts)
                throw new InputException(part.Name.At, $"section '{expander.Section}' has more than {Expander.MaxParts} parts.");
            (Bindings? bindings, ListPlace? place) = (Constants.Bind(extent.IndicesAt(position), null), extent.Ranges.IsEmpty ? null : new(position, extent.Count));
            IEnumerable<Override> inner = part.Set.Select(s => new Override(s, 0, this, bindings, place)).Concat(inward[position].Select(o => o with { Depth = o.Depth + 1 }));
            new UnitInstance(expander, part.Unit, $"{Prefix}{extent.NameAt(position)}.", inner, TimeScale).Declare(instances);
        }
    }

    /// <summary>Members are declared on first use, since the length of one array may be a constant that stands further down.</summary>
    private void Declare(string stem)
    {
        if (!undeclared.TryGetValue(stem, out VariableDefinition? variable))
            return;
        if (!beingDeclared.Add(stem))
            throw new InputException(variable.Name.At, $"circular definition: the length of '{stem}' depends on '{stem}'.");
        Expander.CheckNotTime(variable.Name);
        Extent extent = Extent.Of(variable.Name.Segments[0], Constants, variable.Name.At);
        foreach (Override entry in overrides[stem].Where(o => !o.IsAtLastStep))
        {
            string key = entry.Setting.Target.Segments[entry.Depth + 1].Name;
            Refuse(entry, $"unknown key '{key}' in '{Prefix}{stem}'.{Spelling.KeyHint(key, Attributes.Keys)}");
        }
        ILookup<int, Override> mine = Distribute(extent, overrides[stem].Where(o => o.IsAtLastStep));
        undeclared.Remove(stem);
        for (int position = 0; position < extent.Count; position++)
        {
            int[] indices = extent.IndicesAt(position);
            Member member = expander.Add(Prefix + NamePattern.NameOf(stem, indices), variable.Kind, variable.Name.At);
            if (variable.Kind == VariableKind.Algebraic)
                Algebraics.Add(member);
            Describe(member, variable.Attributes, null, Constants.Bind(indices, null), indices.Length > 0 ? new(position, extent.Count) : null);
            foreach (Override entry in mine[position])
                Describe(member, entry.Setting.Attributes, entry, Constants.Bind(indices, entry.Bindings), entry.Place);
        }
    }

    /// <summary>The entries that reach each member of an array, in their order.</summary>
    private ILookup<int, Override> Distribute(Extent extent, IEnumerable<Override> entries) => entries.SelectMany(entry =>
    {
        List<int>? positions = extent.Select(entry.Step, Seen(Sight.Constants, entry), entry.Bindings, out string cause);
        if (positions is null)
            Refuse(entry, cause);
        bool several = !extent.Ranges.IsEmpty && entry.Step.Indices is not [not RangeExpr];
        return (positions ?? []).Select((position, k) => (position, entry: several ? entry with { Place = new(k, positions!.Count) } : entry));
    }).ToLookup(pair => pair.position, pair => pair.entry);

    private void Refuse(Override entry, string cause)
    {
        if (!entry.Setting.Optional)
            expander.Faults.Add(entry.Setting.Target.At, $"cannot set '{entry.Setting.Target.Stem}'{expander.Where}: {cause}");
    }

    /// <summary>A <c>set</c> sees the names of the place where it is written, and after those the unit's own.</summary>
    private Lowering Seen(Sight sight, Override? entry) => entry is null ? lowerings[(int)sight]
        : new(expander.Graph, new LayeredScope(entry.Owner?.lowerings[(int)sight].Scope ?? expander.StudyScope, lowerings[(int)sight].Scope));

    private void Describe(Member member, Attributes attributes, Override? entry, Bindings? bindings, ListPlace? place)
    {
        Formula? Formula(Expr? expression, Sight sight)
        {
            if (expression is ListExpr list && place is var (position, count))
            {
                if (list.Items.Length != count)
                {
                    string advice = entry is null ? $" Give all of them here, or in the 'set'{expander.Where}." : "";
                    return new(list, Constants, null) { Fault = $"'{NameIndex<int>.StemOf(member.Name)}' has {count} members, but this list has {list.Items.Length}.{advice}" };
                }
                expression = list.Items[position];
            }
            return expression is null ? null : new(expression, Seen(sight, entry), bindings);
        }

        member.Value = Formula(attributes.Value, member.Kind is VariableKind.State or VariableKind.Algebraic ? Sight.Given : Sight.Constants) ?? member.Value;
        member.IsSet |= entry is not null && attributes.Value is not null;
        member.Min = Formula(attributes.Min, Sight.Constants) ?? member.Min;
        member.Max = Formula(attributes.Max, Sight.Constants) ?? member.Max;
        member.BoundsAt = (attributes.Min ?? attributes.Max)?.At ?? member.BoundsAt;
        member.Unit = attributes.Unit ?? member.Unit;
        member.Description = attributes.Description ?? member.Description;
    }

    private sealed class Scope(UnitInstance instance, Sight sight) : IScope
    {
        public int? Find(string name, SourcePosition at)
        {
            if (instance.undeclared.Count > 0)
                instance.Declare(NameIndex<int>.StemOf(name));
            Expander expander = instance.expander;
            if (!expander.Members.TryFind(instance.Prefix + name, out Member? member))
                return name == "t" && sight != Sight.Constants ? expander.Scaled(expander.Graph.Input(UnitTemplate.Time), instance.TimeScale) : null;
            if (sight == Sight.Constants)
            {
                return member.Kind == VariableKind.Constant
                    ? expander.Resolve(member)
                    : throw new InputException(at, $"'{name}' is not a constant. Only constants can stand in a value, a bound or an array's length.");
            }
            int node = expander.Use(member);
            return sight == Sight.Given && !member.IsFed && expander.UnknownIn(node) is { } unknown
                ? throw new InputException(at, $"this start depends on '{unknown.Name}'. A start can use only constants, inputs and parameters.")
                : node;
        }

        public string Explain(string name)
        {
            (Expander expander, string stem) = (instance.expander, NameIndex<int>.StemOf(name));
            return expander.StudyConstants.Has(stem) && !expander.Members.HasStem(NameIndex<int>.StemOf(instance.Prefix) + stem)
                ? $"unknown name '{name}'. A unit does not see the study's constants: declare one of its own, and pass the value in the section's 'set'."
                : expander.Members.Explain(instance.Prefix + name, sight == Sight.Constants ? "constant" : "name");
        }
    }
}
