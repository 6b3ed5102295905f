using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Strategies;
using Rto.Numerics.Regression;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Modifiers;

/// <summary>
/// Modifier adaptation with a Gaussian process for the mismatch of each term (de Avila Ferreira et al., 2018). Guarded, the model plus the
/// processes is optimized in a trust region. Plain, their values and slopes at the current point serve as modifiers.
/// </summary>
internal sealed class MaGp(Stepper stepper, string gathering, bool isPlain, double boldness) : ILearner
{
    private const int Memory = 60;

    /// <summary>For each decision, the readings over which exploring fades out.</summary>
    private const int ReadingsToExplore = 20;

    /// <summary>The second point of <c>data: nearby</c>, as a multiple of the first.</summary>
    private const double Nearby = 0.95;

    /// <summary>Each row is a point, then the mismatch of each term, then its standard deviation. The newest is last.</summary>
    private readonly List<double[]> data = [];

    /// <summary>The points that are still to be visited before the next optimization.</summary>
    private readonly List<double[]> agenda = [];

    /// <summary>For the move under way, what was foretold of each term, and by how much it may be worse. Empty for a probe.</summary>
    private readonly List<double[]> expected = [];
    private readonly double[] centre = new double[stepper.Model.Model.Spans.Length], sizes = new double[stepper.Model.Model.Terms.Rows];
    private double radius = stepper.Settings.Step;
    private int isProbing;

    public static StrategyMethod Read(Options options, StrategyContext context)
    {
        ModifierAdaptation.Plan plan = ModifierAdaptation.Read(options, context, 0.05, ["data", "form", "explore"]);
        string gathering = options.Choice("data", "once", "twice", "nearby");
        bool isPlain = options.Choice("form", "guarded", "plain") == "plain";
        double boldness = options.Number("explore", Rule.NotNegative) ?? (isPlain ? 0 : 4);
        return ModifierAdaptation.Method(plan, stepper => new MaGp(stepper, gathering, isPlain, boldness));
    }

    public Move Next(Observation seen, Mismatch mismatch)
    {
        if (isProbing == 0)
            Arrive(seen.Point, mismatch.Terms);
        Remember([.. seen.Point, .. mismatch.Terms.Values, .. mismatch.Terms.Deviations]);
        isProbing = Math.Min(1, agenda.Count);
        if (agenda is [var next, ..])
        {
            agenda.RemoveAt(0);
            return stepper.Visit(CreateVector.Dense(next), stepper.Model.Shifted(mismatch.Terms));
        }
        GaussianProcess?[] processes = [.. sizes.Select((_, row) => Fit(row))];
        Vector<double> from = CreateVector.DenseOfArray(centre), backoff = stepper.Margins(CreateVector.Dense(sizes.Length, 1.0));
        // Hoping for the best of the cost leads to where it is little known. That fades, so that the decisions come to rest.
        backoff[^1] = -boldness * Math.Max(0, 1 - ((double)data.Count / Math.Min(Memory, ReadingsToExplore * centre.Length)));
        Response local = Correction(processes, from, backoff);
        Surface surface = point => stepper.Model.Terms(point)?.Plus(isPlain ? local.After(point - from) : Correction(processes, point, backoff));
        Move move = stepper.Optimize(surface, from, radius);
        if (!isPlain && stepper.Model.Terms(move.To) is { } there && surface(from) is { } here)
        {
            Posterior?[] beliefs = Array.ConvertAll(processes, process => process?.At(FromCentre(move.To)));
            double[] foretold = [.. there.Values.Select((value, row) => value + (beliefs[row]?.Mean ?? 0))];
            expected.AddRange([foretold, [.. foretold.Select((value, row) => (3 * (beliefs[row]?.Deviation ?? 0)) + (Math.Abs(value - here.Values[row]) / 4) + (1e-6 * sizes[row]))]]);
        }
        return move;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref radius);
        codec.Move(ref isProbing);
        codec.Move(centre);
        codec.Move(sizes);
        codec.MoveRows(data, centre.Length + (2 * sizes.Length));
        codec.MoveRows(agenda, centre.Length);
        codec.MoveRows(expected, sizes.Length);
    }

    private double[] FromCentre(IEnumerable<double> point) => [.. point.Select((value, k) => value - centre[k])];

    private Response Correction(GaussianProcess?[] processes, Vector<double> point, Vector<double> backoff)
    {
        Response correction = Response.Zero(processes.Length, point.Count);
        for (int row = 0; row < processes.Length; row++)
        {
            if (processes[row]?.At(FromCentre(point)) is not { } belief)
                continue;
            // Of the cost, only the change from the centre matters.
            Posterior doubt = backoff[row] < 0 ? processes[row]!.ChangeTo(FromCentre(point)) : belief;
            correction.Values[row] = belief.Mean + (backoff[row] * doubt.Deviation);
            correction.Slopes.SetRow(row, [.. belief.MeanSlope.Zip(doubt.DeviationSlope, (mean, deviation) => mean + (backoff[row] * deviation))]);
        }
        return correction;
    }

    /// <summary>At a new centre: sizes the trust region by how the move came out, and plans the readings to be taken here.</summary>
    private void Arrive(Vector<double> point, Gap gap)
    {
        point.ToArray().CopyTo(centre, 0);
        if (expected is [var foretold, var allowed])
        {
            Vector<double> terms = gap.Model + gap.Values;
            bool disappoints = Enumerable.Range(0, sizes.Length).Any(row =>
                terms[row] > foretold[row] + allowed[row] + (3 * gap.Deviations[row]) && (row == sizes.Length - 1 || terms[row] > 0));
            radius = Math.Clamp(radius * (disappoints ? 0.5 : 1.5), stepper.Settings.Step / 16, stepper.Settings.Step);
            expected.Clear();
        }
        if (data.Count == 0)
        {
            // Before there are data, the mismatch is expected to vary about half as much over the ranges as the model does.
            Response? model = stepper.Model.Terms(point);
            for (int row = 0; row < sizes.Length; row++)
                sizes[row] = Math.Max(((model?.Slopes.Row(row).L2Norm() ?? 0) + Math.Abs(gap.Values[row])) / 2, 1e-12);
            agenda.AddRange(from axis in stepper.Axes from side in (int[])[1, -1] select Around(point, axis, side).ToArray());
        }
        if (gathering != "once" && stepper.Axes.Length > 0)
            agenda.Add([.. gathering == "twice" ? point : Nearby * point]);
    }

    /// <summary>A probe to one side or, where a bound is in the way, twice as far to the other.</summary>
    private Vector<double> Around(Vector<double> point, int axis, int side)
    {
        double step = side * stepper.Settings.Probe;
        return Math.Abs(stepper.Visit(point.Moved(axis, step), stepper.Model.Terms).To[axis] - point[axis]) > Math.Abs(step) / 2 ? point.Moved(axis, step) : point.Moved(axis, -2 * step);
    }

    /// <summary>Once the memory is full, the older of the two nearest points goes. So the points keep their spread, and the readings at the optimum stay fresh.</summary>
    private void Remember(double[] row)
    {
        data.Add(row);
        if (data.Count <= Memory)
            return;
        double Gap(int older, int newer) => Enumerable.Range(0, centre.Length).Sum(k => Math.Abs(data[older][k] - data[newer][k]));
        data.RemoveAt(Enumerable.Range(0, Memory).MinBy(older => Math.Max(stepper.Settings.Probe, Enumerable.Range(older + 1, Memory - older).Min(newer => Gap(older, newer)))));
    }

    /// <summary>Null for a term that no measurement bears on.</summary>
    private GaussianProcess? Fit(int row)
    {
        double[][] points = [.. data.Select(d => FromCentre(d[..centre.Length]))];
        double[] values = [.. data.Select(d => d[centre.Length + row])], variances = [.. data.Select(d => isPlain ? 0 : Math.Pow(d[centre.Length + sizes.Length + row], 2))];
        if (Array.TrueForAll(values, value => value == 0))
            return null;
        // Guarded, the mismatch is taken to be a plane, as modifiers have it, and to bend only as far as the data show.
        Hyperparameters guess = isPlain ? new(sizes[row], 1, 1e-3 * sizes[row]) : new(sizes[row] / 10, 1, 1e-3 * sizes[row], Trend: sizes[row]);
        GaussianProcess process = GaussianProcess.Fit(kernel => new(points, values, variances, kernel, hasLevel: !isPlain), guess, isPlain ? double.PositiveInfinity : 1.5);
        return double.IsFinite(process.LogLikelihood) ? process : null;
    }
}
