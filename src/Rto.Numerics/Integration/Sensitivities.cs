using Rto.Numerics.Sparse;

namespace Rto.Numerics.Integration;

/// <summary>
/// The columns of ∂y/∂(x₀, p). Each solves M s' = (∂F/∂y) s + ∂F/∂p by the step that the states have just taken, with the
/// Jacobians at its stages, so the result is the derivative of the computed solution (Bock 1981). They are error-controlled
/// too: at a steady state the states alone would allow any step.
/// </summary>
internal sealed class Sensitivities
{
    private readonly IDaeSystem system;
    private readonly int states;
    private readonly Column[] columns;
    private readonly double[] point, weights;

    // At each node of the step.
    private readonly double[][] jacobians = new double[4][], parameterJacobians = new double[4][];

    public Sensitivities(IDaeSystem system)
    {
        this.system = system;
        states = system.Differential;
        (point, weights) = (new double[system.JacobianPattern.Rows], new double[states]);
        for (int node = 0; node < 4; node++)
        {
            jacobians[node] = new double[system.JacobianPattern.Count];
            parameterJacobians[node] = new double[system.ParameterPattern.Count];
        }

        columns = new Column[states + system.ParameterPattern.Columns];
        for (int j = 0; j < columns.Length; j++)
            columns[j] = new Column(this, j - states);
    }

    /// <summary>∂F/∂y at the start of the step.</summary>
    public ReadOnlySpan<double> Jacobian => jacobians[0];

    /// <summary>
    /// Takes ∂x/∂(x₀, p). The rows of z start at zero: neither the stages nor the error in x depend on where they start.
    /// </summary>
    public void Begin(double time, ReadOnlySpan<double> y, ReadOnlySpan<double> matrix, ErrorScale scale)
    {
        if (matrix.Length != states * columns.Length)
            throw new ArgumentException($"Expected {states} rows of {columns.Length} sensitivities.", nameof(matrix));
        Linearize(0, time, y);
        for (int j = 0; j < columns.Length; j++)
        {
            Column column = columns[j];
            Array.Clear(column.Value);
            for (int i = 0; i < states; i++)
                column.Value[i] = matrix[i * columns.Length + j];
            column.Evaluate(0, column.Value, column.Slope);
            column.LeastSize = j < states ? 1 / scale.Size(y[j]) : 1;
        }
    }

    /// <summary>Follows the step of the states. Returns the slowest column's iteration, and gives the largest error.</summary>
    public StageSolution Follow(
        RadauStep step, Trajectory state, ReadOnlySpan<double> times, ErrorScale scale, double ratio, bool refine, out double error)
    {
        for (int node = 1; node <= 3; node++)
        {
            state.ValueAt(node, point);
            Linearize(node, times[node], point);
        }

        for (int i = 0; i < states; i++)
            point[i] = 1 / Math.Max(scale.Size(state.Value[i]), scale.Size(point[i]));
        var slowest = new StageSolution(StageOutcome.Converged, 0, 0);
        error = 0;
        foreach (Column column in columns)
        {
            step.Predict(column, ratio);
            Weigh(column, scale);
            StageSolution solution = step.Solve(column, weights, scale.IterationTolerance, assumedRate: 0.5);
            if (solution.Outcome != StageOutcome.Converged)
                return solution;
            if (solution.Iterations > slowest.Iterations)
                slowest = solution;
            Weigh(column, scale);
            error = Math.Max(error, step.Error(column, weights, refine));
            if (error > 1)
                break;
        }

        return slowest;
    }

    public void Accept()
    {
        foreach (Column column in columns)
            column.Accept();
        (jacobians[0], jacobians[3]) = (jacobians[3], jacobians[0]);
        (parameterJacobians[0], parameterJacobians[3]) = (parameterJacobians[3], parameterJacobians[0]);
    }

    public void CopyTo(Span<double> matrix)
    {
        for (int j = 0; j < columns.Length; j++)
        {
            for (int i = 0; i < states; i++)
                matrix[i * columns.Length + j] = columns[j].Value[i];
        }
    }

    /// <summary>Holds a column to the states' tolerance, as a perturbation so scaled that its largest relative element is 1.</summary>
    private void Weigh(Column column, ErrorScale scale)
    {
        ReadOnlySpan<double> change = column.Change, value = column.Value;
        double size = column.LeastSize;
        for (int i = 0; i < states; i++)
            size = double.MaxNative(size, point[i] * double.MaxNative(Math.Abs(value[i]), Math.Abs(value[i] + change[i])));
        double factor = 1 / (size * scale.Local);
        for (int i = 0; i < states; i++)
            weights[i] = point[i] * factor;
    }

    private void Linearize(int node, double time, ReadOnlySpan<double> y)
    {
        system.Jacobian(time, y, jacobians[node]);
        if (parameterJacobians[node].Length > 0)
            system.ParameterJacobian(time, y, parameterJacobians[node]);
        DropUndefined(jacobians[node]);
        DropUndefined(parameterJacobians[node]);
    }

    /// <summary>An infinite slope, as of √x at 0, counts as none, so that an empty tank does not end the integration.</summary>
    private static void DropUndefined(Span<double> slopes)
    {
        foreach (ref double slope in slopes)
            slope = double.IsFinite(slope) ? slope : 0;
    }

    /// <param name="parameter">The column of ∂F/∂p that drives it; negative for an initial state.</param>
    private sealed class Column(Sensitivities owner, int parameter) : Trajectory(owner.point.Length)
    {
        private readonly int[] rowOf = owner.system.JacobianPattern.RowOf, columnOf = owner.system.JacobianPattern.ColumnOf;
        private readonly int[] drivenRow = owner.system.ParameterPattern.RowOf;
        private readonly int[] driving = EntriesOf(owner.system.ParameterPattern, parameter);

        /// <summary>Keeps a column that has decayed, or is only rounding error, from being followed to full relative accuracy.</summary>
        public double LeastSize { get; set; }

        public override void Evaluate(int node, ReadOnlySpan<double> y, Span<double> result)
        {
            double[] jacobian = owner.jacobians[node], parameterJacobian = owner.parameterJacobians[node];
            result.Clear();
            for (int p = 0; p < jacobian.Length; p++)
                result[rowOf[p]] += jacobian[p] * y[columnOf[p]];
            foreach (int p in driving)
                result[drivenRow[p]] += parameterJacobian[p];
        }

        private static int[] EntriesOf(SparsePattern pattern, int column) =>
            column < 0 ? [] : Array.FindAll(CompressedRows.Identity(pattern.Count), p => pattern.ColumnOf[p] == column);
    }
}
