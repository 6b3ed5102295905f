using MathNet.Numerics.Distributions;
using Rto.Estimation.Identification;
using Rto.Studies;

namespace Rto.Estimation.Tests.Identification;

/// <summary>Records made from closed forms, and fits to them.</summary>
internal static class Fits
{
    /// <summary>x' = (k u − x) / tau. The records are made with k = 2 and tau = 5.</summary>
    public const string Lag = """
        format: 1
        sections:
          a:
            unit:
              inputs: {u: 1}
              parameters: {k: 1, tau: {value: 2, min: 0.001}}
              states: {x: {start: 0}}
              equations: |
                der(x) = (k * u - x) / tau
                y = x^2
            measure: {x: 0.05, u: {}}
            estimator: {parameters: [k, tau]}
        plant: {sample: 1}
        """;

    public static double[] Times(int count, double step = 1) => [.. Enumerable.Range(0, count).Select(k => k * step)];

    /// <summary>u steps from 1 to 3 at t = 10.</summary>
    public static double Step(double t) => t < 10 ? 1 : 3;

    public static double Response(double t, double start = 2) =>
        2 + ((start - 2) * Math.Exp(-t / 5)) + (t < 10 ? 0 : 4 * (1 - Math.Exp((10 - t) / 5)));

    public static Func<double> Gaussian(int seed)
    {
        Random random = new(seed);
        return () => Normal.Sample(random, 0, 1);
    }

    public static SensorRecord Record(this Study study, double[] times, params (string Name, Func<double, double> At)[] columns) =>
        new("run.csv", times,
            new(columns.Select(c => KeyValuePair.Create(study.Model.SlotOf(c.Name)!.Value, times.Select(c.At).ToArray()))), []);

    public static RecordFit Fitter(this Study study, bool fitsStart = false) =>
        new(study.Knowledge, study.Plant.Start, [.. study.Sections.SelectMany(s => s.Estimator?.Parameters ?? [])], fitsStart, default);

    public static FittedModel Fit(this Study study, params SensorRecord[] records) => study.Fitter().Fit(records, []);

    public static void Near(IEnumerable<FittedValue> found, double tolerance, params double[] expected) =>
        Assert.Equal(expected, found.Select(value => value.Value), (a, b) => Math.Abs(a - b) <= tolerance * Math.Abs(a));
}
