namespace Rto.Numerics.Optimization;

/// <summary>What every solver asks of a program, in the program's own units.</summary>
internal static class Programs
{
    public static bool HasEmptyRange(this INonlinearProgram program) =>
        AnyEmpty(program.Lower, program.Upper) || AnyEmpty(program.ConstraintLower, program.ConstraintUpper);

    /// <summary>Fills ∇f + Jᵀy, and J on the way. A constraint whose multiplier is zero need not be finite.</summary>
    public static void LagrangianGradient(this INonlinearProgram program, double[] x, double[] y, double[] gradient, double[] jacobian)
    {
        program.Derivatives(x, gradient, jacobian);
        var (rowOf, columnOf) = (program.JacobianPattern.RowOf, program.JacobianPattern.ColumnOf);
        for (int k = 0; k < jacobian.Length; k++)
            gradient[columnOf[k]] += y[rowOf[k]] == 0 ? 0 : y[rowOf[k]] * jacobian[k];
    }

    private static bool AnyEmpty(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        for (int k = 0; k < lower.Length; k++)
        {
            if (!(upper[k] - lower[k] >= 0))
                return true;
        }
        return false;
    }
}
