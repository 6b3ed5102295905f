using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Estimation.Detectors;

/// <summary>
/// Fits a straight line to the last n readings, and passes while its slope b is within <c>critical</c> standard errors of 0:
/// <code>
/// b = Σ τ z / Σ τ²                     τ counts from the middle of the window
/// s² = Σ (z − z_last)² / 2(n − 1)      von Neumann's (1941) estimate of the noise, which a trend hardly inflates
/// t = |b| √(Σ τ²) / s
/// </code>
/// </summary>
internal sealed class SlopeTest(int window, double critical, Sensor sensor) : ISignalTest
{
    public static readonly Rule Windows = new("a whole number of readings from 3 to 100000", x => x is >= 3 and <= 1e5 && Rule.Count.Holds(x));

    private readonly List<double> readings = [];

    public static Func<int, ISignalTest> Read(Options options, Sensor[] sensors)
    {
        options.Allowing([.. DetectorPlan.CommonKeys, "window", "critical"]);
        double[] window = options.Numbers("window", sensors.Length, 20, Windows);
        double[] critical = options.Numbers("critical", sensors.Length, 3, Rule.Positive);
        return k => new SlopeTest((int)window[k], critical[k], sensors[k]);
    }

    public bool Passes(double reading)
    {
        if (readings.Count == window)
            readings.RemoveAt(0);
        readings.Add(reading);
        if (readings.Count < window)
            return false;
        double moment = 0, squares = 0, steps = 0;
        for (int k = 0; k < window; k++)
        {
            double time = k - (0.5 * (window - 1)), step = readings[k] - readings[Math.Max(k - 1, 0)];
            (moment, squares, steps) = (moment + (time * (readings[k] - reading)), squares + (time * time), steps + (step * step));
        }
        // A quantized or interpolated signal hides its noise from successive differences, so s is at least what the sensor declares.
        double noise = Math.Max(Math.Sqrt(steps / (2 * (window - 1))), DetectorPlan.NoiseFloor(sensor, reading, 1));
        return Math.Abs(moment) < critical * noise * Math.Sqrt(squares);
    }

    public void Exchange(StateCodec codec) => codec.MoveList(readings);
}
