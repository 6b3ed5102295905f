using Rto.Equations;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Coordinator.Optimizing;

/// <summary>A constraint as excess ≤ 0, or = 0. <paramref name="Tolerance"/> is the excess that still counts as rounding.</summary>
internal sealed record Constraint(string Name, int Excess, bool IsEquality, double Tolerance, SourcePosition At)
{
    /// <summary>The node of the side that is the limit, where one side is given and the other is not; else of 1.</summary>
    public required int Limit { get; init; }

    /// <summary>What each unit of violation takes from the objective. Infinite for a constraint that must hold.</summary>
    public double Penalty { get; init; } = double.PositiveInfinity;

    public bool IsSoft => double.IsFinite(Penalty);

    /// <summary>The signs of the excess that break it.</summary>
    public int[] Sides => IsEquality ? [1, -1] : [1];

    /// <summary>By how much the constraint is broken, or 0.</summary>
    public double Violation(double excess) => (IsEquality ? Math.Abs(excess) : excess) is var amount && amount > Tolerance ? amount : 0;

    public static double ToleranceAt(double limit) => 1e-6 * (double.IsFinite(limit) && limit != 0 ? Math.Abs(limit) : 1);
}

/// <summary>The most by which one optimization may change a decision.</summary>
internal sealed record LargestMove(double Size, SourcePosition At);

/// <summary>What a study optimizes, in the terms of one flowsheet. Objective and constraints are nodes of its graph; decisions are slots.</summary>
internal sealed record Economics(bool Maximize, int Objective, ImmutableArray<Constraint> Constraints, int[] Decisions, SourcePosition At)
{
    /// <summary>The <c>basis</c> under which objective and constraints are values at the end of a batch.</summary>
    public const string BatchBasis = "batch";

    /// <summary>True if it only stands in for the economics that a study lacks. Nothing is then optimized.</summary>
    public bool IsAbsent { get; private init; }

    public SolverChoice Solver { get; init; } = SolverChoice.Own;

    /// <summary>By slot, for the decisions that have one.</summary>
    public Dictionary<int, LargestMove> Moves { get; } = [];

    public static Economics Absent(Flowsheet model, SourcePosition at) => new(true, model.Graph.Constant(0), [], [], at) { IsAbsent = true };

    public static Economics Read(Options options)
    {
        options.Allowing("maximize", "minimize", "subject_to", "decisions", "basis", SolverChoice.Key);
        if (options.Map.Text("basis") is not (null or "steady" or BatchBasis))
            throw options.Wrong("basis", $"must be 'steady' or '{BatchBasis}'.");
        if (options.Map.Text("basis") == BatchBasis && SolverChoice.Read(options).IpoptAt is { } at)
            throw new InputException(at, $"a batch is optimized by the solver '{SolverChoice.OwnName}' only.");
        (Entry? maximize, Entry? minimize) = (options.Map["maximize"], options.Map["minimize"]);
        if (maximize is null == minimize is null)
            throw new InputException(options.At, "'economics' needs one of 'maximize' and 'minimize'.");
        int objective = options.Model.Lowering.Lower((maximize ?? minimize)!.AsText("the objective").Expression);
        Economics economics = new(maximize is not null, objective, [.. ReadConstraints(options)], ReadDecisions(options), options.At)
        {
            Solver = SolverChoice.Read(options),
        };
        foreach ((int slot, _, Options settings) in options.Variables("decisions"))
        {
            if (settings.Allowing("max_move").Number("max_move", Rule.Positive) is { } size)
                economics.Moves[slot] = new(size, settings.Map["max_move"]!.At);
        }
        return economics;
    }

    private static IEnumerable<Constraint> ReadConstraints(Options options)
    {
        Lowering lowering = options.Model.Lowering;
        Graph graph = lowering.Graph;
        HashSet<string> names = [];
        bool IsGiven(int side) => graph.InputsOf(side).All(slot => slot == Flowsheet.TimeSlot || (options.Model.IsFree(slot) && options.Model.VariableAt(slot).Kind == VariableKind.Parameter));
        foreach ((TextEntry key, Entry entry) in options.Map.PairsOf("subject_to"))
        {
            Options? settings = entry is MapEntry ? options.Open(entry, $"the constraint '{key.Text}'").Allowing("require", "penalty") : null;
            Entry value = settings is null ? entry : settings.Map["require"] ?? throw settings.Missing("require", "a comparison, such as x <= 1");
            if (value.AsText($"the constraint '{key.Text}'").Expression is not BinaryExpr { Op: Op.LessOrEqual or Op.Less or Op.Equal } test)
                throw new InputException(value.At, $"the constraint '{key.Text}' must be one comparison with <=, >= or ==.");
            // Only an array's name has to be one that the equation language could spell.
            Segment declared = key.Text.Contains('[') ? key.Name.Segments[^1] : new(key.Text, []);
            Extent extent = Extent.Of(declared with { Indices = [.. declared.Indices.Select(i => i as RangeExpr ?? new(i, i, i.At))] }, lowering, key.At);
            for (int position = 0; position < extent.Count; position++)
            {
                string name = extent.NameAt(position);
                if (!names.Add(name))
                    throw new InputException(key.At, $"there are two constraints named '{name}'.");
                Bindings? bindings = lowering.Bind(extent.IndicesAt(position), null);
                (int left, int right) = (lowering.Lower(test.Left, bindings), lowering.Lower(test.Right, bindings));
                double limit = double.IsNaN(graph.Known(right)) ? graph.Known(left) : graph.Known(right);
                Options? own = settings is null ? null : settings with { Index = extent.IndicesAt(position) is [int i, ..] ? i : null };
                yield return new(name, graph.Subtract(left, right), test.Op == Op.Equal, Constraint.ToleranceAt(limit), value.At)
                {
                    Limit = IsGiven(right) && (!IsGiven(left) || double.IsNaN(graph.Known(left))) ? right : IsGiven(left) ? left : graph.Constant(1),
                    Penalty = own?.Number("penalty", Rule.Positive) ?? double.PositiveInfinity,
                };
            }
        }
    }

    private static int[] ReadDecisions(Options options)
    {
        Flowsheet model = options.Model;
        List<int> decisions = [];
        Dictionary<int, ControlLoop> manipulated = model.Loops.Values.ToDictionary(loop => loop.Manipulated);
        foreach ((int slot, SourcePosition at, _) in options.Variables("decisions"))
        {
            string name = model.NameOf(slot);
            if (model.VariableAt(slot).Kind != VariableKind.Input)
                throw new InputException(at, $"the decision '{name}' is {Variable.Describe(model.VariableAt(slot).Kind)}. Only an input or a set-point can be decided.");
            if (model.Connections.TryGetValue(slot, out Assignment? connection))
                throw new InputException(at, $"'{name}' is both decided and connected at {connection.At}. Remove one of the two.");
            if (manipulated.TryGetValue(slot, out ControlLoop? loop))
                throw new InputException(at, $"'{name}' is moved by the controller at {loop.At}. Decide '{model.NameOf(loop.SetPoint)}' in its place.");
            decisions.Add(slot);
        }
        return [.. decisions.Distinct()];
    }
}
