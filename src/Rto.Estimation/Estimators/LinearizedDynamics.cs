using Rto.Equations;
using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Diagnostics;
using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>
/// Parameters from the linearized dynamic model (Cadavid, 2016). All states are measured, so their slopes can be read off the readings,
/// and what the model's slopes lack is put down to the parameters: Δθ = (∂f/∂θ)⁺ (ẏ − f(y, u, θ)). The estimates are averaged.
/// </summary>
/// <remarks>A filter's prediction serves only to gate outliers and to carry a state over the samples at which it is not read.</remarks>
internal sealed class LinearizedDynamics : RecursiveFilter
{
    private const int DefaultWindow = 5, DefaultOrder = 3, DefaultMemory = 20, WidestWindow = 101, HighestOrder = 7;

    /// <summary>The estimates for which a change in what is undetermined must last before it is reported.</summary>
    private const int Patience = 10;

    private readonly Partition partition;
    private readonly Settings settings;
    private readonly SlopeWindow window;
    private readonly RunningFit fit;
    private readonly int[] decisionFeeds, reported;
    private readonly double[] decisions;
    private int changedFor;

    /// <summary>1 from the first estimate on.</summary>
    private int hasEstimated;

    private LinearizedDynamics(FilterSetup setup, Settings settings)
        : base(setup)
    {
        (partition, this.settings) = (setup.Partition, settings);
        window = new(partition, Model, settings.Window, settings.Order);
        Range own = Model.States..;
        double[] variances = [.. partition.Parameters.Select(slot => setup.Tuning.StartingVariance(slot, partition.Knowledge))];
        fit = new(window, settings.Memory, Model.Start[own], Lower[own], Upper[own], variances);
        HashSet<int> controlled = [.. partition.Model.Loops.Values.Select(loop => loop.Manipulated)];
        decisionFeeds =
        [
            .. from feed in partition.Feeds.Index()
               where feed.Item.Source == FeedSource.Command && !controlled.Contains(feed.Item.Slot)
               select feed.Index,
        ];
        (decisions, reported) = (new double[decisionFeeds.Length], new int[partition.Parameters.Length]);
    }

    public static IEstimatorMethod Read(Options options)
    {
        Settings? settings = null;
        FilterMethod filter = FilterMethod.Read(options, setup => new LinearizedDynamics(setup, settings!), "window", "order", "memory", "reset");
        Rule odd = new($"an odd number from 3 to {WidestWindow}", x => x is >= 3 and <= WidestWindow && x % 2 == 1);
        int points = (int?)options.Number("window", odd) ?? DefaultWindow, highest = Math.Min(HighestOrder, points - 1);
        int order = (int?)options.Number("order", Rule.Whole(1, highest)) ?? Math.Min(DefaultOrder, highest);
        settings = new(points, order, (int?)options.Number("memory", Rule.Count) ?? DefaultMemory, options.Flag("reset"));
        return new Method(filter);
    }

    public override void Exchange(StateCodec codec)
    {
        base.Exchange(codec);
        codec.Move(decisions);
        codec.Move(reported);
        codec.Move(ref changedFor);
        codec.Move(ref hasEstimated);
        window.Exchange(codec);
        fit.Exchange(codec);
    }

    /// <summary>The parameters as written may be far off, so a prediction from them sets no reading aside.</summary>
    protected override double Uncertainty(int output) =>
        hasEstimated == 0 && N > Model.States ? double.PositiveInfinity : base.Uncertainty(output);

    /// <summary>A state is its reading.</summary>
    protected override void Correct(Frame frame)
    {
        foreach ((int i, int output) in window.OutputOfState.Index())
        {
            if (double.IsNaN(frame.Outputs[output]))
                continue;
            Detach(i);
            (Estimate.Mean[i], Estimate[i, i]) = (frame.Outputs[output], Variances[output]);
        }
    }

    protected override void Conclude(Frame frame, ICollection<Note> notes)
    {
        if (partition.Parameters.Length == 0)
            return;
        double[] inForce = frame.Now.Gather(decisionFeeds);
        if (settings.Resets && !inForce.SequenceEqual(decisions))
            fit.Reset();
        inForce.CopyTo(decisions, 0);
        void Fail(string why) => notes.Add(new(frame.Sample, Note.Failure, $"the parameters stand still: {why}"));
        if (!window.Add(frame))
        {
            if (window.HasJustStarved)
                Fail($"'ldm' needs {settings.Window} samples close together at which every state is read.");
        }
        else if (!fit.Take(Mean[Model.States..]))
        {
            Fail("the model has no value at the smoothed readings.");
        }
        else
        {
            Adopt();
            ReportUndetermined(frame, notes);
        }
    }

    private void Adopt()
    {
        int first = Model.States;
        hasEstimated = 1;
        fit.Parameters.CopyTo(Estimate.Mean, first);
        for (int i = first; i < N; i++)
        {
            for (int j = 0; j < N; j++)
                Estimate[i, j] = Estimate[j, i] = j < first ? 0 : fit.Covariance(i - first, j - first);
        }
    }

    private void Detach(int i)
    {
        for (int j = 0; j < N; j++)
            Estimate[i, j] = Estimate[j, i] = 0;
    }

    private void ReportUndetermined(Frame frame, ICollection<Note> notes)
    {
        changedFor = fit.Undetermined.SequenceEqual(reported) ? 0 : changedFor + 1;
        if (changedFor < Patience)
            return;
        fit.Undetermined.CopyTo(reported, 0);
        changedFor = 0;
        string names = string.Join(", ", partition.Parameters.Where((_, p) => reported[p] == 1).Select(partition.Model.NameOf));
        string text = names == "" ? "the measurements determine every parameter again." : $"the measurements do not determine {names}.";
        notes.Add(new(frame.Sample, Note.Unseen, text));
    }

    private sealed record Settings(int Window, int Order, int Memory, bool Resets);

    private sealed record Method(FilterMethod Filter) : IEstimatorMethod
    {
        public bool TracksStates => true;

        public IEstimator Create(Partition partition, Tuning tuning, int hold) => Filter.Create(partition, tuning, hold);

        public void Check(Options options, EstimatorPlan plan, Knowledge knowledge)
        {
            int[] unmeasured = [.. plan.Sections.SelectMany(section => section.Template.States.Select(section.Slot)).Where(slot => knowledge.SensorOf(slot) is null)];
            if (unmeasured.Length > 0)
            {
                throw new InputException(options.At, $"{options.Where} is 'ldm', which needs a reading of every state, and there is none of "
                    + $"{Naming.Few(unmeasured, slot => $"'{knowledge.Model.NameOf(slot)}'")}. Add that under 'measure', or use 'ekf'.");
            }
            int outputs = plan.Sections.SelectMany(knowledge.SensorsOf).Select(sensor => knowledge.Sensors[sensor].Slot)
                .Count(slot => plan.Parameters.Contains(slot) || !knowledge.Model.IsFree(slot));
            if (plan.Parameters.Length > outputs)
            {
                throw new InputException(options.At, $"{options.Where} is 'ldm', which cannot find {Naming.Count(plan.Parameters.Length, "parameter")} "
                    + $"from {Naming.Count(outputs, "measured output")}. Estimate fewer, measure more, or use 'rekf'.");
            }
        }
    }
}
