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
internal sealed class LinearizedDynamics : IEstimator
{
    private const int DefaultWindow = 5, DefaultOrder = 3, DefaultMemory = 20, WidestWindow = 101, HighestOrder = 7;

    /// <summary>The estimates for which a change in what is undetermined must last before it is reported.</summary>
    private const int Patience = 10;

    private readonly Partition partition;
    private readonly Settings settings;
    private readonly ProcessModel model;
    private readonly SlopeWindow window;
    private readonly RunningFit fit;
    private readonly int[] decisionFeeds, reported;
    private readonly double[] mean, variances, drift, decisions;
    private int changedFor;

    private LinearizedDynamics(FilterSetup setup, Settings settings)
    {
        (partition, Tuning tuning, _) = setup;
        (this.settings, model) = (settings, new(partition));
        window = new(partition, model, settings.Window, settings.Order);
        mean = [.. model.Start];
        variances = [.. partition.States.Select(slot => tuning.StartingVariance(slot, partition.Knowledge))];
        drift = [.. partition.States.Select(slot => tuning.DriftVariance(slot, partition.Knowledge))];
        fit = new(window, settings.Memory, model.Start[model.States..], model.Lower[model.States..], model.Upper[model.States..],
            [.. partition.Parameters.Select(slot => tuning.StartingVariance(slot, partition.Knowledge))]);
        HashSet<int> controlled = [.. partition.Model.Loops.Values.Select(loop => loop.Manipulated)];
        decisionFeeds = [.. partition.Feeds.Index().Where(f => f.Item.Source == FeedSource.Command && !controlled.Contains(f.Item.Slot)).Select(f => f.Index)];
        (decisions, reported) = (new double[decisionFeeds.Length], new int[partition.Parameters.Length]);
    }

    public ReadOnlySpan<double> Mean => mean;

    public static IEstimatorMethod Read(Options options)
    {
        options.Allowing([.. EstimatorPlan.CommonKeys, "window", "order", "memory", "reset"]);
        int points = (int?)options.Number("window", new($"an odd number from 3 to {WidestWindow}", x => x is >= 3 and <= WidestWindow && x % 2 == 1)) ?? DefaultWindow;
        int highest = Math.Min(HighestOrder, points - 1);
        Settings settings = new(
            points,
            (int?)options.Number("order", new($"a whole number from 1 to {highest}", x => x >= 1 && x <= highest && x % 1 == 0)) ?? Math.Min(DefaultOrder, highest),
            (int?)options.Number("memory", Rule.Count) ?? DefaultMemory,
            options.Map.Text("reset") switch
            {
                null or "false" or "off" => false,
                "true" or "on" => true,
                _ => throw options.Wrong("reset", "must be true or false."),
            });
        return new Method(new(setup => new LinearizedDynamics(setup, settings), double.PositiveInfinity));
    }

    public double Covariance(int i, int j) =>
        Math.Min(i, j) >= model.States ? fit.Covariance(i - model.States, j - model.States) : i == j ? variances[i] : 0;

    public void Step(Frame frame, int steadyFor, ICollection<Note> notes)
    {
        if (partition.Parameters.Length > 0)
            Estimate(frame, notes);
        FollowStates(frame, notes);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(mean);
        codec.Move(variances);
        codec.Move(decisions);
        codec.Move(reported);
        codec.Move(ref changedFor);
        window.Exchange(codec);
        fit.Exchange(codec);
        model.Exchange(codec);
    }

    private void Estimate(Frame frame, ICollection<Note> notes)
    {
        double[] inForce = frame.Now.Gather(decisionFeeds);
        if (settings.Resets && !inForce.SequenceEqual(decisions))
            fit.Reset();
        inForce.CopyTo(decisions, 0);
        if (!window.Add(frame))
        {
            if (window.HasJustStarved)
                notes.Add(new(frame.Sample, Note.Failure, $"the parameters stand still: 'ldm' needs {settings.Window} samples close together at which every state is read."));
            return;
        }
        if (!fit.Take())
        {
            notes.Add(new(frame.Sample, Note.Failure, "the slopes of the readings could not be used: the model has no value at the smoothed readings."));
            return;
        }
        fit.Parameters.CopyTo(mean, model.States);
        changedFor = fit.Undetermined.SequenceEqual(reported) ? 0 : changedFor + 1;
        if (changedFor < Patience)
            return;
        fit.Undetermined.CopyTo(reported, 0);
        changedFor = 0;
        string names = string.Join(", ", partition.Parameters.Where((_, p) => reported[p] == 1).Select(partition.Model.NameOf));
        notes.Add(new(frame.Sample, Note.Unseen, names == "" ? "the measurements determine every parameter again." : $"the measurements do not determine {names}."));
    }

    /// <summary>A state is its reading. The model carries it over the samples that have none.</summary>
    private void FollowStates(Frame frame, ICollection<Note> notes)
    {
        if (!window.IsComplete(frame) && model.Predict(frame, mean) is { } failure)
            notes.Add(new(frame.Sample, Note.Failure, $"the states could not be carried on to the next reading: {failure}"));
        foreach ((int i, int output) in window.OutputOfState.Index())
        {
            double reading = frame.Outputs[output];
            (mean[i], variances[i]) = double.IsNaN(reading)
                ? (mean[i], variances[i] + drift[i])
                : (reading, Math.Pow(Partition.Deviation(partition.Outputs[output], reading), 2));
        }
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
