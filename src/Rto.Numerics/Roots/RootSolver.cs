namespace Rto.Numerics.Roots;

/// <summary>
/// Solves f(x) = 0 inside bounds. It tries Newton's method on the whole system, then the blocks of its triangular form in
/// turn, then pseudo-transient continuation on the whole. A result depends on no earlier call.
/// </summary>
internal sealed class RootSolver
{
    /// <summary>Each pass over some levels costs as much as the whole system, so beyond this many they are merged.</summary>
    private const int Passes = 16;

    private readonly RootSearch search;
    private readonly DampedNewton newton;
    private readonly Subsystem whole;
    private SubsystemMatrix? matrix;

    public RootSolver(INonlinearSystem system)
    {
        search = new RootSearch(system, system.JacobianPattern.Rows);
        newton = new DampedNewton(search);
        whole = Subsystem.Whole(system.JacobianPattern.Rows);
    }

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
        var status = !double.IsFinite(residual) ? RootStatus.NotANumber : newton.IsRegular() ? RootStatus.NoConvergence : RootStatus.Singular;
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
                if (width > 1 && spareWindows > 0)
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
    /// Follows the dynamics, if there are any. Then tries from points ever further from the start, which may lie just where
    /// the equations are singular or undefined.
    /// </summary>
    private bool Rescue(Subsystem part, BestPoint? best)
    {
        double[] start = [.. search.X];
        var continuation = new PseudoTransient(search, Matrix);
        bool hasDynamics = part.Rows[0] < search.System.Differential, followed = false;
        foreach (double nudge in (ReadOnlySpan<double>)[0, 1e-3, 0.3, -0.3])
        {
            if (nudge != 0)
            {
                Restart(nudge);
                if (newton.Solve(part, Matrix))
                    return true;
                best?.Offer();
            }

            // Without dynamics continuation is only a regularized Newton's method, which the nudge should precede.
            if (followed || (nudge == 0 && !hasDynamics))
                continue;
            Restart(hasDynamics ? nudge : 0);
            if (!IsDefined(part))
                Restart(nudge);
            followed = IsDefined(part);
            if (followed && continuation.Solve(part))
                return true;
            best?.Offer();
        }

        search.MoveTo(start);
        return false;

        void Restart(double nudge)
        {
            start.CopyTo(search.X, 0);
            search.Nudge(part, nudge);
        }
    }

    private bool IsDefined(Subsystem part) => Array.TrueForAll(part.Rows, row => double.IsFinite(search.Residuals[row]));
}
