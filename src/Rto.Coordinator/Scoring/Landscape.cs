using Rto.Coordinator.Optimizing;
using Rto.Numerics.Roots;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Scoring;

/// <summary>The true plant's steady state on a grid over two decisions. NaN where it has none.</summary>
/// <param name="Across">The values of the first decision.</param>
/// <param name="Up">The values of the second.</param>
/// <param name="Objectives">One for each pair, with the second decision running fastest.</param>
/// <param name="Limits">The excess of some constraints, in the same order.</param>
internal sealed record Landscape(double[] Across, double[] Up, double[] Objectives, (string Name, double[] Excess)[] Limits)
{
    private const int Points = 21, MostLimits = 6, MostUnknowns = 1000;

    /// <summary>Covers the starting decisions and the best ones, with room around them. Null unless there are two decisions and the plant is small.</summary>
    public static Landscape? Survey(Experiment experiment, int sample, double[] best, CancellationToken cancel)
    {
        EconomicModel truth = experiment.Truth;
        if (truth.Economics.Decisions is not [int first, int second] || truth.Plant.Unknowns.Length > MostUnknowns)
            return null;
        double[][] points = best.AreFinite() ? [experiment.StartingDecisions, best] : [experiment.StartingDecisions];
        (double[] across, double[] up) = (Axis(truth.Plant.Flowsheet, first, [.. points.Select(p => p[0])]), Axis(truth.Plant.Flowsheet, second, [.. points.Select(p => p[1])]));
        if (!(across[^1] > across[0] && up[^1] > up[0]))
            return null;
        static double[] Empty() => [.. Enumerable.Repeat(double.NaN, Points * Points)];
        Landscape landscape = new(across, up, Empty(), [.. truth.Economics.Constraints.Take(MostLimits).Select(c => (c.Name, Empty()))]);
        SteadyProblem steady = new(truth.Plant);
        truth.Plant.SetTime(steady.Values, sample * experiment.Clock.Sample);
        (steady.Values[first], steady.Values[second]) = (points[^1][0], points[^1][1]);
        if (steady.Solve(cancel) is not null)
            return null;
        // A full search that fails is slow. So the grid is filled outward from the optimum, by Newton's method from a neighbour.
        int[] unknowns = truth.Plant.Unknowns;
        RootSearch search = new(steady, unknowns.Length);
        (DampedNewton newton, Numerics.Roots.Subsystem whole) = (new(search), Numerics.Roots.Subsystem.Whole(unknowns.Length));
        (int i0, int j0) = (Nearest(across, points[^1][0]), Nearest(up, points[^1][1]));
        Dictionary<(int, int), double[]> roots = new() { [(i0, j0)] = steady.Values.Gather(unknowns) };
        foreach ((int i, int j) in from a in Enumerable.Range(0, Points) from b in Enumerable.Range(0, Points) orderby Math.Abs(a - i0) + Math.Abs(b - j0) select (a, b))
        {
            (int inI, int inJ) = (i + Math.Sign(i0 - i), j + Math.Sign(j0 - j));
            if ((roots.GetValueOrDefault((inI, j)) ?? roots.GetValueOrDefault((i, inJ)) ?? roots.GetValueOrDefault((inI, inJ))) is not { } guess)
                continue;
            (steady.Values[first], steady.Values[second]) = (across[i], up[j]);
            if (unknowns.Length > 0)
            {
                search.Begin(guess, [], [], cancel);
                if (!newton.Solve(whole, null))
                    continue;
                steady.Values.Scatter(unknowns, search.X);
            }
            roots[(i, j)] = steady.Values.Gather(unknowns);
            landscape.Objectives[(i * Points) + j] = truth.ObjectiveAt(steady.Values);
            foreach (((_, double[] cells), double excess) in landscape.Limits.Zip(truth.Excess.Evaluate(steady.Values)))
                cells[(i * Points) + j] = excess;
        }
        return landscape;
    }

    private static int Nearest(double[] axis, double value) => axis.Index().MinBy(point => Math.Abs(point.Item - value)).Index;

    private static double[] Axis(Flowsheet plant, int slot, double[] values)
    {
        (double min, double max) = (values.Min(), values.Max());
        double margin = Math.Max(max - min, plant.Upper[slot] - plant.Lower[slot] is < double.PositiveInfinity and var range ? 0.3 * range : 0.05 * Math.Max(Math.Abs(min), Math.Abs(max)));
        (min, max) = (Math.Max(min - margin, Math.Min(min, plant.Lower[slot])), Math.Min(max + margin, Math.Max(max, plant.Upper[slot])));
        return [.. Enumerable.Range(0, Points).Select(k => min + ((max - min) * k / (Points - 1)))];
    }
}
