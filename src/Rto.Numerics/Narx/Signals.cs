namespace Rto.Numerics.Narx;

/// <summary>Signals at even times, row by row. The first <paramref name="Outputs"/> of a row are what a model explains.</summary>
internal sealed record Signals(double[] Values, int Width, int Outputs)
{
    public int Rows => Values.Length / Width;

    public ref double this[int row, int signal] => ref Values[(row * Width) + signal];

    public Signals Copy() => this with { Values = [.. Values] };

    /// <summary>Only the first signals.</summary>
    public Signals Leading(int width) => new([.. Values.Where((_, place) => place % Width < width)], width, Outputs);

    public double[] Column(int signal, int from = 0)
    {
        double[] column = new double[Rows - from];
        for (int row = from; row < Rows; row++)
            column[row - from] = this[row, signal];
        return column;
    }

    /// <summary>The sum of the squared differences from another in one signal.</summary>
    public double Distance(Signals other, int signal)
    {
        double sum = 0;
        for (int row = 0; row < Rows; row++)
            sum += (this[row, signal] - other[row, signal]) * (this[row, signal] - other[row, signal]);
        return sum;
    }
}
