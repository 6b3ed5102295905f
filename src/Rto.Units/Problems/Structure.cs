using Rto.Equations;
using Rto.Equations.Blocks;
using Rto.Numerics.Sparse;

namespace Rto.Units.Problems;

/// <summary>Checks that need only which variable stands in which equation.</summary>
internal static class Structure
{
    /// <summary>Refuses a plant whose algebraic equations cannot give its algebraics once the states are known.</summary>
    public static void RequireIndexOne(Subsystem plant)
    {
        if (Unmatched(plant, plant.Differential) is var (row, place))
        {
            throw new InputException(plant.OriginOf(row), $"no equation is left to determine '{plant.NameAt(place)}', and this one determines no algebraic. "
                + "Each '0 = ...' line must be solvable for an algebraic of its own, given the states (index 1).");
        }
    }

    /// <summary>Why the steady state is not determined, if the structure shows that.</summary>
    public static string? SteadyDefect(Subsystem plant) => Unmatched(plant, 0) is var (row, place)
        ? $"{plant.OriginOf(row)}: at steady state no equation determines '{plant.NameAt(place)}', so there is no single steady state."
        : null;

    private static (int Row, int Place)? Unmatched(Subsystem plant, int first)
    {
        int[] unknowns = plant.Unknowns[first..];
        SparsePattern all = BlockDerivative.Jacobian(plant.Equations, unknowns).Pattern;
        int[] kept = [.. Enumerable.Range(0, all.Count).Where(k => all.RowOf[k] >= first)];
        int[] columns = Matching.ColumnOfRow(new(unknowns.Length, unknowns.Length, [.. kept.Select(k => all.RowOf[k] - first)], [.. kept.Select(k => all.ColumnOf[k])]));
        int row = Array.IndexOf(columns, -1);
        return row < 0 ? null : (first + row, unknowns[Enumerable.Range(0, unknowns.Length).Except(columns).First()]);
    }
}
