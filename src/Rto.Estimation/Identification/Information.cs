using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Rto.Estimation.Identification;

/// <summary>
/// What a Jacobian J of weighted residuals says of its unknowns. Its columns are scaled to length 1, so that no unit matters
/// (Brun, Reichert and Künsch 2001), and (JᵀJ)⁻¹ is taken over the directions that it determines.
/// </summary>
internal sealed class Information
{
    /// <summary>An eigenvalue of the scaled JᵀJ below this is the error of the sensitivities.</summary>
    private const double Flat = 1e-11;

    private readonly double[] jacobian, lengths;
    private readonly int size;
    private readonly Matrix<double> inverse, blind;

    /// <summary>A column no longer than its entry of <paramref name="negligible"/> counts as zero.</summary>
    public Information(double[] jacobian, double[] negligible)
    {
        (this.jacobian, size) = (jacobian, negligible.Length);
        double[,] gram = new double[size, size];
        for (int row = 0; row < jacobian.Length; row += size)
        {
            for (int i = 0; i < size; i++)
            {
                for (int j = 0; jacobian[row + i] != 0 && j < size; j++)
                    gram[i, j] += jacobian[row + i] * jacobian[row + j];
            }
        }
        lengths = [.. negligible.Select((least, j) =>
            Math.Sqrt(gram[j, j]) is var length && length > least ? length : double.PositiveInfinity)];
        Evd<double> evd = Matrix<double>.Build.Dense(size, size, (i, j) => gram[i, j] / (lengths[i] * lengths[j]))
            .Evd(Symmetricity.Symmetric);
        Matrix<double> Spectral(Func<double, double> of) =>
            (evd.EigenVectors * Matrix<double>.Build.Diagonal([.. evd.EigenValues.Select(value => of(value.Real))]))
                .TransposeAndMultiply(evd.EigenVectors);
        (inverse, blind) = (Spectral(value => value > Flat ? 1 / value : 0), Spectral(value => value > Flat ? 0 : 1));
        Rank = evd.EigenValues.Count(value => value.Real > Flat);
    }

    public int Rank { get; }

    /// <summary>False if the unknown has no effect on any reading.</summary>
    public bool Sees(int j) => double.IsFinite(lengths[j]);

    /// <summary>False if other unknowns can make up for a change in this one, or it is not seen.</summary>
    public bool Determines(int j) => blind[j, j] < 1e-6;

    /// <summary>The unknowns that can make up for a change in this one.</summary>
    public IEnumerable<int> Partners(int j) =>
        Enumerable.Range(0, size).Where(k => k != j && !Determines(k) && Math.Abs(blind[j, k]) > 1e-6);

    /// <summary>An entry of (JᵀJ)⁻¹.</summary>
    public double Covariance(int i, int j) => inverse[i, j] / (lengths[i] * lengths[j]);

    /// <summary>The share of a degree of freedom that the fit takes from one residual: a diagonal entry of J (JᵀJ)⁻¹ Jᵀ.</summary>
    public double Leverage(int row) => Row(row).DotProduct(inverse * Row(row));

    /// <summary>The residuals after one Gauss-Newton step: r − J (JᵀJ)⁻¹ Jᵀ r.</summary>
    public double[] Remainder(double[] residuals)
    {
        Vector<double> step = inverse * residuals.Select((r, row) => r * Row(row)).Aggregate((sum, term) => sum + term);
        return [.. residuals.Select((r, row) => r - Row(row).DotProduct(step))];
    }

    private Vector<double> Row(int row) => Vector<double>.Build.Dense(size, j => jacobian[(row * size) + j] / lengths[j]);
}
