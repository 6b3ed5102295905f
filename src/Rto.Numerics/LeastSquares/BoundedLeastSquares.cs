using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Numerics.LeastSquares;

/// <summary>
/// Minimizes ‖r(p)‖² inside bounds by Levenberg-Marquardt steps in a trust region (Moré 1978) of relative changes.
/// Of several equally good fits it returns the one nearest the start.
/// </summary>
internal static class BoundedLeastSquares
{
    /// <summary>An empty span means no bounds on that side.</summary>
    public static FitResult Solve(
        ILeastSquaresProblem problem,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        CancellationToken cancel = default) => Solve(problem, start, lower, upper, FitLimits.Exact, cancel);

    public static FitResult Solve(
        ILeastSquaresProblem problem,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        FitLimits limits,
        CancellationToken cancel)
    {
        int size = problem.Parameters;
        double[] low = new double[size], high = new double[size], inside = new double[size];
        for (int j = 0; j < size; j++)
        {
            low[j] = lower.IsEmpty ? double.NegativeInfinity : lower[j];
            high[j] = upper.IsEmpty ? double.PositiveInfinity : upper[j];
            inside[j] = Math.Clamp(start[j], low[j], high[j]);
        }

        return new Fit(problem, inside, low, high, limits, cancel).Run();
    }

    private sealed class Point(ILeastSquaresProblem problem)
    {
        public double[] Parameters { get; } = new double[problem.Parameters];

        public double[] Residuals { get; } = new double[problem.Residuals];

        public double[] Jacobian { get; } = new double[problem.Residuals * problem.Parameters];

        public double Cost { get; private set; }

        public bool Evaluate()
        {
            bool solved = problem.Evaluate(Parameters, Residuals, Jacobian) && Array.TrueForAll(Jacobian, double.IsFinite);
            Cost = solved ? Dot(Residuals, Residuals) : double.NaN;
            return double.IsFinite(Cost);
        }
    }

    private sealed class Fit(
        ILeastSquaresProblem problem, double[] start, double[] lower, double[] upper, FitLimits limits, CancellationToken cancel)
    {
        private const int MaxReturns = 12;
        private const double StepTolerance = 1e-10;

        /// <summary>Below 1, so that the first step cannot take a parameter to zero, where models tend to degenerate.</summary>
        private const double FirstRadius = 0.5;

        private readonly int size = start.Length;
        private readonly LinearizedFit model = new(start.Length);
        private readonly double[] nominal = new double[start.Length], scale = new double[start.Length];
        private readonly double[] step = new double[start.Length], target = new double[start.Length];
        private readonly bool[] free = new bool[start.Length];
        private Point current = new(problem), trial = new(problem);
        private int iterations;

        public FitResult Run()
        {
            double[] errors = new double[size], covariance = new double[size * size];
            start.CopyTo(current.Parameters, 0);
            if (!current.Evaluate())
            {
                Array.Fill(errors, double.PositiveInfinity);
                return new(FitStatus.ModelFailed, start, errors, covariance, double.NaN, 0, 0);
            }

            ChooseNominals();
            FitStatus status = Descend();
            if (status == FitStatus.Converged)
                ReturnTowardsStart();
            for (int j = 0; j < size; j++)
                free[j] = lower[j] < upper[j];
            model.Restrict(free);
            model.Uncertainty(scale, covariance, errors);
            return new(status, current.Parameters, errors, covariance, current.Cost, model.Rank, iterations);
        }

        /// <summary>A parameter's size is its start's, unless that is zero or so near it that doubling it would change nothing.</summary>
        private void ChooseNominals()
        {
            double largest = LargestEffect(nominal);
            for (int j = 0; j < size; j++)
            {
                bool telling = nominal[j] * Math.Abs(start[j]) > 1e-7 * largest;
                nominal[j] = Math.Max(Math.Abs(start[j]), telling ? 0 : Math.Clamp(upper[j] - lower[j], 1e-300, 1));
            }
        }

        /// <summary>Fills each parameter's steepest slope, and returns the largest of ‖r‖ and the slopes times their parameters.</summary>
        private double LargestEffect(Span<double> slope)
        {
            double largest = Math.Sqrt(current.Cost);
            slope.Clear();
            for (int j = 0; j < size; j++)
            {
                for (int i = 0; i < current.Residuals.Length; i++)
                    slope[j] = Math.Max(slope[j], Math.Abs(current.Jacobian[i * size + j]));
                largest = Math.Max(largest, slope[j] * Math.Abs(current.Parameters[j]));
            }

            return largest;
        }

        /// <summary>
        /// A parameter that has shrunk keeps its nominal size, so that it can cross zero, unless that would dwarf the others.
        /// </summary>
        private void Linearize()
        {
            double largest = LargestEffect(scale);
            for (int j = 0; j < size; j++)
            {
                double kept = largest > 0 && scale[j] * nominal[j] > 2 * largest ? 2 * largest / scale[j] : nominal[j];
                scale[j] = Math.Max(kept, Math.Abs(current.Parameters[j]));
            }

            model.Load(current.Residuals, current.Jacobian, scale);
        }

        private FitStatus Descend()
        {
            Linearize();
            for (double radius = FirstRadius; iterations < limits.Iterations;)
            {
                cancel.ThrowIfCancellationRequested();
                bool damped = ChooseStep(radius);
                double length = Math.Sqrt(Dot(step, step)), predicted = model.Reduction(step), cost = current.Cost;
                if (!(predicted > limits.Gain * cost) || (!damped && IsNegligible()))
                    return FitStatus.Converged;

                iterations++;
                bool solved = trial.Evaluate();
                double gain = solved ? (cost - trial.Cost) / predicted : -1;

                // The sum of squares cannot confirm so small a gain, but the Jacobian still points the right way.
                bool unmeasurable = solved && !damped && predicted <= 1e-14 * cost;
                if (gain > 1e-4 || (unmeasurable && trial.Cost <= cost * (1 + 1e-12)))
                {
                    (current, trial) = (trial, current);
                    Linearize();
                }

                if (unmeasurable || (solved && gain <= 1e-4 && predicted <= 1e-12 * cost))
                    return FitStatus.Converged;
                if (gain < 0.25)
                    radius = Math.Min(radius, length) * (gain < 0 ? 0.25 : 0.5);
                else if (gain > 0.75)
                    radius = Math.Max(radius, 2 * length);
                if (radius < 1e-3 * StepTolerance)
                    return solved ? FitStatus.Converged : FitStatus.ModelFailed;
            }

            return FitStatus.IterationLimit;
        }

        private bool IsNegligible()
        {
            for (int j = 0; j < size; j++)
            {
                if (Math.Abs(step[j]) * scale[j] > StepTolerance * (Math.Abs(current.Parameters[j]) + 1e-4 * scale[j]))
                    return false;
            }

            return true;
        }

        /// <summary>
        /// Sets the step and the trial parameters, and says whether the radius limited them. It heads for the model's minimum,
        /// and on meeting a bound holds that parameter there and aims again, so the model falls all the way.
        /// </summary>
        private bool ChooseStep(double radius)
        {
            double[] p = current.Parameters;
            for (int j = 0; j < size; j++)
            {
                double gradient = model.Gradient(j);
                free[j] = !(p[j] <= lower[j] && gradient >= 0) && !(p[j] >= upper[j] && gradient <= 0);
                (step[j], trial.Parameters[j]) = (0, p[j]);
            }

            model.Restrict(free);
            double damping = model.DampingFor(radius);
            while (true)
            {
                model.Minimize(damping, step, target);
                (int blocked, double fraction) = FirstBound();
                for (int j = 0; j < size; j++)
                {
                    if (!free[j])
                        continue;
                    double bound = target[j] > step[j] ? upper[j] : lower[j];
                    step[j] += fraction * (target[j] - step[j]);
                    trial.Parameters[j] = j == blocked ? bound : Math.Clamp(p[j] + scale[j] * step[j], lower[j], upper[j]);
                }

                if (blocked < 0)
                    return damping > 0;
                free[blocked] = false;
                model.Restrict(free);
            }
        }

        /// <summary>The parameter that first meets a bound on the way from the step to the target, or −1, and how far along.</summary>
        private (int Parameter, double Fraction) FirstBound()
        {
            (int Parameter, double Fraction) first = (-1, 1);
            for (int j = 0; j < size; j++)
            {
                double way = target[j] - step[j];
                double room = ((way > 0 ? upper[j] : lower[j]) - current.Parameters[j]) / scale[j] - step[j];
                if (free[j] && way != 0 && room / way < first.Fraction)
                    first = (j, Math.Max(room / way, 0));
            }

            return first;
        }

        /// <summary>
        /// Each step is the shortest, but along a curved valley their sum is not. So slide back along the directions that the data
        /// do not see and descend again, for as long as that ends nearer the start with as good a fit.
        /// </summary>
        private void ReturnTowardsStart()
        {
            double share = 1;
            for (int j = 0; j < size; j++)
                free[j] = lower[j] < current.Parameters[j] && current.Parameters[j] < upper[j];
            model.Restrict(free);
            if (iterations == 0 || model.Rank == free.AsSpan().Count(true))
                return;

            for (int round = 0; round < MaxReturns; round++)
            {
                model.Load(current.Residuals, current.Jacobian, nominal);
                double distance = DistanceToStart(), slack = Math.Max(1e-10, 10 * limits.Gain) * current.Cost;
                slack += 1e-18 * model.Steepest * model.Steepest;
                for (int j = 0; j < size; j++)
                    free[j] = lower[j] < current.Parameters[j] && current.Parameters[j] < upper[j];
                model.Restrict(free);
                model.KeepUndetermined(step);
                if (share * Math.Sqrt(Dot(step, step)) <= 1e-4 * distance)
                    break;

                Point kept = current;
                current = new Point(problem);
                for (int j = 0; j < size; j++)
                    current.Parameters[j] = Math.Clamp(kept.Parameters[j] + share * nominal[j] * step[j], lower[j], upper[j]);
                bool asGood = current.Evaluate() && Descend() == FitStatus.Converged && current.Cost <= kept.Cost + slack;
                if (!asGood || DistanceToStart() >= distance)
                    (current, share) = (kept, share / 2);
            }

            Linearize();
        }

        /// <summary>Also leaves the way there in the step.</summary>
        private double DistanceToStart()
        {
            for (int j = 0; j < size; j++)
                step[j] = (start[j] - current.Parameters[j]) / nominal[j];
            return Math.Sqrt(Dot(step, step));
        }
    }
}
