using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Numerics.Dense;

/// <summary>A = Q R for a few columns, by the modified Gram-Schmidt process (Björck, 1967). A column that depends on the earlier ones is left out.</summary>
internal sealed class GramSchmidt
{
    /// <summary>A column that has cancelled to this share of its length is rounding error.</summary>
    private const double Cancelled = 1e-12;

    private readonly double[][] basis, factors;

    /// <summary>The columns are overwritten with those of Q.</summary>
    public GramSchmidt(double[][] columns)
    {
        (basis, factors) = (columns, new double[columns.Length][]);
        for (int j = 0; j < columns.Length; j++)
        {
            double[] column = columns[j];
            double before = Math.Sqrt(Dot(column, column));
            factors[j] = Remove(column, j);
            double length = Math.Sqrt(Dot(column, column));
            factors[j][j] = length > Cancelled * before ? length : 0;
            double scale = factors[j][j] > 0 ? 1 / length : 0;
            for (int i = 0; i < column.Length; i++)
                column[i] *= scale;
        }
    }

    /// <summary>Column j of R.</summary>
    public ReadOnlySpan<double> Factor(int j) => factors[j];

    /// <summary>Qᵀ b. It leaves in b what the columns cannot explain.</summary>
    public double[] Project(double[] b) => Remove(b, basis.Length);

    /// <summary>The x that minimizes ‖A x − b‖, with 0 for a column that was left out. It overwrites b.</summary>
    public double[] Solve(double[] b)
    {
        double[] x = Project(b);
        for (int j = x.Length - 1; j >= 0; j--)
        {
            x[j] = factors[j][j] > 0 ? x[j] / factors[j][j] : 0;
            for (int i = 0; i < j; i++)
                x[i] -= factors[j][i] * x[j];
        }
        return x;
    }

    private double[] Remove(double[] b, int count)
    {
        double[] parts = new double[basis.Length];
        for (int j = 0; j < count; j++)
        {
            double[] direction = basis[j];
            double part = parts[j] = Dot(direction, b);
            for (int i = 0; i < b.Length; i++)
                b[i] -= part * direction[i];
        }
        return parts;
    }
}
