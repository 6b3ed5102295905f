using Google.Protobuf.Collections;
using Rto.Actors.Wire;

namespace Rto.Actors.Histories;

/// <summary>Columns of numbers with one row for each sample from the first on. NaN marks a value that is missing.</summary>
internal sealed record Table(int Width, int Samples, double[] Cells)
{
    public double this[int sample, int column] => Cells[((sample - 1) * Width) + column];

    /// <summary>Joins one field of a stream's stretches, up to a sample.</summary>
    public static Table Join<T>(IEnumerable<T> stretches, Func<T, RepeatedField<double>> field, int width, int samples)
        where T : IStretch
    {
        double[] cells = new double[width * samples];
        Array.Fill(cells, double.NaN);
        foreach (T stretch in stretches.Where(stretch => stretch.From < samples))
        {
            double[] rows = [.. field(stretch)];
            if (stretch.From < 0 || rows.Length != (long)(stretch.To - stretch.From) * width)
                throw new InvalidDataException($"the event for samples {stretch.From + 1} to {stretch.To} does not have a row for each.");
            rows.AsSpan(0, Math.Min(rows.Length, (samples - stretch.From) * width)).CopyTo(cells.AsSpan(stretch.From * width));
        }
        return new(width, samples, cells);
    }

    /// <summary>Entry k − 1 is the value at sample k.</summary>
    public double[] Column(int column) => [.. Enumerable.Range(1, Samples).Select(sample => this[sample, column])];
}
