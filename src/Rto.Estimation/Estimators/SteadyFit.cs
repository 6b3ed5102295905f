using Rto.Equations.Blocks;
using Rto.Estimation.Models;
using Rto.Estimation.Prediction;
using Rto.Estimation.Reconciliation;
using Rto.Numerics.Dense;
using Rto.Numerics.LeastSquares;
using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Estimation.Estimators;

/// <summary>
/// Fits the steady-state model to the means of a steady window: min Σ ((ȳ − h(x, p)) / σ_ȳ)² with f(x, ū, p) = 0 and p in its bounds.
/// As a section's estimator it fits again after each window for as long as the section stays steady.
/// Where a loop has to be closed, its set-point is fitted along with p, and the mean of its input is one more ȳ.
/// </summary>
internal sealed class SteadyFit : IEstimator, ILeastSquaresProblem
{
    /// <summary>A detector needs a few samples to notice a step, so the newest ones of a window are left out.</summary>
    private const int UnjudgedSamples = 3;

    private readonly Partition partition;
    private readonly FrameHistory history;
    private readonly SteadyProblem steady;
    private readonly BlockFunction outputs;
    private readonly Linearization slopes;
    private readonly Linearization? feedSlopes;
    private readonly Reconciler? reconciler;
    private readonly Subsystem subsystem;
    private readonly int[] places, feedPlaces;
    private readonly int unjudged;
    private readonly double[] estimate, covariance, startingVariances, means, weights;
    private int sinceFit;

    public SteadyFit(Partition partition, Tuning tuning, int window, bool reconciles = false)
    {
        this.partition = partition;
        subsystem = partition.SteadySubsystem;
        unjudged = Math.Min(UnjudgedSamples, window / 3);
        Window = partition.Outputs.Select(sensor => sensor.Every + Math.Max(sensor.Delay, unjudged)).Append(window).Max();
        (history, steady) = (new(partition), new(subsystem));
        partition.Knowledge.StartingValues.Gather([.. subsystem.Slots], steady.Values);
        places = subsystem.Places([.. partition.Parameters, .. subsystem.Loops.Select(loop => loop.SetPoint)]);
        feedPlaces = subsystem.Places(partition.Feeds.Select(feed => feed.Slot));
        int[] fitted = [.. partition.Outputs.Select(sensor => sensor.Slot), .. subsystem.Loops.Select(loop => loop.Manipulated)];
        int[] noisy = [.. partition.NoisyFeeds.Select(n => n.Sensor.Slot)];
        outputs = subsystem.Reader(fitted);
        reconciler = reconciles ? new(subsystem, [.. fitted, .. noisy], places.Select(place => subsystem.Slots[place]), noisy) : null;
        slopes = new(subsystem.Equations, 0, subsystem.Unknowns, outputs, places);
        if (partition.NoisyFeeds.Length > 0)
            feedSlopes = new(subsystem.Equations, 0, subsystem.Unknowns, outputs, [.. partition.NoisyFeeds.Select(n => feedPlaces[n.Feed])]);
        (estimate, covariance) = (steady.Values.Gather(places), new double[Parameters * Parameters]);
        startingVariances = [.. partition.Parameters.Select(slot => tuning.StartingVariance(slot, partition.Knowledge))];
        for (int i = 0; i < startingVariances.Length; i++)
            covariance[(i * Parameters) + i] = startingVariances[i];
        (means, weights) = (new double[Residuals], new double[Residuals]);
    }

    /// <summary>The samples that a fit looks back on: as asked, or more if the slowest sensor needs that.</summary>
    public int Window { get; }

    public ReadOnlySpan<double> Mean => estimate.AsSpan(0, startingVariances.Length);

    public int Parameters => places.Length;

    public int Residuals => outputs.Rows;

    public static IEstimatorMethod Read(Options options)
    {
        options.Allowing([.. EstimatorPlan.CommonKeys, "window", "reconcile"]);
        return new Method((int?)options.Number("window", Rule.Count), options.Map.Text("reconcile") switch
        {
            null or "false" or "off" => false,
            "true" or "on" => true,
            _ => throw options.Wrong("reconcile", "must be true or false."),
        });
    }

    public double Covariance(int i, int j) => covariance[(i * Parameters) + j];

    public void Step(Frame frame, int steadyFor, ICollection<Note> notes)
    {
        Record(frame);
        if (++sinceFit >= Window && steadyFor >= Window)
        {
            sinceFit = 0;
            notes.Add(Fit(CancellationToken.None));
        }
    }

    public void Record(Frame frame)
    {
        history.Add(frame);
        history.KeepLast(Window);
    }

    /// <summary>Fits to the recorded window. A failure leaves the estimate as it was.</summary>
    public Note Fit(CancellationToken cancel) => Fit([], cancel);

    /// <summary>Fits to a foretold steady state of the partition's readings and commands, which takes the place of the last frame and of all before it.</summary>
    public Note Fit(SteadyPrediction prediction, CancellationToken cancel)
    {
        history.KeepLast(1);
        Frame frame = history[0];
        int PlaceOf(Feed feed) => feed.Position + (feed.Source == FeedSource.Command ? partition.Sensors.Length : 0);
        prediction.Values.AsSpan(0, partition.Outputs.Length).CopyTo(frame.Outputs);
        foreach ((int k, Feed feed) in partition.Feeds.Index())
        {
            if (feed.Source != FeedSource.Import && prediction.Values[PlaceOf(feed)] is var value && double.IsFinite(value))
                frame.Now[k] = value;
        }
        IEnumerable<int> fitted = Enumerable.Range(0, partition.Outputs.Length).Concat(subsystem.Loops.Select(loop => PlaceOf(partition.Feeds.First(feed => feed.Slot == loop.Manipulated))));
        return Fit(prediction.Deviations.Gather([.. fitted]), cancel);
    }

    /// <summary>A mean is trusted no further than its entry in <paramref name="deviations"/>, if there are any.</summary>
    private Note Fit(double[] deviations, CancellationToken cancel)
    {
        int sample = history[history.Count - 1].Sample;
        steady.Values[Subsystem.TimePlace] = sample * partition.Knowledge.Clock.Sample;
        int frames = Math.Max(1, history.Count - unjudged);
        if (!Average(frames))
            return new(sample, Note.Failure, "the steady-state fit had no reading to work from.");
        for (int j = 0; j < deviations.Length; j++)
            weights[j] = deviations[j] > 0 ? Math.Min(weights[j], 1 / deviations[j]) : weights[j];
        string suspects = reconciler is null ? "" : Reconcile(reconciler, frames, cancel);
        FitResult fit = BoundedLeastSquares.Solve(this, estimate, subsystem.LowerAt(places), subsystem.UpperAt(places), cancel);
        if (fit.Status != FitStatus.Converged)
            return new(sample, Note.Failure, $"the steady-state fit failed: {steady.Solve(cancel) ?? "it did not converge."}");
        fit.Parameters.CopyTo(estimate, 0);
        fit.Covariance.CopyTo(covariance, 0);
        AddFeedNoise(fit, frames);
        // The fit's covariance leaves out the directions that it cannot see, and would show such a parameter as certain.
        int[] unseen = [.. Enumerable.Range(0, startingVariances.Length).Where(i => double.IsInfinity(fit.StandardErrors[i]))];
        foreach (int i in unseen)
            covariance[(i * Parameters) + i] += startingVariances[i];
        string names = string.Join(", ", unseen.Select(i => subsystem.NameAt(places[i])));
        return new(sample, Note.Fit, (suspects + (unseen.Length == 0 ? "" : $"the measurements do not determine {names}.")).TrimEnd());
    }

    public bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        steady.Values.Scatter(places, parameters);
        if (steady.Solve() is not null || !slopes.Evaluate(steady.Values, jacobian))
            return false;
        outputs.Evaluate(steady.Values, residuals);
        for (int j = 0; j < Residuals; j++)
        {
            residuals[j] = (residuals[j] - means[j]) * weights[j];
            for (int i = 0; i < Parameters; i++)
                jacobian[(j * Parameters) + i] *= weights[j];
        }
        return residuals.AreFinite();
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(estimate);
        codec.Move(covariance);
        codec.Move(ref sinceFit);
        codec.Move(steady.Values, subsystem.Unknowns);
        history.Exchange(codec);
    }

    /// <summary>Takes the means of the feeds and outputs over the first frames. An output with no reading gets no weight.</summary>
    private bool Average(int frames)
    {
        for (int k = 0; k < partition.Feeds.Length; k++)
            steady.Values[feedPlaces[k]] = Enumerable.Range(0, frames).Average(f => history[f].Now[k]);
        foreach ((int k, ControlLoop loop) in subsystem.Loops.Index())
        {
            int feed = Array.IndexOf(feedPlaces, subsystem.Place(loop.Manipulated)), row = partition.Outputs.Length + k;
            double mean = means[row] = steady.Values[feedPlaces[feed]];
            double spread = Math.Sqrt(Enumerable.Range(0, frames).Average(f => Math.Pow(history[f].Now[feed] - mean, 2)));
            weights[row] = Math.Sqrt(frames) / Math.Max(spread, 1e-6 * partition.Knowledge.SizeOf(loop.Manipulated));
        }
        for (int j = 0; j < partition.Outputs.Length; j++)
        {
            double[] readings = [.. Enumerable.Range(0, frames).Select(f => history[f].Outputs[j]).Where(double.IsFinite)];
            means[j] = readings.DefaultIfEmpty().Average();
            weights[j] = Math.Sqrt(readings.Length) / Partition.Deviation(partition.Outputs[j], means[j]);
        }
        return Residuals == 0 || weights.Any(weight => weight > 0);
    }

    /// <summary>Puts the reconciled value in place of each measured feed's mean, and takes the weight from a biased output. Says which sensors are suspect.</summary>
    private string Reconcile(Reconciler reconciler, int frames, CancellationToken cancel)
    {
        Reading OfOutput(int j)
        {
            int count = j < partition.Outputs.Length ? Enumerable.Range(0, frames).Count(f => double.IsFinite(history[f].Outputs[j])) : frames;
            return count == 0 ? default : new(means[j], Math.Sqrt(count) / weights[j], count);
        }

        Reading OfFeed(double mean, Sensor sensor) => new(mean, Partition.Deviation(sensor, mean), Math.Max(1, frames / sensor.Every));
        double[] values = [.. steady.Values];
        values.Scatter(places, estimate);
        Reading[] readings = [.. Enumerable.Range(0, Residuals).Select(OfOutput), .. partition.NoisyFeeds.Select(n => OfFeed(values[feedPlaces[n.Feed]], n.Sensor))];
        Findings findings = GrossErrors.Find(reconciler, [new(values, readings)], cancel);
        if (findings.After is not [{ } balance])
            return "the readings could not be reconciled, and are used as they are. ";
        foreach ((int feed, _) in partition.NoisyFeeds)
            steady.Values[feedPlaces[feed]] = balance.Values[feedPlaces[feed]];
        foreach (Suspect suspect in findings.Suspects.Where(suspect => suspect.Reading < Residuals))
            weights[suspect.Reading] = 0;
        return string.Concat(findings.Suspects.Select(suspect => $"{GrossErrors.Describe(suspect, reconciler, partition.Model)} It is left out. "));
    }

    /// <summary>An error in a measured feed's mean moves the parameters by −C Jᵀ ∂r/∂u, where C is the fit's covariance and J = ∂r/∂p.</summary>
    private void AddFeedNoise(FitResult fit, int frames)
    {
        int count = partition.NoisyFeeds.Length;
        double[] jacobian = new double[Residuals * Parameters], effects = new double[Residuals * count];
        if (feedSlopes is null || !Evaluate(estimate, new double[Residuals], jacobian) || !feedSlopes.Evaluate(steady.Values, effects))
            return;
        foreach ((int k, (int feed, Sensor sensor)) in partition.NoisyFeeds.Index())
        {
            double deviation = sensor.Deviation(steady.Values[feedPlaces[feed]]) / Math.Sqrt(Math.Max(1, frames / sensor.Every));
            double[] pull = new double[Parameters];
            for (int n = 0; n < jacobian.Length; n++)
                pull[n % Parameters] += jacobian[n] * weights[n / Parameters] * effects[(n / Parameters * count) + k] * deviation;
            double[] move = [.. pull.Select((_, i) => SingularValues.Dot(pull, fit.Covariance.AsSpan(i * Parameters)))];
            for (int n = 0; n < covariance.Length; n++)
                covariance[n] += move[n / Parameters] * move[n % Parameters];
        }
    }

    private sealed record Method(int? Window, bool Reconciles) : IEstimatorMethod
    {
        public bool TracksStates => false;

        public IEstimator Create(Partition partition, Tuning tuning, int hold) => new SteadyFit(partition, tuning, Window ?? hold, Reconciles);
    }
}
