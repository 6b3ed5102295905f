using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>A method that tracks states from sample to sample. It gives any such filter the handling of late readings.</summary>
internal sealed class FilterMethod(Func<FilterSetup, IEstimator> create, double gate) : IEstimatorMethod
{
    private const double DefaultGate = 5;

    public bool TracksStates => true;

    /// <summary>Reads what all filters take, and refuses any key but those and the filter's own.</summary>
    public static FilterMethod Read(Options options, Func<FilterSetup, IEstimator> create, params string[] ownKeys)
    {
        options.Allowing([.. EstimatorPlan.CommonKeys, .. ownKeys]);
        bool off = options.Map.Text("gate") is "off" or "false";
        return new(create, off ? double.PositiveInfinity : options.Number("gate", new("above 0, or 'off'", x => x > 0)) ?? DefaultGate);
    }

    public IEstimator Create(Partition partition, Tuning tuning, int hold) =>
        partition.Outputs.Select(sensor => sensor.Delay).DefaultIfEmpty().Max() is > 0 and int delay
            ? new LateReadings(create(new(partition, tuning, gate)), new(partition), delay)
            : create(new(partition, tuning, gate));

    /// <summary>When a late reading arrives, goes back to before it was taken and filters again. That is exact, not an approximation.</summary>
    private sealed class LateReadings(IEstimator filter, FrameHistory history, int delay) : IEstimator
    {
        /// <summary>The filter as it was before the first frame of the history.</summary>
        private readonly StateCodec anchor = new StateCodec().Keep(filter);
        private readonly List<Note> repeated = [];

        public ReadOnlySpan<double> Mean => filter.Mean;

        public double Covariance(int i, int j) => filter.Covariance(i, j);

        public void Step(Frame frame, int steadyFor, ICollection<Note> notes)
        {
            if (!history.Add(frame) && history.Count <= 3 * delay)
            {
                Pass(history.Count - 1, steadyFor, notes);
                return;
            }
            anchor.Restore(filter);
            for (int k = 0; k < history.Count; k++)
            {
                Pass(k, steadyFor, notes);
                if (k == history.Count - 1 - delay)
                    anchor.Keep(filter);
            }
            history.KeepLast(delay);
        }

        public void Exchange(StateCodec codec)
        {
            filter.Exchange(codec);
            history.Exchange(codec);
            anchor.Exchange(codec);
        }

        /// <summary>Filters one frame. So that nothing is said twice, what is unseen is told only on the frame's last pass, and the rest only when new.</summary>
        private void Pass(int k, int steadyFor, ICollection<Note> notes)
        {
            int age = history.Count - 1 - k, now = history[k].Sample + age;
            repeated.Clear();
            filter.Step(history[k] with { Age = age }, steadyFor, repeated);
            foreach (Note note in repeated)
            {
                if (note.Kind == Note.Unseen ? age >= delay : note.Sample == now)
                    notes.Add(note with { Sample = now });
            }
        }
    }
}
