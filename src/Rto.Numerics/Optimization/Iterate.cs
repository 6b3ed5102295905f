namespace Rto.Numerics.Optimization;

/// <summary>A vector of the primal-dual space, a point or a step, in the units of <see cref="ScaledProgram"/>.</summary>
internal class PrimalDual(int size, int rows)
{
    /// <summary>v = [x; s], the variables and a slack for each constraint.</summary>
    public double[] V { get; } = new double[size];

    /// <summary>The multipliers of c(x) − s = 0.</summary>
    public double[] Y { get; } = new double[rows];

    /// <summary>The multipliers of the finite bounds, in the order of <see cref="ScaledProgram.Bounds"/>.</summary>
    public double[] Z { get; } = new double[2 * size];
}

/// <summary>A primal-dual point with the program's scaled values there.</summary>
internal sealed class Iterate(int variables, int rows, int jacobianEntries) : PrimalDual(variables + rows, rows)
{
    public double Objective { get; set; }

    /// <summary>r = c(x) − s, less <see cref="ScaledProgram.Offset"/>.</summary>
    public double[] Residual { get; } = new double[rows];

    /// <summary>θ = ‖r‖₁.</summary>
    public double Violation { get; set; }

    /// <summary>∂f/∂v, which is zero for the slacks.</summary>
    public double[] Gradient { get; } = new double[variables + rows];

    public double[] Jacobian { get; } = new double[jacobianEntries];

    public void CopyFrom(Iterate other)
    {
        other.V.CopyTo(V, 0);
        other.Y.CopyTo(Y, 0);
        other.Z.CopyTo(Z, 0);
        other.Residual.CopyTo(Residual, 0);
        other.Gradient.CopyTo(Gradient, 0);
        other.Jacobian.CopyTo(Jacobian, 0);
        (Objective, Violation) = (other.Objective, other.Violation);
    }
}
