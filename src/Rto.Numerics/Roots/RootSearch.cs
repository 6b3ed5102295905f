namespace Rto.Numerics.Roots;

/// <summary>The point that a search for a root has reached, with the scales and the tests that all its methods share.</summary>
internal sealed class RootSearch(INonlinearSystem system, int size)
{
    /// <summary>A step that would cross a bound covers this much of the way to it, since models are often singular on one.</summary>
    private const double ToBound = 0.99;

    private readonly double[] lower = new double[size], upper = new double[size], nominal = new double[size];
    private readonly double[] terms = new double[size], reach = new double[size], firstReach = new double[size];

    public INonlinearSystem System => system;

    public double[] Start { get; } = new double[size];

    public double[] X { get; } = new double[size];

    public double[] Residuals { get; } = new double[size];

    public double[] Jacobian { get; } = new double[system.JacobianPattern.Count];

    public double[] Trial { get; } = new double[size];

    public double[] TrialResiduals { get; } = new double[size];

    public double[] Step { get; } = new double[size];

    /// <summary>The step that the same matrix gives at the trial point.</summary>
    public double[] Correction { get; } = new double[size];

    public int Iterations { get; private set; }

    private CancellationToken Cancel { get; set; }

    public void Begin(ReadOnlySpan<double> x, ReadOnlySpan<double> lowerBounds, ReadOnlySpan<double> upperBounds, CancellationToken cancel)
    {
        (Iterations, Cancel) = (0, cancel);
        for (int j = 0; j < size; j++)
        {
            lower[j] = lowerBounds.IsEmpty ? double.NegativeInfinity : lowerBounds[j];
            upper[j] = upperBounds.IsEmpty ? double.PositiveInfinity : upperBounds[j];
            Start[j] = Clamp(j, x[j]);

            // A start of zero, or of rounding error, says nothing about the unknown's size.
            double range = upper[j] - lower[j];
            nominal[j] = Math.Abs(Start[j]) > 1e-10 ? Math.Abs(Start[j]) : range is > 0 and < 1 ? range : 1;
            firstReach[j] = 0;
        }

        MoveTo(Start);
    }

    public void MoveTo(ReadOnlySpan<double> x)
    {
        x.CopyTo(X);
        system.Residuals(X, Residuals);
    }

    /// <summary>Moves the part's unknowns inwards, each by a different amount so that differences between them do not stay zero.</summary>
    public void Nudge(Subsystem part, double fraction)
    {
        foreach (int j in part.Unknowns)
        {
            double shift = fraction * Scale(j) * (0.5 + (j + 1) * 0.6180339887498949 % 1);
            X[j] = Towards(j, X[j] + shift < upper[j] || upper[j] - X[j] > X[j] - lower[j] ? shift : -shift);
        }

        system.Residuals(X, Residuals);
    }

    /// <summary>Evaluates the Jacobian at X, and from it how large each row's terms are.</summary>
    public void Linearize()
    {
        Cancel.ThrowIfCancellationRequested();
        Iterations++;
        system.Jacobian(X, Jacobian);
        int[] rowOf = system.JacobianPattern.RowOf, columnOf = system.JacobianPattern.ColumnOf;
        Array.Clear(terms);
        Array.Clear(reach);
        for (int p = 0; p < rowOf.Length; p++)
        {
            double slope = Math.Abs(Jacobian[p]), typical = Typical(columnOf[p]);
            if (!double.IsFinite(slope))
                continue;

            // The cap keeps an iterate that has run away from passing off any residual as rounding error.
            terms[rowOf[p]] += slope * double.MinNative(Math.Abs(X[columnOf[p]]), 1e6 * typical);
            reach[rowOf[p]] += slope * typical;
        }

        // Nor may a slope that grows without limit, as that of √x does, excuse a residual.
        for (int i = 0; i < size; i++)
        {
            if (firstReach[i] == 0)
                firstReach[i] = reach[i];
            reach[i] = double.MinNative(reach[i], firstReach[i]);
        }
    }

    /// <summary>
    /// |fᵢ| ≤ relative Σ |Jᵢⱼ xⱼ| + floor Σ |Jᵢⱼ| typicalⱼ. The floor serves rows whose unknowns are all zero at the root.
    /// </summary>
    public bool Satisfies(int row, double relative, double floor) => Math.Abs(Residuals[row]) <= relative * terms[row] + floor * reach[row];

    /// <summary>Whether the row is about to reach zero by underflow alone, as exp(−x) does.</summary>
    public bool Underflows(int row) => Math.Abs(Residuals[row]) is > 0 and < 1e-280 && reach[row] < 1e-270;

    /// <summary>The change in a row when each unknown changes by its typical size.</summary>
    public double Reach(int row) => reach[row];

    /// <summary>The size against which a move of the unknown is measured.</summary>
    public double Scale(int j) => double.MaxNative(Math.Abs(X[j]), nominal[j]);

    /// <summary>The size against which the unknown can be called zero, or runaway.</summary>
    public double Typical(int j) => double.MaxNative(nominal[j], 1);

    public double Clamp(int j, double value) => value < lower[j] ? lower[j] : value > upper[j] ? upper[j] : value;

    /// <summary>Where a step takes an unknown, stopping short of a bound that it would cross.</summary>
    public double Towards(int j, double step)
    {
        double target = X[j] + step, inside = Clamp(j, target);
        return inside == target ? target : X[j] + ToBound * (inside - X[j]);
    }
}
