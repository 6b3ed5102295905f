using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Modifiers;
using Rto.Numerics.LeastSquares;

namespace Rto.Coordinator.Batchwise;

/// <summary>
/// Moves fitted parameters until the model's terms change from a batch to each of its probes as the plant's did (Mandur and Budman, 2015).
/// The move is bounded by its truncation error: how far the outputs depart from their first-order change, as a share of their values.
/// </summary>
internal sealed class GradientMatch : ILeastSquaresProblem
{
    /// <summary>The truncation error allowed during the batch, as a multiple of that at its end.</summary>
    private const double Midway = 25;

    /// <summary>The least value that a truncation error is a share of, as a share of the output's mean.</summary>
    private const double Smallest = 0.01;

    /// <summary>The weight of a direction that an active limit closes. Slopes along the open ones decide where the optimum lies.</summary>
    private const double Closed = 0.1;

    /// <summary>
    /// The mismatch starts at a length of 1. From this share of its bound on, a truncation error adds a residual that reaches 1 at the bound,
    /// so no point that lowers the sum of squares lies beyond it.
    /// </summary>
    private const double Near = 0.8;

    /// <summary>A constant residual, which ends the search once the mismatch is well below it.</summary>
    private const double Enough = 1e-2;

    private readonly BatchSimulation simulation;
    private readonly PlantBatch[] batches;
    private readonly int[] slots, rows;
    private readonly Vector<double> fitted, allowed;
    private readonly Response path;
    private readonly Matrix<double> measured, directions;
    private readonly double[] weights;
    private double scale = 1;

    /// <param name="simulation">Gives slopes by the parameters.</param>
    /// <param name="slots">The parameters.</param>
    /// <param name="batches">The batch and then its probes, with the fitted parameters.</param>
    /// <param name="changes">The plant's.</param>
    /// <param name="path">The first batch's outputs under the fitted parameters.</param>
    /// <param name="correction">What is taken off those.</param>
    /// <param name="truncation">The error allowed at the end.</param>
    public GradientMatch(BatchSimulation simulation, int[] slots, PlantBatch[] batches, PlantChanges changes, Response path, double[] correction, double truncation)
    {
        (this.simulation, this.slots, this.batches, this.path, rows, measured) = (simulation, slots, batches, path, changes.Rows, changes.Differences);
        fitted = CreateVector.Dense(slots.Length, i => batches[0].Values[slots[i]]);
        int width = batches[0].End.Length;
        Vector<double> corrected = path.Values - CreateVector.Dense(correction);
        double[] means = BatchFit.Means(corrected, width);
        allowed = corrected.MapIndexed((cell, y) => truncation * (cell < corrected.Count - width ? Midway : 1) * Math.Max(Math.Abs(y), Smallest * means[cell % width]), Zeros.Include);
        directions = changes.Open + (Closed * (CreateMatrix.DenseIdentity<double>(measured.ColumnCount) - changes.Open));
        double cost = measured.Row(rows.Length - 1).L2Norm();
        weights = [.. measured.EnumerateRows().Select(row => cost > 0 && row.L2Norm() > 0 ? cost / row.L2Norm() : 1)];
    }

    public int Parameters => slots.Length;

    public int Residuals => Mismatches + 3;

    private int Mismatches => measured.RowCount * measured.ColumnCount;

    /// <summary>The matched parameters, or null if the model cannot be simulated.</summary>
    public double[]? Solve(double[] lower, double[] upper)
    {
        double[] residuals = new double[Residuals];
        if (!Evaluate(fitted.ToArray(), residuals, new double[Residuals * Parameters]))
            return null;
        scale = Math.Sqrt(residuals.Take(Mismatches).Sum(r => r * r));
        return scale > 1e-5 * measured.Row(rows.Length - 1).L2Norm()
            ? BoundedLeastSquares.Solve(this, fitted.ToArray(), lower, upper, new(1e-3, 20), simulation.Cancel).Parameters
            : fitted.ToArray();
    }

    public bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        if (simulation.Run(batches[0].With(slots, parameters).Values, sampled: true) is not { } run)
            return false;
        // The offsets of the first batch hold for all, as they will when the model is optimized.
        Response offsets = batches[0].OffsetsOf(run);
        List<Response> terms = [];
        foreach (PlantBatch batch in batches)
        {
            if ((terms.Count == 0 ? run : simulation.Run(batch.With(slots, parameters).Values)) is not { } own || simulation.Terms(own, offsets) is not { } found)
                return false;
            terms.Add(found);
        }
        jacobian.Clear();
        for (int r = 0, next = 0; r < rows.Length; r++)
        {
            (int row, int k) = (rows[r], r);
            Vector<double> misses = directions * CreateVector.Dense(terms.Count - 1, d => terms[d + 1].Values[row] - terms[0].Values[row] - measured[k, d]);
            Matrix<double> slopes = directions * CreateMatrix.Dense(terms.Count - 1, Parameters, (d, i) => terms[d + 1].Slopes[row, i] - terms[0].Slopes[row, i]);
            for (int d = 0; d < misses.Count; d++, next++)
            {
                residuals[next] = misses[d] * weights[r] / scale;
                (slopes.Row(d) * weights[r] / scale).ToArray().CopyTo(jacobian[(next * Parameters)..]);
            }
        }
        Vector<double> errors = (run.Path.Values - path.After(CreateVector.Dense(parameters.ToArray()) - fitted).Values).PointwiseDivide(allowed);
        int end = errors.Count - offsets.Values.Count;
        foreach ((int next, int first, int count) in (ReadOnlySpan<(int, int, int)>)[(Mismatches, 0, end), (Mismatches + 1, end, errors.Count - end)])
        {
            int worst = first + errors.SubVector(first, count).AbsoluteMaximumIndex();
            residuals[next] = Math.Max(0, Math.Abs(errors[worst]) - Near) / (1 - Near);
            if (residuals[next] > 0)
                ((run.Path.Slopes.Row(worst) - path.Slopes.Row(worst)) * Math.Sign(errors[worst]) / (allowed[worst] * (1 - Near))).ToArray().CopyTo(jacobian[(next * Parameters)..]);
        }
        residuals[^1] = Enough;
        return true;
    }
}
