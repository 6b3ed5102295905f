using Rto.Numerics.Sparse;

namespace Rto.Numerics.Optimization;

/// <summary>One side of a constraint, or of a variable's bounds, that may be passed by Unit · s at the cost Price · s, for 0 ≤ s ≤ Most.</summary>
/// <remarks><c>Side</c> is 1 for the upper limit and −1 for the lower.</remarks>
internal readonly record struct Slack(int Index, bool IsBound, int Side, double Unit, double Price, double Most = double.PositiveInfinity);

/// <summary>
/// A program some of whose limits give way at a price: minimize weight · f + Σ Price · s. The slacks follow the program's own variables,
/// and each bound that gives way becomes a constraint after the program's own. With no slacks and a weight of 1 it is the program itself.
/// </summary>
internal sealed class ElasticProgram : INonlinearProgram
{
    private readonly INonlinearProgram inner;
    private readonly Slack[] slacks;
    private readonly double weight;
    private readonly int variables, rows;
    private readonly int[] rowOf;
    private readonly double[] lower, upper, rowLower, rowUpper, entries;

    public ElasticProgram(INonlinearProgram inner, Slack[] slacks, double weight = 1)
    {
        (this.inner, this.slacks, this.weight, variables, rows) = (inner, slacks, weight, inner.Lower.Length, inner.ConstraintLower.Length);
        int allRows = rows, size = variables + slacks.Length;
        rowOf = Array.ConvertAll(slacks, slack => slack.IsBound ? allRows++ : slack.Index);
        (lower, upper, rowLower, rowUpper) = (new double[size], new double[size], new double[allRows], new double[allRows]);
        int[] bounded = [.. slacks.Where(slack => slack.IsBound).Select(slack => slack.Index)];
        entries = [.. slacks.Select(slack => -slack.Side * slack.Unit), .. bounded.Select(_ => 1.0)];
        JacobianPattern = new(
            allRows,
            size,
            [.. inner.JacobianPattern.RowOf, .. rowOf, .. Enumerable.Range(rows, bounded.Length)],
            [.. inner.JacobianPattern.ColumnOf, .. Enumerable.Range(variables, slacks.Length), .. bounded]);
        TakeBounds();
    }

    public ReadOnlySpan<double> Lower => lower;

    public ReadOnlySpan<double> Upper => upper;

    public ReadOnlySpan<double> ConstraintLower => rowLower;

    public ReadOnlySpan<double> ConstraintUpper => rowUpper;

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern => field ??= inner.HessianPattern with { Rows = lower.Length, Columns = lower.Length };

    public INonlinearProgram Inner => inner;

    /// <summary>The same slacks and weight on another program, whose variables and constraints begin with those of this one's.</summary>
    public ElasticProgram Over(INonlinearProgram other) => new(other, slacks, weight);

    /// <summary>The constraint in which a slack stands.</summary>
    public int RowOf(int slack) => rowOf[slack];

    /// <summary>Follows a change in the bounds of the inner program.</summary>
    public void TakeBounds()
    {
        inner.Lower.CopyTo(lower);
        inner.Upper.CopyTo(upper);
        inner.ConstraintLower.CopyTo(rowLower);
        inner.ConstraintUpper.CopyTo(rowUpper);
        for (int k = 0; k < slacks.Length; k++)
        {
            Slack slack = slacks[k];
            (double[] ofVariables, double[] ofRows) = slack.Side > 0 ? (upper, rowUpper) : (lower, rowLower);
            double none = slack.Side * double.PositiveInfinity;
            if (slack.IsBound)
            {
                (rowLower[rowOf[k]], rowUpper[rowOf[k]]) = (double.NegativeInfinity, double.PositiveInfinity);
                (ofRows[rowOf[k]], ofVariables[slack.Index]) = (ofVariables[slack.Index], none);
            }
            // The barrier would drive a slack with neither price nor end away, so its limit is lifted instead.
            bool isFree = slack.Price == 0 && double.IsInfinity(slack.Most);
            (upper[variables + k], ofRows[rowOf[k]]) = isFree ? (0, none) : (slack.Most, ofRows[rowOf[k]]);
        }
    }

    /// <summary>A point of the inner program, with the slacks that it needs.</summary>
    public double[] Extend(ReadOnlySpan<double> x)
    {
        double[] point = [.. x[..variables], .. new double[slacks.Length]], values = new double[rowLower.Length];
        if (slacks.Length == 0)
            return point;
        Evaluate(point, values);
        foreach ((int k, Slack slack) in slacks.Index())
        {
            double needed = slack.Side * (values[rowOf[k]] - (slack.Side > 0 ? rowUpper : rowLower)[rowOf[k]]) / slack.Unit;
            point[variables + k] = double.IsFinite(needed) ? Math.Clamp(needed, 0, upper[variables + k]) : 0;
        }
        return point;
    }

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        double objective = weight * inner.Evaluate(x[..variables], constraints[..rows]);
        for (int k = 0; k < slacks.Length; k++)
        {
            if (slacks[k].IsBound)
                constraints[rowOf[k]] = x[slacks[k].Index];
            constraints[rowOf[k]] += entries[k] * x[variables + k];
            objective += slacks[k].Price * x[variables + k];
        }
        return objective;
    }

    public void Derivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        inner.Derivatives(x[..variables], gradient[..variables], jacobian[..inner.JacobianPattern.Count]);
        entries.CopyTo(jacobian[inner.JacobianPattern.Count..]);
        for (int j = 0; j < lower.Length; j++)
            gradient[j] = j < variables ? weight * gradient[j] : slacks[j - variables].Price;
    }

    public void Hessian(ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> values) =>
        inner.Hessian(x[..variables], weight * objectiveFactor, multipliers[..rows], values);
}
