using System.Runtime.CompilerServices;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Optimization;

/// <summary>
/// Units in which the variables, the constraints and the objective are all of order one at the start. Each is a power of
/// two, so scaling rounds nothing, and a point inside the scaled bounds is inside the program's own.
/// </summary>
internal sealed class Scaling(INonlinearProgram program)
{
    private const double SmallestUnit = 1e-12;
    private const double LargestGradient = 10;

    private readonly SparsePattern pattern = program.JacobianPattern;
    private readonly double[] rowSize = new double[program.JacobianPattern.Rows];

    /// <summary>x = Variable · scaled x.</summary>
    public double[] Variable { get; } = new double[program.JacobianPattern.Columns];

    /// <summary>Scaled c = Row · c. Zero for a constraint that is left out: it has no bound, or no free variable.</summary>
    public double[] Row { get; } = new double[program.JacobianPattern.Rows];

    /// <summary>Scaled f = Objective · f.</summary>
    public double Objective { get; private set; }

    /// <summary>
    /// A variable's unit is its magnitude. Below one that is ambiguous, for 1e-6 may be a trace or just nearly zero; there
    /// the unit is the least change that matters, the one that rivals the largest term of some function.
    /// </summary>
    public void ChooseVariableUnits(
        ReadOnlySpan<double> x, ReadOnlySpan<double> boundMultipliers, ReadOnlySpan<double> gradient, ReadOnlySpan<double> jacobian)
    {
        ReadOnlySpan<double> lower = program.Lower, upper = program.Upper;
        ReadOnlySpan<double> rowLower = program.ConstraintLower, rowUpper = program.ConstraintUpper;
        for (int i = 0; i < rowSize.Length; i++)
            rowSize[i] = NearestBound(rowLower[i], rowUpper[i]);
        var (rowOf, columnOf) = (pattern.RowOf, pattern.ColumnOf);
        for (int k = 0; k < jacobian.Length; k++)
            Raise(ref rowSize[rowOf[k]], jacobian[k] * x[columnOf[k]]);
        double objectiveSize = 0;
        for (int j = 0; j < x.Length; j++)
            Raise(ref objectiveSize, gradient[j] * x[j]);

        for (int j = 0; j < x.Length; j++)
        {
            Variable[j] = 1;
            Lessen(ref Variable[j], objectiveSize / gradient[j]);
        }
        for (int k = 0; k < jacobian.Length; k++)
            Lessen(ref Variable[columnOf[k]], rowSize[rowOf[k]] / jacobian[k]);
        for (int j = 0; j < x.Length; j++)
        {
            // What an earlier solution left between a variable and an active bound at zero says nothing about its unit.
            bool restsAtZero = !boundMultipliers.IsEmpty && boundMultipliers[j] != 0 && (lower[j] == 0 || upper[j] == 0);
            double unit = Math.Max(Math.Abs(x[j]), restsAtZero || Variable[j] < SmallestUnit ? 1 : Variable[j]);
            Variable[j] = lower[j] < upper[j] ? PowerOfTwo(Math.Min(unit, upper[j] - lower[j])) : 1;
        }
    }

    /// <summary>
    /// Divides each function by its largest scaled derivative. A function is magnified only as far as its value is small
    /// too, since a gradient can vanish by accident.
    /// </summary>
    public void ChooseFunctionUnits(
        double objective, ReadOnlySpan<double> constraints, ReadOnlySpan<double> gradient, ReadOnlySpan<double> jacobian)
    {
        ReadOnlySpan<double> lower = program.Lower, upper = program.Upper;
        ReadOnlySpan<double> rowLower = program.ConstraintLower, rowUpper = program.ConstraintUpper;
        Array.Clear(rowSize);
        Array.Clear(Row);
        for (int k = 0; k < jacobian.Length; k++)
        {
            var (i, j) = (pattern.RowOf[k], pattern.ColumnOf[k]);
            if (lower[j] < upper[j] && (double.IsFinite(rowLower[i]) || double.IsFinite(rowUpper[i])))
            {
                Row[i] = 1;
                Raise(ref rowSize[i], jacobian[k] * Variable[j]);
            }
        }
        for (int i = 0; i < Row.Length; i++)
        {
            double value = Math.Max(Math.Abs(constraints[i]), NearestBound(rowLower[i], rowUpper[i]));
            double size = Math.Max(rowSize[i], Math.Min(1, value));
            if (size > SmallestUnit * SmallestUnit && Row[i] != 0)
                Row[i] = 1 / PowerOfTwo(size);
        }

        double slope = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            if (lower[j] < upper[j])
                Raise(ref slope, gradient[j] * Variable[j]);
        }
        double objectiveSize = Math.Max(slope, Math.Abs(objective));
        Objective = slope > LargestGradient ? PowerOfTwo(LargestGradient / slope)
            : objectiveSize is > SmallestUnit and < 1 ? 1 / PowerOfTwo(objectiveSize)
            : 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double NearestBound(double lower, double upper)
    {
        double nearest = Vectors.Smaller(Math.Abs(lower), Math.Abs(upper));
        return double.IsFinite(nearest) ? nearest : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Raise(ref double largest, double value)
    {
        if (Math.Abs(value) > largest && double.IsFinite(value))
            largest = Math.Abs(value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Lessen(ref double least, double value)
    {
        if (Math.Abs(value) < least && value != 0)
            least = Math.Abs(value);
    }

    /// <summary>The power of two within a factor 1.5 of a positive value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double PowerOfTwo(double value) => 1.5 * value is var scaled && double.IsNormal(scaled)
        ? BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(scaled) & 0x7FF0_0000_0000_0000)
        : Math.ScaleB(1, Math.ILogB(scaled));
}
