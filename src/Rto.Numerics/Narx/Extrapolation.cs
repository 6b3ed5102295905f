using Rto.Numerics.Dense;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Numerics.Narx;

/// <summary>A model's account of a transient, and where it leads.</summary>
/// <param name="Curve">Each signal as the model has it.</param>
/// <param name="Steady">Each signal's steady value; NaN for one with too few readings. Null if the model does not come to rest.</param>
/// <param name="Coefficients">How many were fitted for each output, on average. It is 1 for signals that are at rest already.</param>
/// <param name="Again">The steady values from other data, by a model of the same form.</param>
internal sealed record Extrapolation(Signals Curve, double[]? Steady, double Coefficients, Func<Signals, double[]?> Again)
{
    private const int MostModes = 6;

    /// <summary>What a rival order may cost more, in χ², and still be taken where the best does not come to rest.</summary>
    private const double Indifference = 6;

    /// <summary>
    /// By an ARX model of the outputs' leading principal components, each taken over a third of the rows. So it suits any number of signals,
    /// however alike, and finds several modes in one. Their number is that with the least information criterion of Schwarz (1978).
    /// The signals after the outputs may have gaps, and follow the same modes.
    /// </summary>
    /// <remarks><paramref name="noise"/> is the standard deviation of each output in one row, above 0.</remarks>
    public static Extrapolation Linear(Signals data, double[] noise, NarxFitter fitter)
    {
        double[][] components = Components(data, noise);
        Extrapolation Of(Signals rows, double[][] leading, int order)
        {
            Signals states = new(new double[rows.Rows * Math.Max(order, 1)], Math.Max(order, 1), order);
            double[]? rest = [0];
            if (order > 0)
            {
                for (int place = 0; place < leading[0].Length * order; place++)
                    states.Values[place] = leading[place % order][place / order];
                Term[] terms = [default, .. Enumerable.Range(0, order).Select(mode => Term.Of(mode, 1, order))];
                NarxModel model = fitter.Fit([.. Enumerable.Repeat(terms, order)], states with { Values = states.Values[..(leading[0].Length * order)] }, 1);
                rest = model.Settle(states = model.Simulate(states));
            }
            Extrapolation found = new(rows.Copy(), rest is null ? null : new double[rows.Width], 1 + order + ((double)order / rows.Outputs), like =>
                Components(like, noise) is var others && others.Length >= order ? Of(like, others, order).Steady : null);
            found.Follow(0, states, rest, new double[order]);
            return found;
        }

        double penalty = Math.Log(data.Rows * data.Outputs) * data.Outputs;
        (Extrapolation Fit, double Cost)[] rivals =
        [
            .. from order in Enumerable.Range(0, components.Length + 1)
               let fit = Of(data, components, order)
               let cost = noise.Select((deviation, j) => fit.Curve.Distance(data, j) / (deviation * deviation)).Sum() + (penalty * fit.Coefficients)
               where order == 0 || double.IsFinite(cost)
               orderby cost
               select (fit, cost),
        ];
        return rivals.FirstOrDefault(rival => rival.Fit.Steady is not null && rival.Cost <= (2 * rivals[0].Cost) + Indifference && rival.Fit.Coefficients > 1
            || rival == rivals[0] && rival.Fit.Steady is not null, rivals[0]).Fit;
    }

    /// <summary>By a model with these terms. The first <paramref name="width"/> signals are its outputs and inputs; any others follow the outputs.</summary>
    public static Extrapolation Polynomial(Signals data, double[] noise, NarxFitter fitter, Term[][] terms, int width)
    {
        Signals own = data.Leading(width);
        NarxModel model = fitter.Fit(terms, own, Math.Max(1, terms.Max(some => some.Max(term => term.Lag(width)))));
        Signals run = model.Simulate(own);
        double[]? rest = model.Settle(run);
        Extrapolation found = new(data.Copy(), rest is null ? null : [.. rest, .. new double[data.Width - width]], (double)model.Size / data.Outputs, like => Polynomial(like, noise, fitter, terms, width).Steady);
        for (int row = 0; row < data.Rows; row++)
            run.Values.AsSpan(row * width, width).CopyTo(found.Curve.Values.AsSpan(row * data.Width));
        found.Follow(width, run, rest, [.. noise.Select(deviation => deviation * Math.Sqrt(data.Rows))]);
        return found;
    }

    /// <summary>The course in time of each component that stands out of the noise, the largest first.</summary>
    private static double[][] Components(Signals data, double[] noise)
    {
        int depth = Math.Max(1, data.Rows / 3), count = data.Rows - depth + 1, length = depth * data.Outputs;
        double[][] stacks = [.. Enumerable.Range(0, count).Select(_ => new double[length])];
        for (int i = 0; i < length; i++)
        {
            double[] course = data.Column(i % data.Outputs, i / data.Outputs)[..count];
            NarxFitter.Centre(course);
            for (int k = 0; k < count; k++)
                stacks[k][i] = course[k] / noise[i % data.Outputs];
        }
        GramSchmidt factors = new(stacks);
        SingularValues parts = new(count);
        for (int k = 0; k < count; k++)
            factors.Factor(k).CopyTo(parts.Column(k));
        parts.Decompose();
        // Noise alone gives singular values up to about √length + √count.
        double least = 0.7 * (Math.Sqrt(length) + Math.Sqrt(count));
        return [.. Enumerable.Range(0, count).Where(k => parts.Values[k] > least).OrderByDescending(k => parts.Values[k]).Take(Math.Min(MostModes, count - 3)).Select(k => parts.Right(k).ToArray())];
    }

    /// <summary>Replaces each signal from the first on by its regression on a model's simulated outputs, which come to <paramref name="rest"/>.</summary>
    private void Follow(int first, Signals run, double[]? rest, double[] ridges)
    {
        GramSchmidt? complete = null;
        GramSchmidt Basis(int[] rows) => new(
        [
            [.. rows.Select(_ => 1.0), .. new double[run.Outputs]],
            .. ridges.Select((ridge, i) => (double[])[.. rows.Select(row => run[row, i]), .. ridges.Select((_, other) => other == i ? ridge : 0)]),
        ]);
        for (int signal = first; signal < Curve.Width; signal++)
        {
            int[] rows = [.. Enumerable.Range(0, Curve.Rows).Where(row => !double.IsNaN(Curve[row, signal]))];
            double[] weights = (rows.Length == Curve.Rows ? complete ??= Basis(rows) : Basis(rows)).Solve([.. rows.Select(row => Curve[row, signal]), .. new double[run.Outputs]]);
            for (int row = 0; row < Curve.Rows; row++)
                Curve[row, signal] = weights[0] + Dot(weights.AsSpan(1), run.Values.AsSpan(row * run.Width));
            Steady?[signal] = rows.Length > 2 * run.Outputs || rows.Length == Curve.Rows ? weights[0] + Dot(weights.AsSpan(1), rest) : double.NaN;
        }
    }
}
