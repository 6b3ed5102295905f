using Rto.Numerics.Narx;

namespace Rto.Estimation.Prediction;

internal enum ModelKind { Linear, Nonlinear }

/// <summary>A signal whose steady value must be foretold well. It is read every so many rows, and arrives so many later.</summary>
/// <param name="Noise">The standard deviation of one reading of a value.</param>
/// <param name="Tolerance">How well; null for a share of how far it moves.</param>
/// <param name="Every">The rows from one reading to the next.</param>
/// <param name="Delay">The rows that a reading takes to arrive.</param>
internal sealed record Output(Func<double, double> Noise, (double Amount, bool IsRelative)? Tolerance = null, int Every = 1, int Delay = 0)
{
    /// <summary>The share of a reading's noise that no averaging takes out.</summary>
    public double Lasting { get; init; }
}

/// <summary>The models that foretell a steady state, the first of which wins a tie, and their windows in rows.</summary>
internal sealed record ForecastSettings(ModelKind[] Models, NarxFitter Fitter)
{
    public const int FewestRows = 6;
    public const double DefaultRidge = 1e-12;

    /// <summary>The choice of terms tries each candidate for each output at each step, so their product is limited.</summary>
    public const int MostCandidates = 700;

    public int Shortest { get; init; } = 10;

    public int Longest { get; init; } = 2000;

    /// <summary>How many forecasts in a row must agree.</summary>
    public int Hold { get; init; } = 3;

    /// <summary>The nonlinear model's terms for each output. Null if they are to be chosen.</summary>
    public Term[][]? Terms { get; init; }

    /// <summary>They are chosen by bootstrap elimination, and not by forward selection.</summary>
    public bool Eliminates { get; init; }

    public int Degree { get; init; } = 2;

    public int Lags { get; init; } = 1;

    /// <summary>The models that a word stands for: linear, nonlinear, or race for both.</summary>
    public static ModelKind[] ModelsOf(string word) => word == "race" ? [ModelKind.Linear, ModelKind.Nonlinear] : [Enum.Parse<ModelKind>(word, ignoreCase: true)];

    public bool CanChoose(int outputs, int width) =>
        outputs * Enumerable.Range(1, Degree).Aggregate(1.0, (count, power) => count * (((double)width * Lags) + power) / power) <= MostCandidates;

    public NarxModel Choose(Signals data, CancellationToken cancel)
    {
        TermSelection selection = new(Fitter, data, Term.All(data.Width, Lags, Degree), cancel);
        return Eliminates ? selection.Eliminate() : selection.Forward();
    }
}
