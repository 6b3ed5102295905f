using static Rto.Numerics.Tests.Optimization.Constraint;
using static Rto.Numerics.Tests.Optimization.Jet;
using static Rto.Numerics.Tests.Optimization.SmallProgram;

namespace Rto.Numerics.Tests.Optimization;

/// <summary>A problem with its standard start and its published optimal value.</summary>
internal sealed record Published(double Optimum, SmallProgram Program)
{
    public bool IsReachedBy(double objective) => Math.Abs(objective - Optimum) <= 1e-6 * Math.Max(1, Math.Abs(Optimum));
}

/// <summary>Problems from Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981), under their numbers there.</summary>
internal static partial class HockSchittkowski
{
    private static readonly double Root2 = Math.Sqrt(2);

    public static IEnumerable<int> Numbers => Enumerable.Range(1, 119).Where(number => Find(number) is not null);

    public static Published Problem(int number) => Find(number) ?? throw new ArgumentOutOfRangeException(nameof(number));

    private static Published? Find(int number) => Academic(number) ?? Applied(number) ?? Designs(number) ?? Fits(number);

    private static Jet Rosenbrock(Jet[] x) => 100 * Sq(x[2] - Sq(x[1])) + Sq(1 - x[1]);

    private static Jet Product(Jet[] x) => x.Skip(1).Aggregate((a, b) => a * b);

    private static Jet Squares(Jet[] x) => Sum(1, x.Length - 1, j => Sq(x[j]));

    private static Jet Linear(Jet[] x, params double[] weights) => Sum(1, weights.Length, j => weights[j - 1] * x[j]);

    private static Published? Academic(int number) => number switch
    {
        1 => new(0, new([-2, 1], Rosenbrock, lower: [-Inf, -1.5])),
        2 => new(0.0504261879, new([-2, 1], Rosenbrock, lower: [-Inf, 1.5])),
        3 => new(0, new([10, 1], x => x[2] + 1e-5 * Sq(x[2] - x[1]), lower: [-Inf, 0])),
        4 => new(8.0 / 3, new([1.125, 0.125], x => Pow(x[1] + 1, 3) / 3 + x[2], lower: [1, 0])),
        5 => new(-Math.Sqrt(3) / 2 - Math.PI / 3, new(
            [0, 0], x => Sin(x[1] + x[2]) + Sq(x[1] - x[2]) - 1.5 * x[1] + 2.5 * x[2] + 1, lower: [-1.5, -3], upper: [4, 3])),
        6 => new(0, new([-1.2, 1], x => Sq(1 - x[1]), x => [Zero(10 * (x[2] - Sq(x[1])))])),
        7 => new(-Math.Sqrt(3), new([2, 2], x => Log(1 + Sq(x[1])) - x[2], x => [Zero(Sq(1 + Sq(x[1])) + Sq(x[2]) - 4)])),
        8 => new(-1, new([2, 1], _ => -1, x => [Zero(Squares(x) - 25), Zero(x[1] * x[2] - 9)])),
        9 => new(-0.5, new([0, 0], x => Sin(Math.PI * x[1] / 12) * Cos(Math.PI * x[2] / 16), x => [Zero(4 * x[1] - 3 * x[2])])),
        10 => new(-1, new([-10, 10], x => x[1] - x[2], x => [NotNegative(-3 * Sq(x[1]) + 2 * x[1] * x[2] - Sq(x[2]) + 1)])),
        11 => new(-8.498464223, new([4.9, 0.1], x => Sq(x[1] - 5) + Sq(x[2]) - 25, x => [NotNegative(x[2] - Sq(x[1]))])),
        12 => new(-30, new(
            [0, 0], x => 0.5 * Sq(x[1]) + Sq(x[2]) - x[1] * x[2] - 7 * x[1] - 7 * x[2], x => [NotNegative(25 - 4 * Sq(x[1]) - Sq(x[2]))])),
        13 => new(1, new([-2, -2], x => Sq(x[1] - 2) + Sq(x[2]), x => [NotNegative(Sq(1 - x[1]) * (1 - x[1]) - x[2])], [0])),
        14 => new(9 - 2.875 * Math.Sqrt(7), new(
            [2, 2], x => Sq(x[1] - 2) + Sq(x[2] - 1), x => [NotNegative(1 - 0.25 * Sq(x[1]) - Sq(x[2])), Zero(x[1] - 2 * x[2] + 1)])),
        15 => new(306.5, new([-2, 1], Rosenbrock, x => [NotNegative(x[1] * x[2] - 1), NotNegative(x[1] + Sq(x[2]))], upper: [0.5, Inf])),
        16 => new(0.25, new(
            [-2, 1], Rosenbrock, x => [NotNegative(x[1] + Sq(x[2])), NotNegative(Sq(x[1]) + x[2])], [-0.5, -Inf], [0.5, 1])),
        17 => new(1, new([-2, 1], Rosenbrock, x => [NotNegative(Sq(x[2]) - x[1]), NotNegative(Sq(x[1]) - x[2])], [-0.5, -Inf], [0.5, 1])),
        18 => new(5, new(
            [2, 2], x => 0.01 * Sq(x[1]) + Sq(x[2]), x => [NotNegative(x[1] * x[2] - 25), NotNegative(Squares(x) - 25)], [2, 0], [50])),
        19 => new(-6961.81381, new(
            [20.1, 5.84], x => Pow(x[1] - 10, 3) + Pow(x[2] - 20, 3),
            x => [NotNegative(Sq(x[1] - 5) + Sq(x[2] - 5) - 100), NotNegative(82.81 - Sq(x[2] - 5) - Sq(x[1] - 6))], [13, 0], [100])),
        20 => new(81.5 - 25 * Math.Sqrt(3), new(
            [-2, 1], Rosenbrock,
            x => [NotNegative(x[1] + Sq(x[2])), NotNegative(Sq(x[1]) + x[2]), NotNegative(Squares(x) - 1)], [-0.5, -Inf], [0.5, Inf])),
        21 => new(-99.96, new([-1, -1], x => 0.01 * Sq(x[1]) + Sq(x[2]) - 100, x => [NotNegative(10 * x[1] - x[2] - 10)], [2, -50], [50])),
        22 => new(1, new([2, 2], x => Sq(x[1] - 2) + Sq(x[2] - 1), x => [NotNegative(2 - x[1] - x[2]), NotNegative(x[2] - Sq(x[1]))])),
        23 => new(2, new(
            [3, 1], Squares,
            x =>
            [
                NotNegative(x[1] + x[2] - 1), NotNegative(Squares(x) - 1), NotNegative(9 * Sq(x[1]) + Sq(x[2]) - 9),
                NotNegative(Sq(x[1]) - x[2]), NotNegative(Sq(x[2]) - x[1]),
            ],
            [-50], [50])),
        24 => new(-1, new(
            [1, 0.5], x => (Sq(x[1] - 3) - 9) * Pow(x[2], 3) / (27 * Math.Sqrt(3)),
            x => [NotNegative(x[1] / Math.Sqrt(3) - x[2]), Between(0, x[1] + Math.Sqrt(3) * x[2], 6)], [0])),
        26 => new(0, new([-2.6, 2, 2], x => Sq(x[1] - x[2]) + Pow(x[2] - x[3], 4), x => [Zero((1 + Sq(x[2])) * x[1] + Pow(x[3], 4) - 3)])),
        27 => new(0.04, new([2, 2, 2], x => 0.01 * Sq(x[1] - 1) + Sq(x[2] - Sq(x[1])), x => [Zero(x[1] + Sq(x[3]) + 1)])),
        28 => new(0, new([-4, 1, 1], x => Sq(x[1] + x[2]) + Sq(x[2] + x[3]), x => [Zero(Linear(x, 1, 2, 3) - 1)])),
        29 => new(-16 * Root2, new([1, 1, 1], x => -Product(x), x => [NotNegative(48 - Sq(x[1]) - 2 * Sq(x[2]) - 4 * Sq(x[3]))])),
        30 => new(1, new([1, 1, 1], Squares, x => [NotNegative(Sq(x[1]) + Sq(x[2]) - 1)], [1, -10, -10], [10])),
        31 => new(6, new(
            [1, 1, 1], x => 9 * Sq(x[1]) + Sq(x[2]) + 9 * Sq(x[3]), x => [NotNegative(x[1] * x[2] - 1)], [-10, 1, -10], [10, 10, 1])),
        32 => new(1, new(
            [0.1, 0.7, 0.2], x => Sq(Linear(x, 1, 3, 1)) + 4 * Sq(x[1] - x[2]),
            x => [NotNegative(6 * x[2] + 4 * x[3] - Pow(x[1], 3) - 3), Zero(1 - Linear(x, 1, 1, 1))], [0])),
        33 => new(Root2 - 6, new(
            [0, 0, 3], x => (x[1] - 1) * (x[1] - 2) * (x[1] - 3) + x[3],
            x => [NotNegative(Sq(x[3]) - Sq(x[1]) - Sq(x[2])), NotNegative(Squares(x) - 4)], [0], [Inf, Inf, 5])),
        34 => new(-Math.Log(Math.Log(10)), new(
            [0, 1.05, 2.9], x => -x[1], x => [NotNegative(x[2] - Exp(x[1])), NotNegative(x[3] - Exp(x[2]))], [0], [100, 100, 10])),
        35 => new(1.0 / 9, new(
            [0.5, 0.5, 0.5], x => 9 - Linear(x, 8, 6, 4) + 2 * Sq(x[1]) + 2 * Sq(x[2]) + Sq(x[3]) + 2 * x[1] * (x[2] + x[3]),
            x => [AtMost(Linear(x, 1, 1, 2), 3)], [0])),
        36 => new(-3300, new([10, 10, 10], x => -Product(x), x => [AtMost(Linear(x, 1, 2, 2), 72)], [0], [20, 11, 42])),
        37 => new(-3456, new([10, 10, 10], x => -Product(x), x => [Between(0, Linear(x, 1, 2, 2), 72)], [0], [42])),
        38 => new(0, new(
            [-3, -1, -3, -1],
            x => Rosenbrock(x) + 90 * Sq(x[4] - Sq(x[3])) + Sq(1 - x[3]) + 10.1 * (Sq(x[2] - 1) + Sq(x[4] - 1))
                + 19.8 * (x[2] - 1) * (x[4] - 1),
            lower: [-10], upper: [10])),
        39 => new(-1, new([2, 2, 2, 2], x => -x[1], x => [Zero(x[2] - Pow(x[1], 3) - Sq(x[3])), Zero(Sq(x[1]) - x[2] - Sq(x[4]))])),
        40 => new(-0.25, new(
            [0.8, 0.8, 0.8, 0.8], x => -Product(x),
            x => [Zero(Pow(x[1], 3) + Sq(x[2]) - 1), Zero(Sq(x[1]) * x[4] - x[3]), Zero(Sq(x[4]) - x[2])])),
        41 => new(52.0 / 27, new([2, 2, 2, 2], x => 2 - x[1] * x[2] * x[3], x => [Zero(Linear(x, 1, 2, 2, -1))], [0], [1, 1, 1, 2])),
        42 => new(28 - 10 * Root2, new(
            [1, 1, 1, 1], x => Sum(1, 4, j => Sq(x[j] - j)), x => [Zero(x[1] - 2), Zero(Sq(x[3]) + Sq(x[4]) - 2)])),
        43 => new(-44, new(
            [0, 0, 0, 0], x => Squares(x) + Sq(x[3]) + Linear(x, -5, -5, -21, 7),
            x =>
            [
                AtMost(Squares(x) + Linear(x, 1, -1, 1, -1), 8), AtMost(Squares(x) + Sq(x[2]) + Sq(x[4]) - x[1] - x[4], 10),
                AtMost(2 * Sq(x[1]) + Sq(x[2]) + Sq(x[3]) + Linear(x, 2, -1, 0, -1), 5),
            ])),
        44 => new(-15, new(
            [0, 0, 0, 0], x => x[1] - x[2] - x[3] + (x[1] - x[2]) * (x[4] - x[3]),
            x =>
            [
                AtMost(Linear(x, 1, 2), 8), AtMost(Linear(x, 4, 1), 12), AtMost(Linear(x, 3, 4), 12),
                AtMost(2 * x[3] + x[4], 8), AtMost(x[3] + 2 * x[4], 8), AtMost(x[3] + x[4], 5),
            ],
            [0])),
        45 => new(1, new([2, 2, 2, 2, 2], x => 2 - Product(x) / 120, lower: [0], upper: [1, 2, 3, 4, 5])),
        46 => new(0, new(
            [Root2 / 2, 1.75, 0.5, 2, 2], EvenPowers,
            x => [Zero(Sq(x[1]) * x[4] + Sin(x[4] - x[5]) - 1), Zero(x[2] + Pow(x[3], 4) * Sq(x[4]) - 2)])),
        47 => new(0, new(
            [2, Root2, -1, 2 - Root2, 0.5], x => Sq(x[1] - x[2]) + Pow(x[2] - x[3], 3) + Pow(x[3] - x[4], 4) + Pow(x[4] - x[5], 4),
            x => [Zero(x[1] + Sq(x[2]) + Pow(x[3], 3) - 3), Zero(x[2] - Sq(x[3]) + x[4] - 1), Zero(x[1] * x[5] - 1)])),
        48 => new(0, new(
            [3, 5, -3, 2, -2], x => Sq(x[1] - 1) + Sq(x[2] - x[3]) + Sq(x[4] - x[5]),
            x => [Zero(Linear(x, 1, 1, 1, 1, 1) - 5), Zero(Linear(x, 0, 0, 1, -2, -2) + 3)])),
        49 => new(0, new([10, 7, 2, -3, 0.8], EvenPowers, x => [Zero(Linear(x, 1, 1, 1, 4) - 7), Zero(x[3] + 5 * x[5] - 6)])),
        50 => new(0, new(
            [35, -31, 11, 5, -5], x => Sq(x[1] - x[2]) + Sq(x[2] - x[3]) + Pow(x[3] - x[4], 4) + Sq(x[4] - x[5]),
            x => [.. Enumerable.Range(1, 3).Select(j => Zero(x[j] + 2 * x[j + 1] + 3 * x[j + 2] - 6))])),
        51 => new(0, new([2.5, 0.5, 2, -1, 0.5], x => FourSquares(x, 1), x => ThreePlanes(x, 4))),
        52 => new(1859.0 / 349, new([2, 2, 2, 2, 2], x => FourSquares(x, 4), x => ThreePlanes(x, 0))),
        53 => new(176.0 / 43, new([2, 2, 2, 2, 2], x => FourSquares(x, 1), x => ThreePlanes(x, 0), [-10], [10])),
        55 => new(19.0 / 3, new(
            [1, 2, 0, 0, 0, 2], x => x[1] + 2 * x[2] + 4 * x[5] + Exp(x[1] * x[4]),
            x =>
            [
                Zero(x[1] + 2 * x[2] + 5 * x[5] - 6), Zero(x[1] + x[2] + x[3] - 3), Zero(x[4] + x[5] + x[6] - 2),
                Zero(x[1] + x[4] - 1), Zero(x[2] + x[5] - 2), Zero(x[3] + x[6] - 2),
            ],
            [0], [1, Inf, Inf, 1, Inf, Inf])),
        56 => new(-3.456, new(
            [1, 1, 1, .. Enumerable.Repeat(Math.Asin(Math.Sqrt(1 / 4.2)), 3), Math.Asin(Math.Sqrt(5 / 7.2))], x => -x[1] * x[2] * x[3],
            x => [.. Enumerable.Range(1, 3).Select(j => Zero(x[j] - 4.2 * Sq(Sin(x[j + 3])))),
                Zero(Linear(x, 1, 2, 2) - 7.2 * Sq(Sin(x[7])))])),
        60 => new(0.03256820025, new(
            [2, 2, 2], x => Sq(x[1] - 1) + Sq(x[1] - x[2]) + Pow(x[2] - x[3], 4),
            x => [Zero(x[1] * (1 + Sq(x[2])) + Pow(x[3], 4) - 4 - 3 * Root2)], [-10], [10])),
        61 => new(-143.6461422, new(
            [0, 0, 0], x => 2 * Squares(x) + 2 * Sq(x[1]) + Linear(x, -33, 16, -24),
            x => [Zero(3 * x[1] - 2 * Sq(x[2]) - 7), Zero(4 * x[1] - Sq(x[3]) - 11)])),
        63 => new(961.7151721, new(
            [2, 2, 2], x => 1000 - Squares(x) - Sq(x[2]) - x[1] * (x[2] + x[3]),
            x => [Zero(Linear(x, 8, 14, 7) - 56), Zero(Squares(x) - 25)], [0])),
        65 => new(0.9535288567, new(
            [-5, 5, 0], x => Sq(x[1] - x[2]) + Sq(x[1] + x[2] - 10) / 9 + Sq(x[3] - 5),
            x => [AtMost(Squares(x), 48)], [-4.5, -4.5, -5], [4.5, 4.5, 5])),
        66 => new(0.5181632741, new(
            [0, 1.05, 2.9], x => 0.2 * x[3] - 0.8 * x[1],
            x => [NotNegative(x[2] - Exp(x[1])), NotNegative(x[3] - Exp(x[2]))], [0], [100, 100, 10])),
        71 => new(17.0140173, new(
            [1, 5, 5, 1], x => x[1] * x[4] * Linear(x, 1, 1, 1) + x[3],
            x => [NotNegative(Product(x) - 25), Zero(Squares(x) - 40)], [1], [5])),
        76 => new(-4.681818181, new(
            [0.5, 0.5, 0.5, 0.5], x => 0.5 * (Squares(x) + Sq(x[1]) + Sq(x[3])) + x[3] * (x[4] - x[1]) + Linear(x, -1, -3, 1, -1),
            x => [AtMost(Linear(x, 1, 2, 1, 1), 5), AtMost(Linear(x, 3, 1, 2, -1), 4), NotNegative(x[2] + 4 * x[3] - 1.5)], [0])),
        77 => new(0.24150513, new(
            [2, 2, 2, 2, 2], x => Sq(x[1] - 1) + EvenPowers(x),
            x => [Zero(Sq(x[1]) * x[4] + Sin(x[4] - x[5]) - 2 * Root2), Zero(x[2] + Pow(x[3], 4) * Sq(x[4]) - 8 - Root2)])),
        78 => new(-2.91970041, new([-2, 1.5, 2, -1, -1], Product, SphereAndCubic)),
        79 => new(0.0787768209, new(
            [2, 2, 2, 2, 2], x => Sq(x[1] - 1) + Sq(x[1] - x[2]) + Sq(x[2] - x[3]) + Pow(x[3] - x[4], 4) + Pow(x[4] - x[5], 4),
            x => [Zero(x[1] + Sq(x[2]) + Pow(x[3], 3) - 2 - 3 * Root2),
                Zero(x[2] - Sq(x[3]) + x[4] + 2 - 2 * Root2), Zero(x[1] * x[5] - 2)])),
        80 => new(0.0539498478, new(
            [-2, 2, 2, -1, -1], x => Exp(Product(x)), SphereAndCubic, [-2.3, -2.3, -3.2, -3.2, -3.2], [2.3, 2.3, 3.2, 3.2, 3.2])),
        81 => new(0.0539498478, new(
            [-2, 2, 2, -1, -1], x => Exp(Product(x)) - 0.5 * Sq(Pow(x[1], 3) + Pow(x[2], 3) + 1),
            SphereAndCubic, [-2.3, -2.3, -3.2, -3.2, -3.2], [2.3, 2.3, 3.2, 3.2, 3.2])),
        100 => new(680.6300573, new(
            [1, 2, 0, 4, 0, 1, 1],
            x => Sq(x[1] - 10) + 5 * Sq(x[2] - 12) + Pow(x[3], 4) + 3 * Sq(x[4] - 11) + 10 * Pow(x[5], 6) + 7 * Sq(x[6]) + Pow(x[7], 4)
                - 4 * x[6] * x[7] - 10 * x[6] - 8 * x[7],
            x =>
            [
                AtMost(2 * Sq(x[1]) + 3 * Pow(x[2], 4) + x[3] + 4 * Sq(x[4]) + 5 * x[5], 127),
                AtMost(Linear(x, 7, 3, 0, 1, -1) + 10 * Sq(x[3]), 282),
                AtMost(23 * x[1] + Sq(x[2]) + 6 * Sq(x[6]) - 8 * x[7], 196),
                AtMost(4 * Sq(x[1]) + Sq(x[2]) - 3 * x[1] * x[2] + 2 * Sq(x[3]) + 5 * x[6] - 11 * x[7], 0),
            ])),
        110 => new(-45.77846971, new(
            [.. Enumerable.Repeat(9.0, 10)], x => Sum(1, 10, j => Sq(Log(x[j] - 2)) + Sq(Log(10 - x[j]))) - Pow(Product(x), 0.2),
            lower: [2.001], upper: [9.999])),
        113 => new(24.3062091, new(
            [2, 3, 5, 5, 1, 2, 7, 3, 6, 10],
            x => Sq(x[1]) + Sq(x[2]) + x[1] * x[2] - Linear(x, 14, 16) + Sq(x[3] - 10) + 4 * Sq(x[4] - 5) + Sq(x[5] - 3) + 2 * Sq(x[6] - 1)
                + 5 * Sq(x[7]) + 7 * Sq(x[8] - 11) + 2 * Sq(x[9] - 10) + Sq(x[10] - 7) + 45,
            x =>
            [
                AtMost(Linear(x, 4, 5) - 3 * x[7] + 9 * x[8], 105), AtMost(Linear(x, 10, -8) - 17 * x[7] + 2 * x[8], 0),
                AtMost(Linear(x, -8, 2) + 5 * x[9] - 2 * x[10], 12),
                AtMost(3 * Sq(x[1] - 2) + 4 * Sq(x[2] - 3) + 2 * Sq(x[3]) - 7 * x[4], 120),
                AtMost(5 * Sq(x[1]) + 8 * x[2] + Sq(x[3] - 6) - 2 * x[4], 40),
                AtMost(0.5 * Sq(x[1] - 8) + 2 * Sq(x[2] - 4) + 3 * Sq(x[5]) - x[6], 30),
                AtMost(Sq(x[1]) + 2 * Sq(x[2] - 2) - 2 * x[1] * x[2] + 14 * x[5] - 6 * x[6], 0),
                AtMost(Linear(x, -3, 6) + 12 * Sq(x[9] - 8) - 7 * x[10], 0),
            ])),
        _ => null,
    };

    private static Jet EvenPowers(Jet[] x) => Sq(x[1] - x[2]) + Sq(x[3] - 1) + Pow(x[4] - 1, 4) + Pow(x[5] - 1, 6);

    private static Jet FourSquares(Jet[] x, double weight) => Sq(weight * x[1] - x[2]) + Sq(x[2] + x[3] - 2) + Sq(x[4] - 1) + Sq(x[5] - 1);

    private static Constraint[] ThreePlanes(Jet[] x, double offset) =>
        [Zero(x[1] + 3 * x[2] - offset), Zero(x[3] + x[4] - 2 * x[5]), Zero(x[2] - x[5])];

    private static Constraint[] SphereAndCubic(Jet[] x) =>
        [Zero(Squares(x) - 10), Zero(x[2] * x[3] - 5 * x[4] * x[5]), Zero(Pow(x[1], 3) + Pow(x[2], 3) + 1)];
}
