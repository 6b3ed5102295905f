using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Rto.Numerics.Dense;
using Rto.Numerics.Sparse;

namespace Rto.Numerics.Integration;

/// <summary>
/// The explicit Runge-Kutta pair of orders 5 and 4 of Dormand and Prince (1980), for a short interval of a system that is not stiff.
/// The sensitivities S' = (∂f/∂x) S + ∂f/∂p take the same steps, and are error-controlled too. It solves no linear system, so a step costs
/// a small part of a <see cref="RadauStep"/>. It gives up where it would need many. A result depends on no earlier call.
/// </summary>
internal sealed class DormandPrince
{
    /// <summary>About as many steps as cost what the implicit method takes for an easy interval.</summary>
    private const int MostAttempts = 40;

    private const double Safety = 0.9;

    private readonly IOdeSystem system;
    private readonly CompressedRows pattern;
    private readonly double tolerance, slopeTolerance, floor, stepsPerRate;
    private readonly int states, columns;

    /// <summary>In groups of lanes: the length of x, and of a row of S.</summary>
    private readonly int first, width;

    /// <summary>The entries of ∂f/∂x that face each other across the diagonal, and their row.</summary>
    private readonly (int Row, int Entry, int Mirror)[] couples;
    private readonly double[] rates, slopes;
    private Workspace? alone, followed;

    /// <param name="system">The equations.</param>
    /// <param name="tolerances">For the error estimate of one step, which is that of the lower order.</param>
    /// <param name="slopeTolerance">The same for the sensitivities.</param>
    public DormandPrince(IOdeSystem system, Tolerances tolerances, double slopeTolerance)
    {
        (this.system, pattern, tolerance, floor) = (system, system.Pattern, tolerances.Relative, tolerances.Absolute / tolerances.Relative);

        // On x' = λ x the error estimate is (h λ)⁵ / 1237.
        (this.slopeTolerance, stepsPerRate) = (slopeTolerance, 1 / (Safety * Math.Pow(1237 * slopeTolerance, 0.2)));
        (states, columns) = (pattern.Rows, system.Columns);
        (first, width) = ((states + LaneArray.Width - 1) / LaneArray.Width, (columns + LaneArray.Width - 1) / LaneArray.Width);
        (rates, slopes) = (new double[states], new double[pattern.Column.Length]);
        List<(int, int, int)> found = [];
        for (int i = 0; i < states; i++)
        {
            for (int entry = pattern.Start[i]; entry < pattern.Start[i + 1]; entry++)
            {
                int j = pattern.Column[entry];
                if (j < states && Array.BinarySearch(pattern.Column, pattern.Start[j], pattern.Start[j + 1] - pattern.Start[j], i) is >= 0 and int mirror)
                    found.Add((i, entry, mirror));
            }
        }

        couples = [.. found];
    }

    /// <summary>
    /// Carries x over a span of time, and fills ∂x/∂(x₀, p) by rows unless <paramref name="sensitivities"/> is empty.
    /// False, with both unchanged, if the system is too stiff or meets a value that is not finite.
    /// </summary>
    public bool TryAdvance(double span, Span<double> x, Span<double> sensitivities)
    {
        system.Linearize(x, rates, slopes);
        double needed = span * FastestRate() * stepsPerRate, remaining = span;
        if (!(needed <= MostAttempts))
            return false;
        Workspace work = sensitivities.IsEmpty ? alone ??= new(first, 0, 0) : followed ??= new(first + (states * width), (columns - states) * width, width);
        Begin(work, x);
        for (int attempt = 0; attempt + needed <= MostAttempts; attempt++)
        {
            // The steps that remain are equal, which leaves no sliver.
            double count = Math.Max(1, Math.Ceiling(needed)), h = remaining / count, error = Step(work, h);
            if (!double.IsFinite(error))
                return false;
            if (error <= 1 && count == 1)
            {
                Numbers(work.Point)[..states].CopyTo(x);
                for (int i = 0; work.Follows && i < states; i++)
                    Numbers(work.Point[(first + (i * width))..])[..columns].CopyTo(sensitivities[(i * columns)..]);
                return true;
            }

            if (error <= 1)
            {
                work.Accept();
                remaining -= h;
            }

            needed = remaining / h * Math.Clamp(Math.Pow(error, 0.2) / Safety, 0.2, 5);
        }

        return false;
    }

    private static Span<double> Numbers(Span<Lanes> groups) => MemoryMarshal.Cast<Lanes, double>(groups);

    /// <summary>A guess at the largest eigenvalue's magnitude from the diagonal of (∂f/∂x)², which no scaling of the states changes.</summary>
    private double FastestRate()
    {
        (double largest, double sum, int row) = (0, 0, -1);
        foreach ((int i, int entry, int mirror) in couples)
        {
            (sum, row) = ((i == row ? sum : 0) + Math.Abs(slopes[entry] * slopes[mirror]), i);
            largest = Math.Max(largest, sum);
        }

        return Math.Sqrt(largest);
    }

    [MethodImpl(LaneSpans.Hot)]
    private void Begin(Workspace work, ReadOnlySpan<double> x)
    {
        Span<double> point = Numbers(work.Point), least = Numbers(work.Least);
        point.Clear();
        x[..states].CopyTo(point);
        rates.CopyTo(Numbers(work.Slope(1)));
        least.Fill(1);
        for (int j = 0; work.Follows && j < columns; j++)
        {
            point[((first + (j * width)) * LaneArray.Width) + j] = 1;
            if (j < states)
                least[j] = 1 / (Math.Abs(x[j]) + floor);
        }

        work.Point[..work.Start.Length].CopyTo(work.Start);
        if (work.Follows)
            Follow(work.Point, work.Slope(1));
    }

    /// <summary>Leaves the end of a step in the workspace's point, and gives its error estimate in tolerances.</summary>
    [MethodImpl(LaneSpans.Hot)]
    private double Step(Workspace work, double h)
    {
        Span<Lanes> point = work.Point, y = work.Start, k1 = work.Slope(1), k2 = work.Slope(2), k3 = work.Slope(3), k4 = work.Slope(4), k5 = work.Slope(5), k6 = work.Slope(6);
        Span<Lanes> k7 = work.Slope(7);
        for (int i = 0; i < y.Length; i++)
            point.At(i) = y[i] + (h * (0.2 * k1.At(i)));
        Evaluate(point, k2);
        for (int i = 0; i < y.Length; i++)
            point.At(i) = y[i] + (h * ((3.0 / 40 * k1.At(i)) + (9.0 / 40 * k2.At(i))));
        Evaluate(point, k3);
        for (int i = 0; i < y.Length; i++)
            point.At(i) = y[i] + (h * ((44.0 / 45 * k1.At(i)) - (56.0 / 15 * k2.At(i)) + (32.0 / 9 * k3.At(i))));
        Evaluate(point, k4);
        for (int i = 0; i < y.Length; i++)
            point.At(i) = y[i] + (h * ((19372.0 / 6561 * k1.At(i)) - (25360.0 / 2187 * k2.At(i)) + (64448.0 / 6561 * k3.At(i)) - (212.0 / 729 * k4.At(i))));
        Evaluate(point, k5);
        for (int i = 0; i < y.Length; i++)
            point.At(i) = y[i] + (h * ((9017.0 / 3168 * k1.At(i)) - (355.0 / 33 * k2.At(i)) + (46732.0 / 5247 * k3.At(i)) + (49.0 / 176 * k4.At(i)) - (5103.0 / 18656 * k5.At(i))));
        Evaluate(point, k6);
        for (int i = 0; i < y.Length; i++)
            point.At(i) = y[i] + (h * ((35.0 / 384 * k1.At(i)) + (500.0 / 1113 * k3.At(i)) + (125.0 / 192 * k4.At(i)) - (2187.0 / 6784 * k5.At(i)) + (11.0 / 84 * k6.At(i))));
        Evaluate(point, k7);

        Span<Lanes> errors = work.Errors;
        for (int i = 0; i < y.Length; i++)
        {
            errors.At(i) = h * ((71.0 / 57600 * k1.At(i)) - (71.0 / 16695 * k3.At(i)) + (71.0 / 1920 * k4.At(i)) - (17253.0 / 339200 * k5.At(i)) + (22.0 / 525 * k6.At(i))
                - (0.025 * k7.At(i)));
        }

        return (errors.NotFinite() | point.NotFinite()) != 0 ? double.NaN : Error(work, errors);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Evaluate(Span<Lanes> point, Span<Lanes> slope)
    {
        if (slope.Length == first)
        {
            system.Evaluate(Numbers(point), Numbers(slope));
            return;
        }

        system.Linearize(Numbers(point), Numbers(slope), slopes);
        Follow(point, slope);
    }

    /// <summary>S' = ∂f/∂(x, p) [S; ∂p/∂(x₀, p)], two groups of columns at a time.</summary>
    [MethodImpl(LaneSpans.Hot)]
    private void Follow(ReadOnlySpan<Lanes> point, Span<Lanes> slope)
    {
        ReadOnlySpan<int> start = pattern.Start, column = pattern.Column;
        ReadOnlySpan<double> entries = slopes;
        (int rows, int stride) = (states, width);
        for (int j = first, end = first + stride; j < end; j += 2)
        {
            int other = Math.Min(j + 1, end - 1);
            for (int i = 0, k = 0; i < rows; i++)
            {
                (Lanes a, Lanes b) = (Lanes.Zero, Lanes.Zero);
                for (int last = start.At(i + 1); k < last; k++)
                {
                    (Lanes entry, int row) = (Vector256.Create(entries.At(k)), column.At(k) * stride);
                    a += entry * point.At(row + j);
                    b += entry * point.At(row + other);
                }

                slope.At((i * stride) + j) = a;
                slope.At((i * stride) + other) = b;
            }
        }
    }

    /// <summary>The largest relative error, in tolerances. A column of S counts as a perturbation so scaled that its largest relative element is at most 1.</summary>
    [MethodImpl(LaneSpans.Hot)]
    private double Error(Workspace work, ReadOnlySpan<Lanes> errors)
    {
        Span<Lanes> point = work.Point, perSize = work.Scratch, least = work.Least;
        Lanes worst = Lanes.Zero;
        for (int g = 0; g < first; g++)
        {
            perSize[g] = Lanes.One / (Vector256.MaxNative(Vector256.Abs(work.Start[g]), Vector256.Abs(point[g])) + Vector256.Create(floor));
            worst = Vector256.MaxNative(worst, Vector256.Abs(errors[g]) * perSize[g] / tolerance);
        }

        ReadOnlySpan<double> factors = Numbers(perSize)[..states];
        for (int g = 0; g < least.Length; g++)
        {
            (Lanes size, Lanes error) = (least[g], Lanes.Zero);
            for (int i = 0, at = first + g; i < factors.Length; i++, at += width)
            {
                size = Vector256.MaxNative(size, factors[i] * Vector256.Abs(point[at]));
                error = Vector256.MaxNative(error, factors[i] * Vector256.Abs(errors[at]));
            }

            worst = Vector256.MaxNative(worst, error / (slopeTolerance * size));
        }

        return double.MaxNative(double.MaxNative(worst[0], worst[1]), double.MaxNative(worst[2], worst[3]));
    }

    /// <summary>The start of a step and the slope at each stage. Each is x, followed by the rows of S if they are wanted.</summary>
    private sealed class Workspace(int length, int parameterRows, int width)
    {
        private readonly LaneArray stages = new(10 * length), point = new(length + parameterRows), least = new(width);

        public bool Follows => width > 0;

        public Span<Lanes> Start => Slope(0);

        /// <summary>The difference between the two orders.</summary>
        public Span<Lanes> Errors => Slope(8);

        public Span<Lanes> Scratch => Slope(9);

        /// <summary>x and S at a stage, followed by the rows of ∂p/∂(x₀, p).</summary>
        public Span<Lanes> Point => point.Span;

        /// <summary>For each column of S, the size below which it is not followed to full relative accuracy.</summary>
        public Span<Lanes> Least => least.Span;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Span<Lanes> Slope(int stage) => stages.Span.Slice(stage * length, length);

        /// <summary>The last slope of a step is the first of the next.</summary>
        public void Accept()
        {
            Point[..length].CopyTo(Start);
            Slope(7).CopyTo(Slope(1));
        }
    }
}
