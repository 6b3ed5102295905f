using Rto.Numerics.Optimization;

namespace Rto.Coordinator.Optimizing;

/// <summary>No slope is zero at an optimum on a corner of abs, min or max. It is the limit of the optima as the corners are rounded ever less.</summary>
internal static class Corners
{
    /// <summary>Corners are rounded over widths from 10⁻¹ down to 10⁻⁹, and an optimum counts from 10⁻⁶ on.</summary>
    private const int Finest = 9, Coarsest = 6;

    /// <summary>The optimum of a program with these slacks and this weight on its objective, or null if none is found.</summary>
    public static NlpResult? Solve(EconomicProgram program, Slack[] slacks, double weight, double[] start, CancellationToken cancel)
    {
        NlpResult? best = null;
        for (int digits = 1; digits <= Finest; digits++)
        {
            FeasiblePath method = program.Solver.For(new ElasticProgram(program.Rounded(Math.Pow(10, -digits)), slacks, weight), program);
            NlpResult attempt = best is null ? method.Solve(start, cancel) : method.Solve(best.Point, cancel);
            if (attempt.Status == NlpStatus.Optimal)
                best = attempt;
            else if (digits > Coarsest)
                break;
            else if (digits == Coarsest)
                return null;
        }
        return best! with { Objective = new ElasticProgram(program, slacks, weight).Evaluate(best.Point.X, new double[best.Constraints.Length]) };
    }
}
