using Rto.Estimation.Models;
using Rto.Numerics.Quadratic;
using Rto.Units.Documents;

namespace Rto.Estimation.Estimators;

/// <summary>
/// The unscented Kalman filter (Julier and Uhlmann, 2004). With P = L Lᵀ it passes the points e ± c Lᵢ through the model g.
/// For their offsets dᵢ from g(e), the result has
/// <code>
/// mean        g(e) + m,  m = Σ dᵢ / 2c²
/// covariance  Σ dᵢ dᵢᵀ / 2c² + (2 − α²) m mᵀ,  α² = c² / n ≤ 1
/// </code>
/// which is the scaled transform with β = 2 and κ = 0, and is never indefinite.
/// Where the model has no value at one of the points, that half of the step is the extended filter's.
/// </summary>
internal sealed class UnscentedKalmanFilter : RecursiveFilter
{
    private readonly double reach;
    private readonly double[] root, centre, offset;
    private readonly Gaussian moved, joint;
    private bool isJoint;

    private UnscentedKalmanFilter(FilterSetup setup, double spread)
        : base(setup)
    {
        reach = Math.Min(spread, Math.Sqrt(N));
        (moved, joint) = (new(N), new(N + Model.Outputs));
        (root, centre, offset) = (new double[N * N], new double[joint.Size], new double[joint.Size]);
    }

    public static IEstimatorMethod Read(Options options)
    {
        // √3 standard deviations match a normal distribution's fourth moment.
        double spread = options.Number("spread", Rule.Positive) ?? Math.Sqrt(3);
        return FilterMethod.Read(options, setup => new UnscentedKalmanFilter(setup, spread), "spread");
    }

    protected override string? Predict(Frame frame)
    {
        Mean.CopyTo(offset);
        if ((Model.HasNoisyFeeds && Model.Predict(frame, offset, Transition, Added) is not null) || !Transform(frame, moved))
            return base.Predict(frame);
        moved.CopyTo(Estimate, N);
        for (int k = 0; Model.HasNoisyFeeds && k < Added.Length; k++)
            Estimate.Covariance[k] += Added[k];
        return null;
    }

    protected override bool Expect(Frame frame)
    {
        if (!base.Expect(frame))
            return false;
        isJoint = Transform(frame, joint);
        if (isJoint)
            joint.Mean.AsSpan(N).CopyTo(Expected);
        return true;
    }

    protected override double Uncertainty(int output) => isJoint ? joint[N + output, N + output] : base.Uncertainty(output);

    /// <summary>In the joint distribution of [e; h(e)], each sensor reads one entry.</summary>
    protected override void Correct(Frame frame)
    {
        if (!isJoint)
        {
            base.Correct(frame);
            return;
        }
        for (int j = 0; j < Model.Outputs; j++)
        {
            if (!double.IsNaN(frame.Outputs[j]))
                joint.Observe(frame.Outputs[j], [1], [0], Variances[j], N + j);
        }
        joint.CopyTo(Estimate, N);
    }

    /// <summary>Fills <see cref="moved"/> with f(e), or <see cref="joint"/> with [e; h(e)].</summary>
    private bool Transform(Frame frame, Gaussian result)
    {
        bool Map(double[] point) => result == moved ? Model.Predict(frame, point) is null : Model.Measure(frame, point, point.AsSpan(N));

        Cholesky.Factor(Estimate.Covariance, N, root);
        Array.Clear(result.Mean);
        Array.Clear(result.Covariance);
        Mean.CopyTo(centre);
        if (!Map(centre))
            return false;
        double weight = 0.5 / (reach * reach);
        for (int point = 0; point < 2 * N; point++)
        {
            for (int i = 0; i < N; i++)
                offset[i] = Mean[i] + ((point % 2 == 0 ? reach : -reach) * root[(i * N) + (point / 2)]);
            if (!Map(offset))
                return false;
            for (int i = 0; i < result.Size; i++)
                result.Mean[i] += weight * (offset[i] -= centre[i]);
            result.AddSquare(offset, weight);
        }
        result.AddSquare(result.Mean, 2 - (reach * reach / Math.Max(N, 1)));
        for (int i = 0; i < result.Size; i++)
            result.Mean[i] += centre[i];
        return true;
    }
}
