using Rto.Numerics.LeastSquares;
using Rto.Numerics.Tests.Roots;
using static Rto.Numerics.Tests.Roots.Tangent;

namespace Rto.Numerics.Tests.LeastSquares;

/// <summary>Data, starts and certified values of NIST's Statistical Reference Datasets for nonlinear regression.</summary>
public class CertifiedFitTests
{
    private static readonly Dictionary<string, Dataset> Datasets = new()
    {
        ["Misra1a"] = new(
            (b, x) => b[0] * (1 - Exp(-b[1] * x)),
            X: [77.6, 114.9, 141.1, 190.8, 239.9, 289.0, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760.0],
            Y: [10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.40, 75.47, 81.78],
            Starts: [[500, 1e-4], [250, 5e-4]],
            Values: [2.3894212918e2, 5.5015643181e-4],
            Deviations: [2.7070075241, 7.2668688436e-6],
            SumOfSquares: 1.2455138894e-1),
        ["DanWood"] = new(
            (b, x) => b[0] * Exp(b[1] * Math.Log(x)),
            X: [1.309, 1.471, 1.490, 1.565, 1.611, 1.680],
            Y: [2.138, 3.421, 3.597, 4.340, 4.882, 5.660],
            Starts: [[1, 5], [0.7, 4]],
            Values: [7.6886226176e-1, 3.8604055871],
            Deviations: [1.8281973860e-2, 5.1726610913e-2],
            SumOfSquares: 4.3173084083e-3),
        ["BoxBOD"] = new(
            (b, x) => b[0] * (1 - Exp(-b[1] * x)),
            X: [1, 2, 3, 5, 7, 10],
            Y: [109, 149, 149, 191, 213, 224],
            Starts: [[1, 1], [100, 0.75]],
            Values: [2.1380940889e2, 5.4723748542e-1],
            Deviations: [1.2354515176e1, 1.0455993237e-1],
            SumOfSquares: 1.1680088766e3),
        ["Rat42"] = new(
            (b, x) => b[0] / (1 + Exp(b[1] - b[2] * x)),
            X: [9, 14, 21, 28, 42, 57, 63, 70, 79],
            Y: [8.93, 10.8, 18.59, 22.33, 39.35, 56.11, 61.73, 64.62, 67.08],
            Starts: [[100, 1, 0.1], [75, 2.5, 0.07]],
            Values: [7.2462237576e1, 2.6180768402, 6.7359200066e-2],
            Deviations: [1.7340283401, 8.8295217536e-2, 3.4465663377e-3],
            SumOfSquares: 8.0565229338),
        ["MGH09"] = new(
            (b, x) => b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3]),
            X: [4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625],
            Y: [0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246],
            Starts: [[25, 39, 41.5, 39], [0.25, 0.39, 0.415, 0.39]],
            Values: [1.9280693458e-1, 1.9128232873e-1, 1.2305650693e-1, 1.3606233068e-1],
            Deviations: [1.1435312227e-2, 1.9633220911e-1, 8.0842031232e-2, 9.0025542308e-2],
            SumOfSquares: 3.0750560385e-4),
        ["MGH10"] = new(
            (b, x) => b[0] * Exp(b[1] / (x + b[2])),
            X: [50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100, 105, 110, 115, 120, 125],
            Y: [34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872],
            Starts: [[2, 400000, 25000], [0.02, 4000, 250]],
            Values: [5.6096364710e-3, 6.1813463463e3, 3.4522363462e2],
            Deviations: [1.5687892471e-4, 2.3309021107e1, 7.8486103508e-1],
            SumOfSquares: 8.7945855171e1),
    };

    public static IEnumerable<object[]> Cases => Datasets.Keys.SelectMany(name => (object[][])[[name, 0], [name, 1]]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_certified_values_are_reached(string name, int start)
    {
        Dataset data = Datasets[name];
        var fit = BoundedLeastSquares.Solve(new CurveFit(data.Values.Length, data.X, data.Y, data.Model), data.Starts[start], [], []);
        Assert.Equal((FitStatus.Converged, data.Values.Length), (fit.Status, fit.Rank));
        Near.Equal(data.Values, fit.Parameters, 1e-6);
        Near.Equal([data.SumOfSquares], [fit.SumOfSquares], 1e-9);

        // NIST estimates σ from the residuals, where the solver takes it as 1.
        double sigma = Math.Sqrt(data.SumOfSquares / (data.X.Length - data.Values.Length));
        Near.Equal(data.Deviations, [.. fit.StandardErrors.Select(error => error * sigma)], 1e-5);
    }

    private sealed record Dataset(
        Func<Tangent[], double, Tangent> Model, double[] X, double[] Y, double[][] Starts, double[] Values, double[] Deviations,
            double SumOfSquares);
}
