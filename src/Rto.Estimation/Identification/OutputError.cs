using Rto.Numerics.LeastSquares;
using Rto.Units.Simulation;

namespace Rto.Estimation.Identification;

/// <summary>
/// The residuals (model − reading) / σ of several records, one after another. The unknowns are the parameters, and then the
/// initial states that each record has <paramref name="Freed"/>.
/// </summary>
internal sealed record OutputError(
    ImmutableArray<RecordSimulation> Records, int Shared, int States, int[][] Freed, CancellationToken Cancel)
    : ILeastSquaresProblem
{
    /// <summary>Every reading with its sensor, in the order of the residuals.</summary>
    public (Sensor Sensor, double Value)[] Readings { get; } =
        [.. Records.SelectMany(record => record.Schedule.Observations.Select(o => (record.Schedule.Outputs[o.Output], o.Value)))];

    /// <summary>σ for each reading.</summary>
    public double[] Deviations { get; init; } = [];

    /// <summary>The share of each record that counts, from its start. The residuals of the rest are 0.</summary>
    public double Horizon { get; init; } = 1;

    public int Parameters => Shared + Freed.Sum(states => states.Length);

    public int Residuals => Readings.Length;

    public bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        if (Predict(parameters, residuals, jacobian) is not null)
            return false;
        for (int i = 0; i < residuals.Length; i++)
            residuals[i] = (residuals[i] - Readings[i].Value) / Deviations[i];
        return true;
    }

    /// <summary>The sum of squares; infinite where the model cannot be simulated.</summary>
    public double Cost(double[] unknowns)
    {
        double[] residuals = new double[Residuals];
        return Evaluate(unknowns, residuals, default) ? residuals.Sum(r => r * r) : double.PositiveInfinity;
    }

    /// <summary>
    /// Fills the model's value of each reading, and the residuals' Jacobian unless it is empty. Null on success, else why not.
    /// </summary>
    public string? Predict(ReadOnlySpan<double> unknowns, Span<double> predicted, Span<double> jacobian = default)
    {
        (int row, int column, int width, int size) = (0, Shared, States + Shared, Parameters);
        jacobian.Clear();
        foreach ((RecordSimulation record, int[] freed) in Records.Zip(Freed))
        {
            int all = record.Schedule.Observations.Length, count = (int)Math.Ceiling(Horizon * all);
            double[] slopes = jacobian.IsEmpty ? [] : new double[count * width];
            ReadOnlySpan<double> starts = unknowns.Slice(column, freed.Length);
            if (record.Run(unknowns[..Shared], freed, starts, predicted.Slice(row, count), slopes, Cancel) is { } failure)
                return $"{record.Schedule.File}: {failure}";
            for (int i = 0; i < count && !jacobian.IsEmpty; i++)
            {
                Span<double> target = jacobian.Slice((row + i) * size, size);
                for (int j = 0; j < Shared; j++)
                    target[j] = slopes[(i * width) + States + j] / Deviations[row + i];
                for (int j = 0; j < freed.Length; j++)
                    target[column + j] = slopes[(i * width) + freed[j]] / Deviations[row + i];
            }
            for (int i = row + count; i < row + all; i++)
                predicted[i] = Readings[i].Value;
            (row, column) = (row + all, column + freed.Length);
        }
        return null;
    }

    /// <summary>
    /// The same residuals with σ from each sensor's noise. A relative noise is of the model's value, and one that the study does not
    /// give is the sensor's RMSE. With nothing <paramref name="predicted"/> yet, the readings and their spread stand in.
    /// </summary>
    public OutputError Weighted(double[]? predicted)
    {
        double[] deviations = new double[Residuals];
        foreach (IGrouping<int, int> rows in Enumerable.Range(0, Residuals).GroupBy(i => Readings[i].Sensor.Slot))
        {
            Sensor sensor = Readings[rows.First()].Sensor;
            double Rms(Func<int, double> of) => Math.Sqrt(rows.Average(i => of(i) * of(i)));
            double mean = rows.Average(i => Readings[i].Value), size = Rms(i => Readings[i].Value) is > 0 and var rms ? rms : 1;
            double spread = Math.Max(Rms(i => (predicted?[i] ?? mean) - Readings[i].Value), (predicted is null ? 1e-3 : 1e-6) * size);
            foreach (int i in rows)
            {
                // A reading near zero must not outweigh all others.
                double level =
                    Math.Max(Math.Max(Math.Abs(predicted?[i] ?? Readings[i].Value), 0.5 * Math.Abs(Readings[i].Value)), 1e-3 * size);
                deviations[i] = sensor.Noise > 0 ? sensor.Deviation(level) : spread;
            }
        }
        return this with { Deviations = deviations };
    }
}
