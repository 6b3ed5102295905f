using MathNet.Numerics.LinearAlgebra;
using Rto.Units;

namespace Rto.Coordinator.Modifiers;

internal enum GradientSource { Differences, Past, Broyden }

/// <summary>
/// Estimates the slopes of the mismatch from steady states: by a probe along each axis, from past set-points with a probe only where
/// they tell too little (Gao and Engell, 2005), or by Broyden's update. Nothing is probed while neither the point nor the plant changes.
/// </summary>
internal sealed class SteadyGradients(Stepper stepper, LinearModifiers modifiers, GradientSource source) : ILearner
{
    /// <summary>The latest observations, the newest last. The last <see cref="probes"/> of them are probes around the one before them.</summary>
    private readonly List<Observation> history = [];

    /// <summary>The observation at which the slopes were last taken from near points, if they still are those.</summary>
    private readonly List<Observation> rest = [];
    private readonly Damper damper = new(stepper, stepper.Model.Model.Spans.Length);
    private Matrix<double> slopes = modifiers.Values.Slopes.Clone();
    private int probes = -1;

    private double Probe => stepper.Settings.Probe;

    /// <summary>True if two mismatches at nearly one point differ by more than noise and their distance explain.</summary>
    public static bool HasChanged(Gap before, Gap now, Func<int, double> explained) => Enumerable.Range(0, now.Values.Count).Any(row =>
        Math.Abs(now.Values[row] - before.Values[row]) > (4 * (now.Deviations[row] + before.Deviations[row])) + explained(row) + (1e-6 * Math.Abs(now.Model[row])) + 1e-12);

    public Move Next(Observation seen, Mismatch mismatch)
    {
        history.Add(seen);
        probes++;
        Observation centre = history[^(probes + 1)];
        Mismatch atCentre = probes == 0 ? mismatch : stepper.Model.Compare(centre) ?? mismatch;
        Gap gap = modifiers.GapOf(atCentre);
        if (probes > 0 || !(Rests(centre, gap) || Secant(centre, gap)))
        {
            Directions directions = new();
            Observation[] used = [.. history.TakeLast(probes).Where(probe => directions.Add(probe.Point - centre.Point, 0)), .. Past(centre).Where(old => directions.Add(old.Point - centre.Point, Probe / 2))];
            if (probes < stepper.Axes.Length && directions.Missing(stepper.Axes, centre.Point.Count) is { } axis)
                return stepper.Probe(centre.Point, axis, modifiers.At);
            Fit(centre, gap, used);
        }
        // The centre goes last, as the point that the next step starts from.
        history.RemoveAt(history.Count - probes - 1);
        history.Add(centre);
        history.RemoveRange(0, Math.Max(0, history.Count - (2 * centre.Point.Count)));
        probes = -1;
        modifiers.Update(centre.Point, atCentre, slopes);
        return damper.Damped(modifiers.Optimize(centre.Point), centre.Point);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref probes);
        damper.Exchange(codec);
        codec.Move(slopes.AsColumnMajorArray());
        Observation.Exchange(codec, history, stepper.Model.Model);
        Observation.Exchange(codec, rest, stepper.Model.Model);
        modifiers.Exchange(codec);
    }

    private bool Rests(Observation centre, Gap gap) => rest is [var old] && old.Point.DistanceTo(centre.Point) < Probe / 4
        && stepper.Model.Compare(old) is { } before && !HasChanged(modifiers.GapOf(before), gap, row => Probe * slopes.Row(row).L2Norm());

    /// <summary>Broyden's update, which needs a step that is at least a probe long.</summary>
    private bool Secant(Observation centre, Gap gap)
    {
        if (source != GradientSource.Broyden || history is not [.., var last, _] || last.Point.DistanceTo(centre.Point) < Probe)
            return false;
        Fit(centre, gap, [last]);
        rest.Clear();
        return true;
    }

    /// <summary>Earlier points, the newest first. One that lies far behind the last step would tell of the slope somewhere else.</summary>
    private IEnumerable<Observation> Past(Observation centre)
    {
        Observation[] earlier = [.. history.SkipLast(probes + 1).Reverse()];
        // In shadow nothing can be probed, so the recorded moves are all that there is.
        if (stepper.Axes.Length == 0)
            return earlier;
        return source == GradientSource.Past && earlier is [var last, ..] && last.Point.DistanceTo(centre.Point) is var step && step > Probe / 2
            ? earlier.Where(old => old.Point.DistanceTo(centre.Point) <= 3 * step) : [];
    }

    private void Fit(Observation centre, Gap gap, Observation[] used)
    {
        (Vector<double> Step, Vector<double>, Vector<double>)[] known =
        [
            .. from other in used
               let mismatch = stepper.Model.Compare(other)
               where mismatch is not null
               select (other.Point - centre.Point, modifiers.GapOf(mismatch).Values - gap.Values, modifiers.GapOf(mismatch).DeviationFrom(gap)),
        ];
        rest.Clear();
        if (known.Length == 0)
            return;
        slopes = LinearModifiers.Through(slopes, known);
        if (known.All(k => k.Step.L2Norm() < 1.5 * Probe))
            rest.Add(centre);
    }
}
