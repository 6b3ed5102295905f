using Rto.Numerics.Sparse;

namespace Rto.Numerics.Roots;

/// <summary>
/// The last resort: Levenberg-Marquardt steps on ‖f‖², which need neither dynamics nor a regular Jacobian. With rows and unknowns
/// scaled, [I J; Jᵀ −μI] [r; d] = [−f; 0] gives (JᵀJ + μI) d = −Jᵀf without forming JᵀJ, which one dense row would fill.
/// </summary>
internal sealed class ResidualDescent
{
    private const int MaxSteps = 100;

    /// <summary>So many steps in a row that gain under 1% show a minimum that is no root.</summary>
    private const int Patience = 12;

    private readonly RootSearch search;
    private readonly LinearSolver solver;
    private readonly double[] values, solution, rowWeight, columnScale;
    private readonly int size, entries;

    public ResidualDescent(RootSearch search)
    {
        this.search = search;
        var pattern = search.System.JacobianPattern;
        (size, entries) = (pattern.Rows, pattern.Count);
        int[] shifted = Array.ConvertAll(pattern.ColumnOf, column => size + column), diagonal = CompressedRows.Identity(2 * size);
        solver = new(new(2 * size, 2 * size, [.. pattern.RowOf, .. shifted, .. diagonal], [.. shifted, .. pattern.RowOf, .. diagonal]));
        (values, solution) = (new double[2 * (entries + size)], new double[2 * size]);
        (rowWeight, columnScale) = (new double[size], new double[size]);
    }

    public bool Solve(Subsystem part)
    {
        search.Linearize();
        Array.Clear(rowWeight);
        foreach (int row in part.Rows)
        {
            double scale = search.Reach(row) + Math.Abs(search.Residuals[row]);
            rowWeight[row] = double.IsNormal(scale) ? 1 / scale : 1;
        }

        double cost = Cost(part, search.Residuals), damping = 1e-2;
        for (int step = 0, idle = 0; step < MaxSteps && idle < Patience && double.IsFinite(cost); step++)
        {
            if (Array.TrueForAll(part.Rows, row => search.Satisfies(row, 2e-15, 1e-18)))
                return true;
            double trialCost = Try(part, damping);
            idle = trialCost < 0.99 * cost ? 0 : idle + 1;
            if (trialCost < cost)
            {
                (cost, damping) = (trialCost, Math.Max(damping / 5, 1e-24));
                search.Trial.CopyTo(search.X, 0);
                search.TrialResiduals.CopyTo(search.Residuals, 0);
                search.Linearize();
            }
            else
            {
                damping *= 10;
            }
        }

        return Array.TrueForAll(part.Rows, row => search.Satisfies(row, 1e-12, 1e-15));
    }

    private double Cost(Subsystem part, double[] residuals) => part.Rows.Sum(row => Math.Pow(rowWeight[row] * residuals[row], 2));

    private double Try(Subsystem part, double damping)
    {
        int[] rowOf = search.System.JacobianPattern.RowOf, columnOf = search.System.JacobianPattern.ColumnOf;
        Array.Clear(columnScale);
        Array.Clear(solution);
        for (int k = 0; k < part.Rows.Length; k++)
        {
            columnScale[part.Unknowns[k]] = search.Scale(part.Unknowns[k]);
            solution[part.Rows[k]] = -rowWeight[part.Rows[k]] * search.Residuals[part.Rows[k]];
        }

        for (int p = 0; p < entries; p++)
        {
            double slope = double.IsFinite(search.Jacobian[p]) ? search.Jacobian[p] : 0;
            values[p] = values[entries + p] = rowWeight[rowOf[p]] * slope * columnScale[columnOf[p]];
        }

        values.AsSpan(2 * entries, size).Fill(1);
        values.AsSpan(2 * entries + size).Fill(-damping);
        if (!solver.Factor(values))
            return double.NaN;

        solver.Solve(solution);
        search.X.CopyTo(search.Trial, 0);
        foreach (int j in part.Unknowns)
            search.Trial[j] = search.Towards(j, columnScale[j] * solution[size + j]);
        search.System.Residuals(search.Trial, search.TrialResiduals);
        return Cost(part, search.TrialResiduals);
    }
}
