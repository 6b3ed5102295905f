namespace Rto.Numerics.Roots;

/// <summary>
/// Pseudo-transient continuation (Kelley and Keyes 1998): linearly implicit Euler steps (M/δ − J) s = f, where M selects the
/// differential rows. δ grows while the linear model holds, so the method ends as Newton's. Each step keeps the system's
/// linear invariants, so that among many steady states it finds the one with the start's inventory.
/// </summary>
internal sealed class PseudoTransient(RootSearch search, SubsystemMatrix matrix)
{
    private const int MaxSteps = 400;

    /// <summary>
    /// Long steps run against the flow towards unstable steady states, but also towards a fold where one has just vanished.
    /// After so many steps only those with the flow are taken.
    /// </summary>
    private const int FreeSteps = 150;

    private const double Runaway = 1e20;

    public bool Solve(Subsystem part)
    {
        var groups = new Group[part.Groups];
        search.Linearize();
        Begin(part, groups);
        for (int step = 0; step < MaxSteps; step++)
        {
            if (!TestResiduals(part, groups))
                return false;
            if (Array.TrueForAll(groups, group => group.Done))
                return true;
            if (!Factor(part, groups, regularize: false) && !Factor(part, groups, regularize: true))
                return false;
            Try(part, groups);
            foreach (ref Group group in groups.AsSpan())
            {
                if (!group.Done && !Judge(ref group, withFlowOnly: step >= FreeSteps))
                    return false;
            }

            Take(part, groups);
        }

        return Array.TrueForAll(part.Rows, row => search.Satisfies(row, 1e-12, 1e-15));
    }

    /// <summary>The first δ is the time in which the fastest row would move its unknown by about its own size.</summary>
    private void Begin(Subsystem part, Group[] groups)
    {
        matrix.Load(part);
        Array.Fill(groups, new Group { Damping = 1 });
        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref groups[part.GroupOf[k]];
            int row = part.Rows[k];
            double rate = 2 * Math.Abs(search.Residuals[row]) / search.Scale(row) + search.Reach(row) / search.Typical(row);
            if (matrix.IsDerivative(row))
                group.Rate = Math.Max(group.Rate, rate);
        }

        // With every derivative at rest the algebraic rows will start the motion, at a rate not yet known.
        for (int k = 0; k < part.Rows.Length; k++)
        {
            if (matrix.IsDerivative(part.Rows[k]) && groups[part.GroupOf[k]].Rate == 0)
                groups[part.GroupOf[k]].Rate = 1;
        }
    }

    /// <summary>Marks the groups that are at a root. False if one is running away.</summary>
    private bool TestResiduals(Subsystem part, Group[] groups)
    {
        foreach (ref Group group in groups.AsSpan())
        {
            // A step so short can only have been rejected for rounding error.
            bool stalled = group.Stalled || (group.Rejected && group.Move < 1e-7);
            group = new Group { Rate = group.Rate, Damping = group.Damping, Rejected = group.Rejected, Stalled = stalled, Done = true };
        }

        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref groups[part.GroupOf[k]];
            int row = part.Rows[k], j = part.Unknowns[k];
            if (search.Underflows(row) || Math.Abs(search.X[j]) > Runaway * search.Typical(j))
                return false;

            group.Done &= group.Stalled ? search.Satisfies(row, 1e-12, 1e-15) : search.Satisfies(row, 2e-15, 1e-18);
        }

        return true;
    }

    /// <summary>To regularize is to tie each row weakly to its matched unknown, so that one which no row determines stays put.</summary>
    private bool Factor(Subsystem part, Group[] groups, bool regularize)
    {
        matrix.Load(part);
        for (int k = 0; k < part.Rows.Length; k++)
        {
            int row = part.Rows[k];
            double reach = search.Reach(row) + Math.Abs(search.Residuals[row]);
            if (matrix.IsDerivative(row))
                matrix.Shift[row] = -groups[part.GroupOf[k]].Rate - (regularize ? 1e-8 * reach / search.Typical(row) : 0);
            else if (regularize)
                matrix.Matched[row] = -(search.Reach(row) > 0 ? 1e-6 * reach : reach > 0 ? reach : 1) / search.Typical(part.Unknowns[k]);
        }

        return matrix.Factor();
    }

    /// <summary>Takes a step to the trial point, and solves for the correction that its implicit equation would still need.</summary>
    private void Try(Subsystem part, Group[] groups)
    {
        double[] x = search.X, trial = search.Trial, step = search.Step, correction = search.Correction;
        Array.Clear(step);
        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref groups[part.GroupOf[k]];
            int row = part.Rows[k];
            if (!group.Done)
                step[row] = -search.Residuals[row] * (matrix.IsDerivative(row) ? 1 : group.Damping);
        }

        matrix.Solver.Solve(step);
        x.CopyTo(trial, 0);
        foreach (int j in part.Unknowns)
            trial[j] = double.IsFinite(step[j]) ? search.Towards(j, step[j]) : x[j];
        search.System.Residuals(trial, search.TrialResiduals);

        Array.Clear(correction);
        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref groups[part.GroupOf[k]];
            int row = part.Rows[k];
            double expected = (1 - group.Damping) * search.Residuals[row];
            if (matrix.IsDerivative(row))
            {
                expected = -matrix.Shift[row] * (trial[row] - x[row]);
                group.Flow += (trial[row] - x[row]) * search.Residuals[row] / (search.Scale(row) * search.Scale(row));
            }

            if (!double.IsFinite(search.TrialResiduals[row]))
                group.Deviation = double.PositiveInfinity;
            else if (!group.Done)
                correction[row] = expected - search.TrialResiduals[row];
        }

        matrix.Solver.Solve(correction);
        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref groups[part.GroupOf[k]];
            int j = part.Unknowns[k];
            double scale = Math.Max(search.Scale(j), Math.Abs(trial[j]));
            group.Move = Math.Max(group.Move, Math.Abs(trial[j] - x[j]) / scale);

            // A correction that only presses on a bound is no sign of a poor model.
            group.Deviation = Math.Max(group.Deviation, Math.Abs(search.Clamp(j, trial[j] + correction[j]) - trial[j]) / scale);
        }
    }

    /// <summary>Accepts or rejects the trial and sets the next δ. False if the group can get no further.</summary>
    private static bool Judge(ref Group group, bool withFlowOnly)
    {
        double deviation = group.Deviation / group.Move;
        bool wasRejected = group.Rejected;
        group.Rejected = !(deviation <= 0.6) || (withFlowOnly && group.Flow < 0);
        double growth = group.Rejected ? 0.25 : wasRejected || deviation > 0.4 ? 1 : deviation > 0.1 ? 2 : 5;
        group.Rate /= growth;
        group.Damping = Math.Min(1, group.Damping * (growth == 1 ? 2 : growth));
        return group.Damping > 1e-12;
    }

    private void Take(Subsystem part, Group[] groups)
    {
        bool moved = false;
        for (int k = 0; k < part.Rows.Length; k++)
        {
            if (groups[part.GroupOf[k]] is { Rejected: false, Done: false })
                (search.X[part.Unknowns[k]], moved) = (search.Trial[part.Unknowns[k]], true);
        }

        if (!moved)
            return;
        if (search.X.AsSpan().SequenceEqual(search.Trial))
            search.TrialResiduals.CopyTo(search.Residuals, 0);
        else
            search.MoveTo(search.X);
        search.Linearize();
    }

    private struct Group
    {
        /// <summary>1/δ.</summary>
        public double Rate;

        /// <summary>The share of the algebraic residuals that a step removes. A short δ alone would not shorten their part of it.</summary>
        public double Damping;
        public double Move, Deviation, Flow;
        public bool Done, Rejected, Stalled;
    }
}
