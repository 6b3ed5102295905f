using Rto.Estimation.Models;
using Rto.Numerics.Dense;
using Rto.Units;
using Rto.Units.Documents;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Estimation.Estimators;

/// <summary>
/// Moving horizon estimation (Rao, Rawlings and Mayne, 2003). Over the last samples, and within the bounds at each, it solves
/// <code>
/// min ‖e₀ − ē₀‖²_P⁻¹ + Σ ‖eₖ − f(eₖ₋₁)‖²_Q⁻¹ + Σ ‖yₖ − h(eₖ)‖²_R⁻¹
/// </code>
/// by Gauss-Newton steps from the last solution. The arrival cost (ē₀, P) is the prediction that was made for the first sample.
/// Once f and h are linearized the whole path is one Gaussian, so a step is a Kalman update of it, moved inside the bounds.
/// That inverts neither P nor Q, which may be singular.
/// </summary>
internal sealed class MovingHorizonEstimator : RecursiveFilter
{
    private const int DefaultHorizon = 10, MostIterations = 20, FullSteps = 5;

    /// <summary>A step of less than this many standard deviations ends the search.</summary>
    private const double Tolerance = 0.1;

    private static readonly Rule Horizons = new("a whole number of samples from 1 to 100", x => x <= 100 && Rule.Count.Holds(x));

    private readonly int horizon, feeds, width;

    /// <summary>For each sample, oldest first: its frame, the point on the path, and the prediction's mean and covariance.</summary>
    private readonly List<double[]> stages = [];
    private readonly double[] lower, upper, next, change, lastSound;
    private readonly Gaussian path;

    private MovingHorizonEstimator(FilterSetup setup, int horizon)
        : base(setup, boundsStates: true)
    {
        (this.horizon, feeds, width) = (horizon, setup.Partition.Feeds.Length, Frame.Width(setup.Partition));
        path = new(horizon * N);
        (lower, upper, lastSound) = (new double[path.Size], new double[path.Size], new double[path.Size]);
        (next, change) = (new double[N], new double[N]);
    }

    private int StageWidth => width + (2 * N) + (N * N);

    public static IEstimatorMethod Read(Options options)
    {
        int horizon = (int)(options.Number("horizon", Horizons) ?? DefaultHorizon);
        return FilterMethod.Read(options, setup => new MovingHorizonEstimator(setup, horizon), "horizon");
    }

    public override void Exchange(StateCodec codec)
    {
        base.Exchange(codec);
        codec.MoveRows(stages, StageWidth, inPlace: true);
    }

    /// <summary>The step so far was the constrained filter's. Its estimate starts the search, and stands if the search finds nothing.</summary>
    protected override void Conclude(Frame frame, ICollection<Note> notes)
    {
        double[] stage = stages.Count < horizon ? new double[StageWidth] : stages[0];
        stages.Remove(stage);
        stages.Add(stage);
        frame.CopyTo(stage);
        Mean.CopyTo(Point(stages.Count - 1));
        Prior.Mean.CopyTo(stage, width + N);
        Prior.Covariance.CopyTo(stage, width + (2 * N));
        if (!frame.HasOutputs || !Search())
            return;
        path.CopyTo(Estimate, N, from: (stages.Count - 1) * N);
        Point(stages.Count - 1).CopyTo(Estimate.Mean);
    }

    private Frame FrameAt(int k) => new(new(stages[k], 0, width), feeds);

    private Span<double> Point(int k) => stages[k].AsSpan(width, N);

    private bool Search()
    {
        for (int i = 0; i < path.Size; i++)
            (lower[i], upper[i]) = i < stages.Count * N ? (Lower[i % N], Upper[i % N]) : (double.NegativeInfinity, double.PositiveInfinity);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            if (!Linearize())
            {
                if (iteration == 0)
                    return false;
                Approach(lastSound, 0.5);
                continue;
            }
            path.Confine(lower, upper);
            bool converged = true;
            for (int i = 0; i < stages.Count * N; i++)
            {
                lastSound[i] = Point(i / N)[i % N];
                converged &= Math.Abs(path.Mean[i] - lastSound[i]) <= (Tolerance * Math.Sqrt(Math.Max(0, path[i, i]))) + (1e-6 * Math.Abs(lastSound[i]));
            }
            // Full steps that have not converged by now are probably circling the minimum.
            Approach(path.Mean, converged || iteration < FullSteps ? 1 : 0.5);
            if (converged && Model.Admits(FrameAt(stages.Count - 1), Point(stages.Count - 1)))
                return true;
        }
        Approach(lastSound, 1);
        return Linearize();
    }

    private void Approach(double[] target, double share)
    {
        for (int i = 0; i < stages.Count * N; i++)
            Point(i / N)[i % N] = (share * target[i]) + ((1 - share) * Point(i / N)[i % N]);
    }

    /// <summary>The distribution of the path given its readings, with the model linearized about the present points.</summary>
    private bool Linearize()
    {
        Array.Clear(path.Mean);
        Array.Clear(path.Covariance);
        stages[0].AsSpan(width + N, N).CopyTo(path.Mean);
        for (int i = 0; i < N; i++)
            stages[0].AsSpan(width + ((2 + i) * N), N).CopyTo(path.Row(i));
        for (int k = 0; k < stages.Count; k++)
        {
            Frame frame = FrameAt(k);
            if (k > 0 && !Extend(k))
                return false;
            if (frame.HasOutputs && !Model.Measure(frame, Point(k), Expected, Slopes, Variances))
                return false;
            path.InUse = (k + 1) * N;
            Observe(frame, path, Point(k), k * N);
        }
        return path.Mean.AreFinite() && path.Covariance.AreFinite();
    }

    /// <summary>Adds eₖ = f(z) + F (eₖ₋₁ − z) + noise to the path, where z is the point before.</summary>
    private bool Extend(int k)
    {
        int from = (k - 1) * N, to = k * N;
        Point(k - 1).CopyTo(next);
        if (Model.Predict(FrameAt(k), next, Transition, Added) is not null)
            return false;
        for (int i = 0; i < N; i++)
            change[i] = path.Mean[from + i] - Point(k - 1)[i];
        for (int i = 0; i < N; i++)
        {
            ReadOnlySpan<double> slopes = Transition.AsSpan(i * N, N);
            path.Mean[to + i] = next[i] + Dot(slopes, change);
            Span<double> row = path.Row(to + i);
            RowKernels.Combine(slopes, path.Covariance.AsSpan(from * path.Size), path.Size, row[..to]);
            for (int j = to; j <= to + i; j++)
                row[j] = Added[(i * N) + j - to] + Dot(slopes, path.Row(j)[from..]);
            for (int j = 0; j < to + i; j++)
                path[j, to + i] = row[j];
            path[to + i, to + i] += Drift[i];
        }
        return true;
    }
}
