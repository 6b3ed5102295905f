using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Units.Definitions;
using Rto.Units.Expansion;

namespace Rto.Units;

/// <summary>The constants that every expression of a study can see, outside its units.</summary>
internal sealed class StudyConstants
{
    private readonly NameIndex<double> values = new();

    /// <summary>They are worked out as the constants of a unit that has nothing else, so they too may be arrays and use one another.</summary>
    public StudyConstants(ImmutableArray<VariableDefinition> definitions, IEnumerable<Setting> set)
    {
        FaultList faults = new();
        UnitTemplate template = faults.Pass(() =>
            Expander.Expand(null, new(definitions, [], []), [.. set.Select(s => new Override(s, 0, null, null, null))], new StudyConstants(), null, new(), faults));
        foreach (Variable constant in template.Variables.Skip(UnitTemplate.IndexSlot + 1))
        {
            double value = template.Graph.Known(constant.Value);
            values.TryAdd(constant.Name, double.IsNaN(value) ? throw new InputException(constant.At, $"'{constant.Name}' is not a number.") : value);
        }
    }

    private StudyConstants()
    {
    }

    public bool Has(string stem) => values.HasStem(stem);

    public IScope In(Graph graph) => new Scope(values, graph);

    /// <summary>A lowering of its own for expressions of these constants.</summary>
    public Lowering Lowering()
    {
        Graph graph = new();
        return new(graph, In(graph));
    }

    private sealed class Scope(NameIndex<double> values, Graph graph) : IScope
    {
        public int? Find(string name, SourcePosition at) => values.TryFind(name, out double value) ? graph.Constant(value) : null;

        public string Explain(string name) => values.Explain(name, "constant");
    }
}
