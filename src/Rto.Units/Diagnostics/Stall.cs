using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;

namespace Rto.Units.Diagnostics;

/// <summary>What a subsystem's equations look like at the point where a solver ended.</summary>
internal sealed class Stall
{
    /// <summary>An unknown has run away if it is this many times its start, or 1, and Newton's method would take it further still.</summary>
    private const double Far = 100;

    /// <summary>So it has if it is this far, and the equations have lost their hold on it.</summary>
    private const double VeryFar = 1e6;

    private const double Singular = 1e-7;

    private readonly Subsystem plant;
    private readonly Func<int, string> describe;
    private readonly SparsePattern pattern;
    private readonly double[] x, residuals, slopes;

    /// <summary><paramref name="describe"/> names a row of the system.</summary>
    public Stall(Subsystem plant, INonlinearSystem system, double[] x, Func<int, string> describe)
    {
        (this.plant, this.x, this.describe, pattern) = (plant, x, describe, system.JacobianPattern);
        (residuals, slopes) = (new double[x.Length], new double[pattern.Count]);
        system.Residuals(x, residuals);
        system.Jacobian(x, slopes);
    }

    /// <summary>The largest residuals, from the row <paramref name="worst"/> on, and then each likely cause.</summary>
    public string Explain(int worst, double[] start, double[] lower, double[] upper)
    {
        double Size(int j) => Math.Max(Math.Abs(x[j]), Math.Abs(start[j]));
        double[] terms = [.. residuals.Select(Math.Abs)];
        for (int k = 0; k < slopes.Length; k++)
            terms[pattern.RowOf[k]] += double.IsFinite(slopes[k]) ? Math.Abs(slopes[k]) * Size(pattern.ColumnOf[k]) : 0;
        double Share(int row) => Math.Abs(residuals[row]) / terms[row];
        int[] next = [.. All.Where(row => row != worst && Share(row) > 1e-8).OrderByDescending(Share).Take(2)];
        int[] bound = [.. All.Where(j => new[] { lower[j], upper[j] }.Any(limit => Math.Abs(x[j] - limit) <= 1e-6 * Size(j)))];
        int[] away = RunningAway(start);
        string?[] sentences =
        [
            $"{describe(worst)} stays at {residuals[worst]:G4}, not 0.",
            next.Length == 0 ? null : $"Next largest: {Naming.Few(next, row => $"{describe(row)} ({residuals[row]:G4})")}.",
            away.Length == 0 ? null : $"Running away: {Naming.Few(away, WithValue)}. Something may build up with no way out.",
            bound.Length == 0 ? null : $"At a bound: {Naming.Few(bound, WithValue)}.",
            Array.FindIndex(slopes, slope => !double.IsFinite(slope)) is >= 0 and int steep
                ? $"There {describe(pattern.RowOf[steep])} has no finite slope in {WithValue(pattern.ColumnOf[steep])}." : null,
            away.Length == 0 && Dependent(Singular) is var (_, words) ? $"There {words}." : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    /// <summary>Equations that are dependent to within this ratio of singular values: the first one's row, and what to say of them.</summary>
    public (int Row, string Words)? Dependent(double ratio) => Dependence.Find(pattern, slopes, ratio) switch
    {
        null => null,
        { Rows: [int row] } part => (row, $"{describe(row)} does not change with {plant.NameUnknowns(part.Columns)}"),
        var part => (part.Rows[0], $"these equations are nearly dependent, and do not fix {plant.NameUnknowns(part.Columns)}: {Naming.Few(part.Rows, describe)}"),
    };

    private IEnumerable<int> All => Enumerable.Range(0, x.Length);

    private string WithValue(int j) => $"{plant.NameAt(plant.Unknowns[j])} = {x[j]:G4}";

    private int[] RunningAway(double[] start)
    {
        double Growth(int j) => Math.Abs(x[j]) / Math.Max(Math.Abs(start[j]), 1);
        int[] far = [.. All.Where(j => Growth(j) > Far).OrderByDescending(Growth)];
        LinearSolver solver = new(pattern);
        if (far.Length == 0 || !solver.Factor(slopes))
            return [.. far.Where(j => Growth(j) > VeryFar)];
        HashSet<int> loose = [.. Dependence.Find(pattern, slopes, Singular)?.Columns ?? []];
        double[] step = [.. residuals.Select(r => -r)];
        solver.Solve(step);
        return [.. far.Where(j => step[j] / x[j] > 0.1 || (loose.Contains(j) && Growth(j) > VeryFar))];
    }
}
