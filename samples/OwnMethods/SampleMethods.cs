using Rto.Api;

namespace OwnMethods;

internal static class SampleMethods
{
    public static void Add()
    {
        Methods.AddDetector("band", new Dictionary<string, double> { ["width"] = 0.05 }, settings => new Band(settings["width"]));
        Methods.AddEstimator("observer", new Dictionary<string, double> { ["gain"] = 0.5 }, (settings, model) => new Observer(model, settings["gain"]));
        Methods.AddStrategy("timer", new Dictionary<string, double> { ["wait"] = 10 }, settings => new Timer(settings["wait"]));
    }

    /// <summary>Steady while the signal stays near where it last settled.</summary>
    private sealed class Band(double width) : ISignalDetector
    {
        private readonly double[] centre = [double.NaN];

        public Span<double> State => centre;

        public bool IsSteady(double reading)
        {
            if (Math.Abs(reading - centre[0]) <= width)
                return true;
            centre[0] = reading;
            return false;
        }
    }

    /// <summary>For one measured state and one rate constant that uses it up: trusts the reading, and raises the rate when the model runs high.</summary>
    private sealed class Observer(SectionModel model, double gain) : ISectionEstimator
    {
        private readonly double[] estimate = model.Start.ToArray();

        public Span<double> State => estimate;

        public ReadOnlySpan<double> Estimate => estimate;

        public double Covariance(int row, int column) => 0;

        public void Update(ReadOnlySpan<double> readings, int steadyFor)
        {
            Span<double> expected = stackalloc double[1];
            if (!model.Predict(estimate) || !model.Measure(estimate, expected) || double.IsNaN(readings[0]))
                return;
            estimate[0] = readings[0];
            estimate[1] = Math.Clamp(estimate[1] + (gain * (expected[0] - readings[0])), model.Lower[1], model.Upper[1]);
        }
    }

    /// <summary>Optimizes when enough time has passed since the last success.</summary>
    private sealed class Timer(double wait) : IPlantStrategy
    {
        private readonly double[] last = [0];

        public Span<double> State => last;

        public bool IsDue(double time, ReadOnlySpan<double> readings) => time >= last[0] + wait;

        public void Act(PlantControl control)
        {
            if (control.Optimize(gain: 1))
                last[0] = control.Time;
        }
    }
}
