using MathNet.Numerics.LinearAlgebra;
using Rto.Equations;
using Rto.Equations.Code;
using Rto.Equations.Graphs;
using Rto.Equations.Syntax;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Documents;

namespace Rto.Estimation.Prediction;

/// <summary>
/// Equations that the readings of any steady state meet, however wrong the model's rates are. A forecast must come near them, and may
/// then be reconciled: min Σ ((ŷ − y) / σ)² subject to g(ŷ) = 0, by successive linearization. Threads may share it.
/// </summary>
internal sealed class Balances
{
    public static readonly string[] Keys = ["balance", "closure", "reconcile"];

    private const int MostSteps = 20;

    private readonly Knowledge knowledge;
    private readonly Graph graph = new();
    private readonly Dictionary<int, int> expanded = [];
    private readonly TextEntry[] lines;
    private readonly double closure;
    private readonly bool reconciles;

    /// <summary>For each balance: its left side, its right side, and the slope of their difference by each of <see cref="Slots"/>.</summary>
    private readonly Tape tape;

    public Balances(Options options, Knowledge knowledge)
    {
        (this.knowledge, lines) = (knowledge, [.. (options.Map["balance"]?.Items ?? []).Select(item => item.AsText("each 'balance'"))]);
        if (lines.Length == 0 && Array.Find(Keys[1..], key => options.Map[key] is not null && options.Map.Text(key) is not ("false" or "off")) is { } idle)
            throw options.Wrong(idle, "needs a 'balance': an equation that the readings of a steady state meet.");
        (closure, reconciles) = (options.Amount("closure")?.Amount ?? 0.002, options.Flag("reconcile"));
        (int Left, int Right)[] sides = [.. lines.Select(line => Sides(line, options))];
        int[] gaps = [.. sides.Select(side => graph.Subtract(side.Left, side.Right))];
        Slots = [.. graph.InputsOf([.. sides.SelectMany(side => (int[])[side.Left, side.Right])])];
        Partial[][] gradients = new Derivatives(graph, slot => knowledge.CommandOf(slot) is null).Gradients(gaps);
        if (Array.FindIndex(gradients, gradient => gradient.Length == 0) is >= 0 and int empty)
            throw new InputException(lines[empty].At, "this balance uses no measurement, so it cannot test a prediction.");
        tape = new(graph, [.. sides.Zip(gradients).SelectMany(pair => (int[])
            [pair.First.Left, pair.First.Right, .. Slots.Select(slot => pair.Second.FirstOrDefault(partial => partial.Input == slot, new(slot, graph.Constant(0))).Node)])]);
    }

    /// <summary>The measured and commanded variables that they use. Values and deviations come in this order.</summary>
    public int[] Slots { get; }

    /// <summary>Says which balance is missed by more than <c>closure</c> and twice what the deviations explain. Null if none is.</summary>
    public string? Miss(double[] values, double[] deviations)
    {
        foreach ((TextEntry line, double[] row) in lines.Zip(Evaluate(values)))
        {
            double gap = Math.Abs(row[0] - row[1]), size = Math.Max(Math.Abs(row[0]), Math.Abs(row[1]));
            if (!(gap <= (closure * size) + (2 * Math.Sqrt(deviations.Select((deviation, i) => Math.Pow(deviation * row[2 + i], 2)).Sum()))))
                return $"it gives {row[0]:G6} and {row[1]:G6} for the sides of the balance '{line.Text}'";
        }
        return null;
    }

    /// <summary>The nearest values that meet all balances, if that is asked for. Else, or if none are found, the values as they are.</summary>
    public double[] Reconcile(double[] values, double[] deviations)
    {
        Vector<double> given = CreateVector.Dense(values), spread = CreateVector.Dense(deviations), moved = 0 * given;
        for (int step = 0; reconciles && step < MostSteps; step++)
        {
            // In units of the deviations, with each balance's slopes of length 1.
            Matrix<double> rows = CreateMatrix.DenseOfRowArrays(Evaluate([.. given + moved.PointwiseMultiply(spread)]));
            Matrix<double> slopes = rows.SubMatrix(0, lines.Length, 2, values.Length) * CreateMatrix.DenseOfDiagonalVector(spread);
            Vector<double> gaps = ((slopes * moved) - rows.Column(0) + rows.Column(1)).PointwiseDivide(slopes.RowNorms(2));
            if (!gaps.ToArray().AreFinite())
                break;
            Vector<double> next = slopes.NormalizeRows(2).PseudoInverse() * gaps;
            if ((next - moved).InfinityNorm() < 1e-6)
                return [.. given + next.PointwiseMultiply(spread)];
            moved = next;
        }
        return values;
    }

    private double[][] Evaluate(double[] values) => [.. tape.Evaluate(slot => values[Array.IndexOf(Slots, slot)]).Chunk(2 + Slots.Length)];

    private (int Left, int Right) Sides(TextEntry line, Options options)
    {
        Flowsheet model = knowledge.Model;
        if (line.Expression is not BinaryExpr { Op: Op.Equal } equation)
            throw new InputException(line.At, "a balance is one equation with ==, such as feed == top + bottom.");
        int Expand(int slot)
        {
            if (expanded.TryGetValue(slot, out int known))
                return known >= 0 ? known : throw Unknown(slot);
            expanded[slot] = -1;
            if (slot == Flowsheet.TimeSlot)
                throw new InputException(line.At, "a balance holds at steady state, so it cannot use the time.");
            (Section owner, Variable variable) = (model.SectionOf(slot), model.VariableAt(slot));
            return expanded[slot] = (knowledge.SensorOf(slot) ?? knowledge.CommandOf(slot)) is not null
                ? options.Section is null || options.Section == owner ? graph.Input(slot)
                    : throw new InputException(line.At, $"this balance needs '{model.NameOf(slot)}', which the detector of another section cannot see.")
                : model.Connections.TryGetValue(slot, out Assignment? feed) ? graph.Import(model.Graph, [feed.Node], Expand)[0]
                : variable.Kind == VariableKind.Expression ? graph.Import(owner.Template.Graph, [variable.Value], input => Expand(owner.Slot(input)))[0]
                : (model.IsFree(slot) && !model.IsSetPoint(slot)) || variable.Kind == VariableKind.Constant ? graph.Constant(model.Values[slot])
                : throw Unknown(slot);
        }

        InputException Unknown(int slot) => new(line.At, $"this balance needs '{model.NameOf(slot)}', which is not measured. Add it under 'measure', or write the balance without it.");
        Lowering lowering = options.Section is { } section ? model.LoweringIn(section) : model.Lowering;
        int[] sides = graph.Import(model.Graph, [lowering.Lower(equation.Left), lowering.Lower(equation.Right)], Expand);
        return (sides[0], sides[1]);
    }
}
