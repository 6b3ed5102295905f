using Rto.Equations.Blocks;
using Rto.Numerics.Optimization;
using Rto.Units;

namespace Rto.Coordinator.Optimizing;

/// <summary>
/// Solves an economic program with a variable and an equation for each total that a <see cref="Lifting"/> has cut out.
/// The caller sees neither: each start works them out anew, so there is nothing more to store.
/// </summary>
internal sealed class LiftedSolver : INlpSolver
{
    /// <summary>Each pass settles the multipliers of one more level of totals within totals.</summary>
    private const int MultiplierPasses = 3;

    private readonly ElasticProgram given, elastic;
    private readonly EconomicProgram plain, lifted;
    private readonly BlockFunction totals;
    private readonly INlpSolver solver;
    private readonly int variables, rows;

    private LiftedSolver(ElasticProgram given, EconomicProgram plain, EconomicProgram lifted, BlockFunction totals, Func<INonlinearProgram, INlpSolver> method)
    {
        (this.given, this.plain, this.lifted, this.totals) = (given, plain, lifted, totals);
        (variables, rows, elastic) = (plain.Variables.Length, plain.ExcessMin.Length, given.Over(lifted));
        solver = method(elastic);
    }

    /// <summary>The method on the program itself, unless that has totals to lift.</summary>
    public static INlpSolver For(INonlinearProgram program, Func<INonlinearProgram, INlpSolver> method) =>
        program is ElasticProgram { Inner: EconomicProgram plain } given && plain.Lifted() is var (lifted, totals)
            ? new LiftedSolver(given, plain, lifted, totals, method)
            : method(program);

    public NlpResult Solve(ReadOnlySpan<double> start, CancellationToken cancel = default) => Lowered(solver.Solve(Begin(start), cancel));

    public NlpResult Solve(NlpPoint warm, CancellationToken cancel = default)
    {
        warm.RequireFits(given);
        double[] none = new double[totals.Rows], x = Begin(warm.X), y = Insert(warm.Multipliers, rows, none);
        double[] gradient = new double[x.Length], jacobian = new double[elastic.JacobianPattern.Count];
        for (int pass = 0; pass < Math.Min(MultiplierPasses, totals.Rows); pass++)
        {
            elastic.LagrangianGradient(x, y, gradient, jacobian);
            for (int k = 0; k < totals.Rows; k++)
                y[rows + k] += gradient[variables + k];
        }
        return Lowered(solver.Solve(new NlpPoint(x, y, Insert(warm.BoundMultipliers, variables, none)), cancel));
    }

    private static double[] Insert(ReadOnlySpan<double> into, int at, double[] more) => [.. into[..at], .. more, .. into[at..]];

    /// <summary>Takes over the parameters and bounds in force, and gives the start its totals.</summary>
    private double[] Begin(ReadOnlySpan<double> x)
    {
        plain.Values.CopyTo(lifted.Values, 0);
        plain.CopyBoundsTo(lifted);
        elastic.TakeBounds();
        lifted.Values.Scatter(plain.Variables, x);
        return Insert(x, variables, totals.Evaluate(lifted.Values));
    }

    private NlpResult Lowered(NlpResult result)
    {
        double[] Remove(double[] from, int at) => [.. from.AsSpan(0, at), .. from.AsSpan(at + totals.Rows)];
        (double[] x, double[] y, double[] z) = result.Point;
        return NlpResult.Of(given, result.Status, new(Remove(x, variables), Remove(y, rows), Remove(z, variables)), result.Iterations);
    }
}
