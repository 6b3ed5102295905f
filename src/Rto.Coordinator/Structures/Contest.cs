using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Modifiers;
using Rto.Coordinator.Optimizing;
using Rto.Estimation;
using Rto.Numerics.Optimization;
using Rto.Units;

namespace Rto.Coordinator.Structures;

/// <summary>
/// Keeps output modifiers for each of several models from the same observations, and optimizes the one whose modifiers are least:
/// ψ = ‖ε‖² + ‖λ‖². When and where to probe is left to modifier adaptation on the study's own model.
/// </summary>
internal sealed class Contest : ILearner
{
    private readonly Stepper own;
    private readonly SteadyGradients prober;
    private readonly (Stepper Stepper, LinearModifiers Modifiers)[] entrants;

    /// <summary>In ψ, the factor on each output's modifiers, and that on the slopes along each axis.</summary>
    private readonly Vector<double> outputWeights, axisWeights;

    /// <summary>A centre and its probes: the round under way, and the last that had any.</summary>
    private readonly List<Observation> round = [], probed = [];
    private int winner = -1;

    /// <summary>If <paramref name="isScaled"/>, ψ has no unit: a slope counts by what it changes over a probe, and an output in units of its noise or size.</summary>
    public Contest(Stepper own, EconomicModel[] models, Knowledge knowledge, Func<Stepper, LinearModifiers> modifiers, bool isScaled)
    {
        (this.own, prober) = (own, new(own, modifiers(own), GradientSource.Differences));
        entrants = [.. models.Select(model => new Stepper(new(new(model, knowledge, [])), own.Settings, own.Axes.Length > 0)).Select(stepper => (stepper, modifiers(stepper)))];
        MeasuredModel measured = own.Model.Model;
        double[] sizes = [.. measured.Outputs.Select(output => Math.Max(knowledge.SizeOf(output.Slot), Math.Abs(knowledge.StartingValues[output.Slot])))];
        double[] noise = [.. measured.Outputs.Zip(sizes, (output, size) => output.Sensor?.Deviation(size) ?? 0)];
        outputWeights = CreateVector.Dense(sizes.Length, k => isScaled ? 1 / (noise.Contains(0) ? sizes : noise)[k] : 1);
        axisWeights = CreateVector.Dense(measured.Spans.Length, k => isScaled ? own.Settings.Probe : 1 / measured.Spans[k]);
    }

    /// <summary>The model that was last optimized; −1 before the first.</summary>
    public int Winner => winner;

    public Move Next(Observation seen, Mismatch mismatch)
    {
        round.Add(seen);
        Move move = prober.Next(seen, mismatch);
        if (move.Result is null)
            return move;
        Observation centre = round[0];
        if (round.Count > 1)
        {
            probed.Clear();
            probed.AddRange(round);
        }
        round.Clear();
        double[] sizes = [.. entrants.Select(entrant => Adapt(entrant.Stepper, entrant.Modifiers, centre))];
        if (!double.IsFinite(sizes.Min()))
            return move with { To = centre.Point, Result = move.Result with { Status = NlpStatus.Stalled } };
        winner = Array.IndexOf(sizes, sizes.Min());
        return InOwnTerms(entrants[winner].Modifiers.Optimize(centre.Point), entrants[winner].Stepper.Model.Model);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref winner);
        prober.Exchange(codec);
        Observation.Exchange(codec, round, own.Model.Model);
        Observation.Exchange(codec, probed, own.Model.Model);
        foreach ((Stepper stepper, LinearModifiers modifiers) in entrants)
        {
            stepper.Model.Exchange(codec);
            modifiers.Exchange(codec);
        }
    }

    /// <summary>Updates a model's modifiers and gives their ψ, which is infinite if it has no steady state at one of the points.</summary>
    private double Adapt(Stepper stepper, LinearModifiers modifiers, Observation centre)
    {
        static int[] Given(MeasuredModel model) => [Flowsheet.TimeSlot, .. model.Inputs.Select(input => input.Slot), .. model.Model.Plant.Loops.Select(loop => loop.SetPoint)];
        stepper.Model.Values.Scatter(Given(stepper.Model.Model), own.Model.Values.Gather(Given(own.Model.Model)));
        (stepper.Model.Cancel, stepper.Now) = (own.Model.Cancel, own.Now);
        Gap[] gaps = [.. probed.Select(seen => stepper.Model.Compare(seen)?.Outputs).OfType<Gap>()];
        if (gaps.Length < probed.Count || stepper.Model.Compare(centre) is not { } mismatch)
            return double.PositiveInfinity;
        (Vector<double>, Vector<double>, Vector<double>)[] known = [.. probed.Zip(gaps, (seen, gap) => (seen.Point - probed[0].Point, gap.Values - gaps[0].Values, gap.DeviationFrom(gaps[0]))).Skip(1)];
        modifiers.Update(centre.Point, mismatch, known.Length == 0 ? modifiers.Values.Slopes : LinearModifiers.Through(modifiers.Values.Slopes, known));
        return modifiers.Values.Values.PointwiseMultiply(outputWeights).Concat(modifiers.Values.Slopes.PointwiseMultiply(outputWeights.OuterProduct(axisWeights)).Enumerate()).Sum(x => x * x);
    }

    /// <summary>The models may have different unknowns, and so different bounds. A move is logged in the limits of the study's own.</summary>
    private Move InOwnTerms(Move move, MeasuredModel model)
    {
        int[] rows = [.. own.Model.Model.Limits.Select(limit => Array.FindIndex(model.Limits, other => other.Name == limit.Name)), model.Limits.Length];
        Response? Surface(Vector<double> point) => move.Surface(point) is { } terms
            ? new(CreateVector.Dense(rows.Length, k => rows[k] < 0 ? 0 : terms.Values[rows[k]]), CreateMatrix.Dense(rows.Length, point.Count, (k, axis) => rows[k] < 0 ? 0 : terms.Slopes[rows[k], axis]))
            : null;
        return new(move.To, Surface, move.Result! with { Point = move.Result.Point with { Multipliers = [.. rows.Select(move.Result.Point.Multipliers.ElementAtOrDefault)] } });
    }
}
