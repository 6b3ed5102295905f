using Rto.Numerics.Roots;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Optimization;

/// <summary>
/// The shape of a program in [u; w; s] whose first rows are equations F(u, w) = 0, one for each w. The s enter linearly, and not F.
/// </summary>
/// <param name="Decisions">The number of u.</param>
/// <param name="Unknowns">The number of w.</param>
/// <param name="Differential">As in <see cref="INonlinearSystem.Differential"/>.</param>
internal readonly record struct ModelForm(int Decisions, int Unknowns, int Differential);

/// <summary>
/// A program of a <see cref="ModelForm"/> as one in [u; s] alone. Each evaluation solves F for w, and the row of each equation holds its w instead.
/// <code>
/// Z = [I; −F_w⁻¹ F_u],     F_wᵀ y = −∂(σ f + λᵀc)/∂w,     Hessian = Zᵀ ∇²(σ f + λᵀc + yᵀF) Z
/// </code>
/// </summary>
internal sealed class ReducedProgram : INonlinearProgram
{
    private readonly INonlinearProgram full;
    private readonly int decisions, unknowns, rows;
    private readonly int[] square, ofSlacks;
    private readonly LinearSolver factors, transposed;
    private readonly RootSearch search;
    private readonly DampedNewton newton;
    private readonly RootSolver roots;
    private readonly double[] lower, upper, rowLower, rowUpper;

    // Of the full program, at the point last reached.
    private readonly double[] x, values, gradient, jacobian, squareEntries;

    /// <summary>Z by columns, each as long as x.</summary>
    private readonly double[][] tangents;

    /// <summary>The w of the last point that was differentiated, from which Newton's method sets out.</summary>
    private readonly double[] anchor;
    private double objective;
    private bool isReached;

    public ReducedProgram(INonlinearProgram full, ModelForm form)
    {
        SparsePattern pattern = full.JacobianPattern;
        (this.full, decisions, unknowns, rows) = (full, form.Decisions, form.Unknowns, pattern.Rows);
        int size = pattern.Columns - unknowns;
        square = [.. Enumerable.Range(0, pattern.Count).Where(k => pattern.RowOf[k] < unknowns && IsUnknown(pattern.ColumnOf[k]))];
        ofSlacks = [.. Enumerable.Range(0, pattern.Count).Where(k => pattern.ColumnOf[k] >= decisions + unknowns)];
        SparsePattern slopes = new(unknowns, unknowns, [.. square.Select(k => pattern.RowOf[k])], [.. square.Select(k => pattern.ColumnOf[k] - decisions)]);
        (factors, transposed) = (new(slopes), new(new(unknowns, unknowns, slopes.ColumnOf, slopes.RowOf)));
        Equations equations = new(this, slopes, form.Differential);
        (search, roots) = (new(equations, unknowns), new(equations));
        newton = new(search);
        (lower, upper, rowLower, rowUpper) = (new double[size], new double[size], new double[rows], new double[rows]);
        (x, gradient, values, anchor) = (new double[pattern.Columns], new double[pattern.Columns], new double[rows], new double[unknowns]);
        (jacobian, squareEntries) = (new double[pattern.Count], new double[square.Length]);
        tangents = [.. Enumerable.Range(0, decisions).Select(_ => new double[x.Length])];
        HessianPattern = new(
            size,
            size,
            [.. Enumerable.Range(0, decisions).SelectMany(i => Enumerable.Repeat(i, i + 1))],
            [.. Enumerable.Range(0, decisions).SelectMany(i => Enumerable.Range(0, i + 1))]);
    }

    public ReadOnlySpan<double> Lower => lower;

    public ReadOnlySpan<double> Upper => upper;

    public ReadOnlySpan<double> ConstraintLower => rowLower;

    public ReadOnlySpan<double> ConstraintUpper => rowUpper;

    /// <summary>The dense columns of u, one after another, and then the entries of s.</summary>
    public SparsePattern JacobianPattern => field ??= new(
        rows,
        lower.Length,
        [.. Enumerable.Range(0, rows * decisions).Select(k => k % rows), .. ofSlacks.Select(k => full.JacobianPattern.RowOf[k])],
        [.. Enumerable.Range(0, rows * decisions).Select(k => k / rows), .. ofSlacks.Select(k => full.JacobianPattern.ColumnOf[k] - unknowns)]);

    public SparsePattern HessianPattern { get; }

    private Span<double> W => x.AsSpan(decisions, unknowns);

    /// <summary>
    /// How many times its own size, or 1, a w moves when each equation is off by the size of its terms: a lower estimate of
    /// Skeel's (1979) condition number at a point of the full program. It is 0 where the equations do not determine w.
    /// </summary>
    public double Condition(ReadOnlySpan<double> point)
    {
        point.CopyTo(x);
        isReached = false;
        if (!Linearize())
            return 0;
        (double[] move, SparsePattern pattern) = (new double[unknowns], full.JacobianPattern);
        foreach (int k in square)
            move[pattern.RowOf[k]] += Math.Abs(jacobian[k] * x[pattern.ColumnOf[k]]);

        // Errors all of one sign add up along a chain, but cancel between two equations that are nearly the same.
        double[] irregular = [.. move.Select((size, i) => size * Math.Cos(2.4 * i))];
        factors.Solve(move);
        factors.Solve(irregular);
        double largest = 0;
        for (int i = 0; i < unknowns; i++)
            largest = Math.Max(largest, Math.Max(Math.Abs(move[i]), Math.Abs(irregular[i])) / Math.Max(1, Math.Abs(W[i])));
        return largest;
    }

    /// <summary>Takes the full program's present limits, but for the bounds of w, and solves for w from a point of it. False if that fails.</summary>
    public bool Begin(ReadOnlySpan<double> point, CancellationToken cancel)
    {
        Reduce(full.Lower).CopyTo(lower, 0);
        Reduce(full.Upper).CopyTo(upper, 0);
        for (int i = 0; i < rows; i++)
            (rowLower[i], rowUpper[i]) = i < unknowns ? (double.NegativeInfinity, double.PositiveInfinity) : (full.ConstraintLower[i], full.ConstraintUpper[i]);
        for (int j = 0; j < x.Length; j++)
            x[j] = IsUnknown(j) ? point[j] : Math.Clamp(point[j], full.Lower[j], full.Upper[j]);
        isReached = false;
        W.CopyTo(anchor);
        if (roots.Solve(anchor, full.Lower.Slice(decisions, unknowns), full.Upper.Slice(decisions, unknowns), cancel).Status == RootStatus.Converged)
            return true;
        point.Slice(decisions, unknowns).CopyTo(anchor);
        return roots.Solve(anchor, [], [], cancel).Status == RootStatus.Converged;
    }

    /// <summary>Makes the bounds of a w bind. False if they did already.</summary>
    public bool Bind(int unknown)
    {
        (double, double) before = (rowLower[unknown], rowUpper[unknown]);
        return before != ((rowLower[unknown], rowUpper[unknown]) = (full.Lower[decisions + unknown], full.Upper[decisions + unknown]));
    }

    /// <summary>The entries of u and s.</summary>
    public double[] Reduce(ReadOnlySpan<double> all) => [.. all[..decisions], .. all[(decisions + unknowns)..]];

    /// <summary>The point of the full program with its multipliers, or null if the equations have no solution there.</summary>
    public NlpPoint? Expand(NlpPoint point) => Reach(point.X) && Adjoint(1, point.Multipliers) is { } multipliers
        ? new([.. x], multipliers, [.. point.BoundMultipliers[..decisions], .. point.Multipliers[..unknowns], .. point.BoundMultipliers[decisions..]])
        : null;

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        Reach(x);
        values.CopyTo(constraints);
        return objective;
    }

    public void Derivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        if (!Reach(x))
        {
            gradient.Fill(double.NaN);
            jacobian.Fill(double.NaN);
            return;
        }
        W.CopyTo(anchor);
        for (int j = 0; j < decisions; j++)
            gradient[j] = Follow(tangents[j], jacobian.Slice(j * rows, rows));
        this.gradient.AsSpan(decisions + unknowns).CopyTo(gradient[decisions..]);
        for (int k = 0; k < ofSlacks.Length; k++)
            jacobian[(decisions * rows) + k] = this.jacobian[ofSlacks[k]];
    }

    public void Hessian(ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> values)
    {
        values.Clear();
        if (!Reach(x) || Adjoint(objectiveFactor, multipliers) is not { } weights)
            return;
        double[] entries = new double[full.HessianPattern.Count];
        full.Hessian(this.x, objectiveFactor, weights, entries);
        for (int i = 0, k = 0; i < decisions; i++)
        {
            double[] bent = full.HessianPattern.SymmetricTimes(entries, tangents[i]);
            for (int j = 0; j <= i; j++)
                values[k++] = Vectors.Dot(bent, tangents[j]);
        }
    }

    private bool IsUnknown(int variable) => variable >= decisions && variable < decisions + unknowns;

    /// <summary>Solves for w at [u; s], and finds the values and Z there. False, with values that are NaN, if that fails.</summary>
    private bool Reach(ReadOnlySpan<double> point)
    {
        if (isReached && point.SequenceEqual(Reduce(x)))
            return true;
        point[..decisions].CopyTo(x);
        point[decisions..].CopyTo(x.AsSpan(decisions + unknowns));
        search.Begin(anchor, [], [], default);
        isReached = newton.Solve(Subsystem.Whole(unknowns), null);
        search.X.CopyTo(W);
        if (!(isReached = isReached && Linearize()))
        {
            Array.Fill(values, objective = double.NaN);
            return false;
        }

        // What rounding leaves of F is worth much in w. One more Newton step, applied to the values, takes it out of them.
        objective = full.Evaluate(x, values);
        (double[] step, double[] change) = (new double[x.Length], new double[rows]);
        Answer(values, step);
        objective += Follow(step, change);
        for (int i = 0; i < rows; i++)
            values[i] = i < unknowns ? W[i] += change[i] : values[i] + change[i];

        SparsePattern pattern = full.JacobianPattern;
        for (int j = 0; j < decisions; j++)
        {
            Array.Clear(change);
            for (int k = 0; k < pattern.Count; k++)
                change[pattern.RowOf[k]] += pattern.ColumnOf[k] == j ? jacobian[k] : 0;
            Answer(change, tangents[j]);
            tangents[j][j] = 1;
        }
        return true;
    }

    /// <summary>Sets the w of a move so that it cancels a change in F.</summary>
    private void Answer(double[] change, double[] move)
    {
        for (int i = 0; i < unknowns; i++)
            move[decisions + i] = -change[i];
        factors.Solve(move.AsSpan(decisions, unknowns));
    }

    /// <summary>Fills the change that a move of x makes in each row, to first order, and returns that of the objective.</summary>
    private double Follow(double[] move, Span<double> change)
    {
        SparsePattern pattern = full.JacobianPattern;
        change.Clear();
        for (int k = 0; k < pattern.Count; k++)
            change[pattern.RowOf[k]] += jacobian[k] * move[pattern.ColumnOf[k]];
        move.AsSpan(decisions, unknowns).CopyTo(change);
        return Vectors.Dot(gradient, move);
    }

    /// <summary>The multipliers of the full program's rows that go with those of this one's. Null if there are none.</summary>
    private double[]? Adjoint(double objectiveFactor, ReadOnlySpan<double> multipliers)
    {
        (double[] y, SparsePattern pattern) = ([.. multipliers], full.JacobianPattern);
        for (int i = 0; i < unknowns; i++)
            y[i] = -y[i] - (objectiveFactor * gradient[decisions + i]);
        for (int k = 0; k < pattern.Count; k++)
        {
            if (pattern.RowOf[k] >= unknowns && IsUnknown(pattern.ColumnOf[k]))
                y[pattern.ColumnOf[k] - decisions] -= multipliers[pattern.RowOf[k]] * jacobian[k];
        }
        if (!transposed.Factor(squareEntries))
            return null;
        transposed.Solve(y.AsSpan(0, unknowns));
        return y;
    }

    private bool Linearize()
    {
        Differentiate(squareEntries);
        return factors.Factor(squareEntries);
    }

    private void Differentiate(Span<double> slopes)
    {
        full.Derivatives(x, gradient, jacobian);
        for (int k = 0; k < square.Length; k++)
            slopes[k] = jacobian[square[k]];
    }

    /// <summary>F as a function of w, at the owner's u.</summary>
    private sealed class Equations(ReducedProgram owner, SparsePattern slopes, int differential) : INonlinearSystem
    {
        public SparsePattern JacobianPattern => slopes;

        public int Differential => differential;

        public void Residuals(ReadOnlySpan<double> x, Span<double> residuals)
        {
            x.CopyTo(owner.W);
            owner.full.Evaluate(owner.x, owner.values);
            owner.values.AsSpan(0, x.Length).CopyTo(residuals);
        }

        public void Jacobian(ReadOnlySpan<double> x, Span<double> values)
        {
            x.CopyTo(owner.W);
            owner.Differentiate(values);
        }
    }
}
