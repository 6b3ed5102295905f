using MathNet.Numerics.Statistics;
using Rto.Estimation.Detectors;

namespace Rto.Estimation.Advice;

/// <summary>What a signal's own readings say of its noise, and the <see cref="SpreadTest"/> that suits it.</summary>
/// <param name="Noise">The standard deviation of one reading.</param>
/// <param name="Scatter">The usual standard deviation about a straight line within a window: the noise, and the plant's own wandering.</param>
/// <param name="Level">The median magnitude.</param>
/// <param name="Stride">The readings for each that brings news: 1 for a raw signal, more for one that is interpolated, held or quantized.</param>
/// <param name="Resolution">The step of a quantized signal, else 0.</param>
/// <param name="Window">The readings over which rest is judged.</param>
internal sealed record SignalProfile(double Noise, double Scatter, double Level, int Stride, double Resolution, int Window)
{
    public const int FewestReadings = 20;

    /// <summary>Enough for any historian's compression, and it keeps the test quick.</summary>
    private const int LongestWindow = 2000;

    /// <summary>The noise grows with the reading, as its sensor declares.</summary>
    public bool IsRelative { get; init; }

    /// <summary>The limit of the test at <see cref="Level"/>. A signal that is too smooth to show its noise may move by 0.01%.</summary>
    public double Limit => Math.Max(Math.Max(SpreadTest.Multiple * Scatter, 0.6 * Resolution), Stride > 1 ? 1e-4 * Level : 1e-6 * Level);

    /// <summary>Null if there are too few readings. Missing ones are NaN.</summary>
    public static SignalProfile? Of(double[] values, bool isRelative = false)
    {
        double[] z = [.. values.Where(double.IsFinite)];
        if (z.Length < FewestReadings)
            return null;
        int stride = StrideOf(z), window = (int)Math.Max(FewestReadings / 2, Math.Min(SpreadTest.DefaultWindow * (stride + 1L) / 2, Math.Min(LongestWindow, z.Length / 8)));
        double level = z.Select(Math.Abs).Median(), resolution = ResolutionOf(z);
        isRelative &= z.All(value => value * z[0] > 0);
        List<double> scatters = [];
        for (int from = 0; from + window <= z.Length; from += window / 4)
            scatters.Add(ScatterOf(z.AsSpan(from, window)) * (isRelative ? level / Math.Abs(z.AsSpan(from, window).ToArray().Average()) : 1));
        // Rounding to a step q adds q / √12, even where the signal sits on one step.
        double scatter = Math.Max(scatters.Median(), resolution / Math.Sqrt(12));
        // Only in a raw signal are neighbouring readings independent. There a second difference has √6 times the noise, and ignores transients.
        bool repeats = z.Zip(z.Skip(1)).Count(pair => pair.First == pair.Second) > 0.1 * z.Length;
        double noise = stride > 1 || repeats ? scatter
            : Enumerable.Range(1, z.Length - 2).Select(k => Math.Abs(z[k - 1] - (2 * z[k]) + z[k + 1]) * (isRelative ? level / Math.Abs(z[k]) : 1)).Median() / (0.6745 * Math.Sqrt(6));
        return new(noise, scatter, level, stride, resolution, window) { IsRelative = isRelative };
    }

    public ISignalTest Test() => new SpreadTest(Window, mean => IsRelative ? Limit * Math.Abs(mean) / Level : Limit);

    /// <summary>The distance between bends that four in five do not exceed. A bend must stand out from the slope, and from seven digits' rounding.</summary>
    private static int StrideOf(double[] z)
    {
        List<int> distances = [];
        int last = 0;
        for (int k = 1; k < z.Length; k++)
        {
            double before = z[k] - z[k - 1], after = k + 1 < z.Length ? z[k + 1] - z[k] : 0;
            if (k + 1 < z.Length && Math.Abs(after - before) <= Math.Max(0.05 * (Math.Abs(before) + Math.Abs(after)), 1.5e-6 * Math.Abs(z[k])))
                continue;
            distances.Add(k - last);
            last = k;
        }
        distances.Sort();
        return distances[(int)(0.8 * (distances.Count - 1))];
    }

    /// <summary>A signal is quantized if it often repeats, and often moves up and down by its smallest step. A set-point does only the first.</summary>
    private static double ResolutionOf(double[] z)
    {
        double[] moves = [.. z.Zip(z.Skip(1), (a, b) => Math.Abs(b - a)).Where(move => move > 0).Order()];
        if (moves.Length < FewestReadings / 2 || moves.Length > 0.8 * z.Length)
            return 0;
        double smallest = moves[moves.Length / 20];
        return moves[moves.Length / 2] < 1.2 * smallest ? moves[moves.Length / 4] : 0;
    }

    private static double ScatterOf(ReadOnlySpan<double> z)
    {
        double sum = 0, squares = 0, moment = 0, times = 0;
        for (int k = 0; k < z.Length; k++)
        {
            double time = k - (0.5 * (z.Length - 1)), value = z[k] - z[0];
            (sum, squares, moment, times) = (sum + value, squares + (value * value), moment + (time * value), times + (time * time));
        }
        return Math.Sqrt(Math.Max(0, squares - (sum * sum / z.Length) - (moment * moment / times)) / (z.Length - 2));
    }
}
