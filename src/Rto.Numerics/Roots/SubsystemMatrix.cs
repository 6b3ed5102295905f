using Rto.Numerics.Sparse;

namespace Rto.Numerics.Roots;

/// <summary>
/// The Jacobian of any subsystem, with room for a shift, inside one fixed pattern: J's entries, then the diagonal of the
/// differential rows, then each row's matched place. A row that is held becomes a 1 in its matched place.
/// </summary>
internal sealed class SubsystemMatrix
{
    private readonly RootSearch search;
    private readonly double[] values;
    private readonly bool[] free;

    public SubsystemMatrix(RootSearch search)
    {
        this.search = search;
        var pattern = search.System.JacobianPattern;
        Form = BlockTriangularForm.Of(pattern);
        int[] diagonal = CompressedRows.Identity(search.System.Differential), rows = CompressedRows.Identity(pattern.Rows);
        var extended = pattern with
        {
            RowOf = [.. pattern.RowOf, .. diagonal, .. rows],
            ColumnOf = [.. pattern.ColumnOf, .. diagonal, .. Form.ColumnOfRow],
        };
        (Solver, values, free) = (new LinearSolver(extended), new double[extended.Count], new bool[pattern.Rows]);
    }

    public BlockTriangularForm Form { get; }

    public LinearSolver Solver { get; }

    /// <summary>Added to the diagonal of the differential rows.</summary>
    public Span<double> Shift => values.AsSpan(search.Jacobian.Length, search.System.Differential);

    /// <summary>Added to each row's matched place.</summary>
    public Span<double> Matched => values.AsSpan(values.Length - free.Length);

    /// <summary>Whether the row is the time derivative of an unknown of the loaded subsystem.</summary>
    public bool IsDerivative(int row) => row < search.System.Differential && free[row];

    /// <summary>Takes the subsystem's entries from the search's Jacobian. Those that are not finite count as zero.</summary>
    public void Load(Subsystem part)
    {
        Array.Clear(free);
        Shift.Clear();
        Matched.Fill(1);
        for (int k = 0; k < part.Rows.Length; k++)
            (free[part.Unknowns[k]], Matched[part.Rows[k]]) = (true, 0);
        int[] rowOf = search.System.JacobianPattern.RowOf, columnOf = search.System.JacobianPattern.ColumnOf;
        for (int p = 0; p < rowOf.Length; p++)
        {
            double slope = search.Jacobian[p];
            values[p] = free[columnOf[p]] && free[Form.ColumnOfRow[rowOf[p]]] && double.IsFinite(slope) ? slope : 0;
        }
    }

    public bool Factor() => Solver.Factor(values);
}
