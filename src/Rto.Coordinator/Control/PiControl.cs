using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Coordinator.Control;

/// <summary>
/// A PI controller in velocity form: Δu = K (e − e_last + e Δt / Tᵢ), with e = set-point − reading. The input itself is the integral's
/// only memory, so holding it to its limits leaves nothing to wind up.
/// </summary>
internal sealed record PiControl(ControlContext Context, double Gain, double IntegralTime, double MaxMove) : IControlLaw
{
    public static readonly string[] Keys = ["gain", "integral_time", "max_move"];

    public IEnumerable<int> Wanted => IsMeasured ? [] : [Loop.Controlled];

    private ControlLoop Loop => Context.Loops[0];

    private bool IsMeasured => Context.Knowledge.SensorOf(Loop.Controlled) is not null;

    public static IControlLaw Read(Options options, ControlContext context)
    {
        options.Allowing([.. ControllerPlan.CommonKeys, .. Keys]);
        if (context.Loops.Length > 1)
            throw options.Wrong("controlled", "must be one variable. Use a controller for each, or 'method: mpc'.");
        foreach ((_, _, Options own) in options.Variables("controlled").Concat(options.Variables("manipulated")))
            own.Allowing();
        return new PiControl(
            context,
            options.Number("gain", new("a finite number other than 0", x => x != 0 && double.IsFinite(x)))
                ?? throw options.Missing("gain", "the input's change for each unit of set-point less reading"),
            options.Time("integral_time", new("finite and above 0", x => x > 0 && double.IsFinite(x)))
                ?? throw options.Missing("integral_time", "the time in which a lasting error doubles the first move"),
            options.Number("max_move", Rule.Positive) ?? double.PositiveInfinity);
    }

    public IController Create() => new Controller(this);

    public double[] MovesAtRest(ReadOnlySpan<double> errors, ReadOnlySpan<double> inputs)
    {
        (double down, double up) = Context.Room(0, inputs[0], double.PositiveInfinity);
        return [Math.Clamp(Gain * errors[0] * Context.Interval / IntegralTime, down, up)];
    }

    private sealed class Controller(PiControl law) : IController
    {
        private double lastError;
        private int lastSample;

        public string? Act(int sample, ReadOnlySpan<double> readings, double[] beliefs)
        {
            double error = beliefs[law.Loop.SetPoint] - (law.IsMeasured ? readings[0] : beliefs[law.Loop.Controlled]);
            if (!double.IsFinite(error))
                return null;
            // A slow sensor's reading stands for the time since the one before, but not for a long gap.
            int usual = law.Context.Knowledge.SensorOf(law.Loop.Controlled) is { } sensor ? law.Context.Knowledge.Sensors[sensor].Every : 1;
            double elapsed = Math.Min(sample - lastSample, usual + law.Context.Period - 1) * law.Context.Knowledge.Clock.Sample;
            law.Context.Move(0, law.Gain * (error - lastError + (error * elapsed / law.IntegralTime)), law.MaxMove, beliefs);
            (lastError, lastSample) = (error, sample);
            return null;
        }

        public void Exchange(StateCodec codec)
        {
            codec.Move(ref lastError);
            codec.Move(ref lastSample);
        }
    }
}
