using Rto.Numerics.Sparse;

namespace Rto.Numerics.Roots;

/// <summary>
/// Newton's method, damped by a test on corrections rather than residuals, which no scaling of the equations can change
/// (Deuflhard 2004). With Δ = −J⁻¹f(x), a move s ≈ λΔ and Δ̄ = −J⁻¹f(x + s), a linear system would give Δ̄ = Δ − s.
/// The move is taken when ‖Δ̄ − (Δ − s)‖ is small against ‖s‖.
/// </summary>
internal sealed class DampedNewton(RootSearch search)
{
    private const int MaxIterations = 120, MaxKinks = 6;
    private const double SmallestDamping = 1e-10;
    private const double AllowedDeviation = 0.75;

    /// <summary>A relative move beyond this is also tested part of the way, lest it leap over one root and land near another.</summary>
    private const double LongMove = 0.05;

    /// <summary>Each probe goes this fraction as far as the one before, down to the shortest.</summary>
    private const double ProbeRatio = 0.3, ShortestProbe = 0.02;

    private readonly LinearSolver plain = new(search.System.JacobianPattern);
    private Group[] groups = new Group[1];

    private enum Phase
    {
        Trying,
        Probing,
        Moved,
        Converged,
        Failed,
    }

    /// <summary>Whether the last solve was still making headway when its iterations ran out.</summary>
    public bool RanOut { get; private set; }

    /// <summary>Whether the whole Jacobian, as last evaluated, can be factored.</summary>
    public bool IsRegular() => plain.Factor(search.Jacobian);

    /// <summary>Whether the last solve found a root of this group, whatever became of the others.</summary>
    public bool HasConverged(int group) => groups[group].Phase == Phase.Converged;

    /// <summary>Moves the search to a root of the subsystem, or as near as it gets. Without a matrix, the part is the whole.</summary>
    public bool Solve(Subsystem part, SubsystemMatrix? matrix)
    {
        if (groups.Length < part.Groups)
            groups = new Group[part.Groups];
        Span<Group> all = groups.AsSpan(0, part.Groups);
        all.Fill(new Group { Phase = Phase.Moved, Damping = 1 });
        for (int k = 0; k < part.Rows.Length; k++)
        {
            if (!double.IsFinite(search.Residuals[part.Rows[k]]))
                all[part.GroupOf[k]].Phase = Phase.Failed;
        }

        RanOut = false;
        LinearSolver solver = matrix?.Solver ?? plain;
        for (int iteration = 0; iteration < MaxIterations && Any(all, Phase.Moved); iteration++)
        {
            search.Linearize();
            TestResiduals(part, all, floor: iteration == 0 ? 0 : 1e-20);
            if (!Any(all, Phase.Trying))
                break;
            if (!Factor(part, matrix))
                return false;
            Correct(part, solver, search.Residuals, search.Step);
            while (Any(all, Phase.Trying) || Any(all, Phase.Probing))
                TryMove(part, all, solver);

            // Groups that finished at different times each left the residuals of their own last trial.
            if (matrix is not null)
                search.MoveTo(search.X);
        }

        RanOut = Any(all, Phase.Moved);
        return !RanOut && !Any(all, Phase.Failed);
    }

    private static bool Any(ReadOnlySpan<Group> all, Phase phase)
    {
        foreach (ref readonly Group group in all)
        {
            if (group.Phase == phase)
                return true;
        }

        return false;
    }

    private void TestResiduals(Subsystem part, Span<Group> all, double floor)
    {
        foreach (ref Group group in all)
        {
            if (group.Phase == Phase.Moved)
            {
                double damping = Math.Min(1, 4 * group.Damping);
                group = new() { Phase = Phase.Converged, Damping = damping, Kinks = group.Kinks, LastDeviation = double.PositiveInfinity };
            }
        }

        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref all[part.GroupOf[k]];
            int row = part.Rows[k];
            if (group.Phase == Phase.Failed || search.Satisfies(row, 1e-15, floor))
                continue;
            group.Phase = search.Underflows(row) ? Phase.Failed : Phase.Trying;
            group.AboveRounding |= !search.Satisfies(row, 1e-13, 1e-20);
            group.AboveNoise |= !search.Satisfies(row, 1e-7, 4e-15);
        }
    }

    private bool Factor(Subsystem part, SubsystemMatrix? matrix)
    {
        if (matrix is null)
            return IsRegular();
        matrix.Load(part);
        return matrix.Factor();
    }

    /// <summary>
    /// −J⁻¹f over the groups still moving. A row without a value rejects its group's trial, and must not spoil the others'.
    /// </summary>
    private void Correct(Subsystem part, LinearSolver solver, double[] residuals, double[] correction)
    {
        Array.Clear(correction);
        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref groups[part.GroupOf[k]];
            double residual = residuals[part.Rows[k]];
            if (!double.IsFinite(residual))
                group.Trial.Undefined = true;
            else if (group.Phase <= Phase.Probing)
                correction[part.Rows[k]] = -residual;
        }

        solver.Solve(correction);
    }

    private void TryMove(Subsystem part, Span<Group> all, LinearSolver solver)
    {
        double[] x = search.X, trial = search.Trial;
        foreach (ref Group group in all)
            group.Trial = default;
        x.CopyTo(trial, 0);
        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref all[part.GroupOf[k]];
            int j = part.Unknowns[k];
            if (group.Phase > Phase.Probing)
                continue;
            double move = (group.Phase == Phase.Probing ? group.Probe : 1) * group.Damping * search.Step[j];
            if (!double.IsFinite(x[j] + move))
            {
                group.Phase = Phase.Failed;
                continue;
            }

            trial[j] = search.Towards(j, move);
            group.Trial.Clipped |= trial[j] != x[j] + move;
            group.Trial.Long |= !group.Probed && Math.Abs(trial[j] - x[j]) > LongMove * search.Scale(j);
        }

        search.System.Residuals(trial, search.TrialResiduals);
        Correct(part, solver, search.TrialResiduals, search.Correction);
        Measure(part, all);
        foreach (ref Group group in all)
        {
            if (group.Phase <= Phase.Probing)
                Judge(ref group);
        }

        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Group group = ref all[part.GroupOf[k]];
            int j = part.Unknowns[k];
            if (!group.Trial.Taken)
                continue;
            x[j] = group.Phase == Phase.Converged ? search.Clamp(j, trial[j] + search.Correction[j]) : trial[j];
            search.Residuals[part.Rows[k]] = search.TrialResiduals[part.Rows[k]];
        }
    }

    private void Measure(Subsystem part, Span<Group> all)
    {
        for (int k = 0; k < part.Rows.Length; k++)
        {
            ref Measures trial = ref all[part.GroupOf[k]].Trial;
            int j = part.Unknowns[k];
            double x = search.X[j], step = search.Step[j], move = search.Trial[j] - x, correction = search.Correction[j];
            double weight = 1 / double.MaxNative(search.Scale(j), Math.Abs(search.Trial[j]));
            trial.Step += Square(weight * step);
            trial.Move += Square(weight * move);
            trial.Correction += Square(weight * correction);
            trial.Deviation += Square(weight * (correction - step + move));
            trial.Remaining = Math.Max(trial.Remaining, Math.Abs(correction) / (Math.Abs(search.Trial[j]) + 1e-8 * search.Typical(j)));
            trial.StepAboveNoise |= !(Math.Abs(step) <= 1e-7 * Math.Abs(x) + 4e-15 * search.Typical(j));
        }

        static double Square(double value) => value * value;
    }

    private static void Judge(ref Group group)
    {
        ref Measures trial = ref group.Trial;
        bool probing = group.Phase == Phase.Probing;
        double share = probing ? group.Probe : 1, damping = share * group.Damping;
        double contraction = Math.Sqrt(trial.Correction / trial.Step), deviation = Math.Sqrt(trial.Deviation / trial.Move);
        bool stuck = !(trial.Move > 1e-12 * damping * damping * trial.Step);
        bool good = !trial.Undefined && !stuck && (deviation <= AllowedDeviation || (trial.Clipped && contraction <= 1 - damping / 2));
        bool onlyNoiseLeft = !group.AboveRounding || !(group.AboveNoise || trial.StepAboveNoise);

        if (good && trial.Long && share * ProbeRatio >= ShortestProbe)
        {
            (group.Phase, group.Probe) = (Phase.Probing, share * ProbeRatio);
        }
        else if (good && probing)
        {
            (group.Phase, group.Probed) = (Phase.Trying, true);
        }
        else if (good)
        {
            // Adding the correction leaves an error of about contraction × remaining.
            bool converged = damping == 1 && contraction < 0.4 && trial.Remaining <= 1e-9 && contraction * trial.Remaining <= 1e-13;
            (group.Phase, trial.Taken) = (converged ? Phase.Converged : Phase.Moved, true);
        }
        else if (onlyNoiseLeft)
        {
            group.Phase = Phase.Converged;
        }
        else if (!trial.Undefined && !stuck && !trial.Long && deviation > 0.7 * group.LastDeviation && group.Kinks < MaxKinks)
        {
            // A short move that shortening does not improve spans a kink. Only the Jacobian from beyond it can help.
            (group.Phase, trial.Taken, group.Damping, group.Kinks) = (Phase.Moved, true, 1, group.Kinks + 1);
        }
        else
        {
            group.LastDeviation = deviation > 1.5 ? deviation : double.PositiveInfinity;

            // The deviation grows in proportion to the move; aim at one half.
            group.Damping = damping * (trial.Undefined || !(deviation > 1) ? 0.5 : Math.Max(0.1, 0.5 / deviation));
            (group.Phase, group.Probed) = (stuck || group.Damping < SmallestDamping ? Phase.Failed : Phase.Trying, false);
        }
    }

    private struct Group
    {
        public Phase Phase;
        public double Damping, Probe, LastDeviation;
        public int Kinks;
        public bool Probed, AboveRounding, AboveNoise;
        public Measures Trial;
    }

    /// <summary>What one trial showed of one group. The first four are squared scaled norms: of Δ, s, Δ̄ and Δ̄ − (Δ − s).</summary>
    private struct Measures
    {
        public double Step, Move, Correction, Deviation;

        /// <summary>The largest relative element of Δ̄.</summary>
        public double Remaining;
        public bool Undefined, Clipped, Long, StepAboveNoise, Taken;
    }
}
