using Rto.Estimation.Models;
using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>The extended Kalman filter over states and parameters (Jazwinski, 1970), with F from the sensitivity equations.</summary>
internal sealed class ExtendedKalmanFilter(Partition partition, Tuning tuning) : RecursiveFilter(partition, tuning)
{
    public static IEstimatorMethod Read(Options options)
    {
        options.Allowing(EstimatorPlan.CommonKeys);
        return new FilterMethod((partition, tuning) => new ExtendedKalmanFilter(partition, tuning));
    }
}
