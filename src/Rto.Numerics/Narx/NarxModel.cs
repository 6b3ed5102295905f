using Rto.Numerics.Dense;

namespace Rto.Numerics.Narx;

/// <summary>
/// A polynomial NARX model (Leontaritis and Billings, 1985): yⱼ(k) = Σᵢ θⱼᵢ φⱼᵢ(k), where each term φ is a product of earlier outputs
/// and inputs. With no term above the first degree it is an ARX model. It explains the rows from <paramref name="Lags"/> on.
/// </summary>
internal sealed record NarxModel(Term[][] Terms, double[][] Coefficients, int Lags)
{
    /// <summary>A steady state counts as stable if a small upset dies out within 2 to this power of rows.</summary>
    private const int Doublings = 11;
    private const int NewtonSteps = 20;

    public int Size => Terms.Sum(terms => terms.Length);

    private bool IsLinear => Array.TrueForAll(Terms, terms => Array.TrueForAll(terms, term => term.Second == 0));

    /// <summary>Runs the model on its own outputs, from the data's first rows and under the data's inputs.</summary>
    public Signals Simulate(Signals data)
    {
        Signals run = data.Copy();
        for (int row = Lags; row < run.Rows; row++)
        {
            for (int j = 0; j < Terms.Length; j++)
                run[row, j] = Next(j, run.Values, row * run.Width);
        }
        return run;
    }

    /// <summary>The row at which the model comes to rest after the data, if the inputs stay as they are last. Null if it does not.</summary>
    public double[]? Settle(Signals data)
    {
        // A polynomial has several roots, so Newton's method starts from where the model is heading.
        Signals ahead = Held(data.Values[^data.Width..], data, IsLinear ? Lags + 1 : 2 * data.Rows);
        data.Values.AsSpan(^(Lags * data.Width)).CopyTo(ahead.Values);
        double[] point = Simulate(ahead).Values[^data.Width..];
        int count = Terms.Length;
        double[] sizes = [.. Enumerable.Range(0, count).Select(j => data.Column(j).Max(Math.Abs) + double.Epsilon)];
        for (int step = 0; step < NewtonSteps; step++)
        {
            double[] rest = Held(point, data, Lags).Values, slopes = Slopes(rest, data.Width, sizes);
            double[][] columns = [.. Enumerable.Range(0, count).Select(_ => new double[count])];
            for (int place = 0; place < count * count * Lags; place++)
                columns[place % count][place / (count * Lags)] -= slopes[place];
            for (int j = 0; j < count; j++)
                columns[j][j] += 1;
            double[] move = new GramSchmidt(columns).Solve([.. sizes.Select((size, j) => (Next(j, rest, rest.Length) - point[j]) / size)]);
            for (int j = 0; j < count; j++)
                point[j] += move[j] * sizes[j];
            if (!Array.TrueForAll(point, double.IsFinite))
                return null;
            if (IsLinear || move.Max(Math.Abs) < 1e-10)
                return DiesOut(slopes, count * Lags) ? point : null;
        }
        return null;
    }

    private static Signals Held(double[] row, Signals like, int rows)
    {
        Signals held = like with { Values = new double[rows * row.Length] };
        for (int k = 0; k < rows; k++)
            row.CopyTo(held.Values, k * row.Length);
        return held;
    }

    private static bool DiesOut(double[] matrix, int size)
    {
        for (int doubling = 0; doubling < Doublings; doubling++)
        {
            double[] square = new double[matrix.Length];
            double norm = 0;
            for (int i = 0; i < size; i++)
            {
                for (int k = 0; k < size; k++)
                {
                    for (int j = 0; j < size; j++)
                        square[(i * size) + j] += matrix[(i * size) + k] * matrix[(k * size) + j];
                }
            }
            foreach (double entry in matrix = square)
                norm += entry * entry;
            if (norm < 1e-6)
                return true;
        }
        return false;
    }

    private double Next(int output, double[] values, int row)
    {
        (Term[] terms, double[] coefficients) = (Terms[output], Coefficients[output]);
        double sum = 0;
        for (int i = 0; i < terms.Length; i++)
            sum += coefficients[i] * terms[i].At(values, row);
        return sum;
    }

    /// <summary>The matrix, row-major, that takes a small change in the last rows' outputs one row on. Each output counts in its own size.</summary>
    private double[] Slopes(double[] rest, int width, double[] sizes)
    {
        int count = Terms.Length, size = count * Lags;
        double[] slopes = new double[size * size];
        for (int j = 0; j < count; j++)
        {
            for (int i = 0; i < Terms[j].Length; i++)
            {
                int[] places = Terms[j][i].Places;
                for (int by = 0; by < places.Length; by++)
                {
                    int lag = (places[by] + width - 1) / width, signal = (lag * width) - places[by];
                    double slope = Coefficients[j][i];
                    for (int other = 0; other < places.Length; other++)
                        slope *= other == by ? 1 : rest[^places[other]];
                    if (signal < count)
                        slopes[(j * size) + ((lag - 1) * count) + signal] += slope * sizes[signal] / sizes[j];
                }
            }
        }
        for (int row = count; row < size; row++)
            slopes[(row * size) + row - count] = 1;
        return slopes;
    }
}
