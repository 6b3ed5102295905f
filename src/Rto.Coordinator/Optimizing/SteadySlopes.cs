using Rto.Units;
using Rto.Units.Problems;

namespace Rto.Coordinator.Optimizing;

/// <summary>
/// How a steady state follows some of the model's inputs and parameters. The rows are the unknowns, then each constraint's excess,
/// as in <see cref="Optimizer.Margins"/>; last comes the objective, in the user's sign.
/// </summary>
internal sealed class SteadySlopes(EconomicModel model, int[] variables)
{
    private readonly Linearization linearization = new(model.Plant.Equations, 0, model.Plant.Unknowns, model.Terms, variables, keepsUnknowns: true);
    private readonly double[] terms = new double[model.Terms.Rows * variables.Length];
    private readonly int unknowns = model.Plant.Unknowns.Length;

    /// <summary>The objective's row, and so the number of rows that can have limits.</summary>
    public int Objective => unknowns + model.Excess.Rows;

    public double this[int row, int variable] => row < unknowns ? linearization.SlopeOfUnknown(row, variable) : terms[((row - unknowns) * variables.Length) + variable];

    /// <summary>Takes the slopes at a steady state. False if it has none.</summary>
    public bool Evaluate(double[] values) => linearization.Evaluate(values, terms);

    /// <summary>The standard deviation of a row. The uncertain variables must be the first ones.</summary>
    public double DeviationOf(int row, Uncertainty uncertainty) => uncertainty.DeviationOf(variable => this[row, variable]);
}
