using Rto.Estimation.Models;
using Rto.Units;

namespace Rto.Estimation.Prediction;

/// <summary>A foretold steady state: a row of readings and then a row of commands, each with its standard deviation. NaN where a sensor gave too little.</summary>
internal sealed record SteadyPrediction(double[] Values, double[] Deviations, int Sensors, Note Note)
{
    public ReadOnlySpan<double> Readings => Values.AsSpan(0, Sensors);

    public ReadOnlySpan<double> Commands => Values.AsSpan(Sensors);

    /// <summary>From one for the whole plant, what a partition gets.</summary>
    public SteadyPrediction For(Partition partition)
    {
        int[] places = [.. partition.Sensors, .. partition.Commands.Select(command => Sensors + command)];
        return new(Values.Gather(places), Deviations.Gather(places), partition.Sensors.Length, Note);
    }
}

/// <summary>Stands where a detector stands. It takes the first forecast that is firm and meets the balances.</summary>
internal sealed class Predictor : IStateful
{
    /// <summary>A decision that changes by this share of its size starts a new transient.</summary>
    private const double Move = 1e-3;

    /// <summary>After so many shortest windows without a prediction, a note says why.</summary>
    private const int LongWait = 30;
    private const int MostNamed = 8;

    private readonly PredictionPlan plan;
    private readonly MovingWindow window;

    /// <summary>The place in a row of readings and commands of each signal of the window, where the watched ones come first.</summary>
    private readonly int[] places;
    private readonly int[] delays, balanced;

    /// <summary>For each command, its value when the transient began, and the change that ends that: infinite if a controller moves it.</summary>
    private readonly double[] noticed, moves;
    private Forecast? taken;
    private int told;

    /// <param name="plan">The settings.</param>
    /// <param name="sensors">Which of the plant's sensors a row of readings holds.</param>
    /// <param name="commands">Which of its commands a row of commands holds.</param>
    public Predictor(PredictionPlan plan, int[] sensors, int[] commands)
    {
        (this.plan, Knowledge knowledge) = (plan, plan.Knowledge);
        places = [.. plan.Watched.Select(sensor => Array.IndexOf(sensors, sensor)).Union(Enumerable.Range(0, sensors.Length + commands.Length))];
        delays = [.. places.Select(place => place < sensors.Length ? knowledge.Sensors[sensors[place]].Delay : 0)];
        balanced = [.. plan.Balances.Slots.Select(slot => knowledge.CommandOf(slot) is { } command && commands.Contains(command)
            ? sensors.Length + Array.IndexOf(commands, command) : Array.IndexOf(sensors, knowledge.SensorOf(slot)!.Value))];
        HashSet<int> controlled = [.. knowledge.Model.Loops.Values.Select(loop => loop.Manipulated)];
        moves = [.. commands.Select(command => knowledge.Commanded[command]).Select(slot => controlled.Contains(slot) ? double.PositiveInfinity : Move * knowledge.SizeOf(slot))];
        (window, noticed) = (new(plan.Settings, plan.Outputs, places.Length), new double[commands.Length]);
    }

    /// <summary>For the whole plant.</summary>
    public Predictor(PredictionPlan plan)
        : this(plan, [.. Enumerable.Range(0, plan.Knowledge.Sensors.Length)], [.. Enumerable.Range(0, plan.Knowledge.Commanded.Length)])
    {
    }

    /// <summary>The prediction that the last sample gave, if it gave one. It is to be used at that sample, and is not part of the state.</summary>
    public SteadyPrediction? Prediction { get; private set; }

    /// <summary>The fewest samples after which there can be another.</summary>
    public int Wait => Math.Max(1, window.Wait);

    /// <summary>The plant was moved, or the prediction was used.</summary>
    public void Restart()
    {
        window.Restart(taken);
        (Prediction, taken, told) = (null, null, 0);
    }

    /// <summary>Takes the next sample. True if it gives a prediction.</summary>
    public bool Step(int sample, ReadOnlySpan<double> readings, ReadOnlySpan<double> commands, ICollection<Note> notes)
    {
        (Prediction, taken) = (null, null);
        for (int k = 0; k < moves.Length; k++)
        {
            if (Math.Abs(commands[k] - noticed[k]) > moves[k])
                Restart();
        }
        if (window.Elapsed == 0)
            commands.CopyTo(noticed);
        window.Add(((double[])[.. readings, .. commands]).Gather(places), delays);
        if (window.Wait > 0)
            return false;
        string cause = "the watched signals head for no steady state, or lack readings";
        foreach (Forecast forecast in window.Attempt())
        {
            (double[] values, double[] deviations) = (new double[places.Length], new double[places.Length]);
            values.Scatter(places, forecast.Values);
            deviations.Scatter(places, forecast.Deviations);
            for (int k = 0; k < moves.Length; k++)
                values[readings.Length + k] = double.IsFinite(moves[k]) ? commands[k] : values[readings.Length + k];
            string? doubt = forecast.Doubted is { } output ? $"that of {NameOf(output)} is not within its tolerance"
                : !values.AsSpan(readings.Length).AreFinite() ? "a controller's command does not follow the watched signals"
                : plan.Balances.Miss(values.Gather(balanced), deviations.Gather(balanced));
            if (doubt is null)
            {
                values.Scatter(balanced, plan.Balances.Reconcile(values.Gather(balanced), deviations.Gather(balanced)));
                (Prediction, taken) = (new(values, deviations, readings.Length, new(sample, Note.Prediction, Describe(forecast, values))), forecast);
                return true;
            }
            cause = $"there is a forecast, but {doubt}";
        }
        if (told == 0 && window.Elapsed / LongWait >= window.Shortest)
        {
            told = 1;
            notes.Add(new(sample, Note.Waiting, $"no steady state could be foretold in {window.Elapsed} samples: {cause}."));
        }
        return false;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref told);
        codec.Move(noticed);
        window.Exchange(codec);
    }

    private string NameOf(int output) => plan.Knowledge.Sensors[plan.Watched[output]].Name;

    private string Describe(Forecast forecast, double[] values) =>
        (forecast.IsAtRest ? "the plant is at rest" : $"the {(forecast.Model == ModelKind.Linear ? "linear" : "nonlinear")} model foretells the steady state")
        + $" after {window.Elapsed} samples: {string.Join(", ", plan.Watched.Take(MostNamed).Select((_, j) => $"{NameOf(j)} {values[places[j]]:G6}"))}.";
}
