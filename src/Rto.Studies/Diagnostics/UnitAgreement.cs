using Rto.Data.Series;
using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Units;
using Rto.Units.Definitions;

namespace Rto.Studies.Diagnostics;

/// <summary>Compares the declared units at the two ends of each connection and each feed of a part. A factor is taken for a conversion.</summary>
internal sealed class UnitAgreement(Flowsheet model)
{
    private readonly Dictionary<(string, string, bool), string?> verdicts = [];

    /// <summary>At most one for each line.</summary>
    public IEnumerable<string> Warnings()
    {
        IEnumerable<(int Slot, Section? Section, int Node, SourcePosition At)> feeds =
        [
            .. model.Connections.Select(c => (c.Key, (Section?)null, c.Value.Node, c.Value.At)),
            .. from section in model.Sections.DistinctBy(section => section.Template)
               from own in section.Template.Expressions
               let variable = section.Template.Variables[own]
               where variable.FedAt is not null
               select (section.Slot(own), (Section?)section, variable.Value, variable.FedAt!),
        ];
        return (
            from feed in feeds
            let to = model.VariableAt(feed.Slot).Unit
            where to is not null
            let graph = feed.Section?.Template.Graph ?? model.Graph
            from input in Terms(graph, feed.Node)
            let source = feed.Section?.Slot(input) ?? input
            let unit = UnitOf(source)
            where unit is not null && unit != to
            let verdict = Verdict(unit, to, graph[feed.Node].Op == Op.Input)
            where verdict is not null
            select (feed.At, Text: $"{feed.At}: '{model.NameOf(feed.Slot)}' is in {to}, but gets '{model.NameOf(source)}' in {unit}: {verdict}.")
            ).DistinctBy(found => found.At).Select(found => found.Text).Take(FaultList.Most);
    }

    /// <summary>The inputs that an expression passes on as they are, or only adds up or picks from.</summary>
    private static IEnumerable<int> Terms(Graph graph, int root)
    {
        (Stack<int> open, HashSet<int> seen) = (new([root]), []);
        while (open.TryPop(out int number))
        {
            Node node = graph[number];
            if (node.Op == Op.Input)
                yield return node.A;
            int[] operands = node.Op switch
            {
                Op.Negate or Op.Abs => [node.A],
                Op.Add or Op.Subtract or Op.Min or Op.Max => [node.A, node.B],
                Op.Select => [node.B, node.C],
                _ => [],
            };
            foreach (int operand in operands.Where(seen.Add))
                open.Push(operand);
        }
    }

    /// <summary>A named expression that is only another name for a variable has that one's unit.</summary>
    private string? UnitOf(int slot) => slot == Flowsheet.TimeSlot ? null
        : model.VariableAt(slot) is { Unit: null, Kind: VariableKind.Expression } named && model.SectionOf(slot).Template.Graph[named.Value] is { Op: Op.Input } alias
            ? UnitOf(model.SectionOf(slot).Slot(alias.A))
            : model.VariableAt(slot).Unit;

    /// <summary>In a sum only the scale counts, since another term may make up for a different zero.</summary>
    private string? Verdict(string from, string to, bool alone)
    {
        if (verdicts.TryGetValue((from, to, alone), out string? known))
            return known;
        UnitConversion? conversion = UnitConversion.Between(from, to, out string? conflict);
        string?[] steps = conversion is null ? [] :
        [
            Math.Abs(conversion.Scale - 1) > 1e-6 ? $"multiply it by {conversion.Scale:G6}" : null,
            alone && Math.Abs(conversion.Offset) > 1e-9 ? $"add {conversion.Offset:G6}" : null,
        ];
        return verdicts[(from, to, alone)] = steps.Any(step => step is not null) ? string.Join(" and ", steps.OfType<string>())
            : alone || conflict?.Contains("gauge", StringComparison.Ordinal) != true ? conflict : null;
    }
}
