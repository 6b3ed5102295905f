using Rto.Estimation;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Control;

/// <summary>One controller through a run.</summary>
internal interface IController : IStateful
{
    /// <summary>Moves its inputs. Null on success; else why it left them as they were.</summary>
    /// <param name="sample">The present sample.</param>
    /// <param name="readings">The newest reading of each controlled variable since it last acted, or NaN.</param>
    /// <param name="beliefs">By slot: its set-points, the estimates that it wants, and its inputs.</param>
    string? Act(int sample, ReadOnlySpan<double> readings, double[] beliefs);
}

/// <summary>A method of control with its tuning. Threads may share it.</summary>
internal interface IControlLaw
{
    /// <summary>The slots whose estimates it needs.</summary>
    IEnumerable<int> Wanted { get; }

    IController Create();

    /// <summary>The moves that it would make on a plant at rest with these control errors and inputs, but for its limits on a move.</summary>
    double[] MovesAtRest(ReadOnlySpan<double> errors, ReadOnlySpan<double> inputs);
}

/// <summary>What every method of control is given. The period is in samples.</summary>
internal sealed record ControlContext(Knowledge Knowledge, ImmutableArray<ControlLoop> Loops, int Period)
{
    /// <summary>The time between two moves.</summary>
    public double Interval => Period * Knowledge.Clock.Sample;

    /// <summary>The least and the most by which a loop's input may change from this value. From outside its bounds it returns at full speed.</summary>
    public (double Down, double Up) Room(int loop, double input, double maxMove)
    {
        int slot = Loops[loop].Manipulated;
        return (Math.Clamp(Knowledge.Model.Lower[slot] - input, -maxMove, maxMove), Math.Clamp(Knowledge.Model.Upper[slot] - input, -maxMove, maxMove));
    }

    /// <summary>Moves a loop's input as far as its limits allow, exactly.</summary>
    public void Move(int loop, double move, double maxMove, double[] beliefs)
    {
        int slot = Loops[loop].Manipulated;
        double bounded = Math.Clamp(beliefs[slot] + move, Knowledge.Model.Lower[slot], Knowledge.Model.Upper[slot]);
        beliefs[slot] = Math.Clamp(bounded, beliefs[slot] - maxMove, beliefs[slot] + maxMove);
    }
}

/// <summary>A controller as the study sets it.</summary>
internal sealed record ControllerPlan(string Where, ControlContext Context, IControlLaw Law)
{
    public static readonly string[] CommonKeys = ["method", "controlled", "manipulated", "setpoint", "period", "description"];

    public static readonly string[] AllKeys = [.. CommonKeys, .. PiControl.Keys, .. PredictiveControl.Keys];

    private static readonly Dictionary<string, Func<Options, ControlContext, IControlLaw>> Methods = new()
    {
        ["pi"] = PiControl.Read,
        ["mpc"] = PredictiveControl.Read,
    };

    public static ControllerPlan Read(Options options, ImmutableArray<ControlLoop> loops, Knowledge knowledge)
    {
        ControlContext context = new(knowledge, loops, options.Samples("period", Rule.Positive) ?? 1);
        return new(options.Where, context, options.Method(Methods, null)(options, context));
    }
}
