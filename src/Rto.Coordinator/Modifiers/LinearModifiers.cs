using MathNet.Numerics.LinearAlgebra;
using Rto.Units;

namespace Rto.Coordinator.Modifiers;

/// <summary>Modifiers ε + λ (u − anchor) on the terms or on the outputs, and the model that they correct.</summary>
/// <param name="stepper">The model.</param>
/// <param name="onOutputs">They are added to the measured outputs, not to the cost and the limits.</param>
/// <param name="gain">The share of each new estimate that they take up.</param>
/// <param name="isConvex">The corrected model is replaced by a convex expansion.</param>
internal sealed class LinearModifiers(Stepper stepper, bool onOutputs, double gain, bool isConvex) : IStateful
{
    private readonly double[] anchor = new double[stepper.Model.Model.Spans.Length], margins = new double[stepper.Model.Model.Terms.Rows];

    /// <summary>ε and λ, at the anchor.</summary>
    public Response Values { get; private set; } = Response.Zero(onOutputs ? stepper.Model.Model.Outputs.Length : stepper.Model.Model.Terms.Rows, stepper.Model.Model.Spans.Length);

    /// <summary>
    /// The least change in some slopes that gives these changes of the mismatch along these steps. A change c with the standard deviation σ
    /// counts as c (1 − (2σ / c)²), and as 0 within 2σ, so that noise is not taken for a slope.
    /// </summary>
    public static Matrix<double> Through(Matrix<double> slopes, IReadOnlyList<(Vector<double> Step, Vector<double> Change, Vector<double> Deviation)> known)
    {
        Matrix<double> steps = CreateMatrix.DenseOfColumnVectors(known.Select(k => k.Step));
        Matrix<double> changes = CreateMatrix.DenseOfColumnVectors(known.Select(k => k.Change.Map2(Significant, k.Deviation, Zeros.Include)));
        return slopes + ((changes - (slopes * steps)) * steps.PseudoInverse());
    }

    /// <summary>The part of a mismatch that they stand for.</summary>
    public Gap GapOf(Mismatch mismatch) => onOutputs ? mismatch.Outputs : mismatch.Terms;

    /// <summary>The model's own value of what they correct.</summary>
    public Response? Uncorrected(Vector<double> point) => onOutputs ? stepper.Model.Outputs(point) : stepper.Model.Terms(point);

    /// <summary>Λ ← Λ + K (Λ* − Λ), with the mismatch at a point and an estimate of its slopes.</summary>
    public void Update(Vector<double> point, Mismatch mismatch, Matrix<double> slopes)
    {
        Update(point, new Response(GapOf(mismatch).Values, slopes));
        stepper.Margins(mismatch.Terms.Deviations).ToArray().CopyTo(margins, 0);
    }

    /// <summary>The same with Λ* itself, and no change to the margins.</summary>
    public void Update(Vector<double> point, Response found)
    {
        Response old = Values.After(point - CreateVector.Dense(anchor));
        Values = new(old.Values + (gain * (found.Values - old.Values)), old.Slopes + (gain * (found.Slopes - old.Slopes)));
        Anchor(point);
    }

    /// <summary>Has ε hold at another point.</summary>
    public void Anchor(Vector<double> point) => point.ToArray().CopyTo(anchor, 0);

    /// <summary>The corrected terms.</summary>
    public Response? At(Vector<double> point)
    {
        Response here = Values.After(point - CreateVector.Dense(anchor));
        Response? terms = onOutputs ? stepper.Model.Terms(point, here) : stepper.Model.Terms(point)?.Plus(here);
        return terms is null ? null : terms with { Values = terms.Values + CreateVector.Dense(margins) };
    }

    public Move Optimize(Vector<double> centre) => stepper.Optimize(isConvex ? Quadratics.Convex(At, centre) : At, centre, stepper.Settings.Step);

    public void Exchange(StateCodec codec)
    {
        codec.Move(anchor);
        codec.Move(margins);
        codec.Move(Values.Values.AsArray());
        codec.Move(Values.Slopes.AsColumnMajorArray());
    }

    private static double Significant(double change, double deviation) => Math.Abs(change) > 2 * deviation ? change - (4 * deviation * deviation / change) : 0;
}
