using Rto.Units;
using Rto.Units.Documents;
using Rto.Units.Simulation;

namespace Rto.Estimation.Detectors;

/// <summary>
/// The variance-ratio test of Cao and Rhinehart (1995). For each reading z:
/// <code>
/// v ← λ2 (z − m)² + (1 − λ2) v        spread about the filtered mean
/// d ← λ3 (z − z_last)² + (1 − λ3) d   spread from one reading to the next
/// m ← λ1 z + (1 − λ1) m
/// R = (2 − λ1) v / d                  near 1 at rest, large on a trend
/// </code>
/// </summary>
internal sealed class Rhinehart(double lambda1, double lambda2, double lambda3, double critical, Sensor sensor) : ISignalTest
{
    private double mean, last = double.NaN, spread, step;

    public static Func<int, ISignalTest> Read(Options options, Sensor[] sensors)
    {
        options.Allowing([.. DetectorPlan.CommonKeys, "lambda1", "lambda2", "lambda3", "critical"]);
        double[] lambda1 = options.Numbers("lambda1", sensors.Length, 0.2, Rule.Fraction);
        double[] lambda2 = options.Numbers("lambda2", sensors.Length, 0.1, Rule.Fraction);
        double[] lambda3 = options.Numbers("lambda3", sensors.Length, 0.1, Rule.Fraction);
        double[] critical = options.Numbers("critical", sensors.Length, 2.5, Rule.Positive);
        return k => new Rhinehart(lambda1[k], lambda2[k], lambda3[k], critical[k], sensors[k]);
    }

    public bool Passes(double reading)
    {
        if (double.IsNaN(last))
        {
            mean = last = reading;
            return false;
        }
        spread = (lambda2 * (reading - mean) * (reading - mean)) + ((1 - lambda2) * spread);
        step = (lambda3 * (reading - last) * (reading - last)) + ((1 - lambda3) * step);
        mean = (lambda1 * reading) + ((1 - lambda1) * mean);
        last = reading;
        // Without noise the ratio is 0/0 at rest and never falls after a step, so d is kept above a small floor.
        // A historian's interpolation and rounding hide the noise from d, so for a sensor with a tag the floor is all that it declares.
        double floor = DetectorPlan.NoiseFloor(sensor, reading, sensor.Tags.IsEmpty ? 0.01 : 1);
        return (2 - lambda1) * spread < critical * Math.Max(step, floor * floor);
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(ref mean);
        codec.Move(ref last);
        codec.Move(ref spread);
        codec.Move(ref step);
    }
}
