using Rto.Estimation.Models;
using Rto.Units;

namespace Rto.Estimation.Estimators;

/// <summary>A method that tracks states from sample to sample. It gives any such filter the handling of late readings.</summary>
internal sealed class FilterMethod(Func<Partition, Tuning, IEstimator> create) : IEstimatorMethod
{
    public bool TracksStates => true;

    public IEstimator Create(Partition partition, Tuning tuning, int hold) =>
        partition.Outputs.Select(sensor => sensor.Delay).DefaultIfEmpty().Max() is > 0 and int delay
            ? new LateReadings(create(partition, tuning), new(partition), delay)
            : create(partition, tuning);

    /// <summary>When a late reading arrives, goes back to before it was taken and filters again. That is exact, not an approximation.</summary>
    private sealed class LateReadings(IEstimator filter, FrameHistory history, int delay) : IEstimator
    {
        /// <summary>The filter as it was before the first frame of the history.</summary>
        private readonly List<double> anchor = [.. StateCodec.Save(filter)];

        public ReadOnlySpan<double> Mean => filter.Mean;

        public double Covariance(int i, int j) => filter.Covariance(i, j);

        public void Step(Frame frame, int steadyFor, ICollection<Note> notes)
        {
            if (!history.Add(frame) && history.Count <= 3 * delay)
            {
                filter.Step(frame, steadyFor, notes);
                return;
            }
            StateCodec.Load(filter, [.. anchor]);
            for (int k = 0; k < history.Count; k++)
            {
                filter.Step(history[k], steadyFor, k == history.Count - 1 ? notes : []);
                if (k != history.Count - 1 - delay)
                    continue;
                anchor.Clear();
                anchor.AddRange(StateCodec.Save(filter));
            }
            history.KeepLast(delay);
        }

        public void Exchange(StateCodec codec)
        {
            filter.Exchange(codec);
            history.Exchange(codec);
            codec.MoveList(anchor);
        }
    }
}
