using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Rto.Numerics.Narx;
using Xunit.Abstractions;

namespace Rto.Numerics.Tests.Regression;

/// <summary>Each test plants a model, and asks for it back.</summary>
public sealed class NarxTests(ITestOutputHelper output)
{
    private static readonly bool IsFull = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL"));
    private static readonly Term Y1 = Term.Of(0, 1, 2), Y2 = Term.Of(0, 2, 2), U1 = Term.Of(1, 1, 2), U2 = Term.Of(1, 2, 2);
    private static readonly NarxFitter LeastSquares = new(false, 0), Instrumental = new(true, 0);

    [Theory]
    [InlineData(false, 0, 0)]
    [InlineData(false, 0.03, 0)]
    [InlineData(false, 0, 0.03)]
    [InlineData(true, 0, 0)]
    [InlineData(true, 0.03, 0)]
    [InlineData(true, 0, 0.03)]
    public void SelectionFindsExactlyThePlantedTermsInNineOfTenSeeds(bool eliminates, double outputNoise, double processNoise)
    {
        int seeds = IsFull || !eliminates ? 100 : outputNoise > 0 ? 1 : 3;

        int found = Enumerable.Range(1, seeds).Count(seed =>
        {
            Signals data = Planted(seed, 200, outputNoise, processNoise, (y1, y2, u1, u2) => (0.5 * y1) + (0.8 * u2) + (0.4 * u1 * u1) - (0.3 * y2 * u1));
            TermSelection selection = new(outputNoise > 0 ? Instrumental : LeastSquares, data, Term.All(2, 2, 2));
            return (eliminates ? selection.Eliminate() : selection.Forward()).Terms[0].ToHashSet().SetEquals([Y1, U2, U1.Times(U1), Y2.Times(U1)]);
        });

        output.WriteLine($"{found} of {seeds}");
        Assert.InRange(found, 0.9 * seeds, seeds);
    }

    [Fact]
    public void InstrumentsRemoveTheBiasThatOutputNoiseGivesLeastSquares()
    {
        Signals[] sets = [.. Enumerable.Range(1, 100).Select(seed => Planted(seed, 500, 0.3, 0, (y1, _, u1, _) => (0.8 * y1) + (0.5 * u1)))];
        double Pole(NarxFitter fitter) => sets.Average(data => fitter.Fit([[Y1, U1]], data, 1).Coefficients[0][0]);
        // The input's variance is 1/3. Least squares shrinks the pole by the output's share in the variance of its readings.
        const double Variance = 0.25 / 3 / (1 - 0.64);

        output.WriteLine($"{Pole(LeastSquares):F4} and {Pole(Instrumental):F4}");
        Assert.Equal(0.8 * Variance / (Variance + 0.09), Pole(LeastSquares), 0.01);
        Assert.Equal(0.8, Pole(Instrumental), 0.005);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    public void TheRidgeFitSolvesItsNormalEquations(double ridge)
    {
        Signals data = Planted(1, 40, 0.1, 0, (y1, _, u1, _) => 3 + (0.8 * y1) + (0.5 * u1));
        Matrix<double> raw = CreateMatrix.Dense(39, 2, (row, signal) => data[row, signal]);
        Vector<double> means = raw.ColumnSums() / 39, target = CreateVector.Dense(data.Column(0, 1));
        Matrix<double> centred = raw.MapIndexed((_, signal, value) => value - means[signal]), gram = centred.TransposeThisAndMultiply(centred);
        Vector<double> slopes = (gram + (ridge * CreateMatrix.DenseOfDiagonalVector(gram.Diagonal()))).Solve(centred.TransposeThisAndMultiply(target));

        double[] found = new NarxFitter(false, ridge).Fit([[Y1, U1, default]], data, 1).Coefficients[0];

        Assert.Equal([.. slopes, target.Average() - (slopes * means)], found, (a, b) => Math.Abs(a - b) < 1e-11);
    }

    /// <summary>The map y ← r y (1 − y) rests at 1 − 1/r, which is stable for r below 3.</summary>
    [Theory]
    [InlineData(1.5, true)]
    [InlineData(2.9, true)]
    [InlineData(3.1, false)]
    public void OnlyAStableRootIsASteadyState(double rate, bool isStable)
    {
        NarxModel model = new([[Y1.Times(U1), Y1.Times(Y1).Times(U1)]], [[1, -1]], 1);

        double[]? rest = model.Settle(new([0.2, rate, 0.3, rate, 0.3, rate], 2, 1));

        Assert.Equal(isStable, rest is not null);
        Assert.Equal(1 - (1 / rate), rest?[0] ?? 1 - (1 / rate), 1e-12);
    }

    [Fact]
    public void AnySumOfDecayingModesIsExtrapolatedInAnyUnits()
    {
        for (int seed = 1; seed <= 20; seed++)
        {
            Random random = new(seed);
            int width = 1 + random.Next(30);
            double slow = 10 + (30 * random.NextDouble()), fast = 2 + (4 * random.NextDouble()), turn = 0.3 * random.NextDouble();
            double[] scales = [.. Enumerable.Range(0, width).Select(_ => Math.Pow(10, random.Next(-6, 7)))], sizes = [.. scales.Select(_ => 1 + random.NextDouble())];
            Signals data = new(new double[24 * width], width, width);
            for (int place = 0; place < data.Values.Length; place++)
            {
                (int k, int j) = Math.DivRem(place, width);
                data[k, j] = scales[j] * (7 + (sizes[j] * Math.Exp(-k / slow)) + (Math.Exp(-k / fast) * Math.Cos((turn * k) + j)));
            }

            double[] steady = Extrapolation.Linear(data, [.. scales.Select(scale => 1e-9 * scale)], LeastSquares).Steady!;

            Assert.All(steady.Zip(scales), pair => Assert.Equal(7, pair.First / pair.Second, 1e-4));
        }
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(1.05)]
    public void ARampOrARunawayHasNoSteadyState(double growth)
    {
        double y = 1;

        Assert.Null(Extrapolation.Linear(new([.. Enumerable.Range(0, 24).Select(_ => y = (growth * y) + 0.1)], 1, 1), [1e-8], LeastSquares).Steady);
    }

    private static Signals Planted(int seed, int rows, double outputNoise, double processNoise, Func<double, double, double, double, double> next)
    {
        Random random = new(seed);
        Signals data = new(new double[2 * rows], 2, 1);
        for (int k = 0; k < rows; k++)
        {
            data[k, 1] = (2 * random.NextDouble()) - 1;
            data[k, 0] = k < 2 ? 0 : next(data[k - 1, 0], data[k - 2, 0], data[k - 1, 1], data[k - 2, 1]) + Normal.Sample(random, 0, processNoise);
        }
        for (int k = 0; k < rows; k++)
            data[k, 0] += Normal.Sample(random, 0, outputNoise);
        return data;
    }
}
