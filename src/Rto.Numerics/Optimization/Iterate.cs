namespace Rto.Numerics.Optimization;

/// <summary>A vector of the primal-dual space, a point or a step, in the units of <see cref="ScaledProgram"/>.</summary>
internal class PrimalDual(int size, int rows)
{
    /// <summary>v = [x; s], the variables and a slack for each constraint.</summary>
    public double[] V { get; protected set; } = new double[size];

    /// <summary>The multipliers of c(x) − s = 0.</summary>
    public double[] Y { get; protected set; } = new double[rows];

    /// <summary>The multipliers of the finite bounds, in the order of <see cref="ScaledProgram.Bounds"/>.</summary>
    public double[] Z { get; protected set; } = new double[2 * size];
}

/// <summary>A primal-dual point with the program's scaled values there.</summary>
internal sealed class Iterate(int variables, int rows, int jacobianEntries) : PrimalDual(variables + rows, rows)
{
    public double Objective { get; set; }

    /// <summary>r = c(x) − s, less <see cref="ScaledProgram.Offset"/>.</summary>
    public double[] Residual { get; private set; } = new double[rows];

    /// <summary>θ = ‖r‖₁.</summary>
    public double Violation { get; set; }

    /// <summary>∂f/∂v, which is zero for the slacks.</summary>
    public double[] Gradient { get; private set; } = new double[variables + rows];

    public double[] Jacobian { get; private set; } = new double[jacobianEntries];

    /// <summary>Becomes the other point, which is left with this one's arrays to write over.</summary>
    public void Take(Iterate other)
    {
        (V, other.V) = (other.V, V);
        (Y, other.Y) = (other.Y, Y);
        (Z, other.Z) = (other.Z, Z);
        (Residual, other.Residual) = (other.Residual, Residual);
        (Gradient, other.Gradient) = (other.Gradient, Gradient);
        (Jacobian, other.Jacobian) = (other.Jacobian, Jacobian);
        (Objective, Violation) = (other.Objective, other.Violation);
    }
}
