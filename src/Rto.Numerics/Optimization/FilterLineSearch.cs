namespace Rto.Numerics.Optimization;

/// <summary>
/// Backtracks along a Newton step until it lessens either the violation θ or the barrier objective φ, and is not worse in
/// both than a pair in the filter. Close to feasibility, a step that promises descent must deliver it in φ.
/// </summary>
/// <remarks>Wächter and Biegler (2006), sections 2.3 and 2.4, with their constants.</remarks>
internal sealed class FilterLineSearch(ScaledProgram program, Barrier barrier, KktSystem kkt)
{
    private const double ViolationMargin = 1e-5;
    private const double ObjectiveMargin = 1e-8;
    private const double Armijo = 1e-8;
    private const double ViolationGrowth = 1e4;
    private const int MaxCorrections = 4;

    private readonly List<(double Violation, double Merit)> filter = [];
    private readonly Iterate trial = program.NewIterate();
    private readonly PrimalDual correction = program.NewStep();
    private readonly double[] correctedResidual = new double[program.Rows];
    private double largestViolation;
    private double smallViolation;
    private bool blockedByFilter;
    private int blockedSteps;
    private int filterResets;

    // θ, φ and ∇φᵀΔv where the search starts.
    private double violation;
    private double merit;
    private double slope;

    /// <summary>The share of the Newton step that the last search took.</summary>
    public double Length { get; private set; }

    private double MeritNoise => 1e-14 * Math.Abs(merit);

    public void Reset(Iterate start)
    {
        largestViolation = ViolationGrowth * Math.Max(1, start.Violation);
        smallViolation = 1e-4 * Math.Max(1, start.Violation);
        filterResets = 0;
        ClearFilter();
    }

    /// <summary>To be called when μ changes, for φ changes with it.</summary>
    public void ClearFilter()
    {
        filter.Clear();
        blockedSteps = 0;
    }

    /// <summary>Bars a return to this point.</summary>
    public void Exclude(Iterate point) => Exclude(point.Violation, Merit(point));

    public bool FilterAdmits(Iterate point) => FilterAdmits(point.Violation, Merit(point));

    /// <summary>Moves the point along the step. False, with the point as it was, if no length is acceptable.</summary>
    /// <param name="point">The iterate.</param>
    /// <param name="step">The Newton step, whose factors the KKT system still holds.</param>
    /// <param name="gradient">The gradient that gave the step.</param>
    /// <param name="isFeasible">Whether the point meets the constraints to the tolerance.</param>
    public bool TryAdvance(Iterate point, PrimalDual step, double[] gradient, bool isFeasible)
    {
        (violation, merit) = (point.Violation, Merit(point));
        slope = Vectors.Dot(point.Gradient, step.V) + barrier.Slope(point.V, step.V);
        blockedByFilter = false;
        double longest = barrier.LongestStep(point.V, step.V);

        // Where neither θ nor φ can show a gain above rounding, Newton's step is the better judge.
        double meritSize = Math.Max(1, Math.Abs(merit));
        bool isBelowNoise = isFeasible && Math.Abs(slope) <= 1e-12 * meritSize + Math.Abs(Vectors.Dot(point.Y, point.Residual));
        for (double length = longest; (length == longest || length >= ShortestLength()) && length > 0; length /= 2)
        {
            if (!TryPoint(point, step, length))
                continue;
            bool isHarmless = isBelowNoise && trial.Violation <= 1e-3 * smallViolation && Merit(trial) - merit <= 1e-9 * meritSize;
            if ((isHarmless && program.Differentiate(trial)) || Accepts(length))
                return Commit(point, step, length);
            if (length == longest && trial.Violation >= violation && trial.Violation > 0 && TryCorrections(point, gradient, longest))
                return true;
        }
        return false;
    }

    /// <summary>Second-order corrections: solves again for the residual that the constraints' curvature left at the trial point.</summary>
    private bool TryCorrections(Iterate point, double[] gradient, double firstLength)
    {
        point.Residual.CopyTo(correctedResidual, 0);
        double length = firstLength;
        for (int round = 0; round < MaxCorrections; round++)
        {
            double before = trial.Violation;
            for (int i = 0; i < correctedResidual.Length; i++)
                correctedResidual[i] = length * correctedResidual[i] + trial.Residual[i];
            if (!kkt.Solve(gradient, correctedResidual, correction))
                return false;
            length = barrier.LongestStep(point.V, correction.V);
            if (!TryPoint(point, correction, length))
                return false;
            if (Accepts(firstLength))
                return Commit(point, correction, length);
            if (trial.Violation > 0.99 * before)
                return false;
        }
        return false;
    }

    private bool TryPoint(Iterate point, PrimalDual step, double length)
    {
        barrier.Move(point.V, step.V, length, trial.V);
        return program.Evaluate(trial);
    }

    /// <summary>Judges the trial point. If it passes, it gets its derivatives, and the filter is brought up to date.</summary>
    private bool Accepts(double length)
    {
        double trialMerit = Merit(trial);
        double change = trialMerit - merit - MeritNoise;
        bool promisesDescent = slope < 0 && length * Math.Pow(-slope, 2.3) > Math.Pow(violation, 1.1);
        bool descends = change <= Armijo * length * slope;
        bool improves = promisesDescent && violation <= smallViolation
            ? descends
            : trial.Violation <= (1 - ViolationMargin) * violation || change <= -ObjectiveMargin * violation;
        if (!improves || trial.Violation > largestViolation || change > 1e5 * Math.Max(10, Math.Abs(merit)))
        {
            blockedByFilter = false;
            return false;
        }
        if (!FilterAdmits(trial.Violation, trialMerit - MeritNoise))
        {
            blockedByFilter = true;
            return false;
        }
        if (!program.Differentiate(trial))
            return false;
        if (!(promisesDescent && descends))
            Exclude(violation, merit);
        return true;
    }

    private bool Commit(Iterate point, PrimalDual step, double length)
    {
        for (int i = 0; i < trial.Y.Length; i++)
            trial.Y[i] = point.Y[i] + length * step.Y[i];
        barrier.MoveMultipliers(point, step, trial);
        point.Take(trial);
        Length = length;

        // Old entries can hem in a good path; a few resets cannot cause a cycle.
        blockedSteps = blockedByFilter ? blockedSteps + 1 : 0;
        if (blockedSteps >= 5 && filterResets++ < 5)
            ClearFilter();
        return true;
    }

    /// <summary>The length below which the linear model says that no test can be passed.</summary>
    private double ShortestLength()
    {
        double length = ViolationMargin;
        if (slope < 0)
            length = Math.Min(length, ObjectiveMargin * violation / -slope);
        if (slope < 0 && violation <= smallViolation)
            length = Math.Min(length, Math.Pow(violation, 1.1) / Math.Pow(-slope, 2.3));
        return length > 1e-15 ? 0.05 * length : 5e-17;
    }

    private double Merit(Iterate point) => point.Objective + barrier.Value(point.V);

    private void Exclude(double theta, double phi) => filter.Add(((1 - ViolationMargin) * theta, phi - ObjectiveMargin * theta));

    private bool FilterAdmits(double theta, double phi)
    {
        foreach (var entry in filter)
        {
            if (theta > entry.Violation && phi > entry.Merit)
                return false;
        }
        return true;
    }
}
