using MathNet.Numerics.LinearAlgebra;
using Rto.Estimation.Models;
using Rto.Numerics.Dense;
using Rto.Numerics.LeastSquares;
using Rto.Units;
using static Rto.Numerics.Dense.SingularValues;

namespace Rto.Estimation.Estimators;

/// <summary>
/// The running mean of the parameters that each window calls for, weighted by what the window says of them:
/// min ‖R (θ − θ̂) + z‖² + ‖r(θ) / σ‖², where R and z sum up the earlier windows. If all windows say as much, that is
/// θ̂ ← ((k − 1) θ̂ + θₖ) / k. From k = memory on, the newest keeps its share.
/// </summary>
/// <remarks>Windows overlap, so their errors are not independent. The covariance therefore follows each reading's noise into the estimate.</remarks>
internal sealed class RunningFit : ILeastSquaresProblem, IStateful
{
    private static readonly FitLimits Effort = new(1e-12, 50);

    private readonly SlopeWindow window;
    private readonly int memory, size;
    private readonly double[] lower, upper, startingVariances, weights, covariance;

    /// <summary>[R z], row-major.</summary>
    private readonly double[] earlier;

    /// <summary>For each reading that a window may still use, from the sample <see cref="first"/> on: what its noise adds to Σ Jᵀ r.</summary>
    private readonly List<double[]> pulls = [];

    /// <summary>The variance that the older readings give that sum.</summary>
    private readonly double[] settled;
    private int count, first;

    public RunningFit(SlopeWindow window, int memory, double[] start, double[] lower, double[] upper, double[] startingVariances)
    {
        (this.window, this.memory, size, Parameters) = (window, memory, start.Length, start);
        (this.lower, this.upper, this.startingVariances) = (lower, upper, startingVariances);
        (weights, earlier, Undetermined) = (new double[window.Rows], new double[size * (size + 1)], new int[size]);
        (covariance, settled) = (new double[size * size], new double[size * size]);
    }

    /// <summary>θ̂.</summary>
    public double[] Parameters { get; }

    /// <summary>For each parameter 1 if the windows do not determine it, and else 0.</summary>
    public int[] Undetermined { get; }

    public int Residuals => size + window.Rows;

    int ILeastSquaresProblem.Parameters => size;

    /// <summary>The weight that the earlier windows keep.</summary>
    private double Kept => count < memory ? Math.Min(count, 1) : 1 - (1.0 / memory);

    /// <summary>As of the last <see cref="Take"/>, like <see cref="Undetermined"/>. Neither is part of the saved state.</summary>
    public double Covariance(int i, int j) => covariance[(i * size) + j];

    /// <summary>The estimate stands until the next window, which starts a new mean.</summary>
    public void Reset() => count = 0;

    /// <summary>Takes the window as it is now, searching from a guess. False, with nothing changed, if the model has no value there.</summary>
    public bool Take(ReadOnlySpan<double> guess)
    {
        (double[] residuals, double[] jacobian) = (new double[Residuals], new double[Residuals * size]);
        if (!window.Evaluate(guess, residuals, jacobian))
            return false;
        foreach ((int j, double[] effects) in window.Noise().Index())
            weights[j] = Dot(effects, effects) is > 0 and var variance ? 1 / Math.Sqrt(variance) : 0;
        FitResult fit = BoundedLeastSquares.Solve(this, guess, lower, upper, Effort, CancellationToken.None);
        if (!double.IsFinite(fit.SumOfSquares) || !Evaluate(fit.Parameters, residuals, jacobian))
            return false;
        FollowNoise(jacobian.AsSpan(size * size));
        SetCovariance(fit);
        SumUp(residuals, jacobian);
        fit.Parameters.CopyTo(Parameters, 0);
        count = Math.Min(memory, count + 1);
        return true;
    }

    public bool Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        if (!window.Evaluate(parameters, residuals[size..], jacobian[(size * size)..]))
            return false;
        double kept = Math.Sqrt(Kept);
        for (int i = 0; i < size; i++)
        {
            residuals[i] = kept * earlier[(i * (size + 1)) + size];
            for (int p = 0; p < size; p++)
                residuals[i] += (jacobian[(i * size) + p] = kept * earlier[(i * (size + 1)) + p]) * (parameters[p] - Parameters[p]);
        }
        for (int j = 0; j < weights.Length; j++)
        {
            residuals[size + j] *= weights[j];
            foreach (ref double slope in jacobian.Slice((size + j) * size, size))
                slope *= weights[j];
        }
        return true;
    }

    public void Exchange(StateCodec codec)
    {
        codec.Move(Parameters);
        codec.Move(earlier);
        codec.Move(settled);
        codec.MoveRows(pulls, size);
        codec.Move(ref count);
        codec.Move(ref first);
    }

    /// <summary>Rotates all rows [J r] into the triangle [R z].</summary>
    private void SumUp(double[] residuals, double[] jacobian)
    {
        Array.Clear(earlier);
        for (int row = 0; row < Residuals; row++)
        {
            double[] incoming = [.. jacobian.AsSpan(row * size, size), residuals[row]];
            for (int i = 0; i < size; i++)
            {
                Span<double> target = earlier.AsSpan(i * (size + 1), size + 1)[i..];
                if (double.Hypot(target[0], incoming[i]) is > 0 and var length)
                    RowKernels.Rotate(target, incoming.AsSpan(i), target[0] / length, incoming[i] / length);
            }
        }
    }

    private void FollowNoise(ReadOnlySpan<double> jacobian)
    {
        int past = (int)Math.Min(pulls.Count, (long)(window.First - first) * window.Channels);
        AddSquares(pulls.Take(past), settled);
        pulls.RemoveRange(0, past);
        first = window.First;
        foreach (ref double entry in settled.AsSpan())
            entry *= Kept * Kept;
        while (pulls.Count < window.Length * window.Channels)
            pulls.Add(new double[size]);
        double[][] noise = window.Noise();
        foreach ((int reading, double[] pull) in pulls.Index())
        {
            for (int p = 0; p < size; p++)
            {
                pull[p] *= Kept;
                for (int j = 0; j < weights.Length; j++)
                    pull[p] += jacobian[(j * size) + p] * weights[j] * noise[j][reading];
            }
        }
    }

    /// <summary>(JᵀJ)⁻¹ var(Σ Jᵀ r) (JᵀJ)⁻¹. That leaves out the directions which are not seen, so a parameter in one gets its starting variance too.</summary>
    private void SetCovariance(FitResult fit)
    {
        double[] spread = [.. settled];
        AddSquares(pulls, spread);
        Matrix<double> inverse = CreateMatrix.Dense(size, size, fit.Covariance);
        (inverse * CreateMatrix.Dense(size, size, spread) * inverse).ToRowMajorArray().CopyTo(covariance, 0);
        for (int p = 0; p < size; p++)
        {
            Undetermined[p] = double.IsInfinity(fit.StandardErrors[p]) ? 1 : 0;
            covariance[(p * size) + p] += Undetermined[p] * startingVariances[p];
        }
    }

    private void AddSquares(IEnumerable<double[]> vectors, double[] sum)
    {
        foreach (double[] v in vectors)
        {
            for (int n = 0; n < sum.Length; n++)
                sum[n] += v[n / size] * v[n % size];
        }
    }
}
