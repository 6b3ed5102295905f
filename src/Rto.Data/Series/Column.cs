using System.Collections;

namespace Rto.Data.Series;

/// <summary>A list of numbers that grows in blocks, so that a long record is never copied and needs no spare room.</summary>
internal sealed class Column : IReadOnlyList<double>
{
    private const int Shift = 14, Block = 1 << Shift;
    private double[][] blocks = [new double[16]];
    private double[] last = [];

    public int Count { get; private set; }

    public double this[int index]
    {
        get => blocks[index >> Shift][index & (Block - 1)];
        set => blocks[index >> Shift][index & (Block - 1)] = value;
    }

    public void Add(double value)
    {
        int place = Count & (Block - 1);
        if (place == 0 || place == last.Length)
            MakeRoom(Count >> Shift, place);
        last[place] = value;
        Count++;
    }

    /// <summary>Keeps the first <paramref name="count"/> numbers. Nothing may be added afterwards.</summary>
    public void Truncate(int count) => Count = Math.Min(Count, count);

    public IEnumerator<double> GetEnumerator()
    {
        for (int k = 0; k < Count; k++)
            yield return this[k];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The first block starts small, since a file may have thousands of short columns.</summary>
    private void MakeRoom(int block, int place)
    {
        if (block == blocks.Length)
            Array.Resize(ref blocks, 2 * block);
        if (place > 0)
            Array.Resize(ref blocks[block], 2 * place);
        last = blocks[block] ??= GC.AllocateUninitializedArray<double>(Block);
    }
}
