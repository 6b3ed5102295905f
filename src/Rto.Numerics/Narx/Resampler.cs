namespace Rto.Numerics.Narx;

/// <summary>The residual bootstrap (Efron, 1979): data like the given ones, made of a fitted curve and its residuals in a random order.</summary>
internal static class Resampler
{
    /// <summary>The standard deviation of each number of an estimate, over so many replicas. Null if more than a tenth of them give none.</summary>
    /// <remarks>
    /// The draws are the same at each call. The residuals are widened for the <paramref name="coefficients"/> that each signal's curve has used up.
    /// They are drawn in runs of so many rows, which keeps what they have in common from row to row (Künsch, 1989).
    /// </remarks>
    public static double[]? Deviations(Signals data, Signals curve, double coefficients, int replicas, Func<Signals, double[]?> estimate, int run = 1)
    {
        Random random = new(1);
        double widening = Math.Sqrt(data.Rows / Math.Max(1, data.Rows - coefficients));
        List<double[]> found = [];
        for (int replica = 0; replica < replicas; replica++)
        {
            Signals like = curve.Copy();
            int[] rows = new int[data.Width];
            for (int place = 0; place < like.Values.Length; place++)
            {
                (int row, int signal) = Math.DivRem(place, data.Width);
                rows[signal] = row % run == 0 ? random.Next(data.Rows) : (rows[signal] + 1) % data.Rows;
                int drawn = (rows[signal] * data.Width) + signal;
                double residual = data.Values[drawn] - curve.Values[drawn];
                like.Values[place] += double.IsNaN(data.Values[place]) ? double.NaN : double.IsNaN(residual) ? 0 : widening * residual;
            }
            if (estimate(like) is { } numbers)
                found.Add(numbers);
            else if (replica + 1 - found.Count > replicas / 10)
                return null;
        }
        return [.. found[0].Select((_, i) =>
        {
            double[] values = [.. found.Select(numbers => numbers[i])];
            NarxFitter.Centre(values);
            return Math.Sqrt(values.Sum(value => value * value) / (values.Length - 1));
        })];
    }
}
