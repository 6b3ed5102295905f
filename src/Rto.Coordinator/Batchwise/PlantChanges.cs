using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Modifiers;
using Rto.Units;

namespace Rto.Coordinator.Batchwise;

/// <summary>How the plant's terms changed from a batch to each of its probes. What is not measured comes from the model.</summary>
/// <param name="Rows">The terms that count: each limit that the probes come within reach of, and last the cost.</param>
/// <param name="Differences">A row for each of those, and a column for each probe.</param>
/// <param name="Open">Projects such a row on the directions that no such limit, and no bound of a decision, closes.</param>
internal sealed record PlantChanges(int[] Rows, Matrix<double> Differences, Matrix<double> Open)
{
    /// <summary>Null if the model cannot be simulated.</summary>
    public static PlantChanges? Of(MeasuredModel model, BatchSimulation simulation, PlantBatch[] batches)
    {
        Vector<double>[] terms = [.. batches.Select(batch => simulation.Run(batch.Values) is { } run ? simulation.Terms(run, batch.OffsetsOf(run))?.Values : null).OfType<Vector<double>>()];
        if (terms.Length < batches.Length)
            return null;
        Vector<double> Change(Func<int, double> of) => CreateVector.Dense(batches.Length - 1, d => of(d + 1) - of(0));
        Vector<double> ChangeOf(int row) => Change(k => terms[k][row]);
        // A min of 0 mostly says what is physically possible, and closes nothing.
        int[] limits = [.. Enumerable.Range(0, model.Limits.Length).Where(row => (model.Limits[row].IsEquality || terms[0][row] + ChangeOf(row).L1Norm() >= 0) && !IsFloor(model, row))];
        Flowsheet flowsheet = model.Model.Plant.Flowsheet;
        IEnumerable<Vector<double>> bounds =
            from slot in model.Model.Economics.Decisions
            let change = Change(k => batches[k].Values[slot])
            where Math.Min(batches[0].Values[slot] - flowsheet.Lower[slot], flowsheet.Upper[slot] - batches[0].Values[slot]) < 1e-3 * change.InfinityNorm()
            select change;
        Matrix<double> open = CreateMatrix.DenseIdentity<double>(batches.Length - 1);
        foreach (Vector<double> normal in limits.Select(ChangeOf).Concat(bounds))
        {
            if (open * normal is var rest && rest.L2Norm() > 1e-6 * normal.L2Norm())
                open -= rest.OuterProduct(rest) / (rest * rest);
        }
        int[] rows = [.. limits, model.Limits.Length];
        return new(rows, CreateMatrix.DenseOfRowVectors(rows.Select(ChangeOf)), open);
    }

    /// <summary>Only these rows of some terms.</summary>
    public Response Among(Response terms) => new(CreateVector.Dense(Rows.Length, r => terms.Values[Rows[r]]), CreateMatrix.DenseOfRowVectors(Rows.Select(row => terms.Slopes.Row(row))));

    private static bool IsFloor(MeasuredModel model, int row) =>
        row >= model.Model.Economics.Constraints.Length && model.Limits[row].Name is var name && name.EndsWith(".min", StringComparison.Ordinal)
        && model.Model.Plant.Flowsheet is var flowsheet && flowsheet.Lower[flowsheet.SlotOf(name[..^".min".Length])!.Value] == 0;
}
