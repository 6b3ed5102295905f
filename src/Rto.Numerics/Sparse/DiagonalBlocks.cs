using MathNet.Numerics.LinearAlgebra;

namespace Rto.Numerics.Sparse;

/// <summary>
/// The diagonal blocks of a square matrix's triangular form, for dense analysis. A singularity or an eigenvalue of the whole is that of
/// a block, so a large plant with small recycles costs little.
/// </summary>
internal sealed class DiagonalBlocks
{
    private readonly CompressedRows rows;
    private readonly double[] entries;

    public DiagonalBlocks(SparsePattern pattern, ReadOnlySpan<double> values)
    {
        rows = CompressedRows.Of(pattern);
        entries = new double[rows.Column.Length];
        for (int k = 0; k < pattern.Count; k++)
            entries[rows.PlaceOf[k]] += values[k];
        var form = BlockTriangularForm.Of(rows);
        Parts = [.. Enumerable.Range(0, rows.Rows).GroupBy(row => form.BlockOfRow[row])
            .Select(block => new MatrixPart([.. block], [.. block.Select(row => form.ColumnOfRow[row]).Order()]))];
    }

    public MatrixPart[] Parts { get; }

    /// <summary>The blocks of at most <paramref name="largest"/> rows, smallest first, until they have cost as much as two such.</summary>
    public IEnumerable<MatrixPart> Affordable(int largest)
    {
        double work = 2 * Math.Pow(largest, 3);
        return [.. Parts.OrderBy(part => part.Rows.Length).TakeWhile(part => part.Rows.Length <= largest && (work -= Math.Pow(part.Rows.Length, 3)) >= 0)];
    }

    public Matrix<double> Dense(MatrixPart part)
    {
        var block = Matrix<double>.Build.Dense(part.Rows.Length, part.Columns.Length);
        for (int i = 0; i < part.Rows.Length; i++)
        {
            for (int p = rows.Start[part.Rows[i]]; p < rows.Start[part.Rows[i] + 1]; p++)
            {
                if (Array.BinarySearch(part.Columns, rows.Column[p]) is >= 0 and int j)
                    block[i, j] = entries[p];
            }
        }

        return block;
    }
}
