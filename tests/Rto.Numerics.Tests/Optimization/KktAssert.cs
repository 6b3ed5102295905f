using Rto.Numerics.Optimization;

namespace Rto.Numerics.Tests.Optimization;

internal static class KktAssert
{
    /// <summary>Checks stationarity, signs and complementarity in the program's own units, from the program alone.</summary>
    public static void Holds(INonlinearProgram program, NlpResult result)
    {
        var (x, y, z) = result.Point;
        double[] gradient = new double[x.Length];
        double[] jacobian = new double[program.JacobianPattern.Count];
        program.Derivatives(x, gradient, jacobian);
        double[] sum = [.. gradient.Zip(z, (g, bound) => g + bound)];
        double[] size = [.. gradient.Select(g => 1 + Math.Abs(g))];
        for (int k = 0; k < jacobian.Length; k++)
        {
            double term = jacobian[k] * y[program.JacobianPattern.RowOf[k]];
            sum[program.JacobianPattern.ColumnOf[k]] += term;
            size[program.JacobianPattern.ColumnOf[k]] += Math.Abs(term);
        }

        double allowed = 1e-7 * Math.Max(1, Math.Abs(result.Objective));
        for (int j = 0; j < x.Length; j++)
        {
            Assert.InRange(Math.Abs(sum[j]), 0, 1e-6 * size[j]);
            Assert.InRange(Slackness(z[j], x[j], program.Lower[j], program.Upper[j]), 0, allowed);
        }
        for (int i = 0; i < y.Length; i++)
            Assert.InRange(Slackness(y[i], result.Constraints[i], program.ConstraintLower[i], program.ConstraintUpper[i]), 0, allowed);
    }

    /// <summary>The multiplier times the distance to the bound that its sign names.</summary>
    private static double Slackness(double multiplier, double value, double lower, double upper) =>
        multiplier == 0 ? 0 : Math.Abs(multiplier * (value - (multiplier > 0 ? upper : lower)));
}
