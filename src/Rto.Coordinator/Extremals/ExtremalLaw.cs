using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Optimizing;
using Rto.Equations.Blocks;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Extremals;

/// <summary>
/// The static feedback of neighbouring-extremal control around the model's optimum (u₀, y₀, d₀), where Δy = G Δu + G_d Δd:
/// the estimate Δd = E (Δy − G Δu) and the move Δu⁺ = S Δd make Δu⁺ = K_y Δy + K_u Δu. Threads may share it.
/// </summary>
internal sealed class ExtremalLaw
{
    /// <exception cref="NoSolutionException">The model has no optimum, or none that follows the disturbances smoothly.</exception>
    public ExtremalLaw(ExtremalDesign design, EconomicModel model, CancellationToken cancel)
    {
        Optimizer optimizer = new(model);
        (Design, Nominal, ActiveBounds) = (design, optimizer.Solve(cancel), [.. optimizer.ActiveBounds()]);
        (double[] values, int[] decisions) = (optimizer.Values, model.Economics.Decisions);
        int[] variables = [.. decisions, .. design.Disturbances];
        BlockFunction reader = model.Plant.Reader(design.Signals);
        SteadySlopes slopes = new(model, variables);
        double[] entries = new double[reader.Rows * variables.Length];
        if (!slopes.Evaluate(values) || !new Linearization(model.Plant.Equations, 0, model.Plant.Unknowns, reader, variables).Evaluate(values, entries))
            throw new NoSolutionException($"{model.Economics.At}: there are no gains: the steady state has no slopes at the model's optimum.");
        (Signals, Disturbances) = (reader.Evaluate(values), values.Gather(design.Disturbances));
        double[] sizes = [.. variables.Select(slot => Math.Max(design.Knowledge.SizeOf(slot), Math.Abs(values[slot])))];
        Matrix<double> response = CreateMatrix.Dense(reader.Rows, variables.Length, (i, k) => entries[(i * variables.Length) + k]);
        InputResponse = response.SubMatrix(0, reader.Rows, 0, decisions.Length);
        Shift = OptimumShift.Of(model, optimizer, Nominal, slopes, variables, sizes);
        // The constraints' prices bring in the penalty of a soft one that is broken. Those that are kept add nothing.
        (double sign, int first, double[] prices) = (model.Economics.Maximize ? -1 : 1, model.Plant.Unknowns.Length, optimizer.Multipliers!);
        double Slope(int v) => slopes[slopes.Objective, v] + (sign * model.Economics.Constraints.Select((_, k) => prices[first + k] * slopes[first + k, v]).Sum());
        ObjectiveSlopes = CreateVector.Dense(Disturbances.Length, d => Slope(decisions.Length + d) + decisions.Select((_, k) => Slope(k) * Shift[k, d]).Sum());

        // Δy − G Δu = X z and Δd = Y z, where z is standard normal: the disturbances, the signals' noise, and the decisions' errors.
        Matrix<double> spread = Diagonal(design.Disturbances.Select(design.Spread)), seen = response.SubMatrix(0, reader.Rows, decisions.Length, Disturbances.Length) * spread;
        Matrix<double> x = seen.Append(Diagonal(design.Signals.Zip(Signals, design.NoiseOf))).Append(InputResponse * Diagonal(decisions.Zip(Nominal.Decisions, design.NoiseOf)));
        Matrix<double> y = spread.Append(CreateMatrix.Dense<double>(spread.RowCount, x.ColumnCount - spread.ColumnCount));
        Vector<double> reach = (response * Diagonal(sizes)).Append(x).RowNorms(2).Map(norm => norm > 0 ? norm : 1, Zeros.Include);
        Matrix<double> scale = Diagonal(reach.Select(norm => 1 / (design.IsBlind ? reach.Maximum() : norm)));
        Estimator = (design.IsBlind ? spread * OptimumShift.Inverse(scale * seen) : y * OptimumShift.Inverse(scale * x)) * scale;
        Matrix<double> error = y - (Estimator * x);
        Covariance = error.TransposeAndMultiply(error);
    }

    public ExtremalDesign Design { get; }

    public Optimum Nominal { get; }

    public ImmutableArray<(string Name, double ShadowPrice)> ActiveBounds { get; }

    /// <summary>y₀.</summary>
    public double[] Signals { get; }

    /// <summary>d₀.</summary>
    public double[] Disturbances { get; }

    /// <summary>G.</summary>
    public Matrix<double> InputResponse { get; }

    /// <summary>S.</summary>
    public Matrix<double> Shift { get; }

    /// <summary>E.</summary>
    public Matrix<double> Estimator { get; }

    /// <summary>Of the estimate's error.</summary>
    public Matrix<double> Covariance { get; }

    /// <summary>How the best objective follows the disturbances.</summary>
    public Vector<double> ObjectiveSlopes { get; }

    /// <summary>K_y.</summary>
    public Matrix<double> SignalGains => Shift * Estimator;

    /// <summary>K_u.</summary>
    public Matrix<double> DecisionGains => -SignalGains * InputResponse;

    private static Matrix<double> Diagonal(IEnumerable<double> entries) => CreateMatrix.DenseOfDiagonalArray(entries.ToArray());
}
