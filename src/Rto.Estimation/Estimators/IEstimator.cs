using Rto.Estimation.Models;
using Rto.Units;
using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>Keeps the estimate of a partition current.</summary>
internal interface IEstimator : IStateful
{
    /// <summary>The partition's states, if it tracks them, and then its parameters.</summary>
    ReadOnlySpan<double> Mean { get; }

    /// <summary>The covariance of two entries of <see cref="Mean"/>.</summary>
    double Covariance(int i, int j);

    /// <summary>Takes the next sample. <paramref name="steadyFor"/> is the section's detector's count, 0 while not steady.</summary>
    void Step(Frame frame, int steadyFor, ICollection<Note> notes);
}

/// <summary>A way of estimating, with its settings.</summary>
internal interface IEstimatorMethod
{
    /// <summary>True for a filter. One that tracks no states waits for steady periods, and so needs a detector.</summary>
    bool TracksStates { get; }

    /// <summary><paramref name="hold"/> is the detector's, where there is one.</summary>
    IEstimator Create(Partition partition, Tuning tuning, int hold);

    /// <summary>Refuses a section that the method cannot work on.</summary>
    void Check(Options options, EstimatorPlan plan, Knowledge knowledge)
    {
        // Most can work on any.
    }
}
