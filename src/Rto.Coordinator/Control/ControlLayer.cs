using Rto.Equations.Code;
using Rto.Estimation;
using Rto.Units;
using Rto.Units.Simulation;

namespace Rto.Coordinator.Control;

/// <summary>Stands between the decisions and the plant: a set-point goes to its controller, and any other decision straight through.</summary>
internal sealed class ControlLayer : IStateful
{
    private readonly Experiment experiment;
    private readonly double[] beliefs;
    private readonly (ControllerPlan Plan, IController Controller, int?[] Sensors, double[] Readings)[] controllers;

    /// <summary>The set-points that the study's disturbances move.</summary>
    private readonly List<(int Slot, Tape Value)> scheduled = [];

    /// <summary>The set-points and inputs live in <paramref name="beliefs"/>, whose owner saves them. They start as they are on the true plant.</summary>
    public ControlLayer(Experiment experiment, double[] beliefs)
    {
        (this.experiment, this.beliefs) = (experiment, beliefs);
        controllers =
        [
            .. from plan in experiment.Controllers
               let loops = plan.Context.Loops
               select (plan, plan.Law.Create(), loops.Select(loop => experiment.Knowledge.SensorOf(loop.Controlled)).ToArray(), loops.Select(_ => double.NaN).ToArray()),
        ];
        Flowsheet truth = experiment.Truth.Plant.Flowsheet;
        foreach ((ControlLoop loop, ControlLoop real) in experiment.Model.Plant.Loops.Zip(experiment.Truth.Plant.Loops))
        {
            (beliefs[loop.SetPoint], beliefs[loop.Manipulated]) = (truth.Values[real.SetPoint], truth.Values[real.Manipulated]);
            if (truth.Disturbances.TryGetValue(real.SetPoint, out Assignment? schedule))
                scheduled.Add((loop.SetPoint, new(truth.Graph, [schedule.Node])));
        }
    }

    /// <summary>The next sample at which a controller acts.</summary>
    public int NextDue(int sample)
    {
        int due = int.MaxValue;
        foreach ((ControllerPlan plan, _, _, _) in controllers)
            due = Math.Min(due, Clock.NextTick(sample, plan.Context.Period));
        return due;
    }

    /// <summary>What the plant is given under these decisions.</summary>
    public double[] Commands(double[] decisions)
    {
        if (controllers.Length == 0)
            return decisions;
        beliefs.Scatter(experiment.Model.Economics.Decisions, decisions);
        return beliefs.Gather(experiment.Knowledge.Commanded);
    }

    public void Read(ReadOnlySpan<double> row)
    {
        foreach ((_, _, int?[] sensors, double[] readings) in controllers)
        {
            for (int k = 0; k < sensors.Length; k++)
                readings[k] = sensors[k] is { } sensor && !double.IsNaN(row[sensor]) ? row[sensor] : readings[k];
        }
    }

    /// <summary>Brings the set-points that follow a schedule up to a sample.</summary>
    public void Schedule(int sample)
    {
        foreach ((int slot, Tape value) in scheduled)
            beliefs[slot] = value.Evaluate(_ => sample * experiment.Clock.Sample)[0];
    }

    /// <summary>Lets each controller that is due make its move.</summary>
    public void Act(int sample, double[] decisions, ICollection<Note> notes)
    {
        if (controllers.Length > 0)
            beliefs.Scatter(experiment.Model.Economics.Decisions, decisions);
        foreach ((ControllerPlan plan, IController controller, _, double[] readings) in controllers)
        {
            if (sample % plan.Context.Period != 0)
                continue;
            if (controller.Act(sample, readings, beliefs) is { } failure)
                notes.Add(new(sample, Note.Failure, $"{plan.Where} made no move: {failure}"));
            Array.Fill(readings, double.NaN);
        }
    }

    public void Exchange(StateCodec codec)
    {
        foreach ((_, IController controller, _, double[] readings) in controllers)
        {
            controller.Exchange(codec);
            codec.Move(readings);
        }
    }
}
