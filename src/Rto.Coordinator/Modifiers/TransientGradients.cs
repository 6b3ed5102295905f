using MathNet.Numerics.LinearAlgebra;
using Rto.Units;

namespace Rto.Coordinator.Modifiers;

/// <summary>
/// Neighbouring-extremal estimates (François and Bonvin, 2014). The mismatch is put down to parameters, Δθ = (∂y/∂θ)⁺ (y_plant − y_model),
/// and its slopes are those that Δθ would cause: λ = ∂²/∂u∂θ Δθ. That needs no probe, and readings from a transient will do.
/// </summary>
/// <param name="stepper">The model.</param>
/// <param name="modifiers">What is estimated.</param>
/// <param name="parameters">The slot and the typical size of each uncertain parameter.</param>
internal sealed class TransientGradients(Stepper stepper, LinearModifiers modifiers, (int Slot, double Size)[] parameters) : ILearner
{
    private const double Nudge = 1e-5;

    /// <summary>The least noise that is assumed, as a share of the reading.</summary>
    private const double Finest = 1e-3;

    public Move Next(Observation seen, Mismatch mismatch)
    {
        modifiers.Update(seen.Point, mismatch, Slopes(seen, mismatch.Outputs) ?? modifiers.Values.Slopes);
        return modifiers.Optimize(seen.Point);
    }

    public void Exchange(StateCodec codec) => modifiers.Exchange(codec);

    private Matrix<double>? Slopes(Observation seen, Gap gap)
    {
        if (stepper.Model.Outputs(seen.Point) is not { } outputs || modifiers.Uncorrected(seen.Point) is not { } own)
            return null;
        Vector<double> weights = gap.Deviations.MapIndexed(
            (k, deviation) => double.IsNaN(seen.Outputs[k]) ? 0 : 1 / (Math.Max(deviation, Finest * Math.Max(Math.Abs(gap.Model[k]), Math.Abs(seen.Outputs[k]))) + 1e-12), Zeros.Include);
        List<(Vector<double> Outputs, Matrix<double> Slopes)> effects = [];
        foreach ((int slot, double size) in parameters)
        {
            double[] values = stepper.Model.Values;
            double given = values[slot];
            values[slot] += Nudge * size;
            (Response? nudgedOutputs, Response? nudged) = (stepper.Model.Outputs(seen.Point), modifiers.Uncorrected(seen.Point));
            values[slot] = given;
            if (nudgedOutputs is null || nudged is null)
                return null;
            effects.Add(((nudgedOutputs.Values - outputs.Values).PointwiseMultiply(weights) / Nudge, (nudged.Slopes - own.Slopes) / Nudge));
        }
        // Each parameter is expected to be off by no more than about its size, which settles those that the readings cannot tell apart.
        Matrix<double> seenBy = CreateMatrix.DenseOfColumnVectors(effects.Select(effect => effect.Outputs));
        Vector<double> shifts = (seenBy.TransposeThisAndMultiply(seenBy) + CreateMatrix.DenseIdentity<double>(effects.Count)).Solve(gap.Values.PointwiseMultiply(weights) * seenBy);
        return shifts.ForAll(double.IsFinite) ? effects.Select((effect, p) => shifts[p] * effect.Slopes).Aggregate((sum, next) => sum + next) : null;
    }
}
