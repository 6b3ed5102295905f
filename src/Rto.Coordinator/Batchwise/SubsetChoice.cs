using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Modifiers;

namespace Rto.Coordinator.Batchwise;

/// <summary>
/// Ranks parameters by their effect on the outputs and on the gradients (Hille and Budman, 2016): score = a / mean(a) + b / mean(b), with
/// a = Σ |∂y/∂θ · θ / mean|y||, less what the parameters chosen before explain, and b = Σ |∂g/∂θ · θ / g|.
/// </summary>
internal static class SubsetChoice
{
    /// <summary>A difference below this share of its term is the integrator's error.</summary>
    private const double Nothing = 1e-6;

    /// <param name="path">The outputs through the batch, with slopes by all candidates.</param>
    /// <param name="width">The number of outputs.</param>
    /// <param name="terms">The terms whose gradients count, at the batch's point and then at each probe. Empty without probes.</param>
    /// <param name="sizes">Each candidate's θ.</param>
    /// <returns>The candidates, the best first.</returns>
    public static IEnumerable<(int Candidate, double Score)> Rank(Response path, int width, Response[] terms, double[] sizes)
    {
        double[] means = BatchFit.Means(path.Values, width);
        Vector<double>[] columns = [.. sizes.Select((size, i) => path.Slopes.Column(i).MapIndexed((cell, slope) => slope * size / means[cell % width]))];
        double[] onGradients = [.. sizes.Select((size, i) => terms.Skip(1).Sum(probe => Enumerable.Range(0, probe.Values.Count).Sum(row =>
            Math.Abs((probe.Slopes[row, i] - terms[0].Slopes[row, i]) * size)
            / Math.Max(Math.Abs(probe.Values[row] - terms[0].Values[row]), (Nothing * (Math.Abs(terms[0].Values[row]) + Math.Abs(terms[0].Slopes[row, i] * size))) + double.Epsilon))))];
        for (List<int> open = [.. Enumerable.Range(0, sizes.Length)]; open.Count > 0;)
        {
            double[] scores = [.. Relative([.. columns.Select(column => column.L1Norm())]).Zip(Relative(onGradients), (a, b) => a + b)];
            int best = open.MaxBy(i => scores[i]);
            yield return (best, scores[best]);
            open.Remove(best);
            onGradients[best] = 0;
            Vector<double> unit = columns[best].Normalize(2);
            columns = [.. columns.Select(column => column - (column * unit * unit))];
        }
    }

    private static IEnumerable<double> Relative(double[] effects) => effects.Average() is > 0 and var mean ? effects.Select(effect => effect / mean) : effects;
}
