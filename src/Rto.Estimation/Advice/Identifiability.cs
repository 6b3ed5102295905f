using MathNet.Numerics.LinearAlgebra;
using Rto.Equations.Blocks;
using Rto.Estimation.Identification;
using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Estimation.Advice;

/// <summary>
/// What a section's own sensors can tell of its parameters, from the model's sensitivities along the recorded inputs:
/// <code>
/// Sₖ = Fₖ Sₖ₋₁      Jₖ = R^(−½) Hₖ Sₖ diag(size)      relative standard error = √((Σ JₖᵀJₖ)⁻¹)ᵢᵢ
/// </code>
/// </summary>
internal sealed class Identifiability
{
    /// <summary>The largest standard error, as a share of its size, of a parameter that counts as identified.</summary>
    public const double Limit = 0.1;

    /// <summary>A parameter whose whole size moves the readings by less than this many standard deviations is not seen at all.</summary>
    private const double Negligible = 1e-3;

    /// <summary>A sensitivity this many times the largest value means that the model runs away in open loop.</summary>
    private const double Runaway = 1e6;

    /// <summary>The moments of the record at which steady states and time constants are looked at.</summary>
    private const int Looks = 10;

    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    private readonly int[] slots;
    private readonly Matrix<double> overRecord;
    private readonly Matrix<double>[] atRest;

    /// <summary>The parameters are those of the partition. <paramref name="window"/> is the samples that a steady fit would average.</summary>
    public Identifiability(SensorRecord record, Partition partition, int window, CancellationToken cancel)
    {
        slots = partition.Parameters;
        (ProcessModel model, FrameMaker frames, Knowledge knowledge) = (new(partition), new(partition), partition.Knowledge);
        (int n, int states) = (model.Size, model.States);
        double[] e = [.. model.Start], f = new double[n * n], unused = new double[n * n], h = new double[model.Outputs * n];
        double[] expected = new double[model.Outputs], variances = new double[model.Outputs];
        Matrix<double> s = Build.Dense(n, slots.Length, (i, j) => i == states + j ? knowledge.SizeOf(slots[j]) : 0);
        double largest = s.InfinityNorm();
        overRecord = Build.Dense(slots.Length, slots.Length);
        List<double> lags = [];
        List<Frame> looks = [];
        for (int sample = 1, every = Math.Max(1, record.Times.Length / Looks); sample < record.Times.Length && model.Outputs > 0; sample++)
        {
            cancel.ThrowIfCancellationRequested();
            Window given = ParameterTracks.WindowAt(sample, record, partition, knowledge.StartingValues);
            Frame frame = frames.Make(sample, given.Readings, given.Commands, given.Imports);
            if (model.Predict(frame, e, f, unused) is not null || !model.Measure(frame, e, expected, h, variances))
                continue;
            Matrix<double> transition = Build.DenseOfRowMajor(n, n, f);
            s = transition * s;
            if (!(s.InfinityNorm() < Runaway * Math.Max(largest, e.Max(Math.Abs))))
                break;
            Matrix<double> slopes = Build.Dense(model.Outputs, n, (j, i) => double.IsNaN(frame.Outputs[j]) ? 0 : h[(j * n) + i] / Math.Sqrt(variances[j]));
            // The triangle of a QR factorization holds all that the rows so far can tell.
            overRecord = overRecord.Stack(slopes * s).QR().R;
            if (sample % every != 0)
                continue;
            looks.Add(frame.CopyTo(new double[frame.Row.Length]));
            if (states > 0)
                lags.Add(transition.SubMatrix(0, states, 0, states).Evd().EigenValues.Max(root => root.Magnitude < 1 - 1e-6 ? -1 / Math.Log(root.Magnitude) : 0));
        }
        atRest = [.. SteadySlopes(record, partition, looks, window, cancel)];
        Lag = lags.Order().ElementAtOrDefault(lags.Count / 2);
    }

    /// <summary>The slowest time constant, in samples: the median over the record.</summary>
    public double Lag { get; }

    /// <summary>The relative standard errors if these are estimated together from the whole record.</summary>
    public double[] Errors(int[] chosen) => Errors(overRecord, chosen);

    /// <summary>The last one's from a single steady window: the median over the record's operating points.</summary>
    public double ErrorAtRest(int[] chosen) => atRest.Length == 0 ? double.PositiveInfinity : atRest.Select(slopes => Errors(slopes, chosen)[^1]).Order().ElementAt(atRest.Length / 2);

    /// <summary>As many as can be identified together, the best seen first (Yao and others, 2003).</summary>
    public int[] Choose()
    {
        int[] chosen = [];
        while (slots.Except(chosen).Select(slot => (int[])[.. chosen, slot]).Where(set => Errors(set).Max() <= Limit).MinBy(set => Errors(set)[^1]) is { } more)
            chosen = more;
        return [.. chosen.Order()];
    }

    private static IEnumerable<Matrix<double>> SteadySlopes(SensorRecord record, Partition partition, List<Frame> looks, int window, CancellationToken cancel)
    {
        (Subsystem subsystem, Knowledge knowledge, int count) = (partition.SteadySubsystem, partition.Knowledge, partition.Parameters.Length);
        if (looks.Count == 0 || Structure.SteadyDefect(subsystem) is not null)
            yield break;
        SteadyProblem steady = new(subsystem);
        BlockFunction outputs = subsystem.Reader(partition.Outputs.Select(sensor => sensor.Slot));
        Linearization linearization = new(subsystem.Equations, 0, subsystem.Unknowns, outputs, subsystem.Places(partition.Parameters));
        knowledge.StartingValues.Gather([.. subsystem.Slots], steady.Values);
        // A fit's window grows to hold one reading of a slow sensor.
        double[] readings = [.. partition.Outputs.Select(sensor => record.Columns.GetValueOrDefault(sensor.Slot, []).Count(double.IsFinite))
            .Select(read => read == 0 ? 0 : Math.Max(1, (double)window * read / record.Times.Length))];
        double[] slopes = new double[outputs.Rows * count];
        foreach (Frame frame in looks)
        {
            steady.Values.Scatter(subsystem.Places(partition.Feeds.Select(feed => feed.Slot)), frame.Now);
            if (steady.Solve(cancel) is not null || !linearization.Evaluate(steady.Values, slopes))
                continue;
            double[] expected = outputs.Evaluate(steady.Values);
            yield return Build.Dense(outputs.Rows, count, (j, i) =>
                slopes[(j * count) + i] * knowledge.SizeOf(partition.Parameters[i]) * Math.Sqrt(readings[j]) / Partition.Deviation(partition.Outputs[j], expected[j]));
        }
    }

    private double[] Errors(Matrix<double> slopes, int[] chosen)
    {
        Information information = new(
            Build.DenseOfColumnVectors(chosen.Select(slot => slopes.Column(Array.IndexOf(slots, slot)))).ToRowMajorArray(), [.. chosen.Select(_ => Negligible)]);
        return [.. chosen.Select((_, i) => information.Determines(i) ? Math.Sqrt(information.Covariance(i, i)) : double.PositiveInfinity)];
    }
}
