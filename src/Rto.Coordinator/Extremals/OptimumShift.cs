using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Rto.Coordinator.Optimizing;
using Rto.Equations.Blocks;
using Rto.Units;

namespace Rto.Coordinator.Extremals;

/// <summary>
/// How an optimum follows disturbances d while its active limits stay active. With H the curvature of the Lagrangian along the steady states
/// and A the slopes of those limits, S = du*/dd solves A_u S + A_d = 0 and Nᵀ (H_uu S + H_ud) = 0, where N spans the moves that A_u leaves free.
/// </summary>
internal static class OptimumShift
{
    /// <summary>Below this share of the largest, a singular value or curvature counts as 0.</summary>
    private const double Negligible = 1e-9;

    /// <param name="model">The problem.</param>
    /// <param name="optimizer">It has just found <paramref name="optimum"/>.</param>
    /// <param name="optimum">The nominal optimum.</param>
    /// <param name="slopes">Taken there, in <paramref name="variables"/>.</param>
    /// <param name="variables">The decisions and then the disturbances.</param>
    /// <param name="sizes">How large each of those is, so that ranks do not depend on units.</param>
    /// <exception cref="NoSolutionException">The optimum has no such slope.</exception>
    public static Matrix<double> Of(EconomicModel model, Optimizer optimizer, Optimum optimum, SteadySlopes slopes, int[] variables, double[] sizes)
    {
        (int count, int all) = (optimum.Decisions.Length, variables.Length);
        Matrix<double> limits = ActiveLimits(model, optimizer, optimum, slopes, variables, sizes), curvature = Curvature(model, optimizer, slopes, variables, sizes);
        (Matrix<double> au, Matrix<double> ad) = (limits.SubMatrix(0, limits.RowCount, 0, count), limits.SubMatrix(0, limits.RowCount, count, all - count));
        Matrix<double> shift = -Inverse(au) * ad;
        if (((au * shift) + ad).InfinityNorm() > 1e-6)
            throw None("more limits bind at the model's optimum than the decisions can keep active. Relax one of them.");
        Svd<double> parts = au.Svd();
        int rank = parts.S.Count(value => value > Negligible);
        if (rank < count)
        {
            Matrix<double> free = parts.VT.SubMatrix(rank, count - rank, 0, count), huu = curvature.SubMatrix(0, count, 0, count), reduced = free * huu.TransposeAndMultiply(free);
            if (!curvature.ForAll(double.IsFinite) || ((reduced + reduced.Transpose()) / 2).Evd(Symmetricity.Symmetric).D.Diagonal().Minimum() <= Negligible * huu.InfinityNorm())
                throw None("the objective has no curvature along some move of the decisions at the model's optimum, as when a decision has no effect or the optimum lies on a corner.");
            shift -= free.TransposeThisAndMultiply(reduced.Solve(free * ((huu * shift) + curvature.SubMatrix(0, count, count, all - count))));
        }
        return shift.MapIndexed((i, j, value) => value * sizes[i] / sizes[count + j], Zeros.Include);

        NoSolutionException None(string cause) => new($"{model.Economics.At}: there are no gains: {cause}");
    }

    /// <summary>A soft constraint that is broken is no limit, but a part of the objective.</summary>
    public static bool IsKept(Binding binding) => binding is { IsActive: true, Violation: 0 };

    /// <summary>The pseudo-inverse of a matrix whose entries are scaled to about 1 or less.</summary>
    public static Matrix<double> Inverse(Matrix<double> matrix)
    {
        Svd<double> parts = matrix.Svd();
        return parts.VT.TransposeThisAndMultiply(parts.W.Transpose().Map(value => value > Negligible ? 1 / value : 0)).TransposeAndMultiply(parts.U);
    }

    /// <summary>A row of length 1 for each limit that binds, after a row of zeros, so that there always is one.</summary>
    private static Matrix<double> ActiveLimits(EconomicModel model, Optimizer optimizer, Optimum optimum, SteadySlopes slopes, int[] variables, double[] sizes)
    {
        int unknowns = model.Plant.Unknowns.Length;
        HashSet<string> bound = [.. optimizer.ActiveBounds().Select(limit => limit.Name[..limit.Name.LastIndexOf('.')])];
        IEnumerable<int> rows = Enumerable.Range(0, slopes.Objective).Where(row => row < unknowns ? optimizer.SideOf(row) != 0 : IsKept(optimum.Constraints[row - unknowns]));
        IEnumerable<int> pinned = Enumerable.Range(0, optimum.Decisions.Length).Where(k => bound.Contains(model.Plant.NameAt(variables[k])));
        Vector<double> Row(Func<int, double> entry) => CreateVector.Dense(variables.Length, entry).Normalize(2);
        return CreateMatrix.DenseOfRowVectors([Row(_ => 0), .. rows.Select(row => Row(v => slopes[row, v] * sizes[v])), .. pinned.Select(k => Row(v => v == k ? 1 : 0))]);
    }

    /// <summary>Zᵀ ∇²L Z, where Z is how the variables and the unknowns follow the scaled variables.</summary>
    private static Matrix<double> Curvature(EconomicModel model, Optimizer optimizer, SteadySlopes slopes, int[] variables, double[] sizes)
    {
        (int[] places, int count, int unknowns) = ([.. variables, .. model.Plant.Unknowns], variables.Length, model.Plant.Unknowns.Length);
        Matrix<double> z = CreateMatrix.Dense(places.Length, count, (i, k) => sizes[k] * (i >= count ? slopes[i - count, k] : i == k ? 1 : 0));
        Matrix<double> bent = CreateMatrix.Dense<double>(places.Length, count);
        double[] multipliers = optimizer.Multipliers!;
        (BlockFunction, double[])[] terms = [(model.Plant.Equations, multipliers[..unknowns]), (model.Terms, [.. multipliers[unknowns..], model.Economics.Maximize ? -1 : 1])];
        foreach ((BlockFunction function, double[] weights) in terms)
        {
            BlockDerivative hessian = BlockDerivative.Hessian(function, places);
            double[] entries = new double[hessian.Pattern.Count];
            hessian.Evaluate(optimizer.Values, entries, weights);
            foreach ((int n, double entry) in entries.Index())
            {
                (int i, int j) = (hessian.Pattern.RowOf[n], hessian.Pattern.ColumnOf[n]);
                for (int k = 0; k < count; k++)
                {
                    bent[i, k] += entry * z[j, k];
                    bent[j, k] += i == j ? 0 : entry * z[i, k];
                }
            }
        }
        return z.TransposeThisAndMultiply(bent);
    }
}
