using Rto.Estimation;
using Rto.Units;

namespace Rto.Coordinator.Optimizing;

/// <summary>
/// Keeps the optimum inside its limits by so many standard deviations: g + k √(∇g Σ ∇gᵀ) ≤ 0, where ∇g is the slope of g in the
/// estimates at fixed decisions. The margins depend on the optimum and it on them, so the two are worked out in turn.
/// </summary>
internal sealed class Backoff(EconomicModel model, Uncertainty uncertainty, double deviations)
{
    private const int Passes = 8;

    /// <summary>The share of a margin by which it may still change in the last pass.</summary>
    private const double Settled = 0.01;

    private readonly SteadySlopes slopes = new(model, uncertainty.Slots);

    /// <summary>The margin of each limit. A bound has one only if it binds, as most only say what is physically possible.</summary>
    public static double[] Margins(EconomicModel model, SteadySlopes slopes, Uncertainty uncertainty, double deviations, Optimizer optimizer)
    {
        int unknowns = model.Plant.Unknowns.Length;
        double[] margins = new double[slopes.Objective];
        for (int row = 0; deviations > 0 && row < margins.Length; row++)
        {
            int side = row >= unknowns ? model.Economics.Constraints[row - unknowns].IsEquality ? 0 : 1
                : optimizer.Margins[row] != 0 ? Math.Sign(optimizer.Margins[row]) : optimizer.SideOf(row);
            margins[row] = side == 0 ? 0 : side * deviations * slopes.DeviationOf(row, uncertainty);
        }
        return margins;
    }

    /// <summary>Where the margins leave no feasible point, they are halved until one is left, with a note.</summary>
    /// <exception cref="NoSolutionException">There is no optimum even without margins.</exception>
    public Optimum Solve(Optimizer optimizer, int sample, ICollection<Note> notes, CancellationToken cancel)
    {
        double[] margins = new double[slopes.Objective];
        optimizer.Tighten(margins);
        Optimum optimum = optimizer.Solve(cancel);
        double reached = 0, wanted = deviations;
        for (int pass = 0; pass < Passes && slopes.Evaluate(optimizer.Values); pass++)
        {
            double[] next = Margins(model, slopes, uncertainty, wanted, optimizer), values = [.. optimizer.Values];
            if (next.Zip(margins).All(pair => Math.Abs(pair.First - pair.Second) <= Settled * Math.Abs(pair.First)))
            {
                reached = wanted;
                break;
            }
            try
            {
                optimizer.Tighten(next);
                (optimum, margins, reached) = (optimizer.Solve(cancel), next, wanted);
            }
            catch (NoSolutionException)
            {
                optimizer.Tighten(margins);
                values.CopyTo(optimizer.Values, 0);
                wanted /= 2;
            }
        }
        if (reached < deviations)
            notes.Add(new(sample, Note.Failure, $"the limits could be tightened by only {reached:G3} of the {deviations:G3} standard deviations of 'backoff'."));
        return optimum;
    }
}
