using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Rto.Actors.Histories;

/// <summary>SHA-256 over the bits of tables, one after the other, cut to 128 bits. Cells that no event has count as NaN.</summary>
internal sealed class Digest : IDisposable
{
    private static readonly double[] Missing = Table.Missing(1, 512).Cells;

    private readonly IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private long position;

    /// <summary>Adds cells of the table under way, the first of which has this place in it.</summary>
    public void Add(long place, ReadOnlySpan<double> cells)
    {
        while (position < place)
            Append(Missing.AsSpan(0, (int)Math.Min(Missing.Length, place - position)));
        Append(cells);
    }

    public void EndTable(long cells)
    {
        Add(cells, []);
        position = 0;
    }

    public string Finish() => Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 16));

    public void Dispose() => hash.Dispose();

    private void Append(ReadOnlySpan<double> cells)
    {
        hash.AppendData(MemoryMarshal.AsBytes(cells));
        position += cells.Length;
    }
}
