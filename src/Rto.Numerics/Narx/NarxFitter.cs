using Rto.Numerics.Dense;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Numerics.Narx;

/// <summary>
/// Finds a model's coefficients. Φ holds the terms on the data, each centred if there is a constant, and of length 1:
/// <code>
/// least squares            θ = argmin ‖Φ θ − y‖² + α ‖θ‖²
/// instrumental variables   θ = argmin ‖P (Φ θ − y)‖² + α ‖θ‖²      P projects on Z, the terms on the model's own simulation
/// </code>
/// Noise on the outputs is in Φ too, which biases least squares. It is not in Z. With α = 0 the second is θ = (ZᵀΦ)⁻¹ Zᵀ y.
/// </summary>
/// <param name="Instrumental">Whether least squares is followed by rounds with instruments.</param>
/// <param name="Ridge">α. It does not weigh on the constant.</param>
internal sealed record NarxFitter(bool Instrumental, double Ridge)
{
    private const int Rounds = 3;

    /// <summary>A simulation that goes this many times beyond the data gives no instruments.</summary>
    private const double Runaway = 1e3;

    public NarxModel Fit(Term[][] terms, Signals data, int lags)
    {
        NarxModel model = Solve(terms, data, null, lags);
        for (int round = 0; Instrumental && round < Rounds && Instruments(model, data) is { } run; round++)
            model = Solve(terms, data, run, lags);
        return model;
    }

    /// <summary>The same with other terms for one output. The rest keep their coefficients.</summary>
    public NarxModel Refit(NarxModel model, int output, Term[] terms, Signals data)
    {
        model = new([.. model.Terms], [.. model.Coefficients], model.Lags);
        model.Terms[output] = terms;
        double[] target = data.Column(output, model.Lags);
        model.Coefficients[output] = Solver(terms, data, null, model.Lags)(target);
        for (int round = 0; Instrumental && round < Rounds && Instruments(model, data) is { } run; round++)
            model.Coefficients[output] = Solver(terms, data, run, model.Lags)(target);
        return model;
    }

    private static Signals? Instruments(NarxModel model, Signals data)
    {
        Signals run = model.Simulate(data);
        double limit = Runaway * Runaway * Dot(data.Values, data.Values);
        return Dot(run.Values, run.Values) <= limit ? run : null;
    }

    private static (double[][] Columns, double[] Means, double[] Lengths) Standardized(Term[] terms, Signals data, int lags, bool centres)
    {
        (double[][] columns, double[] means, double[] lengths) = (new double[terms.Length][], new double[terms.Length], new double[terms.Length]);
        for (int i = 0; i < terms.Length; i++)
        {
            double[] column = columns[i] = new double[data.Rows - lags];
            for (int row = 0; row < column.Length; row++)
                column[row] = terms[i].At(data.Values, (row + lags) * data.Width);
            means[i] = centres ? Centre(column) : 0;
            // What centring leaves of a term that stands still is rounding error.
            lengths[i] = Math.Sqrt(Dot(column, column)) is var length && length > 1e-13 * Math.Abs(means[i]) * column.Length ? length : double.PositiveInfinity;
            for (int row = 0; row < column.Length; row++)
                column[row] /= lengths[i];
        }
        return (columns, means, lengths);
    }

    /// <summary>Takes the mean out, and gives it.</summary>
    public static double Centre(double[] column)
    {
        double mean = 0;
        foreach (double value in column)
            mean += value;
        mean /= column.Length;
        for (int row = 0; row < column.Length; row++)
            column[row] -= mean;
        return mean;
    }

    private NarxModel Solve(Term[][] terms, Signals data, Signals? instruments, int lags)
    {
        double[][] coefficients = new double[terms.Length][];
        Func<double[], double[]>? solver = null;
        for (int j = 0; j < terms.Length; j++)
        {
            solver = j > 0 && terms[j] == terms[j - 1] ? solver! : Solver(terms[j], data, instruments, lags);
            coefficients[j] = solver(data.Column(j, lags));
        }
        return new(terms, coefficients, lags);
    }

    private Func<double[], double[]> Solver(Term[] terms, Signals data, Signals? instruments, int lags)
    {
        int constant = Array.IndexOf(terms, default);
        (double[][] columns, double[] means, double[] lengths) = Standardized(terms, data, lags, constant >= 0);
        GramSchmidt? projection = instruments is null ? null : new(Standardized(terms, instruments, lags, constant >= 0).Columns);
        double[] Stacked(double[] column)
        {
            column = projection?.Project(column) ?? column;
            Array.Resize(ref column, column.Length + terms.Length);
            return column;
        }

        for (int i = 0; i < terms.Length; i++)
            (columns[i] = Stacked(columns[i]))[^(i + 1)] = Math.Sqrt(Ridge);
        GramSchmidt factors = new(columns);
        return given =>
        {
            double[] target = [.. given];
            double mean = constant >= 0 ? Centre(target) : 0;
            double[] coefficients = factors.Solve(Stacked(target));
            for (int i = 0; i < terms.Length; i++)
                coefficients[i] /= lengths[i];
            if (constant >= 0)
                coefficients[constant] = mean - Dot(coefficients, means);
            return coefficients;
        };
    }
}
