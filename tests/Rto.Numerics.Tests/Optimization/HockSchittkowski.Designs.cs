using static Rto.Numerics.Tests.Optimization.Constraint;
using static Rto.Numerics.Tests.Optimization.Jet;
using static Rto.Numerics.Tests.Optimization.SmallProgram;

namespace Rto.Numerics.Tests.Optimization;

// The larger problems of design and operation: processes, power networks, heating, and geometric programs.
internal static partial class HockSchittkowski
{
    // The data of problem 86 and of its dual, 117.
    private static readonly double[][] ColvilleRows =
    [
        [-16, 2, 0, 1, 0], [0, -2, 0, 4, 2], [-3.5, 0, 2, 0, 0], [0, -2, 0, -4, -1], [0, -9, -2, 1, -2.8],
        [2, 0, -4, 0, 0], [-1, -1, -1, -1, -1], [-1, -2, -3, -2, -1], [1, 2, 3, 4, 5], [1, 1, 1, 1, 1],
    ];

    private static readonly double[][] ColvilleForm =
        [[30, -20, -10, 32, -10], [-20, 39, -6, -31, 32], [-10, -6, 10, -6, -10], [32, -31, -6, 39, -20], [-10, 32, -10, -20, 30]];

    private static readonly double[] ColvilleLimits = [-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1];
    private static readonly double[] ColvilleSlopes = [-15, -27, -36, -18, -12], ColvilleCubes = [4, 8, 10, 6, 2];

    private static Published? Designs(int number) => number switch
    {
        // The published 3.19033355 belongs to a point just outside the circle. On it, x₂ = x₁² = (√5 − 1)/2.
        58 => new(Math.Pow(1 + Math.Sqrt((Math.Sqrt(5) - 1) / 2), 2), new(
            [-2, 1], Rosenbrock,
            x => [NotNegative(Sq(x[2]) - x[1]), NotNegative(Sq(x[1]) - x[2]), NotNegative(Squares(x) - 1)], [-2, -Inf], [0.5, Inf])),

        // The published −7.804226, −1162.0365 and −1.905134 are not the optima of the problems as stated. These values are Ipopt's.
        59 => new(-7.80278947, ResponseSurface()),
        67 => new(-1162.119266, AlkylationLoops()),
        85 => new(-1.90515525, Barnes()),

        86 => new(-32.34867897, new(
            [0, 0, 0, 0, 1], x => Linear(x, ColvilleSlopes) + ColvilleCurve(x, 1),
            x => [.. ColvilleRows.Zip(ColvilleLimits, (row, limit) => NotNegative(Linear(x, row) - limit))], [0])),
        87 => new(8927.5977, SteppedTariffs()),
        >= 88 and <= 92 => new(1.36265681, HeatedRod(number - 86)),
        101 => new(1809.76476, Posynomials(-0.25)),
        102 => new(911.880571, Posynomials(0.125)),
        103 => new(543.667958, Posynomials(0.5)),
        107 => new(5055.011803, ThreeBuses()),
        109 => new(5362.06928, ThreeBusesWithLimits()),
        117 => new(32.348679, new(
            [.. Enumerable.Range(1, 15).Select(j => j == 7 ? 60 : 0.001)], x => ColvilleCurve(x[10..], 2) - Linear(x, ColvilleLimits),
            x => [.. Enumerable.Range(0, 5).Select(j => NotNegative(
                2 * Linear(x[10..], ColvilleForm[j]) + 3 * ColvilleCubes[j] * Sq(x[11 + j]) + ColvilleSlopes[j] - Linear(x, [.. ColvilleRows.Select(row => row[j])])))],
            [0])),
        119 => new(244.899698, Quartic()),
        _ => null,
    };

    private static Jet ColvilleCurve(Jet[] x, double cubic) =>
        Sum(1, 5, j => x[j] * (Linear(x, ColvilleForm[j - 1]) + cubic * ColvilleCubes[j - 1] * Sq(x[j])));

    private static SmallProgram ResponseSurface()
    {
        // Row i holds the coefficients of x₁ⁱ x₂⁰, x₁ⁱ x₂¹ and so on.
        double[][] terms =
        [
            [-75.196, 6.8306, -0.25645, 3.4604e-3, -1.3514e-5], [3.8112, -0.030234, -3.405e-4, 1.6638e-6], [-0.12694, 1.28134e-3, 5.2375e-6],
            [2.0567e-3, -3.5256e-5, 6.3e-8, -7e-10], [-1.0345e-5, 2.266e-7],
        ];
        return new(
            [90, 10], x => Horner(x[1], terms.Select(row => Horner(x[2], row.Select(c => (Jet)c)))) + 28.106 / (x[2] + 1) + 2.8673 * Exp(5e-4 * x[1] * x[2]),
            x => [NotNegative(x[1] * x[2] - 700), NotNegative(x[2] - Sq(x[1]) / 125), NotNegative(Sq(x[2] - 50) - 5 * (x[1] - 55))], [0], [75, 65]);

        static Jet Horner(Jet at, IEnumerable<Jet> coefficients) => coefficients.Reverse().Aggregate((sum, c) => sum * at + c);
    }

    /// <summary>The book defines the two recycles by substitution until the change is under 0.001, and so does this.</summary>
    private static SmallProgram AlkylationLoops()
    {
        double[] least = [0, 0, 85, 90, 3, 0.01, 145], most = [5000, 2000, 93, 95, 12, 4, 162];
        return new(
            [1745, 12000, 110], x => Flows(x) is var y ? Linear(x, 5.04, 0.035, 10) + 3.36 * y[1] - 0.063 * y[0] * y[3] : 0,
            x => [.. Flows(x).Select((y, k) => Between(least[k], y, most[k]))], [1e-5], [2000, 16000, 120]);

        static Jet[] Flows(Jet[] x)
        {
            Jet Ratio(Jet alkylate) => (x[2] + 1.22 * alkylate - x[1]) / x[1];
            Jet alkylate = Settle(1.6 * x[1], y => 0.01 * x[1] * (112 + Ratio(y) * (13.167 - 0.6667 * Ratio(y)))), ratio = Ratio(alkylate);
            Jet Octane(Jet acid) => 86.35 + ratio * (1.098 - 0.038 * ratio) + 0.325 * (acid - 89);
            Jet Dilution(Jet acid) => 35.82 - 0.222 * (3 * Octane(acid) - 133);
            Jet acid = Settle(93, y => 98000 * x[3] / (alkylate * Dilution(y) + 1000 * x[3]));
            return [alkylate, 1.22 * alkylate - x[1], acid, Octane(acid), ratio, Dilution(acid), 3 * Octane(acid) - 133];
        }

        static Jet Settle(Jet value, Func<Jet, Jet> next)
        {
            for (int pass = 0; pass < 100; pass++)
            {
                (Jet before, value) = (value, next(value));
                if (Math.Abs(value.Value - before.Value) <= 0.001)
                    return before;
            }
            return double.NaN;
        }
    }

    private static SmallProgram Barnes()
    {
        double[] least =
            [213.1, 17.505, 11.275, 214.228, 7.458, 0.961, 1.612, 0.146, 107.99, 922.693, 926.832, 18.766, 1072.163, 8961.448, 0.063, 71084.33, 2802713];
        double[] most =
            [405.23, 1053.6667, 35.03, 665.585, 584.463, 265.916, 7.046, 0.222, 273.366, 1286.105, 1444.046, 537.141, 3247.039, 26844.086, 0.386, 140000, 12146108];
        return new(
            [900, 80, 115, 267, 27], x => Cost(Streams(x)), x => Limits(x, Streams(x)), [704.4148, 68.6, 0, 193, 25], [906.3855, 288.88, 134.75, 287.0966, 84.1988]);

        static Jet Cost(Jet[] y) => 0.1365 + 0.004324 * y[5] + 0.0321 * y[12] + 2.358e-5 * y[13] + 1.17e-4 * y[14] + 1.502e-6 * y[16] - 5.843e-7 * y[17]
            + 1e-4 * y[13] * (1 / y[15] - 1 / 0.52) / (1.104 - 0.72 * y[15]) + 37.48 * y[2] / y[0];

        Constraint[] Limits(Jet[] x, Jet[] y) =>
        [
            .. y[1..].Select((value, k) => Between(least[k], value, most[k])), NotNegative(1.5 * x[2] - x[3]), NotNegative(y[4] - 0.28 / 0.72 * y[5]),
            AtMost(3496 * y[2] / y[0], 21), NotNegative(62212 / (y[9] + x[5]) - 110.6 - y[1]),
        ];

        // y[0] is the book's c₁₂.
        static Jet[] Streams(Jet[] x)
        {
            var y = new Jet[18];
            y[1] = x[2] + x[3] + 41.6;
            y[2] = 12 + 12.5 / (0.024 * x[4] - 4.62);
            y[3] = x[1] * (3.535e-4 * x[1] + 0.5311 + 0.08705 * y[2]) / (78 + x[1] * (0.052 + 0.002377 * y[2]));
            y[4] = 19 * y[3];
            Jet rest = x[1] - y[3];
            y[5] = (rest - y[4]) * (0.95 - (rest * (0.04782 + 0.1956 * rest / x[2]) + 0.6376 * y[4] + 1.594 * y[3]) / (100 * x[2]));
            y[6] = rest - y[4] - y[5];
            (y[7], y[8]) = (0.995 * (y[4] + y[5]) / y[1], 0.995 * (y[4] + y[5]) / 3798);
            y[9] = 0.321 * y[1] + 96.82 / (y[7] * (1 - 0.0663 / y[8]) - 0.3153);
            y[10] = 2.29 * y[3] + 1.258 * y[4] + 1.29 * y[5] + 1.71 * y[6];
            y[11] = 1.71 * x[1] + 0.58 * y[3] - 0.452 * y[4];
            y[0] = 1998 + 0.995 * y[10];
            y[12] = x[1] * (12.3 / 752.3 + 1.75 * 0.995 * y[2] / y[0]);
            y[13] = y[0] - 1.75 * y[2];
            y[14] = 3623 + 64.4 * x[2] + 58.4 * x[3] + 146312 / (y[9] + x[5]);
            y[15] = y[13] / (0.995 * y[10] + 60.8 * x[2] + 48 * x[4] - 0.1121 * y[14] - 5095);
            y[16] = 148000 + 40 * y[13] - y[15] * (331000 + 61 * y[13]);
            y[17] = 14130000 - 1328 * y[10] - 531 * y[11] + (2324 * y[10] - 28740000 * y[2]) / y[0];
            return y;
        }
    }

    /// <summary>The objective jumps where a tariff changes, and the optimum lies at such a jump.</summary>
    private static SmallProgram SteppedTariffs()
    {
        const double Impedance = 131.078, Angle = 1.48477;
        (double active, double reactive) = (0.90798 * Math.Cos(1.47588), 0.90798 * Math.Sin(1.47588));
        return new(
            [390, 1000, 419.5, 340.5, 198.175, 0.5], x => (x[1].Value < 300 ? 30 : 31) * x[1] + (x[2].Value < 100 ? 28 : x[2].Value < 200 ? 29 : 30) * x[2],
            x =>
            [
                Zero(300 - x[1] + x[3] * (active * x[3] - x[4] * Cos(Angle - x[6])) / Impedance),
                Zero(x[4] * (active * x[4] - x[3] * Cos(Angle + x[6])) / Impedance - x[2]),
                Zero(x[4] * (reactive * x[4] - x[3] * Sin(Angle + x[6])) / Impedance - x[5]),
                Zero(200 + x[3] * (reactive * x[3] - x[4] * Sin(Angle - x[6])) / Impedance),
            ],
            [0, 0, 340, 340, -1000, 0], [400, 1000, 420, 420, 1000, 0.5236]);
    }

    /// <summary>The least time, in n stretches xⱼ² of heating and cooling, to bring a rod's profile near (1 − s²)/2.</summary>
    private static SmallProgram HeatedRod(int n)
    {
        // The roots of μ tan μ = 1. Their modes cos(μ s) are orthogonal, so the squared distance has no cross terms.
        double[] roots = [.. Enumerable.Range(0, 30).Select(k => Enumerable.Range(0, 80).Aggregate(1.0, (mu, _) => k * Math.PI + Math.Atan(1 / mu)))];
        return new([.. Enumerable.Range(0, n).Select(j => j % 2 == 0 ? 0.5 : -0.5)], Squares, x => [AtMost(Distance(x), 1e-4)], [-10], [10]);

        Jet Distance(Jet[] x)
        {
            Jet[] left = [.. Enumerable.Range(1, n).Select(first => Sum(first, n, j => Sq(x[j])))];
            return 2.0 / 15 + Sum(0, roots.Length - 1, k =>
            {
                (double mu, (double sin, double cos)) = (roots[k], Math.SinCos(roots[k]));
                Jet switches = Sum(0, n - 1, j => (j == 0 ? 1 : j % 2 == 0 ? 2 : -2) * Exp(-mu * mu * left[j])) + (n % 2 == 0 ? 1 : -1);
                Jet amplitude = -2 * sin / (mu + sin * cos) * switches;
                return amplitude * (0.5 * (1 + sin * cos / mu) * amplitude - 2 * (sin / mu - cos) / (mu * mu));
            });
        }
    }

    private static SmallProgram Posynomials(double exponent)
    {
        const double Third = 1.0 / 3;
        return new(
            [6, 6, 6, 6, 6, 6, 6], Cost,
            x =>
            [
                AtMost(0.5 * Term(x, 0.5, 0, -1, 0, 0, -2, 1) + 0.7 * Term(x, 3, 1, -2, 0, 0, 1, 0.5) + 0.2 * Term(x, 0, -1, 1, -0.5, 0, 2 * Third, 0.25), 1),
                AtMost(1.3 * Term(x, -0.5, 1, -1, 0, -1, 1) + 0.8 * Term(x, 0, 0, 1, -1, -1, 2) + 3.1 * Term(x, -1, 0.5, 0, -2, -1, Third), 1),
                AtMost(2 * Term(x, 1, 0, -1.5, 0, 1, -1, Third) + 0.1 * Term(x, 0, 1, -0.5, 0, 1, -1, -0.5) + Term(x, -1, 1, 0.5, 0, 1)
                    + 0.65 * Term(x, 0, -2, 1, 0, 1, -1, 1), 1),
                AtMost(0.2 * Term(x, -2, 1, 0, -1, 0.5, 0, Third) + 0.3 * Term(x, 0.5, 2, 1, Third, -2 * Third, 0, 0.25)
                    + 0.4 * Term(x, -3, -2, 1, 0, 1, 0, 0.75) + 0.5 * Term(x, 0, 0, -2, 1, 0, 0, 0.5), 1),
                Between(100, Cost(x), 3000),
            ],
            [0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.01], [10]);

        Jet Cost(Jet[] x) => 10 * Term(x, 1, -1, 0, 2, 0, -3, exponent) + 15 * Term(x, -1, -2, 1, 1, -1, 0, -0.5) + 20 * Term(x, -2, 1, 0, -1, -2, 1)
            + 25 * Term(x, 2, 2, -1, 0, 0.5, -2, 1);

        static Jet Term(Jet[] x, params double[] powers) => Product([0, .. powers.Index().Where(p => p.Item != 0).Select(p => Pow(x[p.Index + 1], p.Item))]);
    }

    /// <summary>What a bus sends into the two lines that join it to the others, with the losses' angle of 0.25.</summary>
    private static (Jet Active, Jet Reactive) Sent(Jet[] voltages, Jet[] angles, int bus) => (
        voltages[bus] * Sum(0, 2, other => other == bus ? 2 * Math.Sin(0.25) * voltages[bus] : voltages[other] * Sin(angles[bus] - angles[other] - 0.25)),
        voltages[bus] * Sum(0, 2, other => other == bus ? 2 * Math.Cos(0.25) * voltages[bus] : -voltages[other] * Cos(angles[bus] - angles[other] - 0.25)));

    private static SmallProgram ThreeBuses()
    {
        return new(
            [0.8, 0.8, 0.2, 0.2, 1.0454, 1.0454, 1.0454, 0, 0], x => Linear(x, 3000, 2000) + 1000 * Pow(x[1], 3) + 666.667 * Pow(x[2], 3),
            x => [.. Balance(x, 0, x[1] - 0.4, x[3] - 0.2), .. Balance(x, 1, x[2] - 0.4, x[4] - 0.2), .. Balance(x, 2, -0.8, 0.337)],
            [0, 0, -Inf, -Inf, 0.90909, 0.90909, 0.90909, -Inf, -Inf], [Inf, Inf, Inf, Inf, 1.0909, 1.0909, 1.0909, Inf, Inf]);

        static Constraint[] Balance(Jet[] x, int bus, Jet active, Jet reactive)
        {
            var sent = Sent(x[5..8], [0, x[8], x[9]], bus);
            return [Zero(48.4 / 50.176 * sent.Active - active), Zero(48.4 / 50.176 * sent.Reactive - reactive)];
        }
    }

    private static SmallProgram ThreeBusesWithLimits()
    {
        return new(
            new double[9], x => Linear(x, 3, 2) + 1e-6 * Pow(x[1], 3) + 0.522074e-6 * Pow(x[2], 3),
            x =>
            [
                Between(-0.55, x[4] - x[3], 0.55), AtMost(Sq(x[1]) + Sq(x[8]), 2.25e6), AtMost(Sq(x[2]) + Sq(x[9]), 2.25e6),
                .. Balance(x, 0, x[1] - 400, x[8] - 200), .. Balance(x, 1, x[2] - 400, x[9] - 200), .. Balance(x, 2, -881.779, -22.938),
            ],
            [0, 0, -0.55, -0.55, 196, 196, 196, -400, -400], [Inf, Inf, 0.55, 0.55, 252, 252, 252, 800, 800]);

        static Constraint[] Balance(Jet[] x, int bus, Jet active, Jet reactive)
        {
            var sent = Sent(x[5..8], [0, x[3], x[4]], bus);
            return [Zero(sent.Active - 50.176 * active), Zero(50.176 * (reactive + 0.7533e-3 * Sq(x[5 + bus])) - sent.Reactive)];
        }
    }

    private static SmallProgram Quartic()
    {
        // The later variables that each one is paired with, besides itself.
        int[][] partners = [[4, 7, 8, 16], [3, 7, 10], [7, 9, 10, 14], [7, 11, 15], [6, 10, 12, 16], [8, 15], [11, 13], [10, 15], [12, 16], [14], [13], [14], [14], [], [], []];
        double[][] rows =
        [
            [0.22, 0.2, 0.19, 0.25, 0.15, 0.11, 0.12, 0.13], [-1.46, 0, -1.3, 1.82, -1.15, 0, 0.8], [1.29, -0.89, 0, 0, -1.16, -0.96, 0, -0.49],
            [-1.1, -1.06, 0.95, -0.54, 0, -1.78, -0.41], [0, 0, 0, -1.43, 1.51, 0.59, -0.33, -0.43], [0, -1.72, -0.33, 0, 1.62, 1.24, 0.21, -0.26],
            [1.12, 0, 0, 0.31, 0, 0, 1.12, 0, -0.36], [0, 0.45, 0.26, -1.1, 0.58, 0, -1.03, 0.1],
        ];
        double[] sums = [2.5, 1.1, -3.1, -3.5, 1.3, 2.1, 2.3, -1.5];
        return new(
            [.. Enumerable.Repeat(10.0, 16)], x => Pairs([.. x.Select(value => Sq(value) + value + 1)]),
            x => [.. rows.Select((row, i) => Zero(Linear(x, row) + x[9 + i] - sums[i]))], [0], [5]);

        Jet Pairs(Jet[] q) => Sum(1, 16, i => q[i] * partners[i - 1].Aggregate(q[i], (sum, j) => sum + q[j]));
    }
}
