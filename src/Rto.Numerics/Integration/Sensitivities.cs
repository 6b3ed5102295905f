using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using Rto.Numerics.Sparse;
using static Rto.Numerics.Dense.LaneSpans;

namespace Rto.Numerics.Integration;

/// <summary>
/// The columns of ∂y/∂(x₀, p). Each solves M s' = (∂F/∂y) s + ∂F/∂p by the step that the states have just taken, with the
/// Jacobians at its stages, so the result is the derivative of the computed solution (Bock 1981). They are error-controlled
/// too: at a steady state the states alone would allow any step. In place of a column for each state there may be any other
/// number, each for a direction in which x₀ moves.
/// </summary>
internal sealed class Sensitivities
{
    private readonly IDaeSystem system;
    private readonly int size, states, columns, startColumns;
    private readonly Bundle[] bundles;
    private readonly double[] weights;

    // At each node of the step.
    private readonly LaneArray jacobian, parameterJacobian;

    public Sensitivities(IDaeSystem system, int length)
    {
        (this.system, size, states) = (system, system.JacobianPattern.Rows, system.Differential);
        int parameters = system.ParameterPattern.Columns;
        if (states == 0 || length % states != 0 || length < states * parameters)
            throw new ArgumentException($"Expected {states} rows of at least {parameters} sensitivities.", nameof(length));
        (columns, weights) = (length / states, new double[states]);
        startColumns = columns - parameters;
        (jacobian, parameterJacobian) = (new(system.JacobianPattern.Count), new(system.ParameterPattern.Count));

        int together = IterationMatrices.Together(size, columns);
        StepScratch scratch = new(size * together);
        bundles = new Bundle[(columns + together - 1) / together];
        for (int b = 0; b < bundles.Length; b++)
            bundles[b] = new(this, b * together, Math.Min(together, columns - b * together), scratch);
    }

    /// <summary>The number of entries in the matrix.</summary>
    public int Length => states * columns;

    /// <summary>∂F/∂y at the nodes of the step last followed.</summary>
    public Span<Lanes> Jacobian => jacobian.Span;

    /// <summary>
    /// Takes the rows of x. The rows of z start at zero: neither the stages nor the error in x depend on where they start.
    /// </summary>
    public void Begin(ReadOnlySpan<double> y, ReadOnlySpan<double> matrix, ErrorScale scale)
    {
        foreach (Bundle bundle in bundles)
        {
            for (int k = 0, j = bundle.First; k < bundle.LeastSizes.Length; k++, j++)
            {
                Span<double> column = bundle.Value.AsSpan(k * size, size);
                for (int i = 0; i < column.Length; i++)
                    column[i] = i < states ? matrix[i * columns + j] : 0;
                bundle.LeastSizes[k] = j >= startColumns ? 1 : startColumns == states ? 1 / scale.Size(y[j]) : RelativeSize(column, y, scale);
            }
        }
    }

    /// <summary>Follows the step of the states, and gives the largest error.</summary>
    [MethodImpl(Hot)]
    public StageOutcome Follow(RadauStep step, Trajectory state, in Lanes times, ErrorScale scale, double ratio, bool refine, out double error)
    {
        Span<Lanes> y = state.Points;
        system.Jacobian(times, y, jacobian.Span);
        if (parameterJacobian.Length > 0)
            system.ParameterJacobian(times, y, parameterJacobian.Span);
        DropUndefined(jacobian.Span);
        DropUndefined(parameterJacobian.Span);
        for (int i = 0; i < weights.Length; i++)
            weights[i] = 1 / double.MaxNative(scale.Size(y[i].Lane(0)), scale.Size(y[i].Lane(Trajectory.End)));

        error = 0;
        foreach (Bundle bundle in bundles)
        {
            RadauStep.Predict(bundle, ratio);
            Weigh(bundle, scale);
            step.Solve(bundle, scale.IterationTolerance, assumedRate: 0.5, isEvaluated: false);
            foreach (StageSolution solution in bundle.Solutions)
            {
                if (solution.Outcome != StageOutcome.Converged)
                    return solution.Outcome;
            }

            Weigh(bundle, scale);
            error = Math.Max(error, step.Error(bundle, refine));
            if (error > 1)
                break;
        }

        return StageOutcome.Converged;
    }

    public void Accept()
    {
        foreach (Bundle bundle in bundles)
            bundle.Accept();
    }

    public void CopyTo(Span<double> matrix)
    {
        foreach (Bundle bundle in bundles)
        {
            for (int k = 0, j = bundle.First; k < bundle.LeastSizes.Length; k++, j++)
            {
                ReadOnlySpan<double> column = bundle.Value.AsSpan(k * size, states);
                for (int i = 0; i < column.Length; i++)
                    matrix[i * columns + j] = column[i];
            }
        }
    }

    /// <summary>The largest relative element of a direction, or 1 if it has none.</summary>
    private static double RelativeSize(ReadOnlySpan<double> direction, ReadOnlySpan<double> y, ErrorScale scale)
    {
        double largest = 0;
        for (int i = 0; i < direction.Length; i++)
            largest = Math.Max(largest, Math.Abs(direction[i]) / scale.Size(y[i]));
        return largest > 1e-150 ? largest : 1;
    }

    /// <summary>An infinite slope, as of √x at 0, counts as none, so that an empty tank does not end the integration.</summary>
    [MethodImpl(Hot)]
    private static void DropUndefined(Span<Lanes> slopes)
    {
        foreach (ref Lanes slope in slopes)
            slope &= Vector256.Equals(slope - slope, Lanes.Zero);
    }

    /// <summary>Holds each column to the states' tolerance, as a perturbation so scaled that its largest relative element is 1.</summary>
    [MethodImpl(Hot)]
    private void Weigh(Bundle bundle, ErrorScale scale)
    {
        ReadOnlySpan<double> relative = weights;
        for (int k = 0; k < bundle.Scales.Length; k++)
        {
            Span<Lanes> column = bundle.Points[(k * size)..];
            Lanes largest = Vector256.Create(bundle.LeastSizes[k]);
            for (int i = 0; i < relative.Length; i++)
                largest = Vector256.MaxNative(largest, Vector256.Abs(column.At(i)) * Vector256.Create(relative[i]));
            bundle.Scales[k] = 1 / (double.MaxNative(largest[0], largest[Trajectory.End]) * scale.Local);
        }
    }

    /// <summary>Columns that go through the sparse matrices together.</summary>
    private sealed class Bundle(Sensitivities owner, int first, int count, StepScratch scratch) : Trajectory(owner.size, count, scratch, owner.weights)
    {
        private readonly int[] rowOf = owner.system.JacobianPattern.RowOf, columnOf = owner.system.JacobianPattern.ColumnOf;
        private readonly (int Entry, int Slope)[] driving = Driving(owner.system.ParameterPattern, first - owner.startColumns, count);

        public int First => first;

        /// <summary>Keeps a column that has decayed, or is only rounding error, from being followed to full relative accuracy.</summary>
        public double[] LeastSizes { get; } = new double[count];

        [MethodImpl(Hot)]
        public override void Evaluate()
        {
            Span<Lanes> jacobian = owner.jacobian.Span, parameterJacobian = owner.parameterJacobian.Span, s = Points, slopes = Slopes;
            ReadOnlySpan<int> rows = rowOf, columns = columnOf;
            nint size = owner.size;
            slopes.Zero();
            for (int p = 0; p < jacobian.Length; p++)
            {
                Lanes entry = jacobian[p];
                ref Lanes target = ref slopes.At(rows.At(p)), source = ref s.At(columns.At(p));
                for (nint offset = 0; offset < s.Length; offset += size)
                    Unsafe.Add(ref target, offset) += entry * Unsafe.Add(ref source, offset);
            }

            foreach ((int entry, int slope) in driving)
                slopes[slope] += parameterJacobian[entry];
        }

        /// <summary>The entries of ∂F/∂p in some of its columns, with the slope that each adds to.</summary>
        private static (int, int)[] Driving(SparsePattern pattern, int firstParameter, int count) => Array.ConvertAll(
            Array.FindAll(CompressedRows.Identity(pattern.Count), p => (uint)(pattern.ColumnOf[p] - firstParameter) < count),
            p => (p, (pattern.ColumnOf[p] - firstParameter) * pattern.Rows + pattern.RowOf[p]));
    }
}
