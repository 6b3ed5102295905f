using MathNet.Numerics.LinearAlgebra;
using Rto.Coordinator.Loop;
using Rto.Coordinator.Strategies;
using Rto.Equations;
using Rto.Estimation;
using Rto.Numerics.Optimization;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Modifiers;

/// <summary>
/// Modifiers from the sections' estimates (Cadavid, 2016). The model at the estimates θ̂ stands in for the plant, so
/// ε = g(u, θ̂) − g(u, θ) and λ = ∇g(u, θ̂) − ∇g(u, θ), with no probe and no wait for rest.
/// It optimizes once the estimates have converged, and at the latest a period after it last did.
/// </summary>
internal sealed class EstimatedGradients : IStrategy
{
    public static readonly string[] Keys = ["period", "tolerance"];

    private const int DefaultPeriod = 10;
    private const double DefaultTolerance = 1e-3;

    private static readonly string[] UnusedKeys = ["settle", "detector", "window", "probe", "backoff"];

    private readonly Settings settings;
    private readonly Stepper stepper;
    private readonly LinearModifiers modifiers;
    private readonly Knowledge knowledge;
    private readonly bool isAdvice;
    private readonly int[] parameters;

    /// <summary>For each section, its estimates at the last sample.</summary>
    private readonly double[][] last;

    /// <summary>For each section, how often they have changed since the last optimization, and 1 if the latest change was within the tolerance.</summary>
    private readonly int[] changes, converged;
    private int optimizedAt;

    private EstimatedGradients(Experiment experiment, Settings settings, MoveSettings moves, Func<Stepper, LinearModifiers> modifiers)
    {
        (this.settings, knowledge, isAdvice) = (settings, experiment.Knowledge, experiment.Record is not null);
        parameters = [.. settings.Sections.SelectMany(slots => slots)];
        stepper = new(new(new(experiment.Model, knowledge, parameters)), moves, canProbe: false);
        this.modifiers = modifiers(stepper);
        last = [.. settings.Sections.Select(slots => knowledge.StartingValues.Gather(slots))];
        (changes, converged) = (new int[last.Length], new int[last.Length]);
    }

    public static StrategyMethod Read(Options options, StrategyContext context, MoveSettings moves, Func<Stepper, LinearModifiers> modifiers)
    {
        if (Array.Find(UnusedKeys, key => options.Map[key] is not null) is { } unused)
            throw options.Wrong(unused, "has no use with 'gradients: estimates', which takes no readings itself.");
        int[][] sections = [.. context.Sections.Select(section => section.Estimator?.Parameters ?? []).Where(slots => slots.Length > 0)];
        if (sections.Length == 0)
            throw new InputException(options.At, $"{options.Where} has 'gradients: estimates', but no section estimates a parameter. Name some under a section's 'estimator'.");
        Settings settings = new(sections, options.Samples("period", Rule.Positive) ?? DefaultPeriod, options.Amount("tolerance")?.Amount ?? DefaultTolerance);
        return new(null, operation => new EstimatedGradients(operation.Experiment, settings, moves, modifiers));
    }

    public int NextDue(int sample) => settings.Tolerance > 0 ? sample + 1 : (int)Math.Min(int.MaxValue, (long)optimizedAt + settings.Period);

    public void Act(Operation operation, int sample, StretchLog log, CancellationToken cancel)
    {
        if (!HaveConverged(operation.Beliefs) && sample - optimizedAt < settings.Period)
            return;
        optimizedAt = sample;
        Array.Clear(changes);
        SteadyResponse model = stepper.Model;
        operation.Pose(model.Values, sample);
        Vector<double> now = stepper.Now = model.PointOf(operation.Decisions);
        model.Cancel = cancel;
        Response? estimated = modifiers.Uncorrected(now);
        model.Values.Scatter(parameters, knowledge.StartingValues.Gather(parameters));
        if (estimated is not null && modifiers.Uncorrected(now) is { } own)
        {
            modifiers.Update(now, new Response(estimated.Values - own.Values, estimated.Slopes - own.Slopes));
            if (modifiers.Optimize(now) is { Result.Status: not NlpStatus.Stalled } move)
            {
                stepper.Apply(move, operation, isAdvice, sample, log);
                return;
            }
        }
        // Set-points may be out of the reach of either model. The optimum at the estimates needs no steady state at the decisions in force.
        operation.Optimize(sample, stepper.Settings.Filter, log, cancel);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref optimizedAt);
        codec.Move(changes);
        codec.Move(converged);
        foreach (double[] estimates in last)
            codec.Move(estimates);
        stepper.Model.Exchange(codec);
        modifiers.Exchange(codec);
    }

    /// <summary>True if each section has given two new estimates since the last optimization, and the last two agree. One that stands still is not new.</summary>
    private bool HaveConverged(double[] beliefs)
    {
        foreach ((int s, int[] slots) in settings.Sections.Index())
        {
            (double[] before, double[] now) = (last[s], beliefs.Gather(slots));
            if (now.SequenceEqual(before))
                continue;
            changes[s]++;
            converged[s] = now.Zip(before).All(pair => Math.Abs(pair.First - pair.Second) <= settings.Tolerance * Math.Abs(pair.First)) ? 1 : 0;
            last[s] = now;
        }
        return changes.Min() >= 2 && converged.Min() == 1;
    }

    /// <summary><paramref name="Sections"/> holds the parameters of each section that estimates any.</summary>
    private sealed record Settings(int[][] Sections, int Period, double Tolerance);
}
