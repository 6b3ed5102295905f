using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Estimation.Detectors;

/// <summary>
/// Passes while the standard deviation of the last n readings is within a limit. It takes nothing from the differences
/// between neighbouring readings, so it judges an interpolated or quantized signal as it would the raw one.
/// </summary>
internal sealed class SpreadTest(int window, Func<double, double> limitAt) : ISignalTest
{
    public const int DefaultWindow = 30;

    /// <summary>The usual limit, in standard deviations of the noise.</summary>
    public const double Multiple = 2;

    private readonly List<double> readings = [];

    public static Func<int, ISignalTest> Read(Options options, Sensor[] sensors)
    {
        options.Allowing([.. DetectorPlan.CommonKeys, "window", "limit"]);
        double[] window = options.Numbers("window", sensors.Length, DefaultWindow, SlopeTest.Windows);
        (double Amount, bool IsRelative)?[] limits = options.Amounts("limit", sensors.Length);
        return k => new SpreadTest((int)window[k], mean => limits[k] is var (amount, isRelative)
            ? amount * (isRelative ? Math.Abs(mean) : 1)
            : Multiple * DetectorPlan.NoiseFloor(sensors[k], mean, 1));
    }

    public bool Passes(double reading)
    {
        if (readings.Count == window)
            readings.RemoveAt(0);
        readings.Add(reading);
        if (readings.Count < window)
            return false;
        double sum = 0, squares = 0;
        foreach (double earlier in readings)
            (sum, squares) = (sum + (earlier - reading), squares + ((earlier - reading) * (earlier - reading)));
        double limit = limitAt(reading + (sum / window));
        return squares - (sum * sum / window) <= (window - 1) * limit * limit;
    }

    public void Exchange(StateCodec codec) => codec.MoveList(readings);
}
