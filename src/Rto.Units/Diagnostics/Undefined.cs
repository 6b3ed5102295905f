using Rto.Equations.Graphs;
using Rto.Units.Definitions;

namespace Rto.Units.Diagnostics;

/// <summary>
/// Traces a NaN or an infinity in a subsystem's value vector back to the operation that made it. Each answer reads like
/// "in a.r at plant.yaml:7, log(a.x - 1) is log(-0.5), with a.x = 0.5", and is null where the value is finite.
/// </summary>
internal sealed class Undefined(Subsystem plant, double[] values)
{
    /// <summary>How many operations deep an operand is written out.</summary>
    private const int Depth = 3;

    private readonly Dictionary<(int Section, int Node), double> known = [];

    private Flowsheet Sheet => plant.Flowsheet;

    /// <summary>A whole sentence on the first row of the subsystem's equations that is not finite, if there is one.</summary>
    public string? FirstEquation()
    {
        double[] residuals = plant.Equations.Evaluate(values);
        return Array.FindIndex(residuals, r => !double.IsFinite(r)) is >= 0 and int row ? Sentence(plant.DescribeEquation(row), residuals[row], InEquation(row)) : null;
    }

    /// <summary>A whole sentence on the first variable or named expression that is not finite, if there is one.</summary>
    public string? FirstVariable() => plant.Everything(values).Where(v => !double.IsFinite(v.Value))
        .Select(v => Sentence($"'{Sheet.NameOf(v.Slot)}'", v.Value, InVariable(v.Slot))).FirstOrDefault();

    public static string Sentence(string what, double value, string? cause) =>
        $"{what} is {(double.IsNaN(value) ? "not a number" : "infinite")}{(cause is null ? "" : $": {cause}")}.";

    /// <summary>For a row of <see cref="Subsystem.Equations"/>.</summary>
    public string? InEquation(int row)
    {
        int slot = plant.Slots[plant.Unknowns[row]];
        if (row >= plant.Unknowns.Length - plant.Connected)
            return InExpression(Sheet.Connections[slot].Node);
        if (row >= plant.FirstLoop)
            return InVariable(plant.Loops[row - plant.FirstLoop].Controlled);
        Section section = Sheet.SectionOf(slot);
        UnitTemplate unit = section.Template;
        int own = slot - section.First;
        return Trace(section, unit.Equations[row < plant.Differential ? Array.IndexOf(unit.States, own) : unit.States.Length + Array.IndexOf(unit.Algebraics, own)].Node);
    }

    /// <summary>For a node of the flowsheet's graph, such as an objective or a constraint.</summary>
    public string? InExpression(int node) => Trace(null, node);

    /// <summary>For the start of a state or algebraic.</summary>
    public string? InStart(int slot) => Trace(Sheet.SectionOf(slot), Sheet.VariableAt(slot).Value);

    private static string Written(Op op, params string[] operands) => op switch
    {
        Op.Negate => $"-{operands[0]}",
        Op.Add when operands[1].StartsWith('-') => $"{operands[0]} - {operands[1][1..]}",
        Op.Not => $"not {operands[0]}",
        _ => Sign(op) is { } sign ? $"{operands[0]} {sign} {operands[1]}" : $"{(op == Op.Select ? "if" : $"{op}".ToLowerInvariant())}({string.Join(", ", operands)})",
    };

    private static string? Sign(Op op) => op switch
    {
        Op.Add => "+",
        Op.Subtract => "-",
        Op.Multiply => "*",
        Op.Divide => "/",
        Op.Power => "^",
        Op.Less => "<",
        Op.LessOrEqual => "<=",
        Op.Equal => "==",
        Op.Unequal => "!=",
        Op.And => "and",
        Op.Or => "or",
        _ => null,
    };

    private static int[] Operands(Node node) => [.. Enumerable.Range(0, node.Op.Arity()).Select(k => node[k])];

    private string? InVariable(int slot) => double.IsFinite(ValueOf(slot)) ? null
        : DefinitionOf(slot) is var (section, node) ? Trace(section, node)
        : Sheet.Disturbances.TryGetValue(slot, out Assignment? line) && InExpression(line.Node) is { } cause ? $"in the disturbance of {Sheet.NameOf(slot)} at {line.At}, {cause}"
        : (Sheet.VariableAt(slot) is { IsUnknown: true } unknown && InStart(slot) is { } start ? $"in the start of {Sheet.NameOf(slot)} at {unknown.ValueAt}, {start}" : null)
            ?? $"{Sheet.NameOf(slot)} = {ValueOf(slot)}";

    /// <summary>What gives a variable that the value vector does not hold.</summary>
    private (Section? Section, int Node)? DefinitionOf(int slot) => slot == Flowsheet.TimeSlot || slot == Sheet.EarlierBatches || plant.Borrowed.Contains(slot) ? null
        : Sheet.VariableAt(slot) is { Kind: VariableKind.Expression } named ? (Sheet.SectionOf(slot), named.Value)
        : plant.Owns(slot) ? null : (null, Sheet.Connections[slot].Node);

    private double ValueOf(int slot) => DefinitionOf(slot) is var (section, node) ? ValueOf(section, node) : values[plant.Place(slot)];

    private Graph GraphOf(Section? section) => section?.Template.Graph ?? Sheet.Graph;

    private double ValueOf(Section? section, int root)
    {
        (Graph graph, int owner) = (GraphOf(section), section?.Number ?? -1);
        foreach (int number in known.ContainsKey((owner, root)) ? [] : graph.Reachable(root))
        {
            Node node = graph[number];
            double Operand(int k) => k < node.Op.Arity() ? known[(owner, node[k])] : 0;
            known[(owner, number)] = node.Op switch
            {
                Op.Constant => node.Value,
                Op.Input => ValueOf(section?.Slot(node.A) ?? node.A),
                _ => Operations.Apply(node.Op, Operand(0), Operand(1), Operand(2)),
            };
        }
        return known[(owner, root)];
    }

    private string? Trace(Section? section, int number)
    {
        if (double.IsFinite(ValueOf(section, number)))
            return null;
        Graph graph = GraphOf(section);
        Dictionary<int, int> named = [];
        foreach (int own in section?.Template.Expressions ?? [])
            named.TryAdd(section!.Template.Variables[own].Value, section.Slot(own));
        string where = "";
        for (int next = number; next >= 0;)
        {
            Node node = graph[number = next];
            if (node.Op == Op.Input)
                return InVariable(section?.Slot(node.A) ?? node.A);
            if (named.TryGetValue(number, out int slot))
                where = $"in {Sheet.NameOf(slot)} at {Sheet.VariableAt(slot).At}, ";
            next = (node.Op == Op.Select ? [ValueOf(section, node.A) != 0 ? node.B : node.C] : Operands(node)).FirstOrDefault(k => !double.IsFinite(ValueOf(section, k)), -1);
        }

        Node broken = graph[number];
        if (broken.Op == Op.Constant)
            return $"{where}its plain numbers alone come to {broken.Value}";
        OrderedDictionary<string, double> shown = [];
        string Text(int operand, int depth, bool bracket)
        {
            Node node = graph[operand];
            if (node.Op == Op.Constant)
                return $"{node.Value:G6}";
            if (section is null && node.Op == Op.Add && Operands(node).Any(k => graph[k] is { Op: Op.Input } input && input.A == Sheet.EarlierBatches))
            {
                shown["batch"] = ValueOf(section, operand);
                return "batch";
            }
            if ((node.Op == Op.Input ? section?.Slot(node.A) ?? node.A : operand == number ? -1 : named.GetValueOrDefault(operand, -1)) is >= 0 and int slot)
            {
                string name = slot == Flowsheet.TimeSlot ? "t" : Sheet.NameOf(slot);
                shown[name] = ValueOf(section, operand);
                return name;
            }
            bool infix = Sign(node.Op) is not null;
            string text = depth > Depth ? "..." : Written(node.Op, [.. Operands(node).Select(k => Text(k, depth + 1, infix || node.Op == Op.Negate))]);
            return bracket && infix ? $"({text})" : text;
        }

        string formula = Text(number, 0, bracket: false);
        string numbers = Written(broken.Op, [.. Operands(broken).Select(k => ValueOf(section, k)).Select(x => x < 0 && Sign(broken.Op) is not null ? $"({x:G6})" : $"{x:G6}")]);
        return $"{where}{formula} is {numbers}{(shown.Count == 0 ? "" : $", with {Naming.Few(shown, pair => $"{pair.Key} = {pair.Value:G6}")}")}";
    }
}
