namespace Rto.Numerics.Optimization;

/// <summary>
/// Seeks feasibility alone, by minimizing ψ = ‖r‖²/(2ρ) − μ Σ ln g with damped Newton steps. With y = r/ρ and δc = ρ these
/// are the main iteration's equations, so they share its ordering. ρ follows ‖r‖∞, which keeps y of order one: a stationary
/// point with r ≠ 0 is then a local proof of infeasibility, however small r is.
/// </summary>
/// <remarks>The damping is that of Levenberg (1944) and Marquardt (1963).</remarks>
internal sealed class Restoration(ScaledProgram program, KktSystem kkt, Optimality optimality)
{
    private const int MaxNudges = 3;

    private readonly Barrier barrier = new(program);
    private readonly Iterate trial = program.NewIterate();
    private readonly PrimalDual step = program.NewStep();
    private readonly double[] gradient = new double[program.Size];
    private readonly double[] noResidual = new double[program.Rows];
    private double residualUnit;
    private double damping;

    /// <summary>
    /// Moves the point until it is feasible or, if a line search is given, until its violation is down to the goal and that
    /// search can go on from it.
    /// Returns null on success, and else the status with which the solve ends.
    /// </summary>
    public NlpStatus? Run(Iterate point, double weight, IterationBudget budget, FilterLineSearch? search = null, double goal = 0)
    {
        residualUnit = Vectors.Largest(point.Residual);
        barrier.Weight = Math.Min(Math.Max(weight, 1e-3 * residualUnit), 0.1 * residualUnit);
        damping = 1e-2;
        barrier.CentreMultipliers(point);
        for (int nudges = 0; optimality.MeasureFeasibility(point) > 1;)
        {
            if (!budget.TrySpend())
                return NlpStatus.IterationLimit;
            if (!FindStep(point))
                return NlpStatus.Stalled;
            double misfit = Misfit(point);
            double promised = -Vectors.Dot(gradient, step.V);
            bool wasDamped = damping > 1e-10;
            bool moved = TryAdvance(point, promised);
            if (moved && point.Violation <= goal && search is not null && search.FilterAdmits(point))
                return null;

            double finalWeight = 1e-10 * misfit / Math.Max(1, program.Bounds.Length);
            if (barrier.Weight > finalWeight)
            {
                if (!moved || promised <= barrier.Weight * Math.Max(1, 0.1 * program.Bounds.Length))
                    Tighten(point);
            }
            else if (!moved || (promised <= 1e-10 * misfit && !wasDamped))
            {
                // Negative curvature means a saddle or a peak of the violation, such as x = 0 is for x² = 1.
                if (kkt.Shift > 0 && nudges++ < MaxNudges && TryNudge(point))
                    continue;
                return optimality.MeasureFeasibility(point) <= 1 ? null
                    : promised <= 1e-4 * misfit ? NlpStatus.Infeasible
                    : NlpStatus.Stalled;
            }
        }
        return null;
    }

    private double Misfit(Iterate point) => Vectors.Dot(point.Residual, point.Residual) / (2 * residualUnit);

    private void Tighten(Iterate point)
    {
        barrier.Weight *= 0.1;
        double largest = Vectors.Largest(point.Residual);
        if (largest > 0 && largest < residualUnit)
            residualUnit = largest;
    }

    private bool FindStep(Iterate point)
    {
        for (int i = 0; i < point.Y.Length; i++)
            point.Y[i] = point.Residual[i] / residualUnit;
        program.Hessian(point, 0, kkt.Hessian);
        program.LagrangianGradient(point, 0, gradient);
        barrier.AddGradient(point.V, gradient);
        barrier.Curvature(point, kkt.Diagonal);
        for (int j = 0; j < gradient.Length; j++)
            kkt.Diagonal[j] += damping / Math.Max(1, point.V[j] * point.V[j]);
        return kkt.FactorAndSolve(point, residualUnit, residualUnit, gradient, noResidual, step);
    }

    private bool TryAdvance(Iterate point, double promised)
    {
        double merit = Misfit(point) + barrier.Value(point.V);
        double length = barrier.LongestStep(point.V, step.V);
        for (int halvings = 0; halvings < 40; halvings++, length /= 2)
        {
            barrier.Move(point.V, step.V, length, trial.V);
            if (!program.Evaluate(trial))
                continue;
            FollowWithSlacks(trial);
            double change = Misfit(trial) + barrier.Value(trial.V) - merit;
            if (change > 1e-14 * Math.Abs(merit) - 1e-4 * length * promised || !program.Differentiate(trial))
                continue;
            barrier.MoveMultipliers(point, step, trial);
            point.Y.CopyTo(trial.Y, 0);
            point.Take(trial);
            damping = Math.Clamp(halvings == 0 ? damping / 10 : damping * 4, 1e-14, 1e6);
            return change < 0;
        }
        return false;
    }

    /// <summary>
    /// Puts each slack at its constraint's value where that lessens ψ (Byrd, Hribar and Nocedal, 1999). Else the curvature
    /// of an inequality that holds with room to spare would keep the steps short.
    /// </summary>
    private void FollowWithSlacks(Iterate point)
    {
        for (int i = 0, j = program.Variables; i < program.Rows; i++, j++)
        {
            double residual = point.Residual[i];
            if (!program.IsFixed(j) && barrier.Change(j, point.V[j], point.V[j] + residual) < residual * residual / (2 * residualUnit))
                point.V[j] += residual;
        }
        program.UpdateResidual(point);
    }

    /// <summary>Moves each variable a little, by amounts that follow the golden ratio so as to break any symmetry.</summary>
    private bool TryNudge(Iterate point)
    {
        Array.Clear(step.V);
        for (int j = 0; j < program.Variables; j++)
        {
            double towardsRoom = program.Upper[j] - point.V[j] >= point.V[j] - program.Lower[j] ? 1 : -1;
            if (!program.IsFixed(j))
                step.V[j] = 0.01 * towardsRoom * (0.5 + (j + 1) * 0.6180339887498949 % 1);
        }
        barrier.Move(point.V, step.V, barrier.LongestStep(point.V, step.V), trial.V);
        if (!program.Evaluate(trial) || !program.Differentiate(trial))
            return false;
        point.Y.CopyTo(trial.Y, 0);
        barrier.CentreMultipliers(trial);
        point.Take(trial);
        damping = 1e-2;
        return true;
    }
}
