using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>The extended Kalman filter over states and parameters (Jazwinski, 1970), with F from the sensitivity equations.</summary>
internal sealed class ExtendedKalmanFilter(FilterSetup setup) : RecursiveFilter(setup)
{
    public static IEstimatorMethod Read(Options options) => FilterMethod.Read(options, setup => new ExtendedKalmanFilter(setup));
}
