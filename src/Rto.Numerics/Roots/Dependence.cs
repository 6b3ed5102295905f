using MathNet.Numerics.LinearAlgebra;
using Rto.Numerics.Dense;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Roots;

/// <summary>Finds rows of a Jacobian that nearly repeat one another, and the columns that they therefore leave open.</summary>
internal static class Dependence
{
    public const int LargestBlock = 100;

    /// <summary>An entry of a singular vector below this share of the largest takes no part.</summary>
    private const double Share = 0.05;

    /// <summary>The first block whose least singular value is below this ratio to its largest, with rows and columns scaled alike (Ruiz 2001).</summary>
    public static MatrixPart? Find(SparsePattern pattern, ReadOnlySpan<double> values, double ratio)
    {
        var blocks = new DiagonalBlocks(pattern, values);
        foreach (MatrixPart part in blocks.Affordable(LargestBlock))
        {
            Matrix<double> block = blocks.Dense(part);
            if (!block.ForAll(double.IsFinite) || (block.RowCount == 1 && block[0, 0] != 0))
                continue;
            for (int pass = 0; pass < 10; pass++)
            {
                (Vector<double> rows, Vector<double> columns) = (block.RowNorms(2), block.ColumnNorms(2));
                block.MapIndexedInplace((i, j, entry) => rows[i] > 0 && columns[j] > 0 ? entry / Math.Sqrt(rows[i]) / Math.Sqrt(columns[j]) : 0);
            }

            if (Weakest(block, part.Columns, ratio) is { } open)
                return new(Weakest(block.Transpose(), part.Rows, 1)!, open);
        }

        return null;
    }

    /// <summary>The columns that make up the last right singular vector, if its value is small enough.</summary>
    private static int[]? Weakest(Matrix<double> block, int[] columns, double ratio)
    {
        var svd = new SingularValues(columns.Length);
        for (int j = 0; j < columns.Length; j++)
            block.Column(j).ToArray().CopyTo(svd.Column(j));
        svd.Decompose();
        if (svd.Values.Min() > ratio * svd.Values.Max())
            return null;
        double[] vector = [.. svd.Right(Array.IndexOf(svd.Values, svd.Values.Min()))];
        double largest = vector.Max(Math.Abs);
        return [.. columns.Where((_, j) => Math.Abs(vector[j]) >= Share * largest)];
    }
}
