using Rto.Data.Series;
using Rto.Estimation.Detectors;

namespace Rto.Estimation.Advice;

/// <summary>When a record was at rest, seen in hindsight. <paramref name="Rows"/> is null where no signal has a reading to judge by.</summary>
internal sealed record Steadiness(double[] Times, bool?[] Rows)
{
    /// <summary>A hole of more than so many usual steps between readings is not bridged.</summary>
    private const int LongestHole = 5;

    /// <summary>Of the rows that could be judged; NaN if there are none.</summary>
    public double Share => ShareOf(Enumerable.Range(0, Rows.Length));

    public ImmutableArray<Period> Periods => [.. Stretches().Select(rows => new Period(Times[rows.First], Times[rows.Last]))];

    /// <summary>The length of each stretch that is not steady, those at the record's ends too.</summary>
    public double[] Waits
    {
        get
        {
            ImmutableArray<Period> periods = Periods;
            (int first, int last) = (Array.FindIndex(Rows, row => row is not null), Array.FindLastIndex(Rows, row => row is not null));
            return first < 0 ? []
                : [.. periods.Select(p => p.To).Prepend(Times[first]).Zip(periods.Select(p => p.From).Append(Times[last]), (from, to) => to - from).Where(wait => wait > 0)];
        }
    }

    /// <summary>Each time that the signal's detector says "steady", the readings in its window count as steady. So a step leaves a break of about the hold.</summary>
    public static Steadiness Of(double[] times, double[] values, SignalProfile profile)
    {
        int[] read = [.. Enumerable.Range(0, values.Length).Where(row => double.IsFinite(values[row]))];
        int hold = Math.Min(DetectorPlan.DefaultHold, profile.Window / 2);
        Detector detector = new(new([0], [hold], _ => profile.Test()), [0]);
        bool[] steady = new bool[read.Length];
        for (int k = 0, marked = 0; k < read.Length; k++)
        {
            if (detector.Step([values[read[k]]]) == 0)
                continue;
            for (marked = k < profile.Window + hold ? marked : Math.Max(marked, k + 1 - profile.Window); marked <= k; marked++)
                steady[marked] = true;
        }
        double hole = LongestHole * new Timeline([.. read.Select(row => times[row])]).Interval;
        bool?[] rows = new bool?[values.Length];
        for (int k = 0; k < read.Length; k++)
        {
            rows[read[k]] = steady[k];
            if (k > 0 && times[read[k]] - times[read[k - 1]] <= hole)
                rows.AsSpan((read[k - 1] + 1)..read[k]).Fill(steady[k - 1] && steady[k]);
        }
        return new(times, rows);
    }

    /// <summary>Steady where all are that can be judged there.</summary>
    public static Steadiness OfAll(double[] times, IEnumerable<Steadiness> parts)
    {
        bool?[] rows = new bool?[times.Length];
        foreach (Steadiness part in parts)
        {
            for (int row = 0; row < rows.Length; row++)
                rows[row] = part.Rows[row] is { } steady ? steady && rows[row] != false : rows[row];
        }
        return new(times, rows);
    }

    public double ShareOf(IEnumerable<int> rows) => rows.Where(row => Rows[row] is not null).Select(row => Rows[row] == true ? 1.0 : 0).DefaultIfEmpty(double.NaN).Average();

    /// <summary>The first and last row of each steady period. A long gap in the record ends one.</summary>
    public IEnumerable<(int First, int Last)> Stretches()
    {
        Timeline timeline = new(Times);
        double hole = Math.Max(LongestHole * timeline.Interval, timeline.LongestStep);
        for (int row = 0; row < Rows.Length; row++)
        {
            if (Rows[row] != true)
                continue;
            int first = row;
            while (row + 1 < Rows.Length && Rows[row + 1] == true && Times[row + 1] - Times[row] <= hole)
                row++;
            yield return (first, row);
        }
    }
}
