using Rto.Numerics.Optimization.Ldl;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Optimization;

/// <summary>
/// The Newton equations, with the slacks eliminated. For a gradient g and a residual r, and with D = Σ + δw:
/// <code>
/// [ H + Dx   Jᵀ           ] [Δx]     [ gx          ]
/// [ J        −δc − 1/Ds   ] [Δy] = − [ r + gs / Ds ],    Δs = (Δy − gs) / Ds.
/// </code>
/// The step descends when the matrix has one negative eigenvalue for each constraint and none that is zero.
/// </summary>
/// <remarks>The search for δw and δc follows Wächter and Biegler (2006), section 3.1.</remarks>
internal sealed class KktSystem
{
    private const int MaxRefinements = 4;
    private const double RefinedError = 1e-11;
    private const double UsableError = 1e-5;

    private readonly ScaledProgram program;
    private readonly SparsePattern pattern;
    private readonly SparseLdl ldl;

    /// <summary>The added diagonal, then H, then J.</summary>
    private readonly double[] values;
    private readonly double[] rightSide;
    private readonly double[] solution;
    private readonly double[] defect;
    private readonly double[] termSize;
    private double rowShift;
    private double lastShift;

    public KktSystem(ScaledProgram program)
    {
        this.program = program;
        var (size, hessian, jacobian) = (program.Size, program.HessianPattern, program.JacobianPattern);
        int[] diagonal = [.. Enumerable.Range(0, size)];
        pattern = new SparsePattern(
            size,
            size,
            [.. diagonal, .. hessian.RowOf, .. jacobian.RowOf.Select(i => program.Variables + i)],
            [.. diagonal, .. hessian.ColumnOf, .. jacobian.ColumnOf]);
        ldl = new SparseLdl(pattern);
        values = new double[pattern.Count];
        Diagonal = new double[size];
        rightSide = new double[size];
        solution = new double[size];
        defect = new double[size];
        termSize = new double[size];
    }

    /// <summary>Σ, for the caller to fill.</summary>
    public double[] Diagonal { get; }

    /// <summary>H, for the caller to fill.</summary>
    public Span<double> Hessian => values.AsSpan(program.Size, program.HessianPattern.Count);

    /// <summary>δw in the present factors.</summary>
    public double Shift { get; private set; }

    /// <summary>Forgets all that earlier steps have left.</summary>
    public void Reset()
    {
        lastShift = 0;
        Hessian.Clear();
    }

    /// <summary>Factors with the least shifts that give the right inertia, and solves. False if there are none.</summary>
    /// <param name="point">Gives J.</param>
    /// <param name="leastRowShift">δc to start with.</param>
    /// <param name="dependentRowShift">δc to use if J turns out to lack rank.</param>
    /// <param name="gradient">g.</param>
    /// <param name="residual">r.</param>
    /// <param name="step">Receives Δv and Δy.</param>
    public bool FactorAndSolve(
        Iterate point, double leastRowShift, double dependentRowShift, double[] gradient, double[] residual, PrimalDual step)
    {
        point.Jacobian.CopyTo(values, program.Size + program.HessianPattern.Count);
        (Shift, rowShift) = (0, leastRowShift);
        while (Shift < 1e60)
        {
            Inertia inertia = Factor();
            if (inertia.Zero == 0 && inertia.Negative == program.Rows && Solve(gradient, residual, step))
            {
                if (Shift > 0)
                    lastShift = Shift;
                return true;
            }

            if (inertia.Negative <= program.Rows && rowShift < dependentRowShift && program.Rows > 0)
                rowShift = dependentRowShift;
            else if (Shift == 0)
                Shift = lastShift == 0 ? 1e-4 : Math.Max(1e-20, lastShift / 3);
            else
                Shift *= lastShift == 0 || Shift > 1e5 * lastShift ? 100 : 8;
        }
        return false;
    }

    /// <summary>Solves with the present factors. False if iterative refinement cannot make the solution accurate.</summary>
    public bool Solve(double[] gradient, double[] residual, PrimalDual step)
    {
        int n = program.Variables;
        for (int j = 0; j < n; j++)
            rightSide[j] = -gradient[j];
        for (int j = n; j < rightSide.Length; j++)
            rightSide[j] = -residual[j - n] - (program.IsFixed(j) ? 0 : gradient[j] / (Diagonal[j] + Shift));
        if (!SolveRefined())
            return false;

        solution.AsSpan(0, n).CopyTo(step.V);
        solution.AsSpan(n).CopyTo(step.Y);

        // Far from its bounds a slack has a tiny Ds, and dividing by it would magnify rounding: use Δs = J Δx + r − δc Δy there.
        var (rowOf, columnOf) = (program.JacobianPattern.RowOf, program.JacobianPattern.ColumnOf);
        ReadOnlySpan<double> jacobian = values.AsSpan(values.Length - rowOf.Length);
        Span<double> slackStep = step.V.AsSpan(n);
        slackStep.Clear();
        for (int k = 0; k < jacobian.Length; k++)
            slackStep[rowOf[k]] += jacobian[k] * solution[columnOf[k]];
        for (int i = 0; i < slackStep.Length; i++)
        {
            double curvature = Diagonal[n + i] + Shift;
            slackStep[i] = program.IsFixed(n + i) ? 0
                : curvature > 1 ? (step.Y[i] - gradient[n + i]) / curvature
                : slackStep[i] + residual[i] - rowShift * step.Y[i];
        }
        return true;
    }

    private Inertia Factor()
    {
        int n = program.Variables;
        for (int j = 0; j < n; j++)
            values[j] = program.IsFixed(j) ? 1 : Diagonal[j] + Shift;
        for (int j = n; j < Diagonal.Length; j++)
        {
            values[j] = program.Scaling.Row[j - n] == 0 ? -1
                : program.IsFixed(j) ? -rowShift
                : -rowShift - 1 / (Diagonal[j] + Shift);
        }
        return ldl.Factor(values);
    }

    private bool SolveRefined()
    {
        rightSide.CopyTo(solution, 0);
        ldl.Solve(solution);
        double error = BackwardError();
        for (int round = 0; round < MaxRefinements && error > RefinedError; round++)
        {
            ldl.Solve(defect);
            for (int j = 0; j < solution.Length; j++)
                solution[j] += defect[j];
            double before = error;
            error = BackwardError();
            if (error > 0.5 * before)
                break;
        }
        return error <= UsableError;
    }

    /// <summary>Fills the defect b − K x, and returns its largest size relative to the terms of its own row, or else a bound on it that is good enough.</summary>
    private double BackwardError()
    {
        double solutionSize = Vectors.Largest(solution);
        if (!double.IsFinite(solutionSize))
            return double.NaN;
        var (entries, x, left, sizes) = (values, solution, defect, termSize);
        for (int j = 0; j < x.Length; j++)
        {
            double term = entries[j] * x[j];
            (left[j], sizes[j]) = (rightSide[j] - term, Math.Abs(rightSide[j]) + Math.Abs(term));
        }
        var (rowOf, columnOf) = (pattern.RowOf, pattern.ColumnOf);
        for (int k = x.Length; k < entries.Length; k++)
        {
            var (i, j, entry) = (rowOf[k], columnOf[k], entries[k]);
            double term = entry * x[j];
            left[i] -= term;
            sizes[i] += Math.Abs(term);
            if (i == j)
                continue;
            term = entry * x[i];
            left[j] -= term;
            sizes[j] += Math.Abs(term);
        }

        // A row whose terms all vanish is judged against the solution as a whole.
        double floor = 1e-4 * solutionSize + 1e-300;
        double error = 0.5 * RefinedError;
        for (int j = 0; j < left.Length; j++)
            Vectors.Raise(ref error, Math.Abs(left[j]), sizes[j] + floor);
        return error;
    }
}
