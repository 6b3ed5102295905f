using Rto.Numerics.Quadratic;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Numerics.Regression;

/// <summary>k(a, b) = Amplitude² exp(−|a − b|² / 2 Length²) + Trend² aᵀb. Each value has the variance Noise², on top of its known one.</summary>
internal readonly record struct Hyperparameters(double Amplitude, double Length, double Noise, double Trend = 0);

/// <summary>What a process believes at a point: its mean and standard deviation, each with its gradient.</summary>
internal sealed record Posterior(double Mean, double[] MeanSlope, double Deviation, double[] DeviationSlope);

/// <summary>Gaussian process regression with a squared-exponential kernel and a linear trend (Rasmussen and Williams, 2006, algorithm 2.1).</summary>
/// <remarks>An unknown constant mean, where there is one, has a flat prior (their section 2.7).</remarks>
internal sealed class GaussianProcess
{
    /// <summary>The share of the kernel's variance that is added to each value's, so that repeated points can be factored.</summary>
    private const double Jitter = 1e-12;

    /// <summary>How far the search may take a hyperparameter from its guess, as a logarithm.</summary>
    private const double Farthest = 12;

    private readonly double[][] points;
    private readonly Hyperparameters kernel;
    private readonly double[] root, residuals, ones;
    private readonly double level, levelPrecision;

    public GaussianProcess(double[][] points, double[] values, double[] variances, Hyperparameters kernel, bool hasLevel)
    {
        int size = points.Length;
        (this.points, this.kernel, root) = (points, kernel, new double[size * size]);
        double[] covariance = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < i; j++)
                covariance[(i * size) + j] = Bump(points[i], points[j]) + Plane(points[i], points[j]);
            covariance[(i * size) + i] = ((1 + Jitter) * Prior(points[i])) + variances[i] + (kernel.Noise * kernel.Noise);
        }
        bool definite = Cholesky.Factor(covariance, size, root);
        (residuals, ones) = (Whiten([.. values]), Whiten([.. values.Select(_ => hasLevel ? 1.0 : 0)]));
        levelPrecision = hasLevel ? Dot(ones, ones) : double.PositiveInfinity;
        level = Dot(ones, residuals) / levelPrecision;
        double logDeterminant = hasLevel ? Math.Log(levelPrecision) : 0;
        for (int i = 0; i < size; i++)
            (residuals[i], logDeterminant) = (residuals[i] - (level * ones[i]), logDeterminant + (2 * Math.Log(root[(i * size) + i])));
        LogLikelihood = definite ? -(Dot(residuals, residuals) + logDeterminant + ((size - (hasLevel ? 1 : 0)) * Math.Log(Math.Tau))) / 2 : double.NegativeInfinity;
    }

    public Hyperparameters Hyperparameters => kernel;

    /// <summary>The logarithm of the marginal likelihood.</summary>
    public double LogLikelihood { get; }

    /// <summary>The process whose hyperparameters are likeliest, found by a compass search in their logarithms.</summary>
    /// <param name="make">Makes the process for some hyperparameters.</param>
    /// <param name="guess">Where the search starts. Its trend is kept.</param>
    /// <param name="spread">The standard deviation of a prior on the logarithms of amplitude and length, around the guess. Infinite for none.</param>
    public static GaussianProcess Fit(Func<Hyperparameters, GaussianProcess> make, Hyperparameters guess, double spread)
    {
        (GaussianProcess Process, double Score) Try(double[] x)
        {
            GaussianProcess process = make(new(guess.Amplitude * Math.Exp(x[0]), guess.Length * Math.Exp(x[1]), guess.Noise * Math.Exp(x[2]), guess.Trend));
            return (process, process.LogLikelihood - (((x[0] * x[0]) + (x[1] * x[1])) / (2 * spread * spread)));
        }

        double[] at = new double[3];
        (GaussianProcess Process, double Score) best = Try(at);
        for (double step = 2; step > 0.2;)
        {
            double before = best.Score;
            for (int k = 0; k < at.Length; k++)
            {
                foreach (double side in (double[])[-step, step])
                {
                    double[] next = [.. at];
                    next[k] += side;
                    if (Math.Abs(next[k]) > Farthest || Try(next) is var trial && !(trial.Score > best.Score + 1e-3))
                        continue;
                    (best, at) = (trial, next);
                    break;
                }
            }
            step /= best.Score > before ? 1 : 2;
        }
        return best.Process;
    }

    /// <summary>The belief in the function itself, without the noise of a new value.</summary>
    public Posterior At(double[] point) => Believe(point, fromOrigin: false);

    /// <summary>The belief in f(point) − f(0).</summary>
    public Posterior ChangeTo(double[] point) => Believe(point, fromOrigin: true);

    private Posterior Believe(double[] point, bool fromOrigin)
    {
        (double[] origin, double weight, double trend, double square) = (new double[point.Length], fromOrigin ? 1 : 0, kernel.Trend * kernel.Trend, kernel.Length * kernel.Length);
        double[] raw = Array.ConvertAll(points, other => Bump(point, other)), white = new double[raw.Length];
        for (int i = 0; i < raw.Length; i++)
            white[i] = raw[i] + Plane(point, points[i]) - (fromOrigin ? Bump(origin, points[i]) : 0);
        Whiten(white);
        double shared = weight * Bump(point, origin), prior = Prior(point) + (weight * Prior(origin)) - (2 * shared), unexplained = 1 - weight - Dot(ones, white);
        double deviation = Math.Sqrt(Math.Max(0, prior - Dot(white, white) + (unexplained * unexplained / levelPrecision)) + (Jitter * Prior(point)));
        (double[] meanSlope, double[] deviationSlope) = (new double[point.Length], new double[point.Length]);
        for (int k = 0; k < point.Length; k++)
        {
            double[] slope = new double[raw.Length];
            for (int i = 0; i < slope.Length; i++)
                slope[i] = (raw[i] * (points[i][k] - point[k]) / square) + (trend * points[i][k]);
            meanSlope[k] = Dot(Whiten(slope), residuals);
            deviationSlope[k] = (((trend + (shared / square)) * point[k]) - Dot(slope, white) - (unexplained * Dot(slope, ones) / levelPrecision)) / deviation;
        }
        return new(((1 - weight) * level) + Dot(white, residuals), meanSlope, deviation, deviationSlope);
    }

    private double Prior(double[] point) => (kernel.Amplitude * kernel.Amplitude) + Plane(point, point);

    private double Plane(double[] a, double[] b) => kernel.Trend * kernel.Trend * Dot(a, b);

    private double Bump(double[] a, double[] b)
    {
        double square = 0;
        for (int k = 0; k < a.Length; k++)
            square += (a[k] - b[k]) * (a[k] - b[k]);
        return kernel.Amplitude * kernel.Amplitude * Math.Exp(-square / (2 * kernel.Length * kernel.Length));
    }

    /// <summary>Overwrites v with L⁻¹ v.</summary>
    private double[] Whiten(double[] v)
    {
        for (int i = 0; i < v.Length; i++)
            v[i] = (v[i] - Dot(root.AsSpan(i * v.Length, i), v.AsSpan(0, i))) / root[(i * v.Length) + i];
        return v;
    }
}
