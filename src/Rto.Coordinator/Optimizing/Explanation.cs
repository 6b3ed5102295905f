using Rto.Equations;
using Rto.Numerics.Optimization;
using Rto.Units;
using Rto.Units.Definitions;
using Rto.Units.Diagnostics;

namespace Rto.Coordinator.Optimizing;

/// <summary>Says why a program has no optimum, in the user's names and lines.</summary>
internal sealed class Explanation(EconomicModel model, EconomicProgram program)
{
    private const int MostNamed = 4;

    /// <summary>A variable has run away once it has moved by so many times its starting size.</summary>
    private const double Far = 1e3;

    private Economics Economics => model.Economics;

    private Flowsheet Flowsheet => model.Plant.Flowsheet;

    /// <summary>Such as <c>purity</c>, <c>column.Qv.max</c> or <c>column.Qv.max_move</c>.</summary>
    public string NameOf(Limit limit) => limit.IsBound
        ? $"{NameOf(limit.Index)}.{(IsMove(limit) ? "max_move" : limit.Side > 0 ? "max" : "min")}"
        : Economics.Constraints[limit.Index - program.Equations].Name;

    public string Infeasible(Conflict conflict)
    {
        string missed = List([.. conflict.Missed.Select(miss => $"{Describe(miss.Limit)} misses by {miss.Amount:G4}")]);
        string rest = conflict.Opposing.Length > 0 ? $"In the way: {List([.. conflict.Opposing.Select(Describe)])}. Relax one of these limits."
            : conflict.Missed.Length > 1 ? "Relax these limits."
            : "No change of the decisions brings it nearer. Relax it, and check its unit.";
        return $"{Economics.At}: the problem is infeasible. At the steady state that breaks the limits least, {missed}. {rest}";
    }

    /// <summary>Names the direction from the decisions in force to the point at which the solver gave up the chase.</summary>
    public string Unbounded(double[] from, double[] to)
    {
        int[] Running(int first, int count)
        {
            double Distance(int k) => double.IsFinite(program.BoundOf(k, to[k] > from[k] ? 1 : -1)) ? 0 : Math.Abs(to[k] - from[k]) / (1 + Math.Abs(from[k]));
            double farthest = Enumerable.Range(first, count).Select(Distance).DefaultIfEmpty().Max();
            return [.. Enumerable.Range(first, count).Where(k => Distance(k) > Math.Max(Far, Math.Sqrt(farthest))).OrderByDescending(k => Math.Abs(to[k])).Take(MostNamed).Order()];
        }

        string Course(int k) => $"'{NameOf(k)}' at {VariableOf(k).At} {(to[k] > 0 ? "rises" : "falls")}";
        string opening = $"{Economics.At}: the problem is unbounded: the objective improves without end as";
        int decisions = Economics.Decisions.Length;
        if (Running(0, decisions) is [_, ..] running)
        {
            string ratio = running.Length == 1 ? "" : $", in the ratio {string.Join(" : ", running.Select(k => $"{to[k] / running.Max(j => Math.Abs(to[j])):G3}"))}";
            return $"{opening} {List([.. running.Select(Course)])}{ratio}. Give {string.Join(" or ", running.Select(k => $"'{NameOf(k)}' a {(to[k] > 0 ? "max" : "min")}"))}, or add a constraint.";
        }
        IEnumerable<int> moved = Enumerable.Range(0, decisions).OrderByDescending(k => Math.Abs(to[k] - from[k]) / (1 + Math.Abs(from[k])));
        string[] courses = [.. Running(decisions, program.Equations).Take(2).Select(Course), .. moved.Select(k => $"'{NameOf(k)}' at {VariableOf(k).At} goes from {from[k]:G4} to {to[k]:G4}")];
        return $"{opening} {List(courses)}. Give the decisions a min and a max that keep them from there.";
    }

    /// <summary>For a failure that is neither of those: what is not a number, or is furthest from holding.</summary>
    public string Stopped(NlpResult result, bool isFeasible)
    {
        double[] rows = new double[program.ExcessMin.Length];
        double objective = program.Evaluate(result.Point.X.AsSpan(0, program.Variables.Length), rows);
        string Row(int row) => row < program.Equations ? model.Plant.DescribeEquation(row) : Describe(new(row, false, 1));
        double Miss(int row) => Math.Max(program.ExcessMin[row] - result.Constraints[row], result.Constraints[row] - program.ExcessMax[row]);
        if (Array.FindIndex(rows, row => !double.IsFinite(row)) is var broken && (broken >= 0 || !double.IsFinite(objective)))
        {
            Undefined undefined = new(model.Plant, program.Values);
            string sentence = broken < 0 ? Undefined.Sentence("the objective", objective, undefined.InExpression(Economics.Objective))
                : Undefined.Sentence(Row(broken), rows[broken], broken < program.Equations ? undefined.InEquation(broken) : undefined.InExpression(Economics.Constraints[broken - program.Equations].Excess));
            return $"{Economics.At}: the optimizer cannot start: {sentence} Check the values, starts and bounds.";
        }
        string[] missed = [.. Enumerable.Range(0, rows.Length).Where(row => Miss(row) > 1e-7).OrderByDescending(Miss).Select(row => $"{Row(row)} misses by {Miss(row):G4}")];
        string where = missed.Length == 0 ? "" : $" At the nearest point found, {List(missed)}.";
        return result.Status == NlpStatus.Infeasible && !isFeasible
            ? $"{Economics.At}: the problem is infeasible: no steady state was found within the decisions' bounds.{where} Check the inputs, the starts and those bounds."
            : $"{Economics.At}: the optimizer stopped without an optimum after {result.Iterations} iterations.{where} Try other starting values, or tighter bounds.";
    }

    private static string List(string[] items) => items.Length > MostNamed ? $"{string.Join(", ", items[..MostNamed])} and {items.Length - MostNamed} more"
        : items.Length > 1 ? $"{string.Join(", ", items[..^1])} and {items[^1]}" : string.Concat(items);

    private string NameOf(int variable) => model.Plant.NameAt(program.Variables[variable]);

    private Variable VariableOf(int variable) => Flowsheet.VariableAt(program.Variables[variable]);

    /// <summary>True if a decision's bound is not its own, but is set by where it stands now.</summary>
    private bool IsNarrowed(Limit limit) => limit.Index < Economics.Decisions.Length
        && program.BoundOf(limit.Index, limit.Side) != (limit.Side > 0 ? Flowsheet.Upper : Flowsheet.Lower)[program.Variables[limit.Index]];

    private bool IsMove(Limit limit) => IsNarrowed(limit) && program.Min[limit.Index] < program.Max[limit.Index];

    private string Describe(Limit limit)
    {
        if (!limit.IsBound)
            return $"the constraint '{NameOf(limit)}' at {Economics.Constraints[limit.Index - program.Equations].At}";
        double value = program.BoundOf(limit.Index, limit.Side);
        if (IsMove(limit) && Economics.Moves.GetValueOrDefault(program.Variables[limit.Index]) is { } move)
            return $"'{NameOf(limit)}' ({move.Size:G6}) at {move.At}";
        SourcePosition at = VariableOf(limit.Index).BoundsAt ?? VariableOf(limit.Index).At;
        return IsNarrowed(limit) ? $"'{NameOf(limit.Index)}', which is held at {value:G6}" : $"the bound '{NameOf(limit)}' ({value:G6}) at {at}";
    }
}
