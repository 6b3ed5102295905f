using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Modifiers;
using Rto.Units;

namespace Rto.Coordinator.Batchwise;

/// <summary>A batch that the plant has run: its inputs as a value vector of the model, and each output's reading at its end, or NaN.</summary>
internal sealed record PlantBatch(double[] Values, double[] End)
{
    /// <summary>What takes a run's outputs to these readings, with its slopes.</summary>
    public Response OffsetsOf(BatchRun run) => new(
        CreateVector.Dense(End.Length, j => double.IsNaN(End[j]) ? 0 : End[j] - run.End.Values[j]),
        run.End.Slopes.MapIndexed((j, _, slope) => double.IsNaN(End[j]) ? 0 : -slope));

    /// <summary>The same batch under other parameters.</summary>
    public PlantBatch With(int[] slots, ReadOnlySpan<double> parameters)
    {
        double[] values = [.. Values];
        values.Scatter(slots, parameters);
        return this with { Values = values };
    }
}
