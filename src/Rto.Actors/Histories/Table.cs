using Google.Protobuf;
using Google.Protobuf.Collections;
using Rto.Actors.Wire;

namespace Rto.Actors.Histories;

/// <summary>Columns of numbers with one row for each sample from the first on. NaN marks a value that is missing.</summary>
/// <remarks>With <paramref name="rowAt"/>, samples share rows: entry k − 1 says which of <paramref name="rows"/> sample k has.</remarks>
internal sealed class Table(int width, int samples, double[] rows, int[]? rowAt = null)
{
    public int Width => width;

    public int Samples => samples;

    /// <summary>A row for each sample, one after the other.</summary>
    public double[] Cells => field ??= rowAt is null ? rows : [.. rowAt.SelectMany(row => new ArraySegment<double>(rows, row * width, width))];

    public double this[int sample, int column] => Row(sample)[column];

    public static Table Missing(int width, int samples)
    {
        double[] cells = GC.AllocateUninitializedArray<double>(width * samples);
        Array.Fill(cells, double.NaN);
        return new(width, samples, cells);
    }

    /// <summary>A table whose rows change at the given samples, and are NaN before the first.</summary>
    public static Table Steps(int width, int samples, IEnumerable<(int Sample, IReadOnlyList<double> Row)> changes)
    {
        (List<double> rows, int[] rowAt, int next, int row) = ([.. Enumerable.Repeat(double.NaN, width)], new int[samples], 1, 0);
        foreach ((int sample, IReadOnlyList<double> changed) in changes)
        {
            for (; next < Math.Min(sample, samples + 1); next++)
                rowAt[next - 1] = row;
            rows.AddRange(changed.Count == width ? changed : throw new InvalidDataException($"a row at sample {sample} has the wrong length."));
            row++;
        }
        rowAt.AsSpan(next - 1).Fill(row);
        return new(width, samples, [.. rows], rowAt);
    }

    /// <summary>The rows in one field of a stretch, up to a sample.</summary>
    public static ReadOnlySpan<double> RowsOf(IStretch stretch, RepeatedField<double> cells, int width, int samples) =>
        cells.Count == (long)(stretch.To - stretch.From) * width
            ? UnsafeCollectionOperations.AsSpan(cells)[..((Math.Min(stretch.To, samples) - stretch.From) * width)]
            : throw new InvalidDataException($"the event for samples {stretch.From + 1} to {stretch.To} does not have a row for each.");

    /// <summary>Fills in the rows that one field of a stretch has.</summary>
    public void Take(IStretch stretch, RepeatedField<double> cells) => RowsOf(stretch, cells, width, samples).CopyTo(rows.AsSpan(stretch.From * width));

    public ReadOnlySpan<double> Row(int sample) => rows.AsSpan((rowAt?[sample - 1] ?? sample - 1) * width, width);

    /// <summary>Entry k − 1 is the value at sample k.</summary>
    public double[] Column(int column)
    {
        double[] values = new double[samples];
        for (int k = 0; k < values.Length; k++)
            values[k] = this[k + 1, column];
        return values;
    }
}
