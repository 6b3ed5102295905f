using Rto.Equations;
using Rto.Equations.Blocks;
using Rto.Numerics.Sparse;
using Rto.Units.Diagnostics;

namespace Rto.Units.Problems;

/// <summary>Checks that need only which variable stands in which equation.</summary>
internal static class Structure
{
    /// <summary>Refuses a plant whose algebraic equations cannot give its algebraics once the states are known.</summary>
    public static void RequireIndexOne(Subsystem plant)
    {
        int states = plant.Differential;
        SparsePattern all = BlockDerivative.Jacobian(plant.Equations, plant.Unknowns).Pattern;
        SparsePattern WithDerivatives(int[] kept) =>
            all with { RowOf = [.. Enumerable.Range(0, states), .. kept.Select(k => all.RowOf[k])], ColumnOf = [.. Enumerable.Range(0, states), .. kept.Select(k => all.ColumnOf[k])] };
        IEnumerable<int> entries = Enumerable.Range(0, all.Count);
        DulmageMendelsohn parts = DulmageMendelsohn.Of(WithDerivatives([.. entries.Where(k => all.RowOf[k] >= states && all.ColumnOf[k] >= states)]));
        if (parts.IsSquare)
            return;
        // If the equations can be matched once the states count as unknowns too, differentiating some would solve them.
        HashSet<int> over = [.. parts.Over.Rows];
        string verdict = DulmageMendelsohn.Of(WithDerivatives([.. entries])).IsSquare
            ? $"the index is above 1, since an equation that gives no algebraic ties the states "
                + $"({plant.NameUnknowns(entries.Where(k => over.Contains(all.RowOf[k]) && all.ColumnOf[k] < states).Select(k => all.ColumnOf[k]).Distinct())}). "
                + "Differentiate it, or make such a state an algebraic."
            : "the equations do not determine the algebraics. Each '0 = ...' line must be solvable for one of its own, given the states.";
        throw new InputException(plant.OriginOf(parts.Over.Rows[^1]), $"{verdict} {Describe(plant, parts)}");
    }

    /// <summary>Why the steady state is not determined, if the structure shows that.</summary>
    public static string? SteadyDefect(Subsystem plant) => DulmageMendelsohn.Of(BlockDerivative.Jacobian(plant.Equations, plant.Unknowns).Pattern) is { IsSquare: false } parts
        ? $"{plant.OriginOf(parts.Over.Rows[^1])}: there is no single steady state. {Describe(plant, parts)}"
        : null;

    public static string Describe(Subsystem plant, DulmageMendelsohn parts)
    {
        string Equations(MatrixPart part) => part.Rows.Length == 0 ? "no equation" : $"{Naming.Count(part.Rows.Length, "equation")} ({Naming.Few(part.Rows, plant.DescribeEquation)})";
        string Unknowns(MatrixPart part) => part.Columns.Length == 0 ? "no unknown" : $"{Naming.Count(part.Columns.Length, "unknown")} ({plant.NameUnknowns(part.Columns)})";
        return $"Over-determined: {Equations(parts.Over)} for {Unknowns(parts.Over)}. Under-determined: {Unknowns(parts.Under)} with {Equations(parts.Under)}.";
    }

    /// <summary>Those of the given places on which none of the outputs depends at steady state. None if the structure gives no steady state.</summary>
    public static int[] WithoutEffect(Subsystem plant, int[] places, params BlockFunction[] outputs)
    {
        (int size, int[] variables) = (plant.Unknowns.Length, [.. plant.Unknowns, .. places]);
        SparsePattern all = BlockDerivative.Jacobian(plant.Equations, variables).Pattern;
        int[] square = [.. Enumerable.Range(0, all.Count).Where(k => all.ColumnOf[k] < size)];
        BlockTriangularForm form = BlockTriangularForm.Of(new SparsePattern(size, size, [.. square.Select(k => all.RowOf[k])], [.. square.Select(k => all.ColumnOf[k])]));
        if (!form.FullRank)
            return [];
        CompressedRows rows = CompressedRows.Of(all);
        HashSet<int> reached = [.. outputs.SelectMany(output => BlockDerivative.Jacobian(output, variables).Pattern.ColumnOf)];
        Stack<int> open = new(reached);
        while (open.TryPop(out int column))
        {
            foreach (int used in column >= size ? [] : rows.Column.AsSpan(rows.Start[form.RowOfColumn[column]]..rows.Start[form.RowOfColumn[column] + 1]))
            {
                if (reached.Add(used))
                    open.Push(used);
            }
        }
        return [.. places.Where((_, k) => !reached.Contains(size + k))];
    }
}
