using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using Rto.Numerics.Sparse;
using static Rto.Numerics.Dense.LaneSpans;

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

    // The leading coefficients of the Lagrange polynomials on the nodes 0, c₁, c₂, 1.
    private const double L1 = 1 / (C1 * (C1 - C2) * (C1 - 1)), L2 = 1 / (C2 * (C2 - C1) * (C2 - 1)), L3 = 1 / ((1 - C1) * (1 - C2));

    private const int MaxIterations = 8;

    private readonly int size = jacobian.Rows;

    /// <summary>The h of the present factors, or 0 if there are none, and its inverse.</summary>
    private double length, perTime;

    public IterationMatrices Matrices { get; } = new(jacobian, differential);

    public void UseJacobian(ReadOnlySpan<Lanes> values, int node)
    {
        Matrices.Load(values, node);
        length = 0;
    }

    public bool SetLength(double h)
    {
        if (h != length)
        {
            perTime = 1 / h;
            length = Matrices.Factor(Gamma * perTime, new Complex(MuReal * perTime, MuImaginary * perTime)) ? h : 0;
        }

        return length != 0;
    }

    /// <summary>The weights of Z₁, Z₂ and Z₃ in the step's cubic, at shares s of the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes, Lanes, Lanes) Cubic(Lanes s)
    {
        Lanes from1 = s - Vector256.Create(C1), from2 = s - Vector256.Create(C2), from3 = s - Lanes.One;
        return (s * from2 * from3 * L1, s * from1 * from3 * L2, s * from1 * from2 * L3);
    }

    /// <summary>Their weights in its slope in time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes, Lanes, Lanes) CubicSlope(Lanes s, double h)
    {
        Lanes from1 = s - Vector256.Create(C1), from2 = s - Vector256.Create(C2), from3 = s - Lanes.One;
        return ((s * (from2 + from3) + from2 * from3) * (L1 / h), (s * (from1 + from3) + from1 * from3) * (L2 / h), (s * (from1 + from2) + from1 * from2) * (L3 / h));
    }

    /// <summary>The product of a matrix, given by columns, and the three stages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Mix(ref Lanes stages, Lanes first, Lanes second, Lanes third) =>
        first * Vector256.Create(stages.Lane(1)) + second * Vector256.Create(stages.Lane(2)) + third * Vector256.Create(stages.Lane(3));

    /// <summary>In each lane, the largest weighted magnitude among the first errors; NaN if one is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Largest(ReadOnlySpan<Lanes> errors, ReadOnlySpan<double> weights)
    {
        errors = errors[..weights.Length];
        Lanes largest = Lanes.Zero, undefined = Lanes.Zero;
        for (int i = 0; i < weights.Length; i++)
        {
            largest = Vector256.MaxNative(largest, Vector256.Abs(errors.At(i)) * Vector256.Create(weights[i]));
            undefined |= errors.At(i) - errors.At(i);
        }

        return largest | undefined;
    }

    /// <summary>
    /// Guesses the stages by continuing the last step's cubic. The ratio is of this step to that one; 0 guesses no change.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Predict(Trajectory trajectory, double ratio)
    {
        ReadOnlySpan<double> y = trajectory.Value;
        Span<Lanes> z = trajectory.Stages, old = trajectory.PreviousStages, points = trajectory.Points;
        if (ratio == 0)
        {
            z.Zero();
            points.Spread(y);
            return;
        }

        // The last weight is less by 1, since y has moved on by Z₃.
        (Lanes w1, Lanes w2, Lanes w3) = Cubic(Lanes.One + ratio * Vector256.Create(0, C1, C2, 1));
        w3 = (w3 - Lanes.One) & Vector256.Create(0L, -1, -1, -1).AsDouble();
        for (int i = 0; i < y.Length; i++)
            points.At(i) = Vector256.Create(y[i]) + (z.At(i) = Mix(ref old.At(i), w1, w2, w3));
    }

    /// <summary>
    /// Iterates on each of the trajectory's solutions until the weighted error left in its stages is below the tolerance.
    /// The first correction is judged by an assumed rate of contraction, later ones by the rate seen.
    /// </summary>
    /// <param name="isEvaluated">The trajectory already has its slopes at the points guessed.</param>
    [MethodImpl(Hot)]
    public void Solve(Trajectory trajectory, double tolerance, double assumedRate, bool isEvaluated)
    {
        Span<StageSolution> solutions = trajectory.Solutions;
        for (int iteration = 1, open = solutions.Length; open > 0; iteration++)
        {
            if (iteration > 1 || !isEvaluated)
                trajectory.Evaluate();
            Residuals(trajectory);
            Matrices.Solve(trajectory.Work);
            for (int k = 0; k < solutions.Length; k++)
            {
                if (iteration > 1 && solutions[k].Outcome != StageOutcome.Open)
                    continue;
                double norm = Correct(trajectory, k * size) * trajectory.Scales[k], rate = iteration > 1 ? norm / solutions[k].Norm : assumedRate;
                StageOutcome outcome = Judge(iteration, norm, rate, tolerance);
                solutions[k] = new(outcome, iteration, double.MinNative(rate, 0.5), norm);
                open -= outcome == StageOutcome.Open ? 0 : 1;
            }
        }
    }

    /// <summary>
    /// The weighted maximum of e = (γM/h − J)⁻¹ (F(y) + M Σ Eᵢ Zᵢ / h), or the first that exceeds 1. For a fast transient that the step
    /// rightly damps, e is as large as the transient; to refine is to repeat with F(y + e), which removes it.
    /// </summary>
    [MethodImpl(Hot)]
    public double Error(Trajectory trajectory, bool refine)
    {
        Span<double> errors = stackalloc double[IterationMatrices.MostTogether];
        errors = errors[..trajectory.Scales.Length];
        Estimate(trajectory, withAlgebraics: false);
        bool exceeded = false;
        for (int k = 0; k < errors.Length; k++)
            exceeded |= !((errors[k] = Weighted(trajectory, k)) <= 1);
        if (exceeded && refine)
        {
            Span<Lanes> points = trajectory.Points, estimate = trajectory.Work;
            for (int i = 0; i < points.Length; i++)
                points[i].Lane(0) += estimate[i].Lane(0);
            trajectory.Evaluate();
            for (int i = 0; i < points.Length; i++)
                points[i].Lane(0) = trajectory.Value[i];
            Estimate(trajectory, withAlgebraics: true);
            for (int k = 0; k < errors.Length; k++)
                errors[k] = !(errors[k] <= 1) && Weighted(trajectory, k) is var refined && double.IsFinite(refined) ? refined : errors[k];
        }

        double largest = 0;
        for (int k = 0; k < errors.Length && largest <= 1; k++)
            largest = Math.Max(largest, errors[k]);
        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static StageOutcome Judge(int iteration, double norm, double rate, double tolerance)
    {
        if (!double.IsFinite(norm))
            return StageOutcome.NotANumber;

        // Corrections far below the tolerance may be rounding error, which does not contract.
        if (norm * rate <= tolerance * (1 - rate) || norm <= 0.1 * tolerance)
            return StageOutcome.Converged;

        // An algebraic unknown may answer one iteration late, so the first rate alone does not condemn the step.
        if (iteration <= 2)
            return rate > 4 ? StageOutcome.Diverged : StageOutcome.Open;
        for (int left = iteration; left <= MaxIterations; left++)
            norm *= rate;
        return rate >= 1 || norm > tolerance * (1 - rate) || iteration == MaxIterations ? StageOutcome.Diverged : StageOutcome.Open;
    }

    /// <summary>A column of Λ U, from that of U.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Stretched(double u1, double u2, double u3) =>
        Vector256.Create(Gamma * u1, 0, MuReal * u2 - MuImaginary * u3, MuReal * u3 + MuImaginary * u2);

    /// <summary>U F − Λ U M Z / h.</summary>
    [MethodImpl(Hot)]
    private void Residuals(Trajectory trajectory)
    {
        Span<Lanes> z = trajectory.Stages, f = trajectory.Slopes, r = trajectory.Work;
        Lanes u1 = Vector256.Create(U11, 0, U21, U31), u2 = Vector256.Create(U12, 0, U22, U32), u3 = Vector256.Create(U13, 0, U23, U33);
        Lanes v1 = Stretched(U11, U21, U31) * perTime, v2 = Stretched(U12, U22, U32) * perTime, v3 = Stretched(U13, U23, U33) * perTime;
        for (int i = 0; i < r.Length;)
        {
            int next = i + size;
            for (int end = i + differential; i < end; i++)
                r.At(i) = Mix(ref f.At(i), u1, u2, u3) - Mix(ref z.At(i), v1, v2, v3);
            for (; i < next; i++)
                r.At(i) = Mix(ref f.At(i), u1, u2, u3);
        }
    }

    /// <summary>Adds T times the solution of the linear systems to one solution's stages. Returns the weighted size of that.</summary>
    [MethodImpl(Hot)]
    private double Correct(Trajectory trajectory, int first)
    {
        Span<Lanes> z = trajectory.Stages[first..], points = trajectory.Points[first..], r = trajectory.Work.Slice(first, size);
        ReadOnlySpan<double> y = trajectory.Value.AsSpan(first), weights = trajectory.Weights;
        Lanes t1 = Vector256.Create(0, T11, T21, 1), t2 = Vector256.Create(0, T12, T22, 1), t3 = Vector256.Create(0, T13, T23, 0);
        Lanes norm = Lanes.Zero, undefined = Lanes.Zero;
        for (int i = 0; i < r.Length; i++)
        {
            Lanes change = t1 * Vector256.Create(r[i].Lane(0)) + t2 * Vector256.Create(r[i].Lane(2)) + t3 * Vector256.Create(r[i].Lane(3));
            points.At(i) = Vector256.Create(y.At(i)) + (z.At(i) += change);
            undefined |= change - change;
            if (i < weights.Length)
                norm = Vector256.MaxNative(norm, Vector256.Abs(change) * Vector256.Create(weights[i]));
        }

        return undefined == Lanes.Zero ? double.MaxNative(norm[1], double.MaxNative(norm[2], norm[3])) : double.NaN;
    }

    /// <summary>Leaves e in lane 0 of the work vector. What the last step left of the algebraic residuals is no error of this one.</summary>
    [MethodImpl(Hot)]
    private void Estimate(Trajectory trajectory, bool withAlgebraics)
    {
        Span<Lanes> z = trajectory.Stages, f = trajectory.Slopes, r = trajectory.Work;
        double e1 = E1 * perTime, e2 = E2 * perTime, e3 = E3 * perTime;
        for (int i = 0; i < r.Length;)
        {
            int next = i + size;
            for (int end = i + differential; i < end; i++)
                r.At(i) = Vector256.CreateScalar(f.At(i).Lane(0) + (e1 * z.At(i).Lane(1) + e2 * z.At(i).Lane(2) + e3 * z.At(i).Lane(3)));
            for (; i < next; i++)
                r.At(i) = Vector256.CreateScalar(withAlgebraics ? f.At(i).Lane(0) : 0);
        }

        Matrices.Solve(r);
    }

    [MethodImpl(Hot)]
    private double Weighted(Trajectory trajectory, int solution) =>
        Largest(trajectory.Work[(solution * size)..], trajectory.Weights)[0] * trajectory.Scales[solution];
}

internal enum StageOutcome
{
    Converged,
    Diverged,
    NotANumber,

    /// <summary>The iteration goes on.</summary>
    Open,
}

/// <param name="Rate">The ratio of the last correction to the one before.</param>
/// <param name="Norm">The weighted size of the last correction.</param>
internal readonly record struct StageSolution(StageOutcome Outcome, int Iterations = 0, double Rate = 1, double Norm = 0);
