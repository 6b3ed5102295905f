using MathNet.Numerics.LinearAlgebra;
using Rto.Numerics.LeastSquares;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Batchwise;

/// <summary>The residuals (model − correction − reading) / σ of one batch, in some of the parameters.</summary>
/// <param name="Simulation">Gives slopes by those parameters.</param>
/// <param name="Batch">The batch's inputs, with the other parameters.</param>
/// <param name="Slots">The parameters.</param>
/// <param name="Targets">Reading + correction, laid out as a run's path. NaN where there is no reading.</param>
/// <param name="Deviations">σ for each output.</param>
internal sealed record BatchFit(BatchSimulation Simulation, PlantBatch Batch, int[] Slots, double[] Targets, double[] Deviations) : ILeastSquaresProblem
{
    private readonly int[] read = [.. Enumerable.Range(0, Targets.Length).Where(cell => !double.IsNaN(Targets[cell]))];

    public int Parameters => Slots.Length;

    public int Residuals => read.Length;

    /// <summary>Each output's mean magnitude along a path, over the cells that hold a number; 1 where that is 0.</summary>
    public static double[] Means(IList<double> path, int width) => [.. Enumerable.Range(0, width).Select(j =>
        Enumerable.Range(0, path.Count / width).Select(k => Math.Abs(path[(k * width) + j])).Where(double.IsFinite).DefaultIfEmpty().Average() is > 0 and var mean ? mean : 1)];

    /// <summary>Each sensor's noise at its mean. One without noise is taken to be as good, for its size, as the best of the others.</summary>
    public static double[] ByNoise(Sensor[] sensors, double[] means)
    {
        double[] shares = [.. sensors.Zip(means, (sensor, mean) => sensor.Deviation(mean) / mean)];
        double least = shares.Where(share => share > 0).DefaultIfEmpty(1).Min();
        return [.. shares.Zip(means, (share, mean) => Math.Max(share, least) * mean)];
    }

    public bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        if (Simulation.Run(Batch.With(Slots, parameters).Values, sampled: true)?.Path is not (Vector<double> outputs, Matrix<double> slopes))
            return false;
        foreach ((int row, int cell) in read.Index())
        {
            double deviation = Deviations[cell % Deviations.Length];
            residuals[row] = (outputs[cell] - Targets[cell]) / deviation;
            for (int i = 0; i < Parameters; i++)
                jacobian[(row * Parameters) + i] = slopes[cell, i] / deviation;
        }
        return true;
    }
}
