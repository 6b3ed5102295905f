using System.Numerics;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Integration;

/// <summary>
/// One step of the three-stage Radau IIA method, of order 5, for M y' = F(t, y) with M = diag(I, 0) (Hairer and Wanner 1996,
/// IV.8). The stages solve (A⁻¹ ⊗ M) Z / h = F(t + c h, y + Z), and the step ends at y + Z₃. With A⁻¹ = T Λ T⁻¹, where Λ has the
/// eigenvalues γ and μ, μ̄, each simplified Newton iteration takes one real and one complex solve of the system's size.
/// </summary>
internal sealed class RadauStep(SparsePattern jacobian, int differential)
{
    public const double C1 = (4 - Root6) / 10, C2 = (4 + Root6) / 10;

    private const double Root6 = 2.449489742783178;
    private const double Gamma = 3.637834252744496, MuReal = 2.6810828736277523, MuImaginary = -3.050430199247411;

    // The last row of T is (1, 1, 0). U is T⁻¹.
    private const double T11 = 0.09443876248897524, T12 = -0.1412552950209542, T13 = 0.03002919410514742;
    private const double T21 = 0.2502131229653333, T22 = 0.20412935229379994, T23 = -0.3829421127572619;
    private const double U11 = 4.178718591551904, U12 = 0.32768282076106237, U13 = 0.5233764454994495;
    private const double U21 = -U11, U22 = -U12, U23 = 1 - U13;
    private const double U31 = 0.5028726349457868, U32 = -2.571926949855605, U33 = 0.5960392048282249;

    // The difference from an embedded formula of order 3.
    private const double E1 = (-13 - 7 * Root6) / 3, E2 = (-13 + 7 * Root6) / 3, E3 = -1.0 / 3;

    private const int MaxIterations = 8;

    private readonly int size = jacobian.Rows;
    private readonly IterationMatrices matrices = new(jacobian, differential);
    private readonly double[] point = new double[jacobian.Rows], real = new double[jacobian.Rows], slopes = new double[3 * jacobian.Rows];
    private readonly Complex[] complex = new Complex[jacobian.Rows];

    /// <summary>The h of the present factors; 0 if there are none.</summary>
    public double Length { get; private set; }

    public void UseJacobian(ReadOnlySpan<double> values)
    {
        matrices.Load(values);
        Length = 0;
    }

    /// <inheritdoc cref="IterationMatrices.RoundingError"/>
    public void RoundingError(ReadOnlySpan<double> y, Span<double> error) => matrices.RoundingError(y, error);

    public bool SetLength(double h)
    {
        if (h != Length)
            Length = matrices.Factor(Gamma / h, new Complex(MuReal / h, MuImaginary / h)) ? h : 0;
        return Length != 0;
    }

    /// <summary>
    /// Guesses the stages by continuing the last step's cubic. The ratio is of this step to that one; 0 guesses no change.
    /// </summary>
    public void Predict(Trajectory trajectory, double ratio)
    {
        if (ratio == 0)
        {
            Array.Clear(trajectory.Stages);
            return;
        }

        ReadOnlySpan<double> old1 = trajectory.PreviousStages.AsSpan(0, size), old2 = trajectory.PreviousStages.AsSpan(size, size);
        ReadOnlySpan<double> old3 = trajectory.PreviousStages.AsSpan(2 * size, size);
        for (int stage = 0; stage < 3; stage++)
        {
            // Lagrange weights on the nodes 0, c₁, c₂, 1, with the last less 1 since y has moved on by Z₃.
            double s = 1 + ratio * (stage == 0 ? C1 : stage == 1 ? C2 : 1);
            double w1 = s * (s - C2) * (s - 1) * (1 / (C1 * (C1 - C2) * (C1 - 1)));
            double w2 = s * (s - C1) * (s - 1) * (1 / (C2 * (C2 - C1) * (C2 - 1)));
            double w3 = s * (s - C1) * (s - C2) * (1 / ((1 - C1) * (1 - C2))) - 1;
            Span<double> z = trajectory.Stages.AsSpan(stage * size, size);
            for (int i = 0; i < z.Length; i++)
                z[i] = w1 * old1[i] + w2 * old2[i] + w3 * old3[i];
        }
    }

    /// <summary>
    /// Iterates until the weighted error left in the stages is below the tolerance, then evaluates F at the end.
    /// The first correction is judged by an assumed rate of contraction, later ones by the rate seen.
    /// </summary>
    public StageSolution Solve(Trajectory trajectory, ReadOnlySpan<double> weights, double tolerance, double assumedRate)
    {
        double previous = 0, rate = assumedRate;
        for (int iteration = 1; iteration <= MaxIterations; iteration++)
        {
            for (int node = 1; node <= 3; node++)
            {
                trajectory.ValueAt(node, point);
                trajectory.Evaluate(node, point, slopes.AsSpan((node - 1) * size, size));
            }

            double norm = Correct(trajectory.Stages, weights);
            if (!double.IsFinite(norm))
                return new(StageOutcome.NotANumber, iteration, 1);
            if (iteration > 1)
                rate = norm / previous;

            // Corrections far below the tolerance may be rounding error, which does not contract.
            if (norm * rate <= tolerance * (1 - rate) || norm <= 0.1 * tolerance)
            {
                trajectory.ValueAt(3, point);
                trajectory.Evaluate(3, point, trajectory.EndSlope);
                var outcome = AllFinite(trajectory.EndSlope) ? StageOutcome.Converged : StageOutcome.NotANumber;
                return new(outcome, iteration, Math.Min(rate, 0.5));
            }

            // An algebraic unknown may answer one iteration late, so the first rate alone does not condemn the step.
            if (iteration > 2 ? rate >= 1 || norm * Math.Pow(rate, MaxIterations - iteration + 1) > tolerance * (1 - rate) : rate > 4)
                break;
            previous = norm;
        }

        return new(StageOutcome.Diverged, MaxIterations, 1);
    }

    /// <summary>
    /// The weighted maximum of e = (γM/h − J)⁻¹ (F(y) + M Σ Eᵢ Zᵢ / h). For a fast transient that the step rightly damps, e is
    /// as large as the transient; to refine is to repeat with F(y + e), which removes it.
    /// </summary>
    public double Error(Trajectory trajectory, ReadOnlySpan<double> weights, bool refine)
    {
        // What the last step left of the algebraic residuals is no error of this one.
        trajectory.Slope.AsSpan(0, differential).CopyTo(real);
        real.AsSpan(differential).Clear();
        double error = FilteredError(trajectory.Stages, weights);
        if (error <= 1 || !refine)
            return error;
        for (int i = 0; i < size; i++)
            point[i] = trajectory.Value[i] + real[i];
        trajectory.Evaluate(0, point, real);
        double refined = FilteredError(trajectory.Stages, weights);
        return double.IsFinite(refined) ? refined : error;
    }

    public static bool AllFinite(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
                return false;
        }

        return true;
    }

    private double FilteredError(ReadOnlySpan<double> z, ReadOnlySpan<double> weights)
    {
        double perTime = 1 / Length, error = 0;
        for (int i = 0; i < differential; i++)
            real[i] += (E1 * z[i] + E2 * z[size + i] + E3 * z[2 * size + i]) * perTime;
        matrices.Real.Solve(real);
        for (int i = 0; i < weights.Length; i++)
            error = Math.Max(error, Math.Abs(real[i]) * weights[i]);
        return error;
    }

    /// <summary>One Newton iteration from the slopes just evaluated. Returns the weighted size of the correction.</summary>
    private double Correct(Span<double> stages, ReadOnlySpan<double> weights)
    {
        int n = size;
        Span<double> z1 = stages[..n], z2 = stages.Slice(n, n), z3 = stages.Slice(2 * n, n), r = real.AsSpan(0, n);
        ReadOnlySpan<double> f1 = slopes.AsSpan(0, n), f2 = slopes.AsSpan(n, n), f3 = slopes.AsSpan(2 * n, n);
        Span<Complex> c = complex.AsSpan(0, n);
        double gamma = Gamma / Length, muReal = MuReal / Length, muImaginary = MuImaginary / Length;
        for (int i = 0; i < n; i++)
        {
            double r1 = U11 * f1[i] + U12 * f2[i] + U13 * f3[i];
            double r2 = U21 * f1[i] + U22 * f2[i] + U23 * f3[i];
            double r3 = U31 * f1[i] + U32 * f2[i] + U33 * f3[i];
            if (i < differential)
            {
                double w2 = U21 * z1[i] + U22 * z2[i] + U23 * z3[i], w3 = U31 * z1[i] + U32 * z2[i] + U33 * z3[i];
                r1 -= gamma * (U11 * z1[i] + U12 * z2[i] + U13 * z3[i]);
                r2 -= muReal * w2 - muImaginary * w3;
                r3 -= muReal * w3 + muImaginary * w2;
            }

            r[i] = r1;
            c[i] = new Complex(r2, r3);
        }

        matrices.Real.Solve(r);
        matrices.Complex.Solve(c);
        double norm = 0, total = 0;
        for (int i = 0; i < n; i++)
        {
            double d1 = T11 * r[i] + T12 * c[i].Real + T13 * c[i].Imaginary;
            double d2 = T21 * r[i] + T22 * c[i].Real + T23 * c[i].Imaginary;
            double d3 = r[i] + c[i].Real;
            z1[i] += d1;
            z2[i] += d2;
            z3[i] += d3;
            total += d1;
            if (i < weights.Length)
                norm = double.MaxNative(norm, weights[i] * double.MaxNative(Math.Abs(d3), double.MaxNative(Math.Abs(d1), Math.Abs(d2))));
        }

        return double.IsFinite(total) ? norm : double.NaN;
    }
}

internal enum StageOutcome
{
    Converged,
    Diverged,
    NotANumber,
}

/// <param name="Rate">The ratio of the last correction to the one before.</param>
internal readonly record struct StageSolution(StageOutcome Outcome, int Iterations, double Rate);
