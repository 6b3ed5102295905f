namespace Rto.Data.Series;

/// <summary>
/// Finds where a sensor has stuck: a run of one value that is far longer than the tag's other runs, in a signal that is too lively to rest so.
/// A coarse converter that sits on one step, a set-point, and a noiseless signal that has settled are not frozen.
/// </summary>
internal static class FrozenRuns
{
    /// <summary>In readings.</summary>
    private const int Shortest = 10, ShortestConstant = 20;

    /// <summary>The changes on each side of a run by which the signal's liveliness is judged.</summary>
    private const int Neighbours = 20;

    /// <summary>From the first repeat of each frozen value to its last. A tag that never moves is frozen throughout.</summary>
    public static ImmutableArray<Period> Find(IReadOnlyList<double> times, Column values)
    {
        List<Run> candidates = [];
        int[] runsOfLength = new int[1000];
        double resolution = double.PositiveInfinity;
        Run run = new(-1, -1, -1, 0);
        int runs = 0;
        for (int k = 0; k <= values.Count; k++)
        {
            if (k < values.Count && double.IsNaN(values[k]))
                continue;
            if (k < values.Count && run.Length > 0 && values[k] == values[run.First])
            {
                run = new Run(run.First, run.Length == 1 ? k : run.Second, k, run.Length + 1);
                continue;
            }
            if (run.Length > 0)
            {
                runs++;
                runsOfLength[Math.Min(run.Length, runsOfLength.Length - 1)]++;
                resolution = k < values.Count ? Math.Min(resolution, Math.Abs(values[k] - values[run.First])) : resolution;
            }
            if (run.Length >= Shortest)
                candidates.Add(run);
            run = new Run(k, k, k, 1);
        }
        if (runs == 1)
            return [.. candidates.Where(only => only.Length >= ShortestConstant).Select(only => new Period(times[only.First], times[only.Last]))];
        int usual = 0;
        for (int shorter = 0; shorter < 0.9 * runs;)
            shorter += runsOfLength[++usual];
        return [.. candidates.Where(found => found.Length >= 5 * usual && IsStuck(found, values, resolution, usual))
            .Select(found => new Period(times[found.Second], times[found.Last]))];
    }

    private static bool IsStuck(Run run, Column values, double resolution, int usual)
    {
        double[] before = Changes(values, run.First, -1), after = Changes(values, run.Last, 1), near = [.. before, .. after];
        bool isFine = near.Select(Math.Abs).Order().ElementAt(near.Length / 2) > 2.5 * resolution;
        static int Turns(double[] changes) => changes.Zip(changes.Skip(1)).Count(pair => pair.First * pair.Second < 0);
        int turns = Turns(before) + Turns(after);
        // An interpolated signal is level wherever two stored points agree, so it takes a longer run to convict a smooth one.
        if (5 * turns < 2 * near.Length && run.Length < 3 * Shortest)
            return false;
        if (4 * turns >= near.Length)
            return isFine || run.Length >= 20 * usual + Shortest;
        // A smooth signal that sticks has moved on meanwhile, and comes back with a jump.
        return before.Length > 0 && after.Length > 1 && Math.Abs(after[0]) > 5 * Math.Max(Math.Abs(before[0]), Math.Abs(after[1]));
    }

    private static double[] Changes(Column values, int from, int direction)
    {
        List<double> changes = [];
        double last = values[from];
        for (int k = from; k >= 0 && k < values.Count && changes.Count < Neighbours; k += direction)
        {
            if (double.IsNaN(values[k]) || values[k] == last)
                continue;
            changes.Add(values[k] - last);
            last = values[k];
        }
        return [.. changes];
    }

    /// <summary>The rows of a run's first, second and last reading, and the number of its readings.</summary>
    private readonly record struct Run(int First, int Second, int Last, int Length);
}
