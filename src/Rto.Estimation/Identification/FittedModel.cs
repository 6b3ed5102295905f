namespace Rto.Estimation.Identification;

/// <summary>
/// A parameter, or with <paramref name="File"/> that record's initial state. <paramref name="StandardError"/> is infinite where the data do
/// not determine it: it is then not <paramref name="IsSeen"/>, or others that it is <paramref name="ConfoundedWith"/> make up for it.
/// </summary>
internal sealed record FittedValue(
    int Slot, string Name, string? File, string Unit, double Guess, double Value, double StandardError, bool IsSeen, bool IsAtBound,
    ImmutableArray<string> ConfoundedWith)
{
    public bool IsIdentifiable => double.IsFinite(StandardError);

    public string Label => File is null ? Name : $"{Name} at the start of {File}";
}

/// <summary>
/// One sensor's readings in one record, beside the model with the study's values (NaN if that fails) and with the fitted ones.
/// </summary>
internal sealed record Trace(string Name, string Unit, double[] Times, double[] Measured, double[] Before, double[] Fitted, double[]? Noise)
{
    public IEnumerable<double> Residuals => Measured.Zip(Fitted, (measured, fitted) => measured - fitted);

    /// <summary>The correlation of each residual with the next.</summary>
    public double Autocorrelation => Residuals.Zip(Residuals.Skip(1), (a, b) => a * b).Sum() / Residuals.Sum(r => r * r);

    public static double Rmse(IEnumerable<Trace> traces) => Math.Sqrt(traces.SelectMany(trace => trace.Residuals).Average(r => r * r));

    public static double RmseBefore(IEnumerable<Trace> traces) =>
        Math.Sqrt(traces.SelectMany(trace => trace.Measured.Zip(trace.Before, (a, b) => a - b)).Average(r => r * r));

    /// <summary>Each sensor's RMSE over all these records.</summary>
    public static IEnumerable<KeyValuePair<string, double>> RmseByName(IEnumerable<RecordTraces> records) =>
        records.SelectMany(record => record.Traces).GroupBy(trace => trace.Name, (name, traces) => KeyValuePair.Create(name, Rmse(traces)));
}

internal sealed record RecordTraces(string File, ImmutableArray<Trace> Traces);

/// <summary>
/// The outcome of a fit. <paramref name="Correlations"/> is by parameter and parameter, NaN for one that is not identifiable.
/// <paramref name="Test"/> is null if no sensor has a known noise, or no degree of freedom is left.
/// </summary>
internal sealed record FittedModel(
    ImmutableArray<FittedValue> Parameters, ImmutableArray<FittedValue> Starts, double[][] Correlations,
    ImmutableArray<RecordTraces> Records,
    StructureTest? Test, bool IsConverged)
{
    /// <summary>Records that had no say in the parameters.</summary>
    public ImmutableArray<RecordTraces> Validation { get; init; } = [];

    /// <summary>Measured inputs whose noise the test allows for, and the standard errors do not.</summary>
    public ImmutableArray<string> NoisyInputs { get; init; } = [];
}
