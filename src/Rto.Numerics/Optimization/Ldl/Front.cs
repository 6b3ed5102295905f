using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Rto.Numerics.Optimization.Ldl;

/// <summary>
/// A small dense symmetric matrix whose first rows are fully summed and may be eliminated. Rows are never swapped: an
/// eliminated row is set to zero, and updates visit only the nonzeros of the pivot's column.
/// </summary>
/// <remarks>The threshold tests for 1×1 and 2×2 pivots are those of Duff and Reid (1983).</remarks>
internal sealed class Front(LdlFactors factors)
{
    /// <summary>A difference this small beside its terms is rounding noise. Taking it for zero is what exposes a dependent row.</summary>
    private const double Cancellation = 2e-14;

    /// <summary>A column with so many nonzeros, on a third or more of the rows between them, is worked on in vectors. The bits are the same.</summary>
    private const int LongColumn = 12;

    /// <summary>The lower triangle, row after row.</summary>
    private double[] matrix = [];
    private int[] labels = [];
    private bool[] eliminated = [];
    private int[] touched = [];
    private double[] firstColumn = [];
    private double[] secondColumn = [];
    private double[] firstSpread = [];
    private double[] secondSpread = [];
    private int size;
    private int summed;

    /// <summary>All rows before this one are eliminated.</summary>
    private int firstLeft;
    private int summedLeft;
    private int positive;
    private int negative;
    private int zero;

    /// <summary>The signs of all pivots since <see cref="ClearInertia"/>.</summary>
    public Inertia Inertia => new(positive, negative, zero);

    public void ClearInertia() => positive = negative = zero = 0;

    /// <summary>Starts from zero. The caller fills the returned span with each row's position in the whole matrix.</summary>
    public Span<int> Reset(int rows, int fullySummed)
    {
        (size, summed, firstLeft, summedLeft) = (rows, fullySummed, 0, fullySummed);
        if (labels.Length < rows)
        {
            int room = rows + rows / 2;
            matrix = new double[RowStart(room)];
            labels = new int[room];
            eliminated = new bool[room];
            touched = new int[room];
            firstColumn = new double[room];
            secondColumn = new double[room];
            firstSpread = new double[room];
            secondSpread = new double[room];
        }
        matrix.AsSpan(0, RowStart(rows)).Clear();
        eliminated.AsSpan(0, rows).Clear();
        return labels.AsSpan(0, rows);
    }

    /// <summary>Adds entries of the matrix, whose places count from the row <paramref name="first"/>.</summary>
    public void Add(ReadOnlySpan<FrontEntry> places, int first, ReadOnlySpan<double> values)
    {
        double[] entries = matrix;
        foreach (ref readonly FrontEntry place in places)
            entries[RowStart(place.Row + first) + place.Column + first] += values[place.Value];
    }

    /// <summary>Adds a lower triangle, whose rows are the given ones here.</summary>
    public void Add(ReadOnlySpan<int> rows, ReadOnlySpan<double> triangle)
    {
        double[] entries = matrix;
        for (int i = 0, at = 0; i < rows.Length; i++)
        {
            int row = rows[i];
            foreach (int column in rows[..(i + 1)])
                entries[Place(row, column)] += triangle[at++];
        }
    }

    /// <summary>Takes every pivot that keeps |L| ≤ 1/threshold, and returns how many fully summed rows are left.</summary>
    public int Eliminate(double threshold)
    {
        for (int before = -1; summedLeft > 0 && summedLeft != before;)
        {
            before = summedLeft;
            for (int k = firstLeft; k < summed; k++)
            {
                if (eliminated[k])
                    continue;
                while (eliminated[firstLeft])
                    firstLeft++;
                summedLeft -= TryPivot(k, threshold);
            }
        }
        return summedLeft;
    }

    /// <summary>Counts the fully summed rows that are left as zero pivots.</summary>
    public void DropRest()
    {
        for (int k = 0; k < summed; k++)
        {
            if (!eliminated[k])
                Drop(k);
        }
    }

    /// <summary>Appends the labels and the lower triangle of the rows that are left.</summary>
    public void AppendRest(List<int> restLabels, List<double> restValues)
    {
        int count = 0;
        for (int i = firstLeft; i < size; i++)
        {
            if (!eliminated[i])
                touched[count++] = i;
        }
        int at = restValues.Count;
        CollectionsMarshal.SetCount(restValues, at + RowStart(count));
        Span<double> triangle = CollectionsMarshal.AsSpan(restValues);
        for (int a = 0; a < count; a++)
        {
            restLabels.Add(labels[touched[a]]);
            ReadOnlySpan<double> row = matrix.AsSpan(RowStart(touched[a]));
            foreach (int column in touched.AsSpan(0, a + 1))
                triangle[at++] = row[column];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int RowStart(int row) => (int)((long)row * (row + 1) >> 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Place(int i, int j) => i >= j ? RowStart(i) + j : RowStart(j) + i;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double At(int i, int j) => ref matrix[Place(i, j)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Subtract(double value, double update)
    {
        double difference = value - update;
        return Math.Abs(difference) < Cancellation * Math.Abs(update) ? 0 : difference;
    }

    /// <summary>row ← row − multiplier · column, entry by entry as <see cref="Subtract(double, double)"/> does.</summary>
    private static void Subtract(Span<double> row, double multiplier, ReadOnlySpan<double> column)
    {
        Span<Vector<double>> values = MemoryMarshal.Cast<double, Vector<double>>(row);
        ReadOnlySpan<Vector<double>> terms = MemoryMarshal.Cast<double, Vector<double>>(column)[..values.Length];
        Vector<double> times = new(multiplier), noise = new(Cancellation);
        for (int v = 0; v < values.Length; v++)
        {
            Vector<double> update = times * terms[v], difference = values[v] - update;
            values[v] = Vector.AndNot(difference, Vector.LessThan<double>(Vector.Abs(difference), noise * Vector.Abs(update)));
        }
        for (int b = values.Length * Vector<double>.Count; b < row.Length; b++)
            row[b] = Subtract(row[b], multiplier * column[b]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsLong(int count) => count >= LongColumn && 3 * count > touched[count - 1] - touched[0];

    /// <summary>Writes a column's nonzeros out with the zeros between them.</summary>
    private void Spread(ReadOnlySpan<double> column, double[] spread)
    {
        spread.AsSpan(0, touched[column.Length - 1] - touched[0]).Clear();
        for (int a = 0; a < column.Length; a++)
            spread[touched[a] - touched[0]] = column[a];
    }

    /// <summary>Returns the number of rows eliminated.</summary>
    private int TryPivot(int k, double threshold)
    {
        int count = 0;
        int partner = -1;
        double largest = 0;
        double largestSummed = 0;
        var (entries, rows, column, end) = (matrix, touched, firstColumn, size);
        for (int i = firstLeft, at = RowStart(k) + i; i < end; at += i < k ? 1 : i + 1, i++)
        {
            double value = entries[at];
            if (value == 0 || i == k)
                continue;
            rows[count] = i;
            column[count++] = value;
            double magnitude = Math.Abs(value);
            if (magnitude > largest)
                largest = magnitude;
            if (i < summed && magnitude > largestSummed)
                (largestSummed, partner) = (magnitude, i);
        }

        double diagonal = At(k, k);
        if (!double.IsFinite(diagonal) || (diagonal == 0 && largest == 0))
        {
            Drop(k);
            return 1;
        }
        if (Math.Abs(diagonal) > threshold * largest)
        {
            EliminateOne(k, diagonal, count);
            return 1;
        }
        return partner >= 0 && TryEliminateTwo(k, partner, threshold) ? 2 : 0;
    }

    private void EliminateOne(int k, double diagonal, int count)
    {
        double inverse = 1 / diagonal;
        Span<int> rows = touched.AsSpan(0, count);
        Span<double> column = firstColumn.AsSpan(0, count);
        bool isLong = IsLong(count);
        if (isLong)
            Spread(column, firstSpread);
        for (int a = 0; a < rows.Length; a++)
        {
            double multiplier = column[a] * inverse;
            Span<double> row = matrix.AsSpan(RowStart(rows[a]));
            if (isLong)
            {
                Subtract(row[rows[0]..(rows[a] + 1)], multiplier, firstSpread);
            }
            else
            {
                for (int b = 0; b <= a; b++)
                {
                    ref double entry = ref row[rows[b]];
                    entry = Subtract(entry, multiplier * column[b]);
                }
            }
            At(rows[a], k) = 0;
            factors.Add(labels[rows[a]], multiplier);
        }
        factors.EndColumn(labels[k], inverse);
        eliminated[k] = true;
        CountSign(diagonal);
    }

    private bool TryEliminateTwo(int k, int partner, double threshold)
    {
        int count = 0;
        double firstLargest = 0;
        double secondLargest = 0;
        var (entries, rows, firsts, seconds, end) = (matrix, touched, firstColumn, secondColumn, size);
        for (int i = firstLeft, at = RowStart(k) + i, beside = RowStart(partner) + i; i < end; at += i < k ? 1 : i + 1, beside += i < partner ? 1 : i + 1, i++)
        {
            double first = entries[at], second = entries[beside];
            if ((first == 0 && second == 0) || i == k || i == partner)
                continue;
            (rows[count], firsts[count], seconds[count]) = (i, first, second);
            count++;
            if (Math.Abs(first) > firstLargest)
                firstLargest = Math.Abs(first);
            if (Math.Abs(second) > secondLargest)
                secondLargest = Math.Abs(second);
        }

        // The pivot is [p q; q r]. Where its determinant is lost in cancellation, r is large and serves as a 1×1 pivot.
        double p = At(k, k);
        double q = At(k, partner);
        double r = At(partner, partner);
        double determinant = p * r - q * q;
        double growth = Vectors.Larger(
            Math.Abs(r) * firstLargest + Math.Abs(q) * secondLargest,
            Math.Abs(q) * firstLargest + Math.Abs(p) * secondLargest);
        if (!(Math.Abs(determinant) > Vectors.Larger(threshold * growth, 0.1 * q * q)))
            return false;

        (p, q, r) = (r / determinant, -q / determinant, p / determinant);
        bool isLong = IsLong(count);
        if (isLong)
        {
            Spread(firsts.AsSpan(0, count), firstSpread);
            Spread(seconds.AsSpan(0, count), secondSpread);
        }
        for (int a = 0; a < count; a++)
        {
            double first = p * firsts[a] + q * seconds[a];
            double second = q * firsts[a] + r * seconds[a];
            int row = rows[a], start = RowStart(row);
            if (isLong)
            {
                Span<double> stretch = entries.AsSpan((start + rows[0])..(start + row + 1));
                Subtract(stretch, first, firstSpread);
                Subtract(stretch, second, secondSpread);
            }
            else
            {
                for (int b = 0; b <= a; b++)
                {
                    ref double entry = ref entries[start + rows[b]];
                    entry = Subtract(Subtract(entry, first * firsts[b]), second * seconds[b]);
                }
            }
            entries[Place(row, k)] = entries[Place(row, partner)] = 0;
            factors.Add(labels[row], first);
        }
        factors.EndColumn(labels[k], p, q);
        for (int a = 0; a < count; a++)
            factors.Add(labels[rows[a]], q * firsts[a] + r * seconds[a]);
        factors.EndColumn(labels[partner], r);
        eliminated[k] = eliminated[partner] = true;
        CountSign(determinant < 0 ? 1 : p);
        CountSign(determinant < 0 ? -1 : p);
        return true;
    }

    private void Drop(int k)
    {
        for (int i = 0; i < size; i++)
            At(i, k) = 0;
        factors.EndColumn(labels[k], 0);
        eliminated[k] = true;
        zero++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountSign(double eigenvalue)
    {
        if (eigenvalue > 0)
            positive++;
        else
            negative++;
    }
}
