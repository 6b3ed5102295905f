using MathNet.Numerics.LinearAlgebra;

namespace Rto.Numerics.Regression;

/// <summary>
/// The weights on some readings that give the value and the slope, at time 0, of the polynomial that fits them by least squares
/// (Savitzky and Golay 1964). The times need not be evenly spaced.
/// </summary>
internal sealed record SavitzkyGolay(double[] Value, double[] Slope)
{
    /// <summary>The times are distinct, and there are more of them than the order, which is at least 1.</summary>
    public static SavitzkyGolay At(double[] times, int order)
    {
        double reach = times.Max(Math.Abs);
        Matrix<double> powers = CreateMatrix.Dense(times.Length, order + 1, (k, power) => Math.Pow(times[k] / reach, power));
        var factors = powers.QR();
        Matrix<double> coefficients = factors.R.Solve(factors.Q.Transpose());
        return new([.. coefficients.Row(0)], [.. coefficients.Row(1) / reach]);
    }
}
