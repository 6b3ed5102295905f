using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>
/// The constrained extended Kalman filter (Gesthuisen, Klatt and Engell, 2001). Its correction solves
/// min (e − e⁻)ᵀ P⁻¹ (e − e⁻) + Σ (y − h(e⁻) − H (e − e⁻))² / r within the bounds of states and parameters.
/// That is the extended filter's estimate, moved to the likeliest point inside them.
/// </summary>
internal sealed class ConstrainedKalmanFilter(FilterSetup setup) : RecursiveFilter(setup, boundsStates: true)
{
    public static IEstimatorMethod Read(Options options) => FilterMethod.Read(options, setup => new ConstrainedKalmanFilter(setup));
}
