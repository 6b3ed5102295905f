using Rto.Equations.Blocks;
using Rto.Numerics.Integration;
using Rto.Units;
using Rto.Units.Problems;
using Rto.Units.Simulation;

namespace Rto.Estimation.Models;

/// <summary>
/// A partition as a filter sees it: the extended state e = [states; parameters] goes from sample to sample by e ← f(e, feeds),
/// and the sensors read h(e, feeds). Algebraics are solved inside. Matrices are row-major.
/// </summary>
internal sealed class ProcessModel : IStateful
{
    /// <summary>One sample is short, so the error that is really made lies far below this bound, and below any sensor's noise.</summary>
    private const double Accuracy = 1e-4;

    /// <summary>The explicit method comes nearer to its bound, so it gets a tighter one on the states.</summary>
    private const double ExplicitAccuracy = 1e-6;

    private readonly Partition partition;
    private readonly ExplicitModel? quick;
    private readonly DynamicProblem problem;
    private readonly BlockFunction outputs;
    private readonly Linearization outputSlopes;
    private readonly Lazy<(Linearization Slopes, double[] Entries)> rates;
    private readonly int[] places, algebraicPlaces;
    private readonly (int Feed, Sensor Sensor)[] noisy;
    private readonly double[] sensitivities, slopes, algebraics, derivatives, readings, feedNoise;

    public ProcessModel(Partition partition)
    {
        this.partition = partition;
        Subsystem subsystem = partition.Subsystem;
        States = subsystem.Differential;
        places = [.. subsystem.Unknowns[..States], .. subsystem.Places(partition.Parameters)];
        algebraicPlaces = subsystem.Unknowns[States..];
        (noisy, feedNoise) = (partition.NoisyFeeds, new double[partition.NoisyFeeds.Length]);
        int[] uncertain = [.. places, .. noisy.Select(n => partition.FeedPlaces[n.Feed])];
        double size = partition.States.Select(partition.Knowledge.SizeOf).DefaultIfEmpty(1).Max();
        problem = new(subsystem, new Tolerances(Accuracy, Accuracy * Accuracy * Math.Min(size, 1)), uncertain[States..]);
        if (partition.Knowledge.MayPredictExplicitly && partition.OdeForm is { } form)
            quick = new(form, uncertain, States, new(ExplicitAccuracy, ExplicitAccuracy * Accuracy * Math.Min(size, 1)), Accuracy);
        partition.Start(problem.Values);
        Start = problem.Values.Gather(places);
        (Lower, Upper) = (subsystem.LowerAt(places), subsystem.UpperAt(places));
        outputs = subsystem.Reader(partition.Outputs.Select(sensor => sensor.Slot));
        outputSlopes = new(subsystem.Equations, States, algebraicPlaces, outputs, uncertain);
        rates = new(() => (new(subsystem.Equations, States, algebraicPlaces, subsystem.Equations, uncertain), new double[subsystem.Unknowns.Length * uncertain.Length]));
        (sensitivities, slopes) = (new double[States * uncertain.Length], new double[Outputs * uncertain.Length]);
        (algebraics, derivatives, readings) = (new double[algebraicPlaces.Length], new double[subsystem.Unknowns.Length], new double[Outputs]);
    }

    public int States { get; }

    /// <summary>The length of e.</summary>
    public int Size => places.Length;

    public int Outputs => partition.Outputs.Length;

    /// <summary>e at time 0, as the model has it.</summary>
    public double[] Start { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public bool HasNoisyFeeds => noisy.Length > 0;

    /// <summary>What slopes are taken by: e, and then the noisy feeds.</summary>
    public int Columns => Size + noisy.Length;

    /// <summary>Moves e over the interval that the frame ends. Null on success; else why not, with e unchanged.</summary>
    public string? Predict(Frame frame, Span<double> e) => TryQuickly(frame, e, default) ? null : Integrate(frame, e, default);

    /// <summary>The same, and carries along slopes of the states: a row for each, with any number of columns before those of the parameters and noisy feeds.</summary>
    public string? Predict(Frame frame, Span<double> e, Span<double> moves) => Integrate(frame, e, moves);

    /// <summary>The same, and fills F = ∂f/∂e and the covariance that the noise of measured feeds adds.</summary>
    public string? Predict(Frame frame, Span<double> e, Span<double> transition, Span<double> addedCovariance)
    {
        if (!TryQuickly(frame, e, sensitivities) && Integrate(frame, e, ResetSensitivities()) is not null)
        {
            // An empty tank's √level has a value but no slope. The states must still move on, so F is taken as I.
            ResetSensitivities();
            if (Predict(frame, e) is { } failure)
                return failure;
        }
        transition.Clear();
        addedCovariance.Clear();
        for (int i = 0; i < Size; i++)
        {
            if (i < States)
                sensitivities.AsSpan(i * Columns, Size).CopyTo(transition[(i * Size)..]);
            else
                transition[(i * Size) + i] = 1;
        }
        TakeFeedNoise(frame.During);
        for (int i = 0; i < States && noisy.Length > 0; i++)
        {
            for (int j = 0; j <= i; j++)
                addedCovariance[(i * Size) + j] = addedCovariance[(j * Size) + i] = FeedCovariance(sensitivities, i, j);
        }
        return null;
    }

    /// <summary>Fills h(e). False where the model has no value.</summary>
    public bool Measure(Frame frame, ReadOnlySpan<double> e, Span<double> expected) =>
        quick?.Measure(Load(frame.Now, e), e, expected, default) ?? Read(frame, e, outputs, expected);

    /// <summary>Fills h(e), H = ∂h/∂e and the variance of each reading about h(e), which includes the noise of measured feeds.</summary>
    public bool Measure(Frame frame, ReadOnlySpan<double> e, Span<double> expected, Span<double> jacobian, Span<double> variances)
    {
        if (!(quick?.Measure(Load(frame.Now, e), e, expected, slopes) ?? (Measure(frame, e, expected) && outputSlopes.Evaluate(problem.Values, slopes))))
            return false;
        TakeFeedNoise(frame.Now);
        for (int j = 0; j < Outputs; j++)
        {
            slopes.AsSpan(j * Columns, Size).CopyTo(jacobian[(j * Size)..]);
            double deviation = Partition.Deviation(partition.Outputs[j], Math.Max(Math.Abs(frame.Outputs[j]), 0.5 * Math.Abs(expected[j])));
            variances[j] = (deviation * deviation) + FeedCovariance(slopes, j, j);
        }
        return true;
    }

    /// <summary>Fills the states' time derivatives and then h(e), and a row of slopes for each. False where the model has no value.</summary>
    public bool Linearize(Frame frame, ReadOnlySpan<double> e, Span<double> values, Span<double> jacobian)
    {
        (Linearization rateSlopes, double[] entries) = rates.Value;
        if (!Evaluate(frame, e) || !rateSlopes.Evaluate(problem.Values, entries) || !outputSlopes.Evaluate(problem.Values, jacobian[(States * Columns)..]))
            return false;
        derivatives.AsSpan(0, States).CopyTo(values);
        readings.CopyTo(values[States..]);
        entries.AsSpan(0, States * Columns).CopyTo(jacobian);
        return true;
    }

    /// <summary>Evaluates any function of the partition's variables at e. False where it has no value.</summary>
    public bool Read(Frame frame, ReadOnlySpan<double> e, BlockFunction function, Span<double> result)
    {
        Load(frame.Now, e);
        if (problem.MakeConsistent(frame.Sample * partition.Knowledge.Clock.Sample) is not null)
        {
            problem.Values.Scatter(algebraicPlaces, algebraics);
            return false;
        }
        function.Evaluate(problem.Values, result);
        return result[..function.Rows].AreFinite();
    }

    /// <summary>True if the equations and the outputs have values at e, so that the next step can start there.</summary>
    public bool Admits(Frame frame, ReadOnlySpan<double> e) => quick?.Admits(Load(frame.Now, e), e) ?? Evaluate(frame, e);

    public void Exchange(StateCodec codec) => problem.Exchange(codec);

    private bool Evaluate(Frame frame, ReadOnlySpan<double> e)
    {
        if (!Read(frame, e, partition.Subsystem.Equations, derivatives))
            return false;
        outputs.Evaluate(problem.Values, readings);
        return readings.AreFinite();
    }

    private double[] ResetSensitivities()
    {
        Array.Clear(sensitivities);
        for (int i = 0; i < States; i++)
            sensitivities[(i * Columns) + i] = 1;
        return sensitivities;
    }

    private bool TryQuickly(Frame frame, Span<double> e, Span<double> wanted) =>
        quick?.TryAdvance(Load(frame.During, e), partition.Knowledge.Clock.Sample, e, wanted) == true;

    private string? Integrate(Frame frame, Span<double> e, Span<double> wanted)
    {
        Load(frame.During, e);
        double period = partition.Knowledge.Clock.Sample;
        string? failure = problem.Advance((frame.Sample - 1) * period, frame.Sample * period, wanted)
            ?? (wanted.AreFinite() ? null : "the model's slopes are not finite at the estimate.");
        if (failure is null)
            problem.Values.Gather(places, e);
        else
            problem.Values.Scatter(algebraicPlaces, algebraics);
        return failure;
    }

    private double[] Load(ReadOnlySpan<double> feeds, ReadOnlySpan<double> e)
    {
        problem.Values.Gather(algebraicPlaces, algebraics);
        problem.Values.Scatter(partition.FeedPlaces, feeds);
        problem.Values.Scatter(places, e);
        return problem.Values;
    }

    private void TakeFeedNoise(ReadOnlySpan<double> feeds)
    {
        for (int k = 0; k < noisy.Length; k++)
            feedNoise[k] = noisy[k].Sensor.Deviation(feeds[noisy[k].Feed]);
    }

    /// <summary>Entry (i, j) of G Σ Gᵀ, where G is the last columns of a matrix of slopes and Σ the noisy feeds' variances.</summary>
    private double FeedCovariance(double[] matrix, int i, int j)
    {
        double sum = 0;
        for (int k = 0; k < feedNoise.Length; k++)
            sum += matrix[(i * Columns) + Size + k] * matrix[(j * Columns) + Size + k] * feedNoise[k] * feedNoise[k];
        return sum;
    }
}
