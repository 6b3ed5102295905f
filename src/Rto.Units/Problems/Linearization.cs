using Rto.Equations.Blocks;
using Rto.Numerics.Sparse;

namespace Rto.Units.Problems;

/// <summary>
/// Total derivatives of outputs h(w, v), where the unknowns w follow the variables v through equations F(w, v) = 0:
/// dh/dv = ∂h/∂v − ∂h/∂w (∂F/∂w)⁻¹ ∂F/∂v.
/// </summary>
internal sealed class Linearization
{
    private readonly int unknowns, variables;
    private readonly BlockDerivative outputs;
    private readonly double[] outputEntries;
    private readonly Implicit? follower;

    /// <summary>F is the rows of <paramref name="equations"/> from <paramref name="firstRow"/> on, one for each unknown.</summary>
    /// <remarks>With <paramref name="keepsUnknowns"/>, dw/dv is worked out even if no output needs it.</remarks>
    public Linearization(BlockFunction equations, int firstRow, int[] unknownPlaces, BlockFunction outputs, int[] variablePlaces, bool keepsUnknowns = false)
    {
        (unknowns, variables) = (unknownPlaces.Length, variablePlaces.Length);
        int[] places = [.. unknownPlaces, .. variablePlaces];
        this.outputs = BlockDerivative.Jacobian(outputs, places);
        outputEntries = new double[this.outputs.Pattern.Count];
        if (keepsUnknowns ? unknowns > 0 : this.outputs.Pattern.ColumnOf.Any(column => column < unknowns))
            follower = new(BlockDerivative.Jacobian(equations, places), firstRow, unknowns, variables);
    }

    /// <summary>Fills dh/dv, row-major, at values that satisfy the equations. False if it does not exist there.</summary>
    public bool Evaluate(ReadOnlySpan<double> values, Span<double> result)
    {
        if (follower?.Solve(values) == false)
            return false;
        SparsePattern pattern = outputs.Pattern;
        result = result[..(pattern.Rows * variables)];
        result.Clear();
        outputs.Evaluate(values, outputEntries);
        for (int k = 0; k < outputEntries.Length; k++)
        {
            Span<double> row = result.Slice(pattern.RowOf[k] * variables, variables);
            int column = pattern.ColumnOf[k];
            if (column >= unknowns)
                row[column - unknowns] += outputEntries[k];
            for (int v = 0; column < unknowns && v < variables; v++)
                row[v] += outputEntries[k] * follower!.Slopes[(v * unknowns) + column];
        }
        return result.AreFinite();
    }

    /// <summary>An entry of dw/dv at the last evaluation.</summary>
    public double SlopeOfUnknown(int unknown, int variable) => follower!.Slopes[(variable * unknowns) + unknown];

    /// <summary>Works out dw/dv, one variable after another.</summary>
    private sealed class Implicit
    {
        private readonly BlockDerivative jacobian;
        private readonly int firstRow, unknowns;
        private readonly int[] square, forcing;
        private readonly double[] entries, squareEntries;
        private readonly LinearSolver solver;

        public Implicit(BlockDerivative jacobian, int firstRow, int unknowns, int variables)
        {
            (this.jacobian, this.firstRow, this.unknowns) = (jacobian, firstRow, unknowns);
            SparsePattern pattern = jacobian.Pattern;
            ILookup<bool, int> used = Enumerable.Range(0, pattern.Count).Where(k => pattern.RowOf[k] >= firstRow).ToLookup(k => pattern.ColumnOf[k] < unknowns);
            (square, forcing) = ([.. used[true]], [.. used[false]]);
            solver = new(new(unknowns, unknowns, [.. square.Select(k => pattern.RowOf[k] - firstRow)], [.. square.Select(k => pattern.ColumnOf[k])]));
            (entries, squareEntries, Slopes) = (new double[pattern.Count], new double[square.Length], new double[unknowns * variables]);
        }

        public double[] Slopes { get; }

        public bool Solve(ReadOnlySpan<double> values)
        {
            jacobian.Evaluate(values, entries);
            entries.Gather(square, squareEntries);
            if (!solver.Factor(squareEntries))
                return false;
            Array.Clear(Slopes);
            foreach (int k in forcing)
                Slopes[((jacobian.Pattern.ColumnOf[k] - unknowns) * unknowns) + jacobian.Pattern.RowOf[k] - firstRow] -= entries[k];
            for (int start = 0; start < Slopes.Length; start += unknowns)
                solver.Solve(Slopes.AsSpan(start, unknowns));
            return true;
        }
    }
}
