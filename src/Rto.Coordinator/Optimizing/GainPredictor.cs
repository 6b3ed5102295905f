using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Rto.Numerics.Optimization;
using Rto.Numerics.Quadratic;
using Rto.Numerics.Sparse;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Optimizing;

/// <summary>What the model says of the decisions in force.</summary>
/// <param name="Objective">Their objective.</param>
/// <param name="Gain">By how much optimizing would improve it.</param>
/// <param name="Deviation">The standard deviation of that gain.</param>
/// <param name="Breach">By how many of its standard deviations they break the worst limit; 0 if they keep all.</param>
internal sealed record Prospect(double Objective, double Gain, double Deviation, double Breach);

/// <summary>
/// Predicts what optimizing would bring, without doing it: one step of sequential quadratic programming in the decisions alone.
/// With the slope g and the curvature H of the steady state at the decisions in force, gain = −min(gᵀδ + ½ δᵀH δ) within the linearized limits.
/// A soft constraint has a slack in that step, at its penalty.
/// </summary>
internal sealed class GainPredictor : IStateful
{
    /// <summary>A direction with no curvature gets this share of the problem's scale, so that the step runs to a limit.</summary>
    private const double LeastCurvature = 1e-7;

    private readonly EconomicModel model;
    private readonly Uncertainty uncertainty;
    private readonly double backoff, sign;
    private readonly SteadyProblem steady;
    private readonly EconomicProgram program;
    private readonly SteadySlopes slopes;
    private readonly int[] decisions;

    public GainPredictor(EconomicModel model, Uncertainty uncertainty, double backoff)
    {
        (this.model, this.uncertainty, this.backoff) = (model, uncertainty, backoff);
        (decisions, sign) = (model.Economics.Decisions, model.Economics.Maximize ? -1 : 1);
        steady = new(model.Plant);
        program = new(model, steady.Values);
        slopes = new(model, [.. uncertainty.Slots, .. decisions]);
    }

    /// <summary>By slot: the estimates, and the decisions in force.</summary>
    public double[] Values => steady.Values;

    /// <summary>Null if the model has no steady state here or after the step, or no step keeps the limits.</summary>
    /// <param name="optimizer">Its last optimum weighs the curvature of each equation.</param>
    /// <param name="cancel">Stops the work.</param>
    public Prospect? Predict(Optimizer optimizer, CancellationToken cancel)
    {
        if (steady.Solve(cancel) is not null || !slopes.Evaluate(Values))
            return null;
        int count = decisions.Length;
        double objective = model.ObjectiveAt(Values);
        List<Leeway> limits = Limits(Backoff.Margins(model, slopes, uncertainty, backoff, optimizer));
        double breach = limits.Where(limit => limit.Breach > 0 && limit.Penalty == 0).Select(limit => limit.Breach / slopes.DeviationOf(limit.Row, uncertainty)).DefaultIfEmpty().Max();
        if (count == 0)
            return new(objective, 0, 0, 0);
        Vector<double> gradient = sign * CreateVector.Dense(ByDecision(slopes.Objective));
        double[] inForce = Values.Gather(decisions);
        if (Curvature(optimizer.Multipliers!, gradient, inForce) is not { } hessian)
            return null;
        QpResult step = Step(hessian, gradient, limits, inForce);
        if (!step.Solved)
            return null;
        Vector<double> move = CreateVector.Dense(step.X[..count]);
        Leeway[] paid = [.. limits.Where(limit => limit.Penalty > 0 && limit.Breach > 0)];
        double saved = paid.Sum(limit => limit.Penalty * limit.Breach) - model.SoftSlacks.Select((slack, k) => slack.Price * step.X[count + k]).Sum();
        double gain = saved - (gradient * move) - (0.5 * move * (hessian * move));

        // An error in the estimates changes the objective on both sides of the step, and shifts the limits that the step ends on.
        double[] before = [.. uncertainty.Slots.Select((_, p) => slopes[slopes.Objective, p] + (sign * paid.Sum(limit => (limit.Up < 0 ? 1 : -1) * limit.Penalty * slopes[limit.Row, p])))];
        double[] here = Values.Gather(model.Plant.Unknowns);
        Values.Scatter(decisions, [.. inForce.Zip(step.X, (u, change) => u + change)]);
        bool arrives = steady.Solve(cancel) is null && slopes.Evaluate(Values);
        Values.Scatter(model.Plant.Unknowns, here);
        if (!arrives)
            return null;
        (int Row, double Price)[] binding = [.. limits.Select((limit, k) => (limit.Row, step.Multipliers[k])).Where(limit => limit.Item2 != 0)];
        double[] shifts = [.. before.Select((slope, p) => (sign * (slopes[slopes.Objective, p] - slope)) + binding.Sum(limit => limit.Price * slopes[limit.Row, p]))];
        return new(objective, gain, uncertainty.DeviationOf(p => shifts[p]), breach);
    }

    public void Exchange(StateCodec codec) => codec.Move(Values, model.Plant.Unknowns);

    private double[] ByDecision(int row) => [.. decisions.Select((_, k) => slopes[row, uncertainty.Slots.Length + k])];

    /// <summary>The quadratic program in the moves and then the slacks.</summary>
    private QpResult Step(Matrix<double> hessian, Vector<double> gradient, List<Leeway> limits, double[] inForce)
    {
        Slack[] slacks = model.SoftSlacks;
        int count = decisions.Length, size = count + slacks.Length;
        return QuadraticProgram.Solve(
            CreateMatrix.Dense(size, size, (i, j) => Math.Max(i, j) < count ? hessian[i, j] : i == j ? LeastCurvature * slacks[i - count].Price : 0).ToRowMajorArray(),
            [.. gradient, .. slacks.Select(slack => slack.Price)],
            [
                .. limits.SelectMany(limit => ByDecision(limit.Row).Concat(slacks.Select(slack => slack.Index == limit.Row ? -slack.Side * slack.Unit : 0))),
                .. CreateMatrix.DenseIdentity<double>(size).ToRowMajorArray(),
            ],
            [.. limits.Select(limit => limit.Down), .. inForce.Select((u, k) => program.Min[k] - u), .. slacks.Select(_ => 0.0)],
            [.. limits.Select(limit => limit.Up), .. inForce.Select((u, k) => program.Max[k] - u), .. slacks.Select(_ => double.PositiveInfinity)]);
    }

    private List<Leeway> Limits(double[] margins)
    {
        List<Leeway> limits = [];
        void Add(int row, double value, double min, double max, double tolerance, double penalty = 0)
        {
            // What is broken by mere rounding must not make the step infeasible.
            double breach = Math.Max(min - value, value - max);
            limits.Add(breach > tolerance ? new(row, min - value, max - value, breach, penalty) : new(row, Math.Min(0, min - value), Math.Max(0, max - value), 0, penalty));
        }

        for (int k = 0; k < program.Equations; k++)
        {
            int variable = decisions.Length + k;
            (double min, double max) = Optimizer.Narrow(program.Min[variable], program.Max[variable], margins[k]);
            double value = Values[program.Variables[variable]];
            if (double.IsFinite(min) || double.IsFinite(max))
                Add(k, value, min, max, Constraint.ToleranceAt(value < min ? min : max));
        }
        foreach ((int k, double excess) in model.Excess.Evaluate(Values).Index())
        {
            Constraint constraint = model.Economics.Constraints[k];
            Add(program.Equations + k, excess, program.ExcessMin[program.Equations + k], -margins[program.Equations + k], constraint.Tolerance, constraint.IsSoft ? constraint.Penalty : 0);
        }
        return limits;
    }

    /// <summary>Zᵀ ∇²L Z, where Z is how decisions and unknowns follow the decisions, with each eigenvalue made positive.</summary>
    private Matrix<double>? Curvature(double[] multipliers, Vector<double> gradient, double[] inForce)
    {
        (SparsePattern pattern, int count) = (program.HessianPattern, decisions.Length);
        double[] entries = new double[pattern.Count];
        program.Hessian(Values.Gather(program.Variables), 1, multipliers, entries);
        double[] sizes = [.. inForce.Select((u, k) => program.Max[k] - program.Min[k] is > 0 and < double.PositiveInfinity and var width ? width : 1 + Math.Abs(u))];
        Matrix<double> z = CreateMatrix.Dense(program.Variables.Length, count, (i, k) => sizes[k] * (i >= count ? slopes[i - count, uncertainty.Slots.Length + k] : i == k ? 1 : 0));
        Matrix<double> bent = CreateMatrix.DenseOfColumnArrays(z.ToColumnArrays().Select(column => pattern.SymmetricTimes(entries, column)));
        Matrix<double> scaled = z.TransposeThisAndMultiply(bent);
        if (!scaled.ForAll(double.IsFinite))
            return null;
        Evd<double> spectrum = ((scaled + scaled.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        double floor = LeastCurvature * (scaled.InfinityNorm() + gradient.PointwiseMultiply(CreateVector.Dense(sizes)).InfinityNorm() is > 0 and var scale ? scale : 1);
        Matrix<double> root = CreateMatrix.Dense(count, count, (i, k) => spectrum.EigenVectors[i, k] * Math.Sqrt(Math.Max(Math.Abs(spectrum.D[k, k]), floor)) / sizes[i]);
        return root.TransposeAndMultiply(root);
    }

    /// <summary>How far a row of the slopes may move down and up, and by how much its limit is broken now. Only a soft one has a penalty.</summary>
    private sealed record Leeway(int Row, double Down, double Up, double Breach, double Penalty);
}
