using MathNet.Numerics.LinearAlgebra;
using Rto.Equations.Blocks;
using Rto.Numerics.LeastSquares;
using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Estimation.Reconciliation;

/// <summary>The mean of <paramref name="Count"/> readings, each with the standard deviation <paramref name="Noise"/>.</summary>
internal readonly record struct Reading(double Mean, double Noise, int Count)
{
    public double Weight => Count > 0 ? Math.Sqrt(Count) / Noise : 0;
}

/// <summary>One steady state as it was read. <paramref name="Values"/> is the subsystem's vector, with what is known exactly and a guess at the rest.</summary>
internal sealed record Observation(double[] Values, Reading[] Readings);

/// <summary>One steady state, made to agree with the model.</summary>
/// <param name="Values">The subsystem's vector.</param>
/// <param name="Reconciled">For each reading, the value that the balances allow.</param>
/// <param name="Deviations">Their standard deviations; infinite where nothing determines one.</param>
/// <param name="Residuals">(measured − reconciled) / σ, and 0 for a reading that was left out.</param>
/// <param name="Redundancy">The covariance of the residuals, I − J J⁺. A 0 on its diagonal marks a reading that nothing checks.</param>
/// <param name="Rank">The number of combinations of the adjusted inputs and unknowns that the readings determine.</param>
/// <param name="Freedom">The number of independent checks.</param>
internal sealed record Balance(double[] Values, double[] Reconciled, double[] Deviations, double[] Residuals, Matrix<double> Redundancy, int Freedom, int Rank)
{
    public double ChiSquare => Residuals.Sum(residual => residual * residual);
}

/// <summary>
/// Steady-state data reconciliation (Kuehn and Davidson, 1961): min Σ ((y − h(x, v)) / σ)² subject to f(x, v) = 0,
/// where v is the measured inputs and whatever else is unknown. It keeps nothing from one observation to the next.
/// </summary>
internal sealed class Reconciler : ILeastSquaresProblem
{
    private const double RankTolerance = 1e-8;

    private readonly Subsystem subsystem;
    private readonly SteadyProblem steady;
    private readonly BlockFunction outputs;
    private readonly Linearization slopes;
    private readonly int[] places;
    private readonly double[] lower, upper;
    private Reading[] readings = [];

    /// <param name="subsystem">The balances.</param>
    /// <param name="measured">The slot of each reading.</param>
    /// <param name="unknown">The slots of the parameters and inputs that are to be found, inside their bounds.</param>
    /// <param name="adjusted">The slots of the measured inputs.</param>
    public Reconciler(Subsystem subsystem, int[] measured, IEnumerable<int> unknown, IEnumerable<int> adjusted)
    {
        (this.subsystem, Measured, steady) = (subsystem, measured, new(subsystem));
        int[] bounded = subsystem.Places(unknown);
        places = [.. bounded.Union(subsystem.Places(adjusted))];
        // An input's bounds bind the optimizer. What the plant really had may lie outside them.
        lower = [.. subsystem.LowerAt(bounded), .. places.Skip(bounded.Length).Select(_ => double.NegativeInfinity)];
        upper = [.. subsystem.UpperAt(bounded), .. places.Skip(bounded.Length).Select(_ => double.PositiveInfinity)];
        outputs = subsystem.Reader(measured);
        slopes = new(subsystem.Equations, 0, subsystem.Unknowns, outputs, places);
    }

    public int[] Measured { get; }

    public int Parameters => places.Length;

    public int Residuals => Measured.Length;

    /// <summary>Null if the model has no steady state near the observation. The readings at <paramref name="leftOut"/> get no weight.</summary>
    public Balance? Solve(Observation observation, IReadOnlyCollection<int> leftOut, CancellationToken cancel)
    {
        readings = [.. observation.Readings.Select((reading, i) => leftOut.Contains(i) ? reading with { Count = 0 } : reading)];
        observation.Values.CopyTo(steady.Values, 0);
        double[] found = steady.Values.Gather(places), residuals = new double[Residuals], jacobian = new double[Residuals * Parameters];
        if (Parameters > 0)
        {
            FitResult fit = BoundedLeastSquares.Solve(this, found, lower, upper, cancel);
            if (fit.Status != FitStatus.Converged)
                return null;
            found = fit.Parameters;
        }
        if (!Evaluate(found, residuals, jacobian) || !slopes.Evaluate(steady.Values, jacobian))
            return null;
        (Matrix<double> redundancy, double[] deviations, int rank) = Project(jacobian, found);
        int freedom = readings.Count(reading => reading.Count > 0) - rank;
        return new([.. steady.Values], outputs.Evaluate(steady.Values), deviations, [.. residuals.Select(r => -r)], redundancy, freedom, rank);
    }

    public bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        steady.Values.Scatter(places, parameters);
        if (steady.Solve() is not null || !slopes.Evaluate(steady.Values, jacobian))
            return false;
        outputs.Evaluate(steady.Values, residuals);
        for (int j = 0; j < Residuals; j++)
        {
            double weight = readings[j].Weight;
            residuals[j] = weight > 0 ? (residuals[j] - readings[j].Mean) * weight : 0;
            for (int i = 0; i < Parameters; i++)
                jacobian[(j * Parameters) + i] *= weight;
        }
        return residuals.AreFinite();
    }

    public IEnumerable<(int Slot, double Value)> Everything(Balance balance) => subsystem.Everything(balance.Values);

    public double ValueOf(Balance balance, int slot) => balance.Values[subsystem.Place(slot)];

    /// <summary>With J = U Σ Vᵀ, the residuals' covariance is I − U Uᵀ. An unknown that rests on a bound absorbs nothing, and is left out.</summary>
    private (Matrix<double> Redundancy, double[] Deviations, int Rank) Project(double[] unweighted, double[] found)
    {
        Matrix<double> redundancy = Matrix<double>.Build.DenseDiagonal(Residuals, Residuals, j => readings[j].Count > 0 ? 1 : 0);
        int[] free = [.. Enumerable.Range(0, Parameters).Where(i => found[i] > lower[i] && found[i] < upper[i])];
        if (free.Length == 0)
            return (redundancy, new double[Residuals], 0);
        Matrix<double> slope = Matrix<double>.Build.Dense(Residuals, free.Length, (j, i) => unweighted[(j * Parameters) + free[i]]);
        Vector<double> norms = slope.MapIndexed((j, _, value) => value * readings[j].Weight).ColumnNorms(2);
        slope.MapIndexedInplace((_, i, value) => norms[i] > 0 ? value / norms[i] : value, Zeros.Include);
        var svd = slope.MapIndexed((j, _, value) => value * readings[j].Weight).Svd();
        int rank = svd.S.Count(value => value > RankTolerance);
        Matrix<double> along = slope.TransposeAndMultiply(svd.VT);
        double Deviation(int j) => along.Row(j).Skip(rank).Any(part => Math.Abs(part) > 1e-6 * along.Row(j).L2Norm()) ? double.PositiveInfinity
            : Math.Sqrt(Enumerable.Range(0, rank).Sum(k => Math.Pow(along[j, k] / svd.S[k], 2)));
        for (int k = 0; k < rank; k++)
            redundancy -= svd.U.Column(k).OuterProduct(svd.U.Column(k));
        return (redundancy, [.. Enumerable.Range(0, Residuals).Select(Deviation)], rank);
    }
}
