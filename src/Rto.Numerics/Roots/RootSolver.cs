namespace Rto.Numerics.Roots;

/// <summary>
/// Solves f(x) = 0 inside bounds. It tries Newton's method on the whole system, then the blocks of its triangular form in
/// turn, then the slower methods of <see cref="Rescue"/> on the whole. A result depends on no earlier call.
/// </summary>
internal sealed class RootSolver
{
    /// <summary>Each pass over some levels costs as much as the whole system, so beyond this many they are merged.</summary>
    private const int Passes = 16;

    private readonly RootSearch search;
    private readonly DampedNewton newton;
    private readonly Subsystem whole;
    private SubsystemMatrix? matrix;
    private ResidualDescent? descent;

    public RootSolver(INonlinearSystem system)
    {
        search = new RootSearch(system, system.JacobianPattern.Rows);
        newton = new DampedNewton(search);
        whole = Subsystem.Whole(system.JacobianPattern.Rows);
    }

    /// <summary>Moves away from the start, as fractions of each unknown's size.</summary>
    private static ReadOnlySpan<double> Nudges => [0, 1e-3, 0.3, -0.3];

    private SubsystemMatrix Matrix => matrix ??= new SubsystemMatrix(search);

    /// <summary>Overwrites the start x with a root, or with the best point found. An empty span means no bounds on that side.</summary>
    public RootResult Solve(Span<double> x, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, CancellationToken cancel = default)
    {
        if (whole.Rows.Length == 0)
            return new(RootStatus.Converged, 0, -1, 0);
        search.Begin(x, lower, upper, cancel);
        RootResult result = newton.Solve(whole, null) ? Converged() : FallBack();
        search.X.CopyTo(x);
        return result;
    }

    private RootResult Converged() => new(RootStatus.Converged, search.Iterations, -1, 0);

    private RootResult FallBack()
    {
        var best = new BestPoint(search);
        if (Matrix.Form is { FullRank: true, Blocks: > 1 })
        {
            if (SolveByLevels())
                return Converged();
            best.Offer();
            search.MoveTo(search.Start);
        }

        if (Rescue(Subsystem.OfLevels(search.System, Matrix.Form, 0, int.MaxValue), best))
            return Converged();

        int worst = best.Restore();
        double residual = search.Residuals[worst];
        var status = !double.IsFinite(residual) ? RootStatus.NotANumber
            : newton.IsRegular() ? RootStatus.NoConvergence : RootStatus.Singular;
        return new(status, search.Iterations, worst, residual);
    }

    /// <summary>Solves a window of levels at a time. A window that fails is narrowed, while the work allowed for that lasts.</summary>
    private bool SolveByLevels()
    {
        int levels = Matrix.Form.LevelOfBlock.Max() + 1, widest = (levels + Passes - 1) / Passes, width = widest;
        int spareWindows = Passes + 2_000_000 / whole.Rows.Length;
        var before = new double[whole.Rows.Length];
        for (int first = 0; first < levels;)
        {
            var part = Subsystem.OfLevels(search.System, Matrix.Form, first, first + width);
            search.X.CopyTo(before, 0);
            if (!newton.Solve(part, Matrix))
            {
                // Continuation copes with coupled blocks, but needs dynamics and a value for every row.
                if (width > 1 && spareWindows > 0 && !(HasDynamics(part) && IsDefined(part)))
                {
                    search.MoveTo(before);
                    width = (width + 3) / 4;
                    spareWindows--;
                    continue;
                }

                RestartFailedGroups(part, before);
                if (!Rescue(part, null))
                    return false;
            }

            first += width;
            width = width < widest && --spareWindows > 0 ? Math.Min(2 * width, widest) : widest;
        }

        return true;
    }

    private void RestartFailedGroups(Subsystem part, double[] before)
    {
        for (int k = 0; k < part.Rows.Length; k++)
        {
            if (newton.HasConverged(part.GroupOf[k]))
                before[part.Unknowns[k]] = search.X[part.Unknowns[k]];
        }

        search.MoveTo(before);
    }

    /// <summary>
    /// Follows the dynamics, if there are any. Then tries Newton's method from points ever further from the start, which may lie
    /// just where the equations are singular or undefined. Last, descends on the residuals.
    /// </summary>
    private bool Rescue(Subsystem part, BestPoint? best)
    {
        double[] start = [.. search.X];
        search.Linearize();
        if (Array.Exists(part.Rows, search.Underflows))
            return false;

        if (HasDynamics(part) && RestartWhereDefined() && Succeeded(new PseudoTransient(search, Matrix).Solve(part)))
            return true;
        foreach (double nudge in Nudges[1..])
        {
            if (Restart(nudge) && Succeeded(newton.Solve(part, Matrix)))
                return true;

            // Then it was not the start that held it back.
            if (newton.RanOut)
                break;
        }

        return RestartWhereDefined() && Succeeded((descent ??= new ResidualDescent(search)).Solve(part));

        bool Succeeded(bool converged)
        {
            best?.Offer();
            return converged;
        }

        bool RestartWhereDefined()
        {
            foreach (double nudge in Nudges)
            {
                if (Restart(nudge))
                    return true;
            }

            return false;
        }

        bool Restart(double nudge)
        {
            start.CopyTo(search.X, 0);
            search.Nudge(part, nudge);
            return IsDefined(part);
        }
    }

    private bool HasDynamics(Subsystem part) => part.Rows[0] < search.System.Differential;

    private bool IsDefined(Subsystem part) => Array.TrueForAll(part.Rows, row => double.IsFinite(search.Residuals[row]));
}
