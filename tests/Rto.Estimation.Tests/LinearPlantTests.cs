using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Rto.Estimation.Tests;

/// <summary>Two lags in series with an unknown load d, for which the Kalman filter is the exact answer.</summary>
public sealed class LinearPlantTests
{
    private static readonly string[] Names = ["s.a", "s.b", "s.d"];
    private static readonly double[] Start = [4, 20, 1], StartDeviations = [0.3, 1, 0.08], Drifts = [0.02, 0.01, 0.01], Noises = [0.05, 0.1];
    private static readonly Matrix<double> H = CreateMatrix.DenseOfRowArrays<double>([1, 0, 0], [0, 1, 0.5]);

    /// <summary>exp(A × sample) for [a, b, d, 1], from its series.</summary>
    private static readonly Matrix<double> Step = Enumerable.Range(1, 30).Reverse().Aggregate(
        CreateMatrix.DenseIdentity<double>(4),
        (sum, k) => CreateMatrix.DenseIdentity<double>(4)
            + (CreateMatrix.DenseOfRowArrays<double>([-0.5, 0, 1, 1], [1, -0.2, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]) * sum * 0.5 / k));

    private static readonly Matrix<double> F = Step.SubMatrix(0, 3, 0, 3);
    private static readonly Vector<double> Forced = Step.Column(3, 0, 3);

    public static TheoryData<string, bool> Cases => Trial.Filters.Aggregate(new TheoryData<string, bool>(), (cases, method) =>
    {
        cases.Add(method, false);
        cases.Add(method, true);
        return cases;
    });

    [Theory]
    [MemberData(nameof(Cases))]
    public void EveryFilterIsTheKalmanFilter(string method, bool algebraic)
    {
        Trial trial = new(Study(method, algebraic, ", every: 1.5"));
        foreach (int sample in (int[])[4, 5, 6, 7, 20, 33])
            trial.Readings[sample][0] = double.NaN;
        AssertKalman(trial.Run(), sample => trial.Readings[..sample]);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void LateReadingsCountAsIfTheyHadComeInOrder(string method, bool slow)
    {
        const int Delay = 3;
        Trial trial = new(Study(method, false, slow ? ", every: 6, delay: 1.5" : ", delay: 1.5"));
        AssertKalman(trial.Run(), sample =>
            [.. Enumerable.Range(0, sample).Select(k => new[] { trial.Readings[k][0], k + Delay < sample ? trial.Readings[k + Delay][1] : double.NaN })]);
    }

    /// <summary>The squared error in units of the covariance has the mean 1 for each variable.</summary>
    [Fact]
    public void ErrorsFitTheFiltersOwnCovariance()
    {
        Random random = new(3);
        Vector<double> Draw(double[] deviations, double scale) => CreateVector.Dense([.. deviations.Select(sd => Normal.Sample(random, 0, sd * scale))]);
        Trial trial = new(Study("ekf", false, ""));
        List<double> errors = [];
        for (int run = 0; run < 100; run++)
        {
            Vector<double> e = CreateVector.Dense(Start) + Draw(StartDeviations, 1);
            List<Vector<double>> path = [];
            foreach (double[] row in trial.Readings)
            {
                path.Add(e = (F * e) + Forced + Draw(Drifts, Math.Sqrt(0.5)));
                ((H * e) + Draw(Noises, 1)).ToArray().CopyTo(row, 0);
            }
            trial.Run(window: 100);
            foreach ((int i, string name) in Names.Index())
                errors.AddRange(trial.Estimates(name).Zip(trial.Deviations(name), path).Select(s => Math.Pow((s.First - s.Third[i]) / s.Second, 2)));
        }
        Assert.InRange(errors.Average(), 0.92, 1.08);
    }

    private static string Study(string method, bool algebraic, string timing) => $$$"""
        format: 1
        sections:
          s:
            unit:
              parameters: {d: 1}
              states: {a: {start: 4}, b: {start: 20}}
              {{{(algebraic ? "algebraics: {flow: {start: 1}, y: {start: 1}}" : "")}}}
              equations: |
                der(a) = 1 + d - 0.5 * flow
                der(b) = flow - 0.2 * b
                {{{(algebraic ? "0 = 2 * flow - a - flow" : "flow = a")}}}
                {{{(algebraic ? "0 = y + flow - a - b - 0.5 * d" : "y = b + 0.5 * d")}}}
            measure: {a: {noise: 0.05}, y: {noise: 0.1{{{timing}}}}}
            estimator:
              method: {{{method}}}
              parameters: {d: {sd: 0.08, drift: 0.01}}
              states: {a: {sd: 0.3, drift: 0.02}, b: {sd: 1, drift: 0.01}}
        plant: {sample: 0.5, duration: 25, start: given, set: {s.d: 1.1}}
        """;

    /// <summary>After each sample, the estimate is the textbook filter's over all the readings that are known by then.</summary>
    private static void AssertKalman(Trial trial, Func<int, List<double[]>> knownAt)
    {
        Assert.Empty(trial.Notes);
        for (int sample = 1; sample <= trial.Readings.Count; sample++)
        {
            Vector<double> e = CreateVector.Dense(Start);
            Matrix<double> p = Diagonal(StartDeviations);
            foreach (double[] row in knownAt(sample))
            {
                (e, p) = ((F * e) + Forced, (F * p * F.Transpose()) + (0.5 * Diagonal(Drifts)));
                int[] present = [.. Enumerable.Range(0, 2).Where(j => !double.IsNaN(row[j]))];
                if (present.Length == 0)
                    continue;
                Matrix<double> h = CreateMatrix.DenseOfRowVectors(present.Select(j => H.Row(j)));
                Matrix<double> gain = p * h.Transpose() * ((h * p * h.Transpose()) + Diagonal([.. present.Select(j => Noises[j])])).Inverse();
                (e, p) = (e + (gain * (CreateVector.Dense([.. present.Select(j => row[j])]) - (h * e))), p - (gain * h * p));
            }
            foreach ((int i, string name) in Names.Index())
            {
                Assert.Equal(e[i], trial.Estimates(name)[sample - 1], 2e-6);
                Assert.Equal(Math.Sqrt(p[i, i]), trial.Deviations(name)[sample - 1], 2e-6);
            }
        }
    }

    private static Matrix<double> Diagonal(double[] deviations) => CreateMatrix.DenseOfDiagonalArray(deviations.Select(sd => sd * sd).ToArray());
}
