using Rto.Numerics.Integration;
using Rto.Numerics.Tests.Roots;
using static Rto.Numerics.Tests.Roots.Tangent;

namespace Rto.Numerics.Tests.Integration;

/// <summary>Problems and reference solutions of the Test Set for IVP Solvers (Mazzia and Magherini 2008).</summary>
public class StiffProblemTests
{
    private static readonly double[] RobertsonEnd = [0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050];

    private static readonly Dictionary<string, Problem> Problems = new()
    {
        ["Robertson"] = new(3, y => [.. Robertson(y), 3e7 * y[1] * y[1]], [1, 0, 0], 1e11, RobertsonEnd, Floor: 1e-12),
        ["Robertson DAE"] = new(2, y => [.. Robertson(y), y[0] + y[1] + y[2] - 1], [1, 0, 0.5], 1e11, RobertsonEnd, Floor: 1e-12),
        ["van der Pol"] =
            new(2, y => [y[1], ((1 - y[0] * y[0]) * y[1] - y[0]) / 1e-6], [2, 0], 2, [1.706167732170483, -0.8928097010247975], 0.01),
        ["Oregonator"] = new(
            3,
            y => [77.27 * (y[1] + y[0] * (1 - 8.375e-6 * y[0] - y[1])), (y[2] - (1 + y[0]) * y[1]) / 77.27, 0.161 * (y[0] - y[2])],
            [1, 2, 3],
            360,
            [1.000814870318523, 1228.178521549917, 132.0554942846706],
            Floor: 0.01),
        ["HIRES"] = new(
            8,
            Hires,
            [1, 0, 0, 0, 0, 0, 0, 0.0057],
            321.8122,
            [
                0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2,
                0.2386356198831331e-2, 0.6238968252742796e-2, 0.2849998395185769e-2, 0.2850001604814231e-2,
            ],
            Floor: 1e-4),
        ["Akzo Nobel"] = new(
            5,
            AkzoNobel,
            [0.444, 0.00123, 0, 0.007, 0, 0],
            180,
            [0.1150794920661702, 0.1203831471567715e-2, 0.1611562887407974, 0.3656156421249283e-3, 0.1708010885264404e-1,
                0.4873531310307455e-2],
            Floor: 1e-4),
    };

    public static TheoryData<string> Names => [.. Problems.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_error_follows_the_tolerance(string name)
    {
        Problem problem = Problems[name];
        foreach (double tolerance in (double[])[1e-4, 1e-6, 1e-8, 1e-10, 1e-12])
        {
            double[] y = [.. problem.Start];
            var system = new EquationSystem(y.Length, problem.Differential, (_, v) => problem.Equations(v));
            var result = new DaeIntegrator(system, new(tolerance, tolerance * problem.Floor)).Advance(0, problem.End, y, 0);
            Assert.Equal((IntegrationStatus.Done, problem.End), (result.Status, result.Time));
            Near.Equal(problem.Reference, y, 3 * tolerance, 3 * tolerance * problem.Floor);
        }
    }

    private static Tangent[] Robertson(Tangent[] y) =>
        [1e4 * y[1] * y[2] - 0.04 * y[0], 0.04 * y[0] - 1e4 * y[1] * y[2] - 3e7 * y[1] * y[1]];

    private static Tangent[] Hires(Tangent[] y)
    {
        Tangent binding = 280 * y[5] * y[7];
        return
        [
            -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007, 1.71 * y[0] - 8.75 * y[1],
            -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4], 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3],
            -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6], -binding + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6],
            binding - 1.81 * y[6], 1.81 * y[6] - binding,
        ];
    }

    private static Tangent[] AkzoNobel(Tangent[] y)
    {
        Tangent r1 = 18.7 * Pow(y[0], 4) * Sqrt(y[1]), r2 = 0.58 * y[2] * y[3], r3 = 0.58 / 34.4 * y[0] * y[4];
        Tangent r4 = 0.09 * y[0] * y[3] * y[3], r5 = 0.42 * y[5] * y[5] * Sqrt(y[1]), inflow = 3.3 * (0.9 / 737 - y[1]);
        return [r2 - 2 * r1 - r3 - r4, inflow - r1 / 2 - r4 - r5 / 2, r1 - r2 + r3, r3 - r2 - 2 * r4, r2 - r3 + r5,
            115.83 * y[0] * y[3] - y[5]];
    }

    /// <param name="Floor">The ratio of the absolute tolerance to the relative one.</param>
    private sealed record Problem(int Differential, Func<Tangent[], Tangent[]> Equations, double[] Start, double End, double[] Reference,
        double Floor);
}
