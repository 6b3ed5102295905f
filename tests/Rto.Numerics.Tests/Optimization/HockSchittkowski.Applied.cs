using static Rto.Numerics.Tests.Optimization.Constraint;
using static Rto.Numerics.Tests.Optimization.Jet;
using static Rto.Numerics.Tests.Optimization.SmallProgram;

namespace Rto.Numerics.Tests.Optimization;

// The problems that come from engineering. Most are badly scaled.
internal static partial class HockSchittkowski
{
    private static readonly double[] FreeEnergies =
        [-6.089, -17.164, -34.054, -5.914, -24.721, -14.986, -24.1, -10.708, -26.662, -22.179];

    private static Published? Applied(int number) => number switch
    {
        62 => new(-26272.51448, new(
            [0.7, 0.2, 0.1],
            x => -32.174 * (255 * Log((Linear(x, 1, 1, 1) + 0.03) / (Linear(x, 0.09, 1, 1) + 0.03))
                + 280 * Log((x[2] + x[3] + 0.03) / (0.07 * x[2] + x[3] + 0.03)) + 290 * Log((x[3] + 0.03) / (0.13 * x[3] + 0.03))),
            x => [Zero(Linear(x, 1, 1, 1) - 1)], [0], [1])),
        64 => new(6299.842428, new(
            [1, 1, 1], x => Linear(x, 5, 20, 10) + 50000 / x[1] + 72000 / x[2] + 144000 / x[3],
            x => [AtMost(4 / x[1] + 32 / x[2] + 120 / x[3], 1)], [1e-5])),
        72 => new(727.67937, new(
            [1, 1, 1, 1], x => 1 + Linear(x, 1, 1, 1, 1),
            x =>
            [
                AtMost(4 / x[1] + 2.25 / x[2] + 1 / x[3] + 0.25 / x[4], 0.0401),
                AtMost(0.16 / x[1] + 0.36 / x[2] + 0.64 / x[3] + 0.64 / x[4], 0.010085),
            ],
            [0.001], [4e5, 3e5, 2e5, 1e5])),
        73 => new(29.894378, new(
            [1, 1, 1, 1], x => Linear(x, 24.55, 26.75, 39, 40.5),
            x =>
            [
                NotNegative(Linear(x, 2.3, 5.6, 11.1, 1.3) - 5), Zero(Linear(x, 1, 1, 1, 1) - 1),
                NotNegative(Linear(x, 12, 11.9, 41.8, 52.1) - 21
                    - 1.645 * Sqrt(0.28 * Sq(x[1]) + 0.19 * Sq(x[2]) + 20.5 * Sq(x[3]) + 0.62 * Sq(x[4]))),
            ],
            [0])),
        74 => new(5126.4981, PowerDispatch(0.55)),
        75 => new(5174.4127, PowerDispatch(0.48)),
        83 => new(-30665.53867, new(
            [78, 33, 27, 27, 27], x => 5.3578547 * Sq(x[3]) + 0.8356891 * x[1] * x[5] + 37.293239 * x[1] - 40792.141,
            x =>
            [
                Between(0, 85.334407 + 0.0056858 * x[2] * x[5] + 0.0006262 * x[1] * x[4] - 0.0022053 * x[3] * x[5], 92),
                Between(90, 80.51249 + 0.0071317 * x[2] * x[5] + 0.0029955 * x[1] * x[2] + 0.0021813 * Sq(x[3]), 110),
                Between(20, 9.300961 + 0.0047026 * x[3] * x[5] + 0.0012547 * x[1] * x[3] + 0.0019085 * x[3] * x[4], 25),
            ],
            [78, 33, 27, 27, 27], [102, 45, 45, 45, 45])),
        84 => new(-5280335.133, new(
            [2.52, 2, 37.5, 9.25, 6.8],
            x => 24345 - x[1] * (-8720288.849 + Linear(x, 0, 150512.5253, -156.6950325, 476470.3222, 729482.8271)),
            x =>
            [
                Between(0, x[1] * (-145421.402 + Linear(x, 0, 2931.1506, -40.427932, 5106.192, 15711.36)), 294000),
                Between(0, x[1] * (-155011.1084 + Linear(x, 0, 4360.53352, 12.9492344, 10236.884, 13176.786)), 294000),
                Between(0, x[1] * (-326669.5104 + Linear(x, 0, 7390.68412, -27.8986976, 16643.076, 30988.146)), 277200),
            ],
            [0, 1.2, 20, 9, 6.5], [1000, 2.4, 60, 9.3, 7])),
        93 => new(135.075961, Transformer()),
        95 => new(0.015619514, Bilinear(4.97, -1.88, -29.08, -78.02)),
        96 => new(0.015619514, Bilinear(4.97, -1.88, -69.08, -118.02)),
        97 => new(3.1358091, Bilinear(32.97, 25.12, -29.08, -78.02)),
        98 => new(3.1358091, Bilinear(32.97, 25.12, -124.08, -173.02)),
        99 => new(-0.831079892e9, Rocket()),
        104 => new(3.9511634396, ReactorDesign()),

        // The book prints 7049.330923, which is not quite converged; this is the accepted value.
        106 => new(7049.248021, new(
            [5000, 5000, 5000, 200, 350, 150, 225, 425], x => Linear(x, 1, 1, 1),
            x =>
            [
                AtMost(0.0025 * (x[4] + x[6]), 1), AtMost(0.0025 * (x[5] + x[7] - x[4]), 1), AtMost(0.01 * (x[8] - x[5]), 1),
                NotNegative(x[1] * x[6] - 833.33252 * x[4] - 100 * x[1] + 83333.333),
                NotNegative(x[2] * x[7] - 1250 * x[5] - x[2] * x[4] + 1250 * x[4]),
                NotNegative(x[3] * x[8] - 1250000 - x[3] * x[5] + 2500 * x[5]),
            ],
            [100, 1000, 1000, 10, 10, 10, 10, 10], [10000, 10000, 10000, 1000, 1000, 1000, 1000, 1000])),
        108 => new(-0.8660254038, Hexagon()),
        111 => new(-47.76109026, new(
            [.. Enumerable.Repeat(-2.3, 10)], x => GibbsEnergy([.. x.Select(Exp)]),
            x => ElementBalances([.. x.Select(Exp)]), [-100], [100])),

        // The same chemical equilibrium as 111, and so its optimum; the book prints −47.707579 for this one.
        112 => new(-47.76109026, new([.. Enumerable.Repeat(0.1, 10)], GibbsEnergy, ElementBalances, [1e-6])),
        114 => new(-1768.80696, Alkylation()),

        // The book prints 97.588409, which is not quite converged; this is the accepted value.
        116 => new(97.5875096, Membranes()),
        118 => new(664.82045, Schedule()),
        _ => null,
    };

    private static SmallProgram PowerDispatch(double angle) => new(
        [0, 0, 0, 0], x => 3 * x[1] + 1e-6 * Pow(x[1], 3) + 2 * x[2] + 2e-6 / 3 * Pow(x[2], 3),
        x =>
        [
            Between(-angle, x[4] - x[3], angle),
            Zero(1000 * (Sin(-x[3] - 0.25) + Sin(-x[4] - 0.25)) + 894.8 - x[1]),
            Zero(1000 * (Sin(x[3] - 0.25) + Sin(x[3] - x[4] - 0.25)) + 894.8 - x[2]),
            Zero(1000 * (Sin(x[4] - 0.25) + Sin(x[4] - x[3] - 0.25)) + 1294.8),
        ],
        [0, 0, -angle, -angle], [1200, 1200, angle, angle]);

    private static SmallProgram Transformer()
    {
        return new(
            [5.54, 4.4, 12.02, 11.82, 0.702, 0.852],
            x => (0.0204 + 0.0607 * Sq(x[5])) * Core(x) + (0.0187 + 0.0437 * Sq(x[6])) * Winding(x),
            x => [NotNegative(0.001 * Product(x) - 2.07), AtMost(0.00062 * Sq(x[5]) * Core(x) + 0.00058 * Sq(x[6]) * Winding(x), 1)], [0]);

        static Jet Core(Jet[] x) => x[1] * x[4] * Linear(x, 1, 1, 1);

        static Jet Winding(Jet[] x) => x[2] * x[3] * Linear(x, 1, 1.57, 0, 1);
    }

    private static SmallProgram Bilinear(params double[] least) => new(
        [0, 0, 0, 0, 0, 0], x => Linear(x, 4.3, 31.8, 63.3, 15.8, 68.5, 4.7),
        x =>
        [
            NotNegative(Linear(x, 17.1, 38.2, 204.2, 212.3, 623.4, 1495.5) - 169 * x[1] * x[3] - 3580 * x[3] * x[5] - 3810 * x[4] * x[5]
                - 18500 * x[4] * x[6] - 24300 * x[5] * x[6] - least[0]),
            NotNegative(Linear(x, 17.9, 36.8, 113.9, 169.7, 337.8, 1385.2) - 139 * x[1] * x[3] - 2450 * x[4] * x[5]
                - 16600 * x[4] * x[6] - 17200 * x[5] * x[6] - least[1]),
            NotNegative(Linear(x, 0, -273, 0, -70, -819) + 26000 * x[4] * x[5] - least[2]),
            NotNegative(Linear(x, 159.9, -311, 0, 587, 391, 2198) - 14000 * x[1] * x[6] - least[3]),
        ],
        [0], [0.31, 0.046, 0.068, 0.042, 0.028, 0.0134]);

    private static SmallProgram Rocket()
    {
        double[] thrust = [0, 50, 50, 75, 75, 75, 100, 100];
        double[] span = [0, 25, 25, 50, 50, 50, 90, 90];
        return new([.. Enumerable.Repeat(0.5, 7)], x => -Sq(Sum(1, 7, j => thrust[j] * span[j] * Cos(x[j]))), Arrival, [0], [1.58]);

        Constraint[] Arrival(Jet[] x)
        {
            Jet height = 0, climb = 0;
            for (int j = 1; j <= 7; j++)
            {
                Jet acceleration = thrust[j] * Sin(x[j]) - 32;
                height += span[j] * (climb + 0.5 * span[j] * acceleration);
                climb += span[j] * acceleration;
            }
            return [Zero(height - 1e5), Zero(climb - 1e3)];
        }
    }

    private static SmallProgram ReactorDesign()
    {
        return new(
            [6, 3, 0.4, 0.2, 6, 6, 1, 0.5], Cost,
            x =>
            [
                AtMost(0.0588 * x[5] * x[7] + 0.1 * x[1], 1), AtMost(0.0588 * x[6] * x[8] + 0.1 * (x[1] + x[2]), 1),
                AtMost(Stage(x[3], x[5], x[7]), 1), AtMost(Stage(x[4], x[6], x[8]), 1), Between(1, Cost(x), 4.2),
            ],
            [0.1], [10]);

        static Jet Cost(Jet[] x) => 0.4 * (Pow(x[1] / x[7], 0.67) + Pow(x[2] / x[8], 0.67)) + 10 - x[1] - x[2];

        static Jet Stage(Jet a, Jet b, Jet c) => (4 * a + 2 * Pow(a, -0.71)) / b + 0.0588 * Pow(a, -1.3) * c;
    }

    private static SmallProgram Hexagon() => new(
        [.. Enumerable.Repeat(1.0, 9)], x => -0.5 * (x[1] * x[4] - x[2] * x[3] + (x[3] - x[5]) * x[9] + x[5] * x[8] - x[6] * x[7]),
        x =>
        [
            AtMost(Sq(x[3]) + Sq(x[4]), 1), AtMost(Sq(x[9]), 1), AtMost(Sq(x[5]) + Sq(x[6]), 1), AtMost(Sq(x[1]) + Sq(x[2] - x[9]), 1),
            AtMost(Sq(x[1] - x[5]) + Sq(x[2] - x[6]), 1), AtMost(Sq(x[1] - x[7]) + Sq(x[2] - x[8]), 1),
            AtMost(Sq(x[3] - x[5]) + Sq(x[4] - x[6]), 1),
            AtMost(Sq(x[3] - x[7]) + Sq(x[4] - x[8]), 1), AtMost(Sq(x[7]) + Sq(x[8] - x[9]), 1),
            NotNegative(x[1] * x[4] - x[2] * x[3]), NotNegative(x[3] * x[9]),
            NotNegative(-x[5] * x[9]), NotNegative(x[5] * x[8] - x[6] * x[7]),
        ],
        [.. Enumerable.Repeat(-Inf, 8), 0]);

    private static Jet GibbsEnergy(Jet[] x)
    {
        Jet total = Sum(1, 10, j => x[j]);
        return Sum(1, 10, j => x[j] * (FreeEnergies[j - 1] + Log(x[j] / total)));
    }

    private static Constraint[] ElementBalances(Jet[] x) =>
    [
        Zero(Linear(x, 1, 2, 2, 0, 0, 1, 0, 0, 0, 1) - 2), Zero(Linear(x, 0, 0, 0, 1, 2, 1, 1) - 1),
        Zero(Linear(x, 0, 0, 1, 0, 0, 0, 1, 1, 2, 1) - 1),
    ];

    private static SmallProgram Alkylation()
    {
        return new(
            [1745, 12000, 110, 3048, 1974, 89.2, 92.8, 8, 3.6, 145], x => Linear(x, 5.04, 0.035, 10, 0, 3.36) - 0.063 * x[4] * x[7],
            x =>
            [
                .. Near(35.82 - 0.222 * x[10], x[9], 0.9), .. Near(3 * x[7] - 133, x[10], 0.99),
                .. Near(x[1] * (1.12 + 0.13167 * x[8] - 0.00667 * Sq(x[8])), x[4], 0.99),
                .. Near(57.425 + 1.098 * x[8] - 0.038 * Sq(x[8]) + 0.325 * x[6], x[7], 0.99),
                Zero(1.22 * x[4] - x[1] - x[5]), Zero(98000 * x[3] / (x[4] * x[9] + 1000 * x[3]) - x[6]), Zero((x[2] + x[5]) / x[1] - x[8]),
            ],
            [1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 85, 90, 3, 1.2, 145], [2000, 16000, 120, 5000, 2000, 93, 95, 12, 4, 162]);

        static Constraint[] Near(Jet regression, Jet value, double ratio) =>
            [NotNegative(regression - ratio * value), NotNegative(value / ratio - regression)];
    }

    private static SmallProgram Membranes()
    {
        return new(
            [0.5, 0.8, 0.9, 0.1, 0.14, 0.5, 489, 80, 650, 450, 150, 150, 150], x => x[11] + x[12] + x[13],
            x =>
            [
                NotNegative(x[3] - x[2]), NotNegative(x[2] - x[1]),
                AtMost(0.002 * (x[7] - x[8]), 1), Between(50, x[11] + x[12] + x[13], 250),
                Area(x[11], x[1], x[8]), Area(x[12], x[2], x[9]), Area(x[13], x[3], x[10]),
                Purity(x[4], x[1]), Purity(x[5], x[2]), Purity(x[6], x[3]),
                NotNegative(x[5] * x[7] - x[1] * x[8] - x[4] * x[7] + x[4] * x[8]),
                AtMost(0.002 * (x[2] * x[9] + x[5] * x[8] - x[1] * x[8] - x[6] * x[9]) + x[5] + x[6], 1),
                NotNegative(x[2] * x[9] - x[3] * x[10] - x[6] * x[9] - 500 * x[2] + 500 * x[6] + x[2] * x[10]),
                NotNegative(x[2] - 0.9 - 0.002 * (x[2] - x[3]) * x[10]),
            ],
            [0.1, 0.1, 0.1, 1e-4, 0.1, 0.1, 0.1, 0.1, 500, 0.1, 1, 1e-4, 1e-4],
            [1, 1, 1, 0.1, 0.9, 0.9, 1000, 1000, 1000, 500, 150, 150, 150]);

        static Constraint Area(Jet area, Jet fraction, Jet flow) => NotNegative(area - (1.262626 - 1.231059 * fraction) * flow);

        static Constraint Purity(Jet low, Jet high) => NotNegative(low - 0.03475 * high - 0.975 * high * low + 0.00975 * Sq(high));
    }

    private static SmallProgram Schedule()
    {
        double[] demand = [60, 50, 70, 85, 100];
        return new(
            [20, 55, 15, .. Later(20, 60, 20)],
            x => Sum(0, 4, k => (2.3 + 1e-4 * x[3 * k + 1]) * x[3 * k + 1] + (1.7 + 1e-4 * x[3 * k + 2]) * x[3 * k + 2]
                + (2.2 + 1.5e-4 * x[3 * k + 3]) * x[3 * k + 3]),
            x =>
            [
                .. Enumerable.Range(1, 12).Select(j => Between(-7, x[j + 3] - x[j], j % 3 == 2 ? 7 : 6)),
                .. demand.Select((least, k) => NotNegative(Sum(1, 3, j => x[3 * k + j]) - least)),
            ],
            [8, 43, 3, .. Later(0, 0, 0)], [21, 57, 16, .. Later(90, 120, 60)]);

        static IEnumerable<double> Later(params double[] period) => Enumerable.Repeat(period, 4).SelectMany(values => values);
    }
}
