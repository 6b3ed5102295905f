using MathNet.Numerics.LinearAlgebra;
using Rto.Equations;
using Rto.Numerics.Quadratic;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Control;

/// <summary>
/// Linear model predictive control in velocity form, as in Matias (2018). From the last change of the states Δx and the present y,
/// <code>
/// ŷᵢ = y + Σ(j = 1..i) C Aʲ Δx + Σ(l &lt; i) Sᵢ₋ₗ Δuₗ        Sₙ = D + Σ(j &lt; n) C Aʲ B
/// min Σ(i = 1..horizon) ‖ŷᵢ − set-point‖²_Q + Σ(l &lt; moves) ‖Δuₗ‖²_R     within the limits on u and Δu
/// </code>
/// and the first move is made. At rest Δx = 0, so it stops moving only where y meets the set-point or an input its limit.
/// </summary>
internal sealed class PredictiveControl : IControlLaw
{
    public static readonly string[] Keys = ["horizon", "moves"];

    private const int DefaultHorizon = 30, DefaultMoves = 3, MaxHorizon = 10_000, MaxMoves = 100;

    /// <summary>By default a move costs this share of the squared response that it causes over the horizon.</summary>
    private const double DefaultMoveShare = 0.1;

    /// <summary>The share of each new difference between a reading and its estimate that enters the estimate's bias.</summary>
    private const double BiasGain = 0.2;

    private static readonly Rule Weight = new("finite and above 0", x => x > 0 && double.IsFinite(x));

    private readonly ControlContext context;
    private readonly Subsystem plant;
    private readonly int[] states;
    private readonly int moves;
    private readonly double[] maxMoves, limitRows;
    private readonly Lazy<Cost> cost;

    private PredictiveControl(Options options, ControlContext context)
    {
        this.context = context;
        int horizon = (int?)options.Number("horizon", Rule.Whole(1, MaxHorizon)) ?? DefaultHorizon;
        moves = (int?)options.Number("moves", Rule.Whole(1, Math.Min(horizon, MaxMoves))) ?? Math.Min(horizon, DefaultMoves);
        Options[] inputs = [.. options.Variables("manipulated").Select(v => v.Settings.Allowing("weight", "max_move"))];
        double?[] errorWeights = [.. options.Variables("controlled").Select(v => v.Settings.Allowing("weight").Number("weight", Weight))];
        double?[] moveWeights = [.. inputs.Select(input => input.Number("weight", Weight))];
        maxMoves = [.. inputs.Select(input => input.Number("max_move", Rule.Positive) ?? double.PositiveInfinity)];
        plant = LinearModel.Between(context.Loops, options.Model);
        states = [.. plant.Unknowns[..plant.Differential].Select(place => plant.Slots[place])];
        // The first rows sum the moves so far, and the others are the moves themselves.
        int count = moves * Size;
        limitRows = CreateMatrix.Dense(2 * count, count, (i, j) => (i < count ? j <= i && (i - j) % Size == 0 : j == i - count) ? 1.0 : 0).ToRowMajorArray();
        cost = new(() => Condense(options, horizon, errorWeights, moveWeights));
    }

    public IEnumerable<int> Wanted => states.Union(context.Loops.Select(loop => loop.Controlled));

    private int Size => context.Loops.Length;

    public static IControlLaw Read(Options options, ControlContext context) => new PredictiveControl(options.Allowing([.. ControllerPlan.CommonKeys, .. Keys]), context);

    public IController Create() => new Controller(this, cost.Value);

    public double[] MovesAtRest(ReadOnlySpan<double> errors, ReadOnlySpan<double> inputs) =>
        Plan(cost.Value, [.. errors, .. new double[states.Length]], inputs, [.. maxMoves.Select(_ => double.PositiveInfinity)]) ?? [.. maxMoves.Select(_ => double.NaN)];

    /// <summary>The first of the best moves for the situation [set-point − y; Δx], or null if there are none.</summary>
    private double[]? Plan(Cost terms, double[] situation, ReadOnlySpan<double> inputs, double[] limits)
    {
        int count = moves * Size;
        (double[] gradient, double[] lower, double[] upper) = (new double[count], new double[2 * count], new double[2 * count]);
        for (int k = 0; k < count; k++)
        {
            int loop = k % Size;
            gradient[k] = Numerics.Dense.SingularValues.Dot(situation, terms.Pull.AsSpan(k * situation.Length));
            (lower[k], upper[k]) = context.Room(loop, inputs[loop], ((k / Size) + 1) * limits[loop]);
            // Where an input must return at full speed, both kinds of limit bind at once. A little slack keeps them from contradicting.
            (lower[count + k], upper[count + k]) = (-limits[loop] * (1 + 1e-9), limits[loop] * (1 + 1e-9));
        }
        return QuadraticProgram.Solve(terms.Hessian, gradient, limitRows, lower, upper) is { Solved: true } best ? best.X[..Size] : null;
    }

    private Cost Condense(Options options, int horizon, double?[] errorWeights, double?[] moveWeights)
    {
        LinearModel model = LinearModel.Of(plant, context)
            ?? throw new NoSolutionException($"{options.At}: {options.Where} has no linear model: the equations have no slopes at the start. Start the plant elsewhere.");
        Matrix<double> q = CreateMatrix.DenseOfDiagonalArray([.. errorWeights.Select((weight, k) => weight ?? Math.Pow(context.Knowledge.SizeOf(context.Loops[k].Controlled), -2))]);
        int count = moves * Size;
        (Matrix<double> hessian, Matrix<double> pull) = (CreateMatrix.Dense<double>(count, count), CreateMatrix.Dense<double>(count, Size + states.Length));
        (Matrix<double> power, Matrix<double> drift) = (model.C, model.C * 0);
        List<Matrix<double>> steps = [];
        for (int i = 0; i < horizon; i++)
        {
            steps.Add((i == 0 ? model.D : steps[^1]) + (states.Length == 0 ? model.D * 0 : power * model.B));
            if (states.Length > 0)
                drift += power *= model.A;
            Matrix<double> response = CreateMatrix.Dense(Size, count, (y, k) => k / Size <= i ? steps[i - (k / Size)][y, k % Size] : 0);
            hessian += response.Transpose() * q * response;
            pull += response.Transpose() * q * CreateMatrix.Dense(Size, pull.ColumnCount, (y, k) => k >= Size ? drift[y, k - Size] : k == y ? -1 : 0);
        }
        double[] effects = hessian.Diagonal().ToArray();
        if (!effects.AreFinite())
            throw new InputException(options.At, $"the predictions of {options.Where} grow beyond all bounds. Shorten its 'horizon'.");
        if (Array.IndexOf(effects, 0, 0, Size) is >= 0 and int idle)
            throw new InputException(options.At, $"at the start, '{options.Model.NameOf(context.Loops[idle].Manipulated)}' has no effect on what {options.Where} controls.");
        for (int k = 0; k < count; k++)
            hessian[k, k] += moveWeights[k % Size] ?? (DefaultMoveShare * effects[k % Size]);
        return new(hessian.ToRowMajorArray(), pull.ToRowMajorArray());
    }

    /// <summary>Half the cost of the moves ΔU is ½ ΔUᵀ Hessian ΔU + ΔUᵀ Pull [set-point − y; Δx], and a constant.</summary>
    private sealed record Cost(double[] Hessian, double[] Pull);

    private sealed class Controller(PredictiveControl law, Cost cost) : IController
    {
        private readonly double[] lastStates = [.. law.states.Select(_ => double.NaN)], biases = [.. law.maxMoves.Select(_ => double.NaN)];

        public string? Act(int sample, ReadOnlySpan<double> readings, double[] beliefs)
        {
            (double[] situation, double[] inputs) = (new double[law.Size + lastStates.Length], new double[law.Size]);
            for (int k = 0; k < law.Size; k++)
            {
                // An estimate from a wrong model would leave an offset. With its bias taken out it meets the readings at rest.
                ControlLoop loop = law.context.Loops[k];
                if (readings[k] - beliefs[loop.Controlled] is var miss && double.IsFinite(miss))
                    biases[k] = double.IsNaN(biases[k]) ? miss : biases[k] + (BiasGain * (miss - biases[k]));
                situation[k] = beliefs[loop.SetPoint] - beliefs[loop.Controlled] - (double.IsNaN(biases[k]) ? 0 : biases[k]);
                inputs[k] = beliefs[loop.Manipulated];
            }
            for (int k = 0; k < lastStates.Length; k++)
                (situation[law.Size + k], lastStates[k]) = (double.IsNaN(lastStates[k]) ? 0 : beliefs[law.states[k]] - lastStates[k], beliefs[law.states[k]]);
            if (law.Plan(cost, situation, inputs, law.maxMoves) is not { } first)
                return "its quadratic program has no solution.";
            for (int k = 0; k < law.Size; k++)
                law.context.Move(k, first[k], law.maxMoves[k], beliefs);
            return null;
        }

        public void Exchange(StateCodec codec)
        {
            codec.Move(lastStates);
            codec.Move(biases);
        }
    }
}
