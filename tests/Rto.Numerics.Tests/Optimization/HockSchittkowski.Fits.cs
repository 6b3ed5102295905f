using static Rto.Numerics.Tests.Optimization.Constraint;
using static Rto.Numerics.Tests.Optimization.Jet;
using static Rto.Numerics.Tests.Optimization.SmallProgram;

namespace Rto.Numerics.Tests.Optimization;

// The problems that fit data or come from statistics. Most have plateaus, on which a slope all but vanishes.
internal static partial class HockSchittkowski
{
    private static Published? Fits(int number) => number switch
    {
        25 => new(0, new(
            [100, 12.5, 3],
            x => Sum(1, 99, i => Sq(Exp(-Exp(x[3] * Log(25 + Math.Pow(-50 * Math.Log(0.01 * i), 2.0 / 3) - x[2])) / x[1]) - 0.01 * i)),
            lower: [0.1, 0, 0], upper: [100, 25.6, 5])),
        54 => new(-Math.Exp(-27.0 / 280), NormalDensity()),
        57 => new(0.02845966972, Decay()),
        68 => new(-0.920425026, Inspection(0.0001, 1, 24)),
        69 => new(-956.71288, Inspection(0.1, 1000, 4)),
        70 => new(0.007498464, ResidenceTimes()),

        // The published 1138.41624 is not the least. This value is Ipopt's.
        105 => new(1136.307304, ThreePopulations()),
        _ => null,
    };

    private static SmallProgram NormalDensity()
    {
        double[] mean = [0, 1e4, 1, 2e6, 10, 1e-3, 1e8], deviation = [1, 8e3, 1, 7e6, 50, 0.05, 5e8];
        return new(
            [6e3, 1.5, 4e6, 2, 3e-3, 5e7], x => Density([.. x.Select((value, j) => (value - mean[j]) / deviation[j])]),
            x => [Zero(Linear(x, 1, 4000) - 17600)], [0, -10, 0, 0, -1, 0], [2e4, 10, 1e7, 20, 1, 2e8]);

        static Jet Density(Jet[] y) => -Exp(-0.5 * ((Sq(y[1]) + 0.4 * y[1] * y[2] + Sq(y[2])) / 0.96 + Sum(3, 6, j => Sq(y[j]))));
    }

    private static SmallProgram Decay()
    {
        // The readings, in hundredths, at the ages 8, 10, 12 and so on.
        int[][] readings =
        [
            [49, 49], [48, 47, 48, 47], [46, 46, 45, 43], [45, 43, 43], [44, 43, 43], [46, 45], [42, 42, 43], [41, 41, 40], [42, 40, 40],
            [41, 40, 41], [41, 40], [40, 40, 38], [41, 40], [40], [41, 38], [40, 40], [39], [39],
        ];
        return new(
            [0.42, 5], x => Sum(0, readings.Length - 1, k => Misfit(x[1] + (0.49 - x[1]) * Exp(-2 * k * x[2]), readings[k])),
            x => [NotNegative((0.49 - x[1]) * x[2] - 0.09)], [0.4, -4]);

        static Jet Misfit(Jet model, int[] seen) => Sum(0, seen.Length - 1, i => Sq(model - 0.01 * seen[i]));
    }

    private static SmallProgram Inspection(double cost, double gain, int sample) => new(
        [1, 1, 1, 1], x => (cost * sample - (gain * (Exp(x[1]) - 1) - x[3]) * x[4] / (Exp(x[1]) - 1 + x[4])) / x[1],
        x => [Zero(x[3] - 2 * Normal(-x[2])), Zero(x[4] - Normal(Math.Sqrt(sample) - x[2]) - Normal(-Math.Sqrt(sample) - x[2]))],
        [1e-4, 0, 0, 0], [100, 100, 2, 2]);

    private static SmallProgram ResidenceTimes()
    {
        double[] seen =
            [0.00189, 0.1038, 0.268, 0.506, 0.577, 0.604, 0.725, 0.898, 0.947, 0.845, 0.702, 0.528, 0.385, 0.257, 0.159, 0.0869, 0.0453, 0.01509, 0.00189];
        return new([2, 4, 0.04, 2], x => Sum(0, 18, i => Sq(Mixture(x, Math.Max(0.1, i) / 7.658) - seen[i])), x => [NotNegative(Rate(x))], [1e-5], [100, 100, 1, 100]);

        static Jet Rate(Jet[] x) => x[3] + (1 - x[3]) * x[4];

        static Jet Mixture(Jet[] x, double time) => x[3] * Gamma(x[2], Rate(x), time) + (1 - x[3]) * Gamma(x[1], Rate(x) / x[4], time);

        // A gamma density, with Stirling's series for Γ.
        static Jet Gamma(Jet shape, Jet rate, double time) =>
            Sqrt(shape / 6.2832) * Exp(shape * (Log(rate * time) + 1 - rate * time)) / (time * (1 + 1 / (12 * shape)));
    }

    private static SmallProgram ThreePopulations()
    {
        // How often each of 95, 100, 105 and so on was seen.
        int[] counts = [1, 0, 1, 4, 4, 15, 15, 15, 13, 21, 12, 17, 4, 20, 8, 17, 8, 6, 6, 7, 4, 3, 3, 8, 1, 6, 0, 5, 1, 7, 1, 2];
        return new(
            [0.1, 0.2, 100, 125, 175, 11.2, 13.2, 15.8], x => -Sum(0, counts.Length - 1, k => counts[k] * Log(Mixture(x, 95 + 5 * k))),
            x => [AtMost(x[1] + x[2], 1)], [0.001, 0.001, 100, 130, 170, 5, 5, 5], [0.499, 0.499, 180, 210, 240, 25, 25, 25]);

        static Jet Mixture(Jet[] x, double at) =>
            Sum(1, 3, j => (j < 3 ? x[j] : 1 - x[1] - x[2]) * Exp(-0.5 * Sq((at - x[j + 2]) / x[j + 5])) / x[j + 5]) / Math.Sqrt(2 * Math.PI);
    }
}
